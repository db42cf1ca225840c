// Catches: `v↓'a` beside `v↓'a future` on one path, two nodes for what `v` holds; `p.x` borrowed while
// `p` is packed; and a readable `v` that has only a future projection, so that a read finds no borrows.
import type { Place } from "@pcg/rust-mir";
import { and, NEVER, or, without } from "../graph/condition.js";
import { pathsWherePresent, pathsWithEdges } from "../graph/queries.js";
import type { State } from "../graph/state.js";

export function checkNodes(state: State, place: Place): string | undefined {
  const { nodes } = state;
  const exists = pathsWherePresent(state, place);
  const node = nodes.place(place);
  if (without(pathsWithEdges(state, node), exists) !== NEVER) return "has edges, but its parent is packed";
  if (place.ty.regions.length === 0) return undefined;
  let changeable = NEVER;
  for (const { edge, when } of state.links(node)) {
    if (edge.kind !== "borrow" || edge.mode === "mutable") changeable = or(changeable, when);
  }
  for (const region of place.ty.regions) {
    const current = pathsWithEdges(state, nodes.current(place, region));
    const future = pathsWithEdges(state, nodes.future(place, region));
    if (and(current, future) !== NEVER) return "has a current and a future projection for one region";
    if (without(or(current, future), exists) !== NEVER) return "has a projection, but its parent is packed";
    if (without(future, changeable) !== NEVER) return "is a readable leaf without its current projection";
  }
  return undefined;
}
