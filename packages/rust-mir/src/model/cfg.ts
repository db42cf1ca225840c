import { type BlockId, type Body, endOf, type Point } from "./body.js";
import type { PointSet } from "./point-set.js";

const NOT_TAKEN = new Set(["unwind", "imaginary", "drop"]);

/** The control-flow graph of a body, in the forms that its analyses walk. */
export class Cfg {
  /** The reachable blocks in reverse postorder. */
  readonly order: readonly BlockId[];
  /** Each block's distinct successors. */
  readonly successors: readonly (readonly BlockId[])[];
  /** Each block's distinct reachable predecessors. */
  readonly predecessors: readonly (readonly BlockId[])[];
  /** The block of each point. */
  readonly blockOf: Int32Array;

  /** @internal */
  constructor(private readonly body: Body) {
    this.successors = body.blocks.map(({ terminator: { successors } }) => {
      const blocks = successors.map((successor) => successor.block);
      return blocks.length < 2 || (blocks.length === 2 && blocks[0] !== blocks[1])
        ? blocks
        : [...new Set(blocks)];
    });
    this.order = reversePostorder(this.successors);
    const predecessors: BlockId[][] = body.blocks.map(() => []);
    for (const block of this.order) {
      for (const successor of this.successors[block]) predecessors[successor].push(block);
    }
    this.predecessors = predecessors;
    this.blockOf = new Int32Array(body.pointCount);
    for (let id = 0; id < body.blocks.length; id++) {
      this.blockOf.fill(id, body.blocks[id].start, endOf(body.blocks[id]) + 1);
    }
  }

  /** The reachable points, block by block in `order`. */
  points({ cleanup }: { readonly cleanup: boolean }): Point[] {
    const points: Point[] = [];
    for (const block of this.order.map((id) => this.body.blocks[id])) {
      if (block.cleanup && !cleanup) continue;
      for (let point = block.start; point <= endOf(block); point++) points.push(point);
    }
    return points;
  }

  /** Where a block leads in a run that neither unwinds nor drops a suspended coroutine. */
  normalSuccessors(block: BlockId): BlockId[] {
    const taken = this.body.blocks[block].terminator.successors.filter(({ label }) => !NOT_TAKEN.has(label));
    return [...new Set(taken.map((it) => it.block))];
  }

  /** The points that can run right after one. */
  next(point: Point): Point[] {
    const block = this.blockOf[point];
    if (point < endOf(this.body.blocks[block])) return [point + 1];
    return this.successors[block].map((successor) => this.body.blocks[successor].start);
  }

  /** The points that can run right before one. */
  previous(point: Point): Point[] {
    const block = this.blockOf[point];
    if (point > this.body.blocks[block].start) return [point - 1];
    return this.predecessors[block].map((predecessor) => endOf(this.body.blocks[predecessor]));
  }

  /** The points outside a set that control can step to from inside it, possibly repeated. */
  exits(set: PointSet): Point[] {
    const { blocks, pointCount } = this.body;
    const found: Point[] = [];
    for (let i = 0; i < set.runs.length; i += 2) {
      const first = set.runs[i];
      const last = set.runs[i + 1];
      if (last - first + 1 === pointCount) break;
      for (let block = this.blockOf[first]; block <= this.blockOf[last]; block++) {
        if (endOf(blocks[block]) > last) {
          found.push(last + 1);
          break;
        }
        for (const successor of this.successors[block]) {
          const start = blocks[successor].start;
          if ((start < first || start > last) && !set.has(start)) found.push(start);
        }
      }
    }
    return found;
  }
}

function reversePostorder(successors: readonly (readonly BlockId[])[]): BlockId[] {
  const order: BlockId[] = [];
  const visited = new Uint8Array(successors.length);
  const taken = new Int32Array(successors.length);
  const stack = [0];
  visited[0] = 1;
  while (stack.length > 0) {
    const block = stack[stack.length - 1];
    const next = successors[block];
    if (taken[block] === next.length) {
      order.push(block);
      stack.pop();
      continue;
    }
    // Last successor first, so that the order follows the source.
    const successor = next[next.length - ++taken[block]];
    if (!visited[successor]) {
      visited[successor] = 1;
      stack.push(successor);
    }
  }
  return order.reverse();
}
