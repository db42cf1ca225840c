// Which writes a read may see.
import { type BlockId, endOf, type Point } from "@pcg/rust-mir";
import type { ControlFlow } from "../lower/control-flow.js";
import { BEYOND, CELL, type Operation, SOMEWHERE, Timing } from "../lower/operation.js";
import { append } from "../program/items.js";
import { type Location, overlap } from "./location.js";

export interface Write {
  readonly operation: Operation;
  readonly location: Location;
  /** It surely replaces the location's value. */
  readonly isStrong: boolean;
}

export interface Reader {
  readonly point: Point;
  readonly timing: Timing;
  readonly knownAs?: string;
}

export interface Reaching {
  readonly writes: readonly Write[];
  /** Some of the value may be the one that it had on entry. */
  readonly fromEntry: boolean;
}

interface Candidates {
  readonly all: readonly Write[];
  byBlock?: Map<BlockId, Write[]>;
  /** What reaches the start of a block. */
  readonly atBlock: Map<BlockId, Reaching>;
}

/** Whether other pointers than the one at hand may lead to what is written. */
export function isShared({ location, operation }: Write): boolean {
  if (location.isInCell || location.isVague || location.kind === "allocation" || location.kind === "static")
    return true;
  return (
    operation.target?.steps.some((step) => step === CELL || step === SOMEWHERE || step === BEYOND) === true
  );
}

/** Whether a read sees a write of its own point. */
export function isSeenAtOnce({ point, timing, knownAs }: Reader, write: Write): boolean {
  if (write.operation.point !== point || timing === Timing.before) return false;
  // What a callee knew by one name, it has put in order itself.
  return (
    timing >= Timing.repeated ||
    (isShared(write) && (knownAs === undefined || write.operation.target?.knownAs !== knownAs))
  );
}

/** A variable cannot be assigned while another thread borrows it. Any write through a pointer may be to a cell. */
export function isSeenByOtherThreads(write: Write): boolean {
  return isShared(write) || write.operation.target?.root !== write.location.root;
}

export class ReachingWrites {
  private readonly byTop = new Map<Location, Write[]>();
  private readonly candidates = new Map<Location, Candidates>();

  /**
   * Without `flow`, points run in the order of their numbers. `mayAlias` is for a function whose callers are
   * not known, where differently named inputs can be the same memory.
   */
  constructor(
    private readonly flow: ControlFlow | undefined,
    private readonly mayAlias?: (a: Location, b: Location) => boolean,
  ) {}

  add(write: Write): void {
    append(this.byTop, write.location.top, write);
  }

  all(): IterableIterator<[Location, readonly Write[]]> {
    return this.byTop.entries();
  }

  /** All the writes that can be to a location. */
  writesTo(location: Location): readonly Write[] {
    return this.candidatesFor(location).all;
  }

  /** The writes to a location in a block before `end`, back to the last that replaces it. */
  inBlock(location: Location, block: BlockId, end: Point): { writes: Write[]; isReplaced: boolean } {
    const candidates = this.candidatesFor(location);
    if (!candidates.byBlock) {
      candidates.byBlock = new Map();
      for (const write of candidates.all.toSorted((a, b) => b.operation.point - a.operation.point))
        append(candidates.byBlock, this.flow?.blockOf[write.operation.point] ?? 0, write);
    }
    const writes: Write[] = [];
    let replacedAt = -1;
    for (const write of candidates.byBlock.get(block) ?? []) {
      const at = write.operation.point;
      if (at < replacedAt) break;
      if (at >= end) continue;
      writes.push(write);
      if (
        write.isStrong &&
        write.location.top === location.top &&
        overlap(write.location, location) === "contains"
      )
        replacedAt = at;
    }
    return { writes, isReplaced: replacedAt >= 0 };
  }

  seenBy(reader: Reader, location: Location): Reaching {
    const { point, timing } = reader;
    const candidates = this.candidatesFor(location);
    const { all } = candidates;
    if (all.length === 0 || location.kind === "temporary")
      return { writes: all, fromEntry: location.isInput };
    // A local must be written before it is read, so its only writing point needs no search.
    if (
      location.kind === "local" &&
      all[0].operation.point !== point &&
      all.every((it) => it.operation.point === all[0].operation.point)
    )
      return { writes: all, fromEntry: false };
    const earlier = this.before(point, location, candidates);
    if (timing === Timing.before) return earlier;
    const others = all.filter(
      (write) => isSeenAtOnce(reader, write) || (timing === Timing.concurrent && isSeenByOtherThreads(write)),
    );
    return others.length === 0
      ? earlier
      : { writes: [...new Set([...earlier.writes, ...others])], fromEntry: earlier.fromEntry };
  }

  private candidatesFor(location: Location): Candidates {
    let found = this.candidates.get(location);
    if (!found) {
      const all = (this.byTop.get(location.top) ?? []).filter(
        (it) => overlap(it.location, location) !== "none",
      );
      if (this.mayAlias && location.isInput && (location.isInCell || location.step === BEYOND)) {
        const known = new Set(all);
        for (const [top, writes] of this.byTop)
          if (top.isInput)
            all.push(...writes.filter((it) => !known.has(it) && this.mayAlias?.(it.location, location)));
      }
      found = { all, atBlock: new Map() };
      this.candidates.set(location, found);
    }
    return found;
  }

  /** Walks back until each path meets a write that replaces all of the location. */
  private before(point: Point, location: Location, candidates: Candidates): Reaching {
    const { flow } = this;
    if (!flow)
      return {
        writes: candidates.all.filter((it) => it.operation.point < point),
        fromEntry: location.isInput,
      };
    const { atBlock } = candidates;
    const isReplacedIn = (block: BlockId, end: Point, found: Set<Write>): boolean => {
      const { writes, isReplaced } = this.inBlock(location, block, end);
      for (const write of writes) found.add(write);
      return isReplaced;
    };
    const start = flow.blockOf[point];
    const near = new Set<Write>();
    if (isReplacedIn(start, point, near)) return { writes: [...near], fromEntry: false };
    let far = atBlock.get(start);
    if (!far) {
      const found = new Set<Write>();
      let fromEntry = start === 0;
      const entered = new Set(flow.predecessors[start]);
      for (const block of entered) {
        if (isReplacedIn(block, endOf(flow.body.blocks[block]) + 1, found)) continue;
        const known = atBlock.get(block);
        fromEntry ||= block === 0 || known?.fromEntry === true;
        if (known) for (const write of known.writes) found.add(write);
        else for (const previous of flow.predecessors[block]) entered.add(previous);
      }
      far = { writes: [...found], fromEntry: fromEntry && location.isInput };
      atBlock.set(start, far);
    }
    return near.size === 0
      ? far
      : { writes: [...new Set([...near, ...far.writes])], fromEntry: far.fromEntry };
  }
}
