// What a statement carries from its operands to its target. The paper's rules do this in one step. Here a
// statement has four phases, and the operands' nodes can be labelled in between.
//
//     p = move p.next;    reading:      the value is held by p.next↓'a
//                         overwriting:  that node becomes p.next↓'a at l, and the value must follow it
//                         storing:      p.next↓'a at l -> p↓'a
import { isPrefix, type Place, type Region } from "@pcg/rust-mir";
import { and, type Condition, exclude, include, NEVER } from "../graph/condition.js";
import { isFuture, type Node, type ProjectionNode, placeOf } from "../graph/nodes.js";
import type { State } from "../graph/state.js";

/** The borrows that an operand holds for one region. */
export interface OperandBorrows {
  readonly region: Region;
  /** The projections that stand for them, each on its own paths. */
  readonly holders: Map<ProjectionNode, Condition>;
  /** The future projections in which a borrow that is stored through the operand ends up (section 3.4). */
  readonly futures: Map<Node, Condition>;
}

/** The operands of a statement, between their evaluation and its effect. */
export class EvaluatedOperands {
  borrows: OperandBorrows[] = [];
  /** The place that the statement borrows. */
  borrowedPlace: Node | undefined;

  copy(): EvaluatedOperands {
    const copy = new EvaluatedOperands();
    copy.borrows = this.borrows.map(({ region, holders, futures }) => ({
      region,
      holders: new Map(holders),
      futures: new Map(futures),
    }));
    return copy;
  }

  /** A node is being labelled on some paths. */
  followLabel(from: Node, to: Node, when: Condition): void {
    if (this.borrowedPlace === from) this.borrowedPlace = to;
    if (from.kind !== "projection" || to.kind !== "projection") return;
    for (const { holders } of this.borrows) include(holders, to, exclude(holders, from, when));
  }

  /** A future projection is about to become current. Later stores reach only the futures beyond it. */
  bypassFuture(state: State, future: Node, when: Condition): void {
    for (const { futures } of this.borrows) {
      const bypassing = exclude(futures, future, when);
      if (bypassing === NEVER) continue;
      for (const { edge, when: onward } of state.links(future)) {
        if (edge.source === future) include(futures, edge.target, and(bypassing, onward));
      }
    }
  }
}

/** The future projections of other places that a place's borrows lead to: `v↓'a future` for `r = &mut v`. */
export function futuresReachedFrom(state: State, place: Place, region: Region): Map<Node, Condition> {
  const futures = new Map<Node, Condition>();
  for (const around of place.path) {
    if (!around.ty.regions.includes(region)) continue;
    for (const node of [state.nodes.current(around, region), state.nodes.future(around, region)]) {
      for (const { edge, when } of state.links(node)) {
        if (edge.source !== node || !isFuture(edge.target)) continue;
        const lender = placeOf(edge.target);
        if (!lender || !isPrefix(lender, place)) include(futures, edge.target, when);
      }
    }
  }
  return futures;
}
