import { isPrefix, type Place, type Region } from "@pcg/rust-mir";
import { and, type Condition, NEVER, or, without } from "../graph/condition.js";
import { isFuture, type Node, type ProjectionNode, placeOf } from "../graph/nodes.js";
import type { State } from "../graph/state.js";

/** The borrows that an operand holds for one region. */
export interface Held {
  readonly region: Region;
  readonly holders: Map<ProjectionNode, Condition>;
  /** The future nodes that see what is later stored through these borrows. */
  readonly lenders: Map<Node, Condition>;
}

/** The operands of a statement, between their evaluation and its effect. */
export class Value {
  held: Held[] = [];
  /** The place that the statement borrows. */
  lent: Node | undefined;

  copy(): Value {
    const copy = new Value();
    copy.held = this.held.map((it) => ({
      ...it,
      holders: new Map(it.holders),
      lenders: new Map(it.lenders),
    }));
    return copy;
  }

  follow(from: Node, to: Node, when: Condition): void {
    if (this.lent === from) this.lent = to;
    if (from.kind !== "projection" || to.kind !== "projection") return;
    for (const { holders } of this.held) include(holders, to, exclude(holders, from, when));
  }

  /** A future node is about to become current: later stores reach only its own lenders. */
  skip(state: State, future: Node, when: Condition): void {
    for (const { lenders } of this.held) {
      const skipping = exclude(lenders, future, when);
      if (skipping === NEVER) continue;
      for (const { edge, when: onward } of state.links(future)) {
        if (edge.source === future) include(lenders, edge.target, and(skipping, onward));
      }
    }
  }
}

/** The future nodes of other places that a place's borrows lead to. */
export function lendersOf(state: State, place: Place, region: Region): Map<Node, Condition> {
  const lenders = new Map<Node, Condition>();
  for (const around of place.path) {
    if (!around.ty.regions.includes(region)) continue;
    for (const node of [state.nodes.current(around, region), state.nodes.future(around, region)]) {
      for (const { edge, when } of state.links(node)) {
        if (edge.source !== node || !isFuture(edge.target)) continue;
        const lender = placeOf(edge.target);
        if (!lender || !isPrefix(lender, place)) include(lenders, edge.target, when);
      }
    }
  }
  return lenders;
}

export function include<T>(set: Map<T, Condition>, member: T, when: Condition): void {
  if (when !== NEVER) set.set(member, or(set.get(member) ?? NEVER, when));
}

function exclude<T>(set: Map<T, Condition>, member: T, when: Condition): Condition {
  const before = set.get(member);
  if (!before) return NEVER;
  const left = without(before, when);
  if (left === NEVER) set.delete(member);
  else set.set(member, left);
  return and(before, when);
}
