// The order in which edges can go: an edge only after those that leave its targets.
import { type Condition, NEVER, or } from "./condition.js";
import type { Edge, StoredEdge } from "./edges.js";
import { isFuture, type Node } from "./nodes.js";
import type { Link, State } from "./state.js";

/** Returns false to skip an edge and all beyond it. `blocked` is the edge whose target it leaves. */
export type EdgeFilter = (edge: Edge, blocked: Edge | undefined) => boolean;

/** The edges that block a node. A flow into a future projection only says where its borrows will go. */
export function blockersOf(state: State, node: Node): Link[] {
  return state
    .links(node)
    .filter(({ edge }) => edge.target !== node && (edge.kind !== "borrowFlow" || !isFuture(edge.target)));
}

/** The paths on which an edge cannot go yet. */
export function blockedPaths(state: State, edge: StoredEdge): Condition {
  let blocked = NEVER;
  for (const target of edge.targets) {
    for (const { when } of blockersOf(state, target)) blocked = or(blocked, when);
  }
  return blocked;
}

/** Some edges and all that block them, each after those that block it. */
export function blockersFirst(state: State, first: readonly Link[], includes?: EdgeFilter): Link[] {
  const order: Link[] = [];
  const seen = new Set<StoredEdge>();
  const stack = first.map((link) => ({ link, opened: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { link, opened } = top;
    if (opened) order.push(link);
    if (opened || seen.has(link.edge)) continue;
    seen.add(link.edge);
    stack.push({ link, opened: true });
    for (const next of link.edge.targets.flatMap((node) => blockersOf(state, node))) {
      if (!includes || includes(next.edge, link.edge)) stack.push({ link: next, opened: false });
    }
  }
  return order;
}
