import type { BlockId, Body } from "@pcg/rust-mir";

const known = new WeakMap<Body, ReadonlySet<BlockId>>();

/**
 * The blocks that rustc's dataflow reaches. In a coroutine, `drop(x) -> [return: bb1, drop: bb2]` has an
 * edge for being dropped while x's asynchronous destructor waits. rustc's dataflow does not follow that
 * edge, so its borrow checker knows of no value and no loan in bb2, whatever a skeleton has there.
 */
export function checkedBlocks(body: Body): ReadonlySet<BlockId> {
  const earlier = known.get(body);
  if (earlier) return earlier;
  const reached = new Set<BlockId>([0]);
  for (const id of reached) {
    const { kind, successors } = body.blocks[id].terminator;
    for (const { label, block } of successors) if (kind !== "drop" || label !== "drop") reached.add(block);
  }
  known.set(body, reached);
  return reached;
}
