import type { Body, Local, Point } from "../model/body.js";
import type { Cfg } from "../model/cfg.js";
import { NO_POINTS, PointSet } from "../model/point-set.js";
import type { Access } from "../places/accesses.js";

/** Where the value of each local may still be used, a destructor aside. */
export class Liveness {
  private readonly uses: Point[][];
  private readonly definitions: Point[][];
  private readonly dropped: Uint8Array;
  private readonly sets: (PointSet | undefined)[];
  private readonly visitedBy: Int32Array;

  constructor(
    private readonly body: Body,
    private readonly cfg: Cfg,
    accesses: readonly (readonly Access[])[],
  ) {
    this.uses = body.locals.map(() => []);
    this.definitions = body.locals.map(() => []);
    this.dropped = new Uint8Array(body.locals.length);
    this.sets = body.locals.map(() => undefined);
    this.visitedBy = new Int32Array(body.blocks.length).fill(-1);
    for (let point = 0; point < accesses.length; point++) {
      for (const { kind, place } of accesses[point]) {
        if (kind === "drop") this.dropped[place.local] = 1;
        if (place.parent) this.uses[place.local].push(point);
        else if (isDefinition(kind)) this.definitions[place.local].push(point);
        else if (kind !== "drop") this.uses[place.local].push(point);
      }
    }
  }

  usesOf(local: Local): readonly Point[] {
    return this.uses[local];
  }

  /** The points that overwrite the whole local, or begin or end its storage. */
  definitionsOf(local: Local): readonly Point[] {
    return this.definitions[local];
  }

  isDropped(local: Local): boolean {
    return this.dropped[local] === 1;
  }

  of(local: Local): PointSet {
    this.sets[local] ??= this.compute(local);
    return this.sets[local];
  }

  private compute(local: Local): PointSet {
    if (this.uses[local].length === 0) return NO_POINTS;
    const { blocks } = this.body;
    const definitions = this.definitions[local];
    const bounds: Point[] = [];
    // Live on entry to `last`: walk back to a definition, or on into the predecessors.
    const pending = [...this.uses[local]];
    for (let last = pending.pop(); last !== undefined; last = pending.pop()) {
      const block = this.cfg.blockOf[last];
      const definition = lastBefore(definitions, last);
      bounds.push(Math.max(definition + 1, blocks[block].start), last);
      if (definition >= blocks[block].start || this.visitedBy[block] === local) continue;
      this.visitedBy[block] = local;
      for (const end of this.cfg.previous(blocks[block].start)) {
        if (lastBefore(definitions, end + 1) !== end) pending.push(end);
      }
    }
    return PointSet.of(bounds);
  }
}

function isDefinition(kind: Access["kind"]): boolean {
  return kind === "write" || kind === "result" || kind === "storageLive" || kind === "storageDead";
}

/** The greatest of the sorted points below `point`, or -1. */
export function lastBefore(points: readonly Point[], point: Point): Point {
  let low = 0;
  let high = points.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (points[middle] < point) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? -1 : points[low - 1];
}
