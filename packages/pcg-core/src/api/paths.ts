import type { BlockId, BorrowFacts } from "@pcg/rust-mir";
import { ALWAYS, type Condition, NEVER, or } from "../graph/condition.js";

/** One way out of a block that has several. */
export interface BranchChoice {
  readonly from: BlockId;
  readonly to: BlockId;
}

/** Simplifies conditions for the paths that make the given choices wherever they can. */
export function restriction(
  { body, cfg }: BorrowFacts,
  choices: readonly BranchChoice[],
): (condition: Condition) => Condition {
  const chosen = new Map<BlockId, BlockId[]>();
  for (const { from, to } of choices) {
    if (!cfg.successors[from]?.includes(to)) throw new RangeError(`bb${from} has no edge to bb${to}`);
    chosen.set(from, [...(chosen.get(from) ?? []), to]);
  }
  // No run takes the imaginary edges that rustc adds to a `match`.
  const exits = (block: BlockId): BlockId[] =>
    chosen.get(block) ??
    body.blocks[block].terminator.successors.filter((it) => it.label !== "imaginary").map((it) => it.block);
  const reached = new Set([0]);
  for (const block of reached) for (const next of exits(block)) reached.add(next);
  const known = new Map<Condition, Condition>();
  const restrict = (condition: Condition): Condition => {
    const { decision } = condition;
    if (!decision) return condition;
    let result = known.get(condition);
    if (!result) {
      const isOpen = (from: BlockId): boolean => reached.has(from) && exits(from).includes(decision.block);
      const [left, right] = [decision.left.some(isOpen), decision.right.some(isOpen)];
      const side = (which: "left" | "right"): Condition => restrict(condition[which] as Condition);
      if (left !== right) result = side(left ? "left" : "right");
      else result = decision.table.choose(decision, side("left"), side("right"));
      known.set(condition, result);
    }
    return result;
  };
  return restrict;
}

/** The paper's form of a condition: the choices on its paths, except where it allows all. */
export function branchChoicesOf({ cfg }: BorrowFacts, condition: Condition, block: BlockId): BranchChoice[] {
  if (condition === ALWAYS) return [];
  const rank = new Map(cfg.order.map((id, i) => [id, i]));
  const needed = new Map([[block, condition]]);
  const possible = new Map<BlockId, number>();
  const taken = new Map<BlockId, BlockId[]>();
  for (let i = rank.get(block) ?? -1; i >= 0; i--) {
    const to = cfg.order[i];
    const here = needed.get(to);
    if (!here) continue;
    for (const from of cfg.predecessors[to]) {
      if ((rank.get(from) as number) >= i) continue;
      let before = here;
      while (before.decision?.block === to) {
        before = (before.decision.left.includes(from) ? before.left : before.right) as Condition;
      }
      needed.set(from, or(needed.get(from) ?? NEVER, before));
      possible.set(from, (possible.get(from) ?? 0) + 1);
      if (before !== NEVER) taken.set(from, [...(taken.get(from) ?? []), to]);
    }
  }
  return [...taken]
    .filter(([from, targets]) => targets.length < (possible.get(from) as number))
    .flatMap(([from, targets]) => targets.map((to) => ({ from, to })))
    .sort((a, b) => a.from - b.from || a.to - b.to);
}
