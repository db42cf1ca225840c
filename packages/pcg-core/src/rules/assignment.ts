// Sections 3.2 and 3.4: assignment. The target's old borrows are labelled, and the operands' flow in.
//
//     let mut r = &a;
//     let s = r;          before:  a -> r↓'r -> s↓'s,  b -> t↓'t
//     r = t;              after:   a -> r↓'r at l -> s↓'s,  b -> t↓'t -> r↓'r
import { initialisedBy, type Outlives, type Place, type Point, type Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, without } from "../graph/condition.js";
import type { StoredEdge } from "../graph/edges.js";
import { hasMovedPart, isMoved } from "../graph/initialisation.js";
import type { Node } from "../graph/nodes.js";
import { pathsWithEdges } from "../graph/queries.js";
import type { Editor } from "./editor.js";
import {
  continueInFreshNode,
  linkPartToParentFuture,
  linkToFutureProjections,
  resumePointer,
} from "./futures.js";
import { labelProjections, makeLeaf } from "./pack.js";

/** Gives up the old value of a place that is in the graph. `next` is where control goes on. */
export function overwrite(editor: Editor, place: Place, next: Point): void {
  makeLeaf(editor, place, next);
  if (!replacesAll(editor, place)) {
    resumePointer(editor, place, ALWAYS);
    for (const region of place.ty.regions) prepareForMoreBorrows(editor, place, region, ALWAYS);
    return;
  }
  labelProjections(editor, place);
  const holdsValue = !isMoved(editor.state.initialisation(place.local), place);
  if (holdsValue && !place.unchecked && initialisedBy(place) === place) editor.weaken(place);
}

/** `v[i] = &b` leaves the other elements of `v[_]` with their borrows. So does a write to a lent place. */
function replacesAll(editor: Editor, place: Place): boolean {
  if (editor.state.links(editor.nodes.place(place)).length > 0) return false;
  return !place.path.some(({ step }) => step?.kind === "index");
}

/** Lets a place take new borrows for a region while it keeps those that it has. */
export function prepareForMoreBorrows(editor: Editor, place: Place, region: Region, when: Condition): void {
  const suspended = pathsWithEdges(editor.state, editor.nodes.future(place, region));
  continueInFreshNode(editor, editor.nodes.current(place, region), without(when, suspended));
}

/** Marks an overwritten place as holding a value again. */
export function initialise(editor: Editor, place: Place): void {
  const { state, nodes } = editor;
  const whole = initialisedBy(place);
  const before = state.initialisation(place.local);
  if (isMoved(before, whole) || hasMovedPart(before, whole) || before.expired) editor.restore(whole);
  if (!place.parent) return;
  for (const region of place.ty.regions) {
    linkPartToParentFuture(editor, place, region, pathsWithEdges(state, nodes.future(place.parent, region)));
  }
  editor.cleanupWorklist.push(nodes.place(place.parent));
}

/** The regions among `targets` that `region` outlives at the editor's point. */
export function regionsOutlivedBy(editor: Editor, region: Region, targets: readonly Region[]): Region[] {
  return outlivedAt(editor.facts.outlives, editor.point, region, targets);
}

export function outlivedAt(
  outlives: Outlives,
  point: Point,
  region: Region,
  targets: readonly Region[],
): Region[] {
  if (targets.length === 0) return [];
  // Constraints that hold everywhere tie all uses of a signature's lifetime together, so they come second.
  const here = outlives.byPoint(region, point);
  const direct = targets.filter((it) => here.has(it));
  if (direct.length > 0) return direct;
  const anyhow = outlives.at(region, point);
  return targets.filter((it) => anyhow.has(it));
}

/** Adds an edge into a place's projection: the future one where it has one, and else the current one. */
export function addEdgeInto(
  editor: Editor,
  place: Place,
  region: Region,
  when: Condition,
  edgeTo: (target: Node) => StoredEdge,
): void {
  const future = editor.nodes.future(place, region);
  const suspended = and(when, pathsWithEdges(editor.state, future));
  if (suspended !== NEVER) editor.add(edgeTo(future), suspended);
  editor.add(edgeTo(editor.nodes.current(place, region)), without(when, suspended));
}

/** Connects each of the operands' projections to those regions of an overwritten place that it outlives. */
export function flowInto(
  editor: Editor,
  place: Place,
  regions: readonly Region[],
  connect: (source: Node, target: Node) => StoredEdge,
): void {
  for (const { region, holders, futures } of editor.operands?.borrows ?? []) {
    for (const target of regionsOutlivedBy(editor, region, regions)) {
      for (const [source, when] of holders) {
        addEdgeInto(editor, place, target, when, (to) => connect(source, to));
      }
      // Only an invariant region can carry a store back to the lender.
      if (futures.size > 0 && regionsOutlivedBy(editor, target, [region]).length > 0) {
        linkToFutureProjections(editor, place, target, futures);
      }
    }
  }
}
