// Section 3.7: the loop borrow roots, the paper's FindRoots.
//
//     let mut at = &mut *list;          *list -> at↓'a
//     while .. { at = &mut at.next; }   the loop changes at↓'a, and leaves *list alone: *list is the root
import { ALWAYS, and, type Condition, include, NEVER } from "../graph/condition.js";
import { type BorrowEdge, isDetachedTarget, type StoredEdge } from "../graph/edges.js";
import { isCurrent, isFuture, isOwnFuture, isSuspended, type Node, placeOf } from "../graph/nodes.js";
import { expansionsTo, pathsWithEdges } from "../graph/queries.js";
import type { State } from "../graph/state.js";
import { LeavesFirst } from "../rules/leaves-first.js";
import type { Usage } from "./usage.js";

/** Something blocked that the loop leaves as it is: a borrowed place, or a projection. */
export interface Root {
  readonly node: Node;
  readonly when: Condition;
  /** How a place is borrowed. */
  readonly borrow?: Pick<BorrowEdge, "mode" | "loan">;
}

/**
 * The closest roots that some nodes block. All between them and the nodes is the loop's to cut.
 * A chain counts only if one path has all its edges: after `t = &*r; if c { r = &b }`, b is no root of t.
 */
export function rootsOf(state: State, usage: Usage, start: ReadonlySet<Node>): Root[] {
  const roots = new Map<Node | StoredEdge, Root>();
  const reached = new Map<Node, Condition>();
  const queue = new LeavesFirst();
  const reach = (node: Node, when: Condition): void => {
    const before = reached.get(node);
    include(reached, node, when);
    if (reached.get(node) !== before && (node.kind === "place" || node.kind === "projection"))
      queue.push(node);
  };
  for (const node of start) reach(node, ALWAYS);
  for (let node = queue.pop(); node; node = queue.pop()) {
    const within = reached.get(node) as Condition;
    if (node.kind === "place") {
      for (const { edge, when } of expansionsTo(state, node)) {
        if (edge.via) reach(edge.via, and(within, when));
        if (!isDetachedTarget(node.place)) reach(edge.source, and(within, when));
      }
    } else if (node.base.kind !== "place" && !isFuture(node)) {
      roots.set(node, { node, when: ALWAYS });
    } else if (isStable(state, usage, node)) {
      roots.set(node, { node, when: and(within, pathsWithEdges(state, node)) });
    } else {
      for (const { edge, when } of state.links(node)) {
        const both = edge.target === node ? and(within, when) : NEVER;
        if (both === NEVER) continue;
        const isRoot = edge.kind === "borrow" && (edge.source.kind !== "place" || !edge.source.label);
        if (isRoot) roots.set(edge, { node: edge.source, when, borrow: edge });
        else reach(edge.source, both);
      }
    }
  }
  return [...roots.values()];
}

/** Whether a projection outlasts the loop as it is, so that the invariant can hang from it. */
function isStable(state: State, usage: Usage, node: Node): boolean {
  const place = placeOf(node);
  if (node.kind !== "projection" || !place || usage.changed.get(place.local)?.has(node.region)) return false;
  if (isCurrent(node)) return true;
  // A projection that is only set aside is kept for its place anyway.
  return (
    isSuspended(node) &&
    state
      .links(node)
      .some(({ edge }) => isOwnFuture(node, edge.target) || (edge.via && isCurrent(edge.source)))
  );
}
