// A set of paths, as a binary decision diagram over the joins that they pass. The newest join is on
// top, so joining two states costs one node for each edge that differs and nothing for the others.
import type { BlockId } from "@pcg/rust-mir";

/** Whether a path enters `block` from one of `left` or from one of `right`. */
export interface Decision {
  readonly order: number;
  readonly block: BlockId;
  readonly left: readonly BlockId[];
  readonly right: readonly BlockId[];
  readonly table: Decisions;
}

/** The paths on which an edge exists or an annotation applies. `PcgState.branchChoices` spells it out. */
export class Condition {
  /** @internal */
  negation: Condition | undefined;

  /** @internal */
  constructor(
    /** @internal */ readonly id: number,
    /** @internal */ readonly decision?: Decision,
    /** @internal */ readonly left?: Condition,
    /** @internal */ readonly right?: Condition,
  ) {}

  /** Whether it holds on every path. */
  get always(): boolean {
    return this === ALWAYS;
  }
}

export const NEVER: Condition = new Condition(0);
export const ALWAYS: Condition = new Condition(1);
NEVER.negation = ALWAYS;
ALWAYS.negation = NEVER;

const PAIR = 2 ** 26;

/** The decisions of one body, and the conditions built from them. */
export class Decisions {
  readonly conjunctions = new Map<number, Condition>();
  private readonly nodes: (Map<number, Condition> | undefined)[] = [];
  private count = 2;

  /** `tick` lets a time limit interrupt a diagram that grows too large. */
  constructor(private readonly tick: () => void) {}

  /** Frees what only spares `and` some work. It is the part of a finished analysis that grows fastest. */
  forgetConjunctions(): void {
    this.conjunctions.clear();
  }

  add(block: BlockId, left: readonly BlockId[], right: readonly BlockId[]): Decision {
    return { order: this.nodes.push(undefined) - 1, block, left, right, table: this };
  }

  choose(decision: Decision, left: Condition, right: Condition): Condition {
    if (left === right) return left;
    const nodes = this.nodes[decision.order] ?? new Map<number, Condition>();
    this.nodes[decision.order] = nodes;
    const key = left.id * PAIR + right.id;
    let node = nodes.get(key);
    if (!node) {
      this.tick();
      node = new Condition(this.count++, decision, left, right);
      nodes.set(key, node);
    }
    return node;
  }
}

export function not(a: Condition): Condition {
  if (!a.negation) {
    const decision = a.decision as Decision;
    a.negation = decision.table.choose(decision, not(a.left as Condition), not(a.right as Condition));
    a.negation.negation = a;
  }
  return a.negation;
}

export function and(a: Condition, b: Condition): Condition {
  if (a === b || b === ALWAYS || a === NEVER) return a;
  if (a === ALWAYS || b === NEVER) return b;
  if (a.negation === b) return NEVER;
  const first = a.decision as Decision;
  const second = b.decision as Decision;
  const top = first.order > second.order ? first : second;
  const key = a.id < b.id ? a.id * PAIR + b.id : b.id * PAIR + a.id;
  let result = top.table.conjunctions.get(key);
  if (!result) {
    const left = and(side(a, top, "left"), side(b, top, "left"));
    result = top.table.choose(top, left, and(side(a, top, "right"), side(b, top, "right")));
    top.table.conjunctions.set(key, result);
  }
  return result;
}

export function or(a: Condition, b: Condition): Condition {
  if (a === b || b === NEVER || a === ALWAYS) return a;
  if (a === NEVER || b === ALWAYS) return b;
  return not(and(not(a), not(b)));
}

export function without(a: Condition, b: Condition): Condition {
  return a === b || a === NEVER ? NEVER : and(a, not(b));
}

function side(condition: Condition, decision: Decision, which: "left" | "right"): Condition {
  return condition.decision === decision ? (condition[which] as Condition) : condition;
}

/** Adds paths to a member of a set in which each member has its own. */
export function include<T>(set: Map<T, Condition>, member: T, when: Condition): void {
  if (when !== NEVER) set.set(member, or(set.get(member) ?? NEVER, when));
}

/** Takes paths from a member of such a set. Gives those of them that it had. */
export function exclude<T>(set: Map<T, Condition>, member: T, when: Condition): Condition {
  const before = set.get(member);
  if (!before) return NEVER;
  const left = without(before, when);
  if (left === NEVER) set.delete(member);
  else set.set(member, left);
  return and(before, when);
}
