// Section 3.5: joins. Each edge is kept, with the paths on which it exists as its condition. What a place
// allows does not depend on the path: it is the weakest of what the branches allow.
//
//     let r = if c { &mut x } else { &mut y };     x -> r↓'r if c,  y -> r↓'r if not c
//                                                  x: none, y: none
import type { BlockId, Local, Place } from "@pcg/rust-mir";
import { type Decisions, NEVER, or } from "../graph/condition.js";
import { isMoved } from "../graph/initialisation.js";
import { isCurrent, type Node } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import { scheduleCleanup } from "./cleanup.js";
import { Editor } from "./editor.js";
import { continueInFreshNode } from "./futures.js";
import { unpackTo } from "./unpack.js";

/** A state on its way into a block. */
export interface Arrival {
  readonly from: BlockId;
  readonly editor: Editor;
}

/** More edges than this into one projection are gathered behind a label, which later branches share. */
const MAX_FAN_IN = 8;

/** Joins states pairwise, so that a wide `match` costs n log n. `crowded` is for `mergeIncomingEdges`. */
export function join(
  block: BlockId,
  arrivals: readonly Arrival[],
  decisions: Decisions,
): { editor: Editor; crowded: Node[] } {
  const { context } = arrivals[0].editor;
  const changed = { nodes: new Set<Node>(), locals: new Set<Local>() };
  const merge = (first: number, end: number): State => {
    if (end - first === 1) return arrivals[first].editor.state;
    const middle = (first + end) >> 1;
    const [left, right] = [merge(first, middle), merge(middle, end)];
    const from = (a: number, b: number): BlockId[] => arrivals.slice(a, b).map((it) => it.from);
    context.tick();
    return left.join(right, decisions.add(block, from(first, middle), from(middle, end)), changed);
  };
  let state = merge(0, arrivals.length);
  if (!context.facts.body.blocks[block].cleanup && weakenMovedParts(arrivals, state, changed.locals)) {
    state = merge(0, arrivals.length);
  }
  const editor = new Editor(context, state);
  editor.cleanupWorklist = [...new Set(arrivals.flatMap((it) => it.editor.cleanupWorklist))];
  for (const local of changed.locals) {
    const root = context.facts.places.local(local);
    if (root.ty.regions.length > 0 || state.links(state.nodes.place(root)).length > 0)
      scheduleCleanup(editor, local);
  }
  const crowded = [...changed.nodes].filter(
    (node) => node.kind === "projection" && isCurrent(node) && state.links(node).length > MAX_FAN_IN,
  );
  return { editor, crowded };
}

/** Turns many edges into `r↓'r` into as many into `r↓'r at l`, and one from there. A later `r = ..` moves one. */
export function mergeIncomingEdges(editor: Editor, node: Node): void {
  const incoming = editor.state.links(node).filter(({ edge }) => edge.target === node);
  if (node.kind !== "projection" || incoming.length <= MAX_FAN_IN) return;
  editor.reason = "join";
  continueInFreshNode(
    editor,
    node,
    incoming.reduce((when, link) => or(when, link.when), NEVER),
  );
}

/** After `if c { eat(pair.0) }`, `pair.0` is W. So the other branch unpacks `pair` and gives the field up too. */
function weakenMovedParts(arrivals: readonly Arrival[], joined: State, locals: ReadonlySet<Local>): boolean {
  let unpacked = false;
  for (const local of locals) {
    const { moved, expired } = joined.initialisation(local);
    for (const place of expired ? [] : moved) {
      for (const { editor } of arrivals) {
        editor.reason = "join";
        if (weakenPart(editor, place)) unpacked = true;
      }
    }
  }
  return unpacked;
}

/** Weakens a part, first unpacking to it unless it lies in a variant or in something borrowed. */
export function weakenPart(editor: Editor, place: Place): boolean {
  const { state, nodes } = editor;
  if (isMoved(state.initialisation(place.local), place)) return false;
  const reachable = place.path.every(
    (it) =>
      it.step?.kind !== "downcast" &&
      state.links(nodes.place(it)).every(({ edge }) => edge.kind !== "borrow"),
  );
  if (reachable) unpackTo(editor, place, "write");
  editor.weaken(place);
  return true;
}
