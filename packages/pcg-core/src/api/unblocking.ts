import type { Place } from "@pcg/rust-mir";
import { ALL, type LoanLink, leftBy, loansOf } from "../graph/capability.js";
import type { StoredEdge } from "../graph/edges.js";
import { isFuture, type Node } from "../graph/nodes.js";
import type { Link, State } from "../graph/state.js";

/** The borrows that keep a place from being exclusive. */
function blockingLoans(state: State, place: Place): LoanLink[] {
  return loansOf(state, place.path[0]).filter(({ edge }) => leftBy(edge, place) !== ALL);
}

/** The edges that must go for a place to be an unblocked leaf, each after all that block its targets. */
export function unblockOrder(state: State, place: Place): Link[] {
  const order: Link[] = [];
  const seen = new Set<StoredEdge>();
  const outgoing = (node: Node): Link[] =>
    state
      .links(node)
      .filter(({ edge }) => edge.target !== node && (edge.kind !== "borrowFlow" || !isFuture(edge.target)));
  const stack = [...outgoing(state.nodes.place(place)), ...blockingLoans(state, place)].map((link) => ({
    link,
    opened: false,
  }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { link, opened } = top;
    if (opened) order.push(link);
    if (opened || seen.has(link.edge)) continue;
    seen.add(link.edge);
    stack.push({ link, opened: true });
    for (const next of link.edge.targets.flatMap(outgoing)) stack.push({ link: next, opened: false });
  }
  return order;
}
