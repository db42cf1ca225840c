// Catches: `pack pos` while `pos.x` is still borrowed, the end of `x -> r↓'a` while `*r` is lent on, and
// `restore x` while a second reference borrows x. The states before and after could still look right.
import { isPrefix, overlap, type Place } from "@pcg/rust-mir";
import type { Annotation, CapabilityAnnotation } from "../graph/annotations.js";
import { and, type Condition, NEVER, or, without } from "../graph/condition.js";
import type { StoredEdge } from "../graph/edges.js";
import type { PlaceNode } from "../graph/nodes.js";
import type { Link, State } from "../graph/state.js";

/** What forbids an annotation in the state that it is about to change. `spell` names an edge. */
export function checkLegality(
  state: State,
  annotation: Annotation,
  spell: (edge: StoredEdge) => string,
): string | undefined {
  switch (annotation.kind) {
    case "unpack":
    case "deref":
      return checkExpansion(state, annotation.edge as StoredEdge, annotation.condition);
    case "pack":
    case "expire":
    case "removeEdge": {
      const edge = annotation.edge as StoredEdge;
      if (without(annotation.condition, state.when(edge)) !== NEVER) return "the edge is not there";
      const blocker = blockerOf(state, edge, annotation.condition);
      return blocker && !isActivation(state, annotation) ? `${spell(blocker.edge)} blocks it` : undefined;
    }
    case "restore": {
      const blocker = loanAgainst(state, annotation);
      return blocker && `${spell(blocker)} blocks it`;
    }
    case "addEdge":
    case "label":
    case "weaken":
      return undefined;
  }
}

function checkExpansion(state: State, edge: StoredEdge, condition: Condition): string | undefined {
  const { place, label } = edge.source as PlaceNode;
  if (!place.parent || label) return undefined;
  let present = NEVER;
  for (const link of state.links(state.nodes.place(place.parent))) {
    if (link.edge.parts.includes(place)) present = or(present, link.when);
  }
  return without(condition, present) === NEVER ? undefined : "its parent is packed";
}

/** An edge out of one of the targets. An edge to a future projection only says where borrows will go. */
function blockerOf(state: State, edge: StoredEdge, condition: Condition): Link | undefined {
  for (const target of edge.targets) {
    for (const link of state.links(target)) {
      const next = link.edge.target;
      if (next === target || (next.kind === "projection" && next.label === "future")) continue;
      if (and(condition, link.when) !== NEVER) return link;
    }
  }
  return undefined;
}

/** A reserved borrow gives way to the mutable one that has just been put beside it. */
function isActivation(state: State, { edge, condition }: Annotation & { edge: unknown }): boolean {
  const reserved = edge as StoredEdge;
  if (reserved.kind !== "borrow" || reserved.mode !== "reserved") return false;
  const active = state.edges.borrow(reserved.source, reserved.target, "mutable", reserved.loan);
  return without(condition, state.when(active)) === NEVER;
}

/** A loan, on any path, that keeps a place from the capability that `restore` claims (section 3.5). */
function loanAgainst(state: State, { place, reason }: CapabilityAnnotation): StoredEdge | undefined {
  const reached = new Set<Place>([place.path[0]]);
  for (const part of reached) {
    for (const { edge } of state.links(state.nodes.place(part))) {
      for (const next of edge.parts) if (overlap(next, place) !== "disjoint") reached.add(next);
      if (edge.kind !== "borrow" || !edge.loan) continue;
      if (edge.loan.kind === "fakeShallow" && part !== place && isPrefix(part, place)) continue;
      // `p = q` is allowed while `*p` is borrowed, and `p` then has its new value.
      const isBehindPointer = part.path
        .slice(place.path.length)
        .some(({ step }) => step?.kind === "deref" && step.pointer !== "box");
      if (reason === "unused" || !isBehindPointer) return edge;
    }
  }
  return undefined;
}
