// Joins and back edges could need annotations for every local on every edge. They follow from the two
// states, so they are worked out when a client asks.
import type { BorrowFacts } from "@pcg/rust-mir";
import type { Annotation, Reason } from "../graph/annotations.js";
import { ALWAYS, NEVER, without } from "../graph/condition.js";
import type { StoredEdge } from "../graph/edges.js";
import { isMoved } from "../graph/initialisation.js";
import type { Link, State } from "../graph/state.js";
import { blockedPaths, blockersFirst } from "../graph/unblocking.js";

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

/**
 * Section 3.7. Leads from the state at the end of an iteration to the loop's invariant: what the iteration
 * built is taken down from the leaves, and what the invariant has instead is put up from the roots.
 *
 *     while let Some(next) = &mut at.next { at = next; }
 *
 *     remove  next↓ at l -> at↓
 *     remove  (*at).next at l -> next↓ at l
 *     pack    *at at l, then at at l
 *     add     remote(at) -> at↓, as a borrow in the loop
 */
export function backEdgeAnnotations(facts: BorrowFacts, state: State, invariant: State): Annotation[] {
  const shared = state.fork();
  const removed = takeDown(shared, linksBeyond(state, invariant));
  const added = takeDown(invariant.fork(), linksBeyond(invariant, shared));
  // An edge that both have may hang below one that only the invariant has. It simply stays.
  const missing = added.reverse().flatMap(({ edge, when }): Annotation[] => {
    const condition = without(when, shared.when(edge));
    const kind = edge.kind === "unpack" || edge.kind === "deref" ? edge.kind : "addEdge";
    return condition === NEVER ? [] : [{ kind, reason: "loop", condition, edge }];
  });
  return [...removed.map(removalOf), ...missing, ...weakenings(facts, state, invariant, "loop")];
}

/** The edges that exist in `state` on some path on which `other` lacks them. */
function linksBeyond(state: State, other: State): Link[] {
  const found: Link[] = [];
  state.compareNodes(other, (node) => {
    for (const link of state.links(node)) {
      if (link.edge.source === node && without(link.when, other.when(link.edge)) !== NEVER) found.push(link);
    }
  });
  return found;
}

/** Removes some edges, and all that block them, from `state`. Gives the removals in a legal order. */
function takeDown(state: State, links: readonly Link[]): Link[] {
  const removals: Link[] = [];
  // Edges of different paths can block each other in a ring. Each round then frees some paths.
  for (let left: StoredEdge[] = blockersFirst(state, links).map(({ edge }) => edge); left.length > 0; ) {
    const before = removals.length;
    for (const edge of left) {
      const when = without(state.when(edge), blockedPaths(state, edge));
      if (when === NEVER) continue;
      removals.push({ edge, when });
      state.apply(removalOf({ edge, when }));
    }
    if (removals.length === before) throw new Error("the graph has a cycle on one path");
    left = left.filter((edge) => state.when(edge) !== NEVER);
  }
  return removals;
}

function removalOf({ edge, when }: Link): Annotation {
  return { kind: edge.parts.length > 0 ? "pack" : "removeEdge", reason: "loop", condition: when, edge };
}
