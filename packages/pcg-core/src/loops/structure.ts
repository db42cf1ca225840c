import { type BlockId, type BorrowFacts, endOf, type Point } from "@pcg/rust-mir";

export interface Loop {
  readonly head: BlockId;
  /** The blocks whose edge to the head is a back edge. */
  readonly latches: readonly BlockId[];
  /** The head and every block that can return to it, those of inner loops included. */
  readonly blocks: readonly BlockId[];
}

/** The natural loops of a body, by head. */
export function findLoops({ cfg, body }: BorrowFacts): Map<BlockId, Loop> {
  const rank = new Int32Array(body.blocks.length);
  cfg.order.forEach((block, i) => {
    rank[block] = i;
  });
  const loops = new Map<BlockId, Loop>();
  for (const head of cfg.order) {
    const latches = cfg.predecessors[head].filter((block) => rank[block] >= rank[head]);
    if (latches.length === 0) continue;
    const blocks = new Set([head, ...latches]);
    for (const block of blocks) {
      if (rank[block] < rank[head]) throw new Error(`the loop at bb${head} has a second entrance`);
      if (block !== head) for (const predecessor of cfg.predecessors[block]) blocks.add(predecessor);
    }
    loops.set(head, { head, latches, blocks: [...blocks].sort((a, b) => a - b) });
  }
  return loops;
}

export function pointsOf({ body }: BorrowFacts, loop: Loop): Point[] {
  const points: Point[] = [];
  for (const id of loop.blocks) {
    const block = body.blocks[id];
    for (let point = block.start; point <= endOf(block); point++) points.push(point);
  }
  return points;
}
