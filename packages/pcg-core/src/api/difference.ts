// Joins and back edges could need annotations for every local on every edge. They follow from the two
// states, so they are worked out when a client asks.
import type { BorrowFacts } from "@pcg/rust-mir";
import type { Annotation, Reason } from "../graph/annotations.js";
import { ALWAYS, NEVER, without } from "../graph/condition.js";
import { isMoved } from "../graph/initialisation.js";
import type { State } from "../graph/state.js";

/** Gives up what `from` has initialised and `to` has not. */
export function weakenings({ places }: BorrowFacts, from: State, to: State, reason: Reason): Annotation[] {
  const found: Annotation[] = [];
  from.compareLocals(to, (local, mine, theirs) => {
    const root = places.local(local);
    for (const place of theirs.empty ? [root] : theirs.moved) {
      if (!isMoved(mine, place))
        found.push({ kind: "weaken", reason, condition: ALWAYS, place, expired: false });
    }
    if (theirs.expired && !mine.expired) {
      found.push({ kind: "weaken", reason, condition: ALWAYS, place: root, expired: true });
    }
  });
  return found;
}

/** Replaces the edges that one iteration made by those of the invariant, which cover them. */
export function toInvariant(state: State, invariant: State): Annotation[] {
  const removed: Annotation[] = [];
  const added: Annotation[] = [];
  state.compareNodes(invariant, (node) => {
    for (const { edge, when } of state.links(node)) {
      const condition = edge.source === node ? without(when, invariant.when(edge)) : NEVER;
      const kind = edge.parts.length > 0 ? "pack" : "removeEdge";
      if (condition !== NEVER) removed.push({ kind, reason: "loop", condition, edge });
    }
    for (const { edge, when } of invariant.links(node)) {
      const condition = edge.source === node ? without(when, state.when(edge)) : NEVER;
      const kind = edge.kind === "unpack" || edge.kind === "deref" ? edge.kind : "addEdge";
      if (condition !== NEVER) added.push({ kind, reason: "loop", condition, edge });
    }
  });
  // Newer nodes lie nearer the leaves.
  return [...removed.reverse(), ...added];
}
