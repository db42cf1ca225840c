// Which branches decide whether a block runs. A panic ends the program, so what follows a check that
// may panic does not depend on it. An early return does not, so what follows it does.
import type { BlockId, Body } from "@pcg/rust-mir";

const NOT_TAKEN = new Set(["unwind", "imaginary", "drop"]);

export function controlDependences(body: Body, order: readonly BlockId[]): (readonly BlockId[])[] {
  const controllers: BlockId[][] = body.blocks.map(() => []);
  if (!body.blocks.some(({ terminator }) => terminator.kind === "switchInt")) return controllers;
  const successors = body.blocks.map(({ terminator }) => [
    ...new Set(terminator.successors.filter(({ label }) => !NOT_TAKEN.has(label)).map(({ block }) => block)),
  ]);
  const blocks = order.filter((id) => !body.blocks[id].cleanup);
  const predecessors: BlockId[][] = body.blocks.map(() => []);
  for (const block of blocks) for (const next of successors[block]) predecessors[next].push(block);
  const returns = blocks.filter((id) => ["return", "tailCall"].includes(body.blocks[id].terminator.kind));
  const returning = postDominators(returns, successors, predecessors);
  record(returning, () => true);
  if (blocks.some((id) => !returning.has(id) && body.blocks[id].terminator.kind !== "unreachable")) {
    // Where no return lies ahead, every dead end is an exit, and so is the end of an endless loop.
    const rank = new Map(blocks.map((id, i) => [id, i]));
    const isEnd = (id: BlockId): boolean =>
      !returning.has(id) && successors[id].every((it) => (rank.get(it) ?? 0) <= (rank.get(id) ?? 0));
    record(
      postDominators([...returns, ...blocks.filter(isEnd)], successors, predecessors),
      (id) => !returning.has(id),
    );
  }
  return controllers;

  function record(tree: ReadonlyMap<BlockId, BlockId>, wanted: (block: BlockId) => boolean): void {
    for (const [branch, join] of tree) {
      if (successors[branch].length < 2) continue;
      for (const next of successors[branch].filter((it) => tree.has(it))) {
        for (let at = next; at !== join && at !== EXIT; at = tree.get(at) as BlockId) {
          if (wanted(at) && !controllers[at].includes(branch)) controllers[at].push(branch);
        }
      }
    }
  }
}

const EXIT = -1;

/** The immediate post-dominator of each block that reaches an exit, by iterating to a fixed point. */
function postDominators(
  exits: readonly BlockId[],
  successors: readonly BlockId[][],
  predecessors: readonly BlockId[][],
): Map<BlockId, BlockId> {
  const rank = new Map<BlockId, number>();
  const order: BlockId[] = [];
  const entered = new Set<BlockId>();
  const stack = exits.map((block) => ({ block, isDone: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    if (top.isDone) rank.set(top.block, order.push(top.block));
    if (top.isDone || entered.has(top.block)) continue;
    entered.add(top.block);
    stack.push(
      { block: top.block, isDone: true },
      ...predecessors[top.block].map((block) => ({ block, isDone: false })),
    );
  }
  rank.set(EXIT, order.length + 1);
  const tree = new Map<BlockId, BlockId>(exits.map((block) => [block, EXIT]));
  const meet = (first: BlockId, second: BlockId): BlockId => {
    let [a, b] = [first, second];
    while (a !== b) {
      if ((rank.get(a) as number) < (rank.get(b) as number)) a = tree.get(a) as BlockId;
      else b = tree.get(b) as BlockId;
    }
    return a;
  };
  const isExit = new Set(exits);
  const inner = order.reverse().filter((block) => !isExit.has(block));
  for (let changed = true; changed; ) {
    changed = false;
    for (const block of inner) {
      const dominator = successors[block].filter((it) => tree.has(it)).reduce(meet);
      changed ||= tree.get(block) !== dominator;
      tree.set(block, dominator);
    }
  }
  return tree;
}
