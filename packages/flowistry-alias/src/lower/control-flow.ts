// The order in which a body's points run, and the branches that decide whether they do.
import {
  type BlockId,
  type Body,
  endOf,
  type Local,
  type Operand,
  operandsOf,
  type Point,
  type Statement,
  type Terminator,
} from "@pcg/rust-mir";
import { controlDependences } from "./control.js";

export class ControlFlow {
  /** The reachable blocks in reverse postorder. */
  readonly order: BlockId[] = [];
  readonly successors: readonly (readonly BlockId[])[];
  readonly predecessors: readonly BlockId[][];
  readonly blockOf: Int32Array;
  private controllers: readonly (readonly BlockId[])[] | undefined;

  /** With `unwinding`, the blocks that run after a panic, or when a suspended coroutine is dropped, count too. */
  constructor(
    readonly body: Body,
    readonly unwinding: boolean,
  ) {
    const isTaken = (label: string, from: string): boolean =>
      label !== "imaginary" &&
      (label === "unwind"
        ? unwinding && from !== "falseUnwind"
        : label !== "drop" || (unwinding && from === "yield"));
    this.successors = body.blocks.map(({ terminator: { successors, kind } }) => [
      ...new Set(successors.filter(({ label }) => isTaken(label, kind)).map(({ block }) => block)),
    ]);
    const taken = new Int32Array(body.blocks.length).fill(-1);
    taken[0] = 0;
    for (const stack = [0]; stack.length > 0; ) {
      const block = stack[stack.length - 1];
      const next = this.successors[block].at(-1 - taken[block]++);
      if (next === undefined) this.order.push(stack.pop() as BlockId);
      else if (taken[next] < 0) taken[stack[stack.push(next) - 1]] = 0;
    }
    this.order.reverse();
    const predecessors: BlockId[][] = body.blocks.map(() => []);
    for (const block of this.order) for (const next of this.successors[block]) predecessors[next].push(block);
    this.predecessors = predecessors;
    this.blockOf = new Int32Array(body.pointCount);
    body.blocks.forEach((block, id) => void this.blockOf.fill(id, block.start, endOf(block) + 1));
  }

  /** The branches that directly decide whether a point runs. */
  branchesAbove(point: Point): Point[] {
    this.controllers ??= controlDependences(this.body, this.order);
    return this.controllers[this.blockOf[point]].map((block) => endOf(this.body.blocks[block]));
  }

  returns(): Point[] {
    const blocks = this.order.map((id) => this.body.blocks[id]);
    return blocks.filter(({ terminator: { kind } }) => kind === "return" || kind === "tailCall").map(endOf);
  }

  /**
   * rustc drops every local at the end of its scope, and leaves it to a later pass to skip those that were moved.
   * This finds the moves that can come last before a drop, and whether the value can still be there.
   */
  movesBefore(drop: Point, local: Local): { moves: Point[]; mayRemain: boolean } {
    const isMove = (it: Operand): boolean =>
      it.kind === "move" && it.place.local === local && it.place.projections.length === 0;
    const moves: Point[] = [];
    let mayRemain = false;
    const entered = new Set<BlockId>();
    const pending: [BlockId, Point][] = [[this.blockOf[drop], drop]];
    for (const [id, end] of pending) {
      const { start, statements, terminator } = this.body.blocks[id];
      let point = end - 1;
      for (; point >= start; point--) {
        const it: Statement | Terminator =
          point - start < statements.length ? statements[point - start] : terminator;
        if ((it.kind === "assign" || it.kind === "call") && it.target.local === local) mayRemain = true;
        else if (operandsOf(it).some(isMove)) moves.push(point);
        else if (it.kind !== "storageLive" || it.local !== local) continue;
        break;
      }
      if (point >= start) continue;
      if (id === 0) mayRemain ||= local <= this.body.argCount;
      for (const previous of this.predecessors[id]) {
        if (!entered.has(previous)) pending.push([previous, endOf(this.body.blocks[previous]) + 1]);
        entered.add(previous);
      }
    }
    return { moves, mayRemain };
  }
}
