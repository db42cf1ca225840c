import { initialisedBy, type Place, type Point, type Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, without } from "../graph/condition.js";
import type { StoredEdge } from "../graph/edges.js";
import { hasMovedPart, isMoved } from "../graph/initialisation.js";
import type { Node } from "../graph/nodes.js";
import { downstream, linked } from "../graph/queries.js";
import type { Editor } from "./editor.js";
import { linkPart, renew, resumePointer } from "./futures.js";
import { collapse, labelProjections } from "./pack.js";

/** Whether a write surely replaces all that the place stands for. */
function isStrong(editor: Editor, place: Place): boolean {
  if (editor.state.links(editor.nodes.place(place)).length > 0) return false;
  return !place.parent || !place.path.some(({ step }) => step?.kind === "index");
}

/** Gives up the old value of a place that is in the graph. `next` is where control goes on. */
export function overwrite(editor: Editor, place: Place, next: Point): void {
  collapse(editor, place, next);
  if (!isStrong(editor, place)) {
    resumePointer(editor, place, ALWAYS);
    for (const region of place.ty.regions) {
      const settled = without(ALWAYS, linked(editor.state, editor.nodes.future(place, region)));
      renew(editor, editor.nodes.current(place, region), settled);
    }
    return;
  }
  labelProjections(editor, place);
  const holdsValue = !isMoved(editor.state.initialisation(place.local), place);
  if (holdsValue && !place.unchecked && initialisedBy(place) === place) editor.weaken(place);
}

/** Marks an overwritten place as holding a value again. */
export function initialise(editor: Editor, place: Place): void {
  const { state, nodes } = editor;
  const whole = initialisedBy(place);
  const before = state.initialisation(place.local);
  if (isMoved(before, whole) || hasMovedPart(before, whole) || before.expired) editor.restore(whole);
  if (!place.parent) return;
  for (const region of place.ty.regions) {
    linkPart(editor, place, region, linked(state, nodes.future(place.parent, region)));
  }
  editor.untidy.push(nodes.place(place.parent));
}

/** The regions among `targets` that `region` outlives at the editor's point. */
export function outlived(editor: Editor, region: Region, targets: readonly Region[]): Region[] {
  if (targets.length === 0) return [];
  const { outlives } = editor.facts;
  // Constraints that hold everywhere tie all uses of a signature's lifetime together, so they come second.
  const here = outlives.byPoint(region, editor.point);
  const direct = targets.filter((it) => here.has(it));
  if (direct.length > 0) return direct;
  const anyhow = outlives.at(region, editor.point);
  return targets.filter((it) => anyhow.has(it));
}

/** Adds an edge into what an overwritten place holds for a region. */
export function store(
  editor: Editor,
  place: Place,
  region: Region,
  when: Condition,
  edgeTo: (target: Node) => StoredEdge,
): void {
  const future = editor.nodes.future(place, region);
  const suspended = and(when, linked(editor.state, future));
  if (suspended !== NEVER) editor.add(edgeTo(future), suspended);
  editor.add(edgeTo(editor.nodes.current(place, region)), without(when, suspended));
}

/** Lets the operands' borrows flow into the given regions of an overwritten place. */
export function flowInto(
  editor: Editor,
  place: Place,
  regions: readonly Region[],
  connect: (source: Node, target: Node) => StoredEdge,
): void {
  for (const { region, holders, lenders } of editor.value?.held ?? []) {
    for (const target of outlived(editor, region, regions)) {
      for (const [source, when] of holders) store(editor, place, target, when, (to) => connect(source, to));
      // Only an invariant region can carry a store back to the lender.
      if (lenders.size > 0 && outlived(editor, target, [region]).length > 0)
        promise(editor, place, target, lenders);
    }
  }
}

/** Adds future edges from what a place holds to its lenders. */
export function promise(
  editor: Editor,
  place: Place,
  region: Region,
  lenders: ReadonlyMap<Node, Condition>,
): void {
  const { state, nodes, edges } = editor;
  const future = nodes.future(place, region);
  const suspended = linked(state, future);
  for (const [lender, when] of lenders) {
    const open = and(when, linked(state, lender));
    editor.add(edges.flow(nodes.current(place, region), lender, "update"), without(open, suspended));
    if (suspended === NEVER || downstream(state, lender).has(future)) continue;
    editor.add(edges.flow(future, lender, "update"), and(open, suspended));
  }
}
