import type { BlockId, Local, Place } from "@pcg/rust-mir";
import { type Decisions, NEVER, or } from "../graph/condition.js";
import { isMoved } from "../graph/initialisation.js";
import { isCurrent, type Node } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import { Editor } from "./editor.js";
import { revisit } from "./expiry.js";
import { renew } from "./futures.js";
import { obtain } from "./unpack.js";

/** A state on its way into a block. */
export interface Arrival {
  readonly from: BlockId;
  readonly editor: Editor;
}

/** More edges than this into one projection are gathered behind a label, which later branches share. */
const MAX_FAN_IN = 8;

/** Joins states pairwise, so that a wide `match` costs n log n. */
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
  if (!context.facts.body.blocks[block].cleanup && unpackAlike(arrivals, state, changed.locals)) {
    state = merge(0, arrivals.length);
  }
  const editor = new Editor(context, state);
  editor.untidy = [...new Set(arrivals.flatMap((it) => it.editor.untidy))];
  for (const local of changed.locals) {
    const root = context.facts.places.local(local);
    if (root.ty.regions.length > 0 || state.links(state.nodes.place(root)).length > 0) revisit(editor, local);
  }
  const crowded = [...changed.nodes].filter(
    (node) => node.kind === "projection" && isCurrent(node) && state.links(node).length > MAX_FAN_IN,
  );
  return { editor, crowded };
}

/** Gathers the many edges into a projection behind a label. */
export function funnel(editor: Editor, node: Node): void {
  const incoming = editor.state.links(node).filter(({ edge }) => edge.target === node);
  if (node.kind !== "projection" || incoming.length <= MAX_FAN_IN) return;
  editor.reason = "join";
  renew(
    editor,
    node,
    incoming.reduce((when, link) => or(when, link.when), NEVER),
  );
}

/** A field that one side moved is unpacked and given up on the other sides too. */
function unpackAlike(arrivals: readonly Arrival[], joined: State, locals: ReadonlySet<Local>): boolean {
  let unpacked = false;
  for (const local of locals) {
    const { moved, expired } = joined.initialisation(local);
    for (const place of expired ? [] : moved) {
      for (const { editor } of arrivals) {
        editor.reason = "join";
        if (giveUp(editor, place)) unpacked = true;
      }
    }
  }
  return unpacked;
}

/** Weakens a part, first unpacking to it unless it lies in a variant or in something borrowed. */
export function giveUp(editor: Editor, place: Place): boolean {
  const { state, nodes } = editor;
  if (isMoved(state.initialisation(place.local), place)) return false;
  const reachable = place.path.every(
    (it) =>
      it.step?.kind !== "downcast" &&
      state.links(nodes.place(it)).every(({ edge }) => edge.kind !== "borrow"),
  );
  if (reachable) obtain(editor, place, "write");
  editor.weaken(place);
  return true;
}
