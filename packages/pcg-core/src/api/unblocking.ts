import type { Place } from "@pcg/rust-mir";
import { ALL, type LoanLink, leftBy, loansOf } from "../graph/capability.js";
import type { Edge, StoredEdge } from "../graph/edges.js";
import { isFuture, type Node } from "../graph/nodes.js";
import type { Link, State } from "../graph/state.js";

/** The borrows that keep a place from being exclusive. */
function blockingLoans(state: State, place: Place): LoanLink[] {
  return loansOf(state, place.path[0]).filter(({ edge }) => leftBy(edge, place) !== ALL);
}

/** The edges that must go for a place to be an unblocked leaf, each after all that block its targets. */
export function unblockOrder(state: State, place: Place): Link[] {
  const first = [...outgoing(state, state.nodes.place(place)), ...blockingLoans(state, place)];
  return leavesFirst(state, first, () => true);
}

/** The same for any nodes, as far as `includes` admits each edge after the one that it blocks. */
export function unblockOrderFrom(state: State, nodes: readonly Node[], includes: Includes): Link[] {
  const first = nodes
    .flatMap((node) => outgoing(state, node))
    .filter(({ edge }) => includes(edge, undefined));
  return leavesFirst(state, first, includes);
}

type Includes = (edge: Edge, blocked: Edge | undefined) => boolean;

function outgoing(state: State, node: Node): Link[] {
  return state
    .links(node)
    .filter(({ edge }) => edge.target !== node && (edge.kind !== "borrowFlow" || !isFuture(edge.target)));
}

function leavesFirst(state: State, first: readonly Link[], includes: Includes): Link[] {
  const order: Link[] = [];
  const seen = new Set<StoredEdge>();
  const stack = first.map((link) => ({ link, opened: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { link, opened } = top;
    if (opened) order.push(link);
    if (opened || seen.has(link.edge)) continue;
    seen.add(link.edge);
    stack.push({ link, opened: true });
    for (const next of link.edge.targets.flatMap((node) => outgoing(state, node))) {
      if (includes(next.edge, link.edge)) stack.push({ link: next, opened: false });
    }
  }
  return order;
}
