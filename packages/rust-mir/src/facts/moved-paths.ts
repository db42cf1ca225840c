import { type BlockId, type Body, endOf, instructionAt, type Local, type Point } from "../model/body.js";
import type { Cfg } from "../model/cfg.js";
import { boxContent } from "../model/ty.js";
import { writesResult } from "../places/accesses.js";
import { initialisedBy, isPrefix, movePath, type Place } from "../places/place.js";
import type { Places } from "../places/places.js";

/** Which places may be uninitialised on entry to a point, and which locals may hold ended borrows. */
export interface MovedPaths {
  /** The outermost places of a local that some path leaves moved or unassigned, and possibly parts of them. */
  moved(local: Local): Place[];
  expired(local: Local): boolean;
}

/** A forward dataflow over one bit for each movable place, and one for each local's expiry. */
export class MoveAnalysis {
  private readonly paths: Place[][];
  private readonly bits = new Map<Place, number>();
  private readonly entries: (Uint32Array | undefined)[] = [];
  private readonly boxes = new Map<Point, Place>();

  constructor(
    private readonly body: Body,
    private readonly cfg: Cfg,
    private readonly places: Places,
    private readonly expiring: (point: Point) => readonly Local[],
  ) {
    this.paths = body.locals.map((_, local) => [places.local(local)]);
    places.accesses.forEach((accesses, point) => {
      for (const { kind, place } of accesses) {
        if (kind === "move" || kind === "drop") this.track(movePath(place));
        if (kind === "write" && place.ty.kind === "named") this.trackEmptyBox(place, point);
      }
    });
    this.solve();
  }

  /** A walk through a block: the view follows each `step` to the next point. */
  walk(block: BlockId): MovedPaths & { step(): void } {
    const entry = this.entries[block];
    if (!entry) throw new RangeError(`bb${block} is unreachable`);
    const state = entry.slice();
    let point = this.body.blocks[block].start;
    this.expire(state, point);
    return {
      moved: (local) => this.paths[local].filter((path) => has(state, this.bit(path))),
      expired: (local) => has(state, this.body.locals.length + local),
      step: () => {
        this.execute(state, point++);
        this.expire(state, point);
      },
    };
  }

  private track(path: Place | undefined): void {
    if (!path?.parent || this.bits.has(path)) return;
    this.bits.set(path, 2 * this.body.locals.length + this.bits.size);
    this.paths[path.local].push(path);
  }

  private trackEmptyBox(box: Place, point: Point): void {
    const content = boxContent(box.ty) && this.places.deref(box);
    if (!content) return;
    const statement = instructionAt(this.body, point);
    if (statement.kind !== "assign" || statement.rvalue.kind !== "shallowInitBox") return;
    this.boxes.set(point, content);
    this.track(content);
  }

  private bit(path: Place): number {
    return path.parent ? (this.bits.get(path) as number) : path.local;
  }

  private solve(): void {
    const { blocks, locals, argCount } = this.body;
    const initial = new Uint32Array((2 * locals.length + this.bits.size + 31) >> 5);
    for (let local = 0; local < locals.length; local++) {
      if (local === 0 || local > argCount) set(initial, local);
    }
    this.entries[0] = initial;
    const stale = new Uint8Array(blocks.length);
    stale[0] = 1;
    for (let again = true; again; ) {
      again = false;
      for (const id of this.cfg.order) {
        if (!stale[id]) continue;
        stale[id] = 0;
        const state = (this.entries[id] as Uint32Array).slice();
        const end = endOf(blocks[id]);
        for (let point = blocks[id].start; point <= end; point++) {
          this.expire(state, point);
          this.execute(state, point);
        }
        for (const { label, block } of blocks[id].terminator.successors) {
          if (!this.merge(block, writesResult(label) ? this.withResults(state, end) : state)) continue;
          stale[block] = 1;
          again = true;
        }
      }
    }
  }

  private withResults(state: Uint32Array, point: Point): Uint32Array {
    let result = state;
    for (const { kind, place } of this.places.accesses[point]) {
      if (kind !== "result") continue;
      if (result === state) result = state.slice();
      this.initialise(result, place);
    }
    return result;
  }

  private merge(block: BlockId, state: Uint32Array): boolean {
    const entry = this.entries[block];
    if (!entry) this.entries[block] = state.slice();
    let changed = !entry;
    for (let i = 0; entry && i < state.length; i++) {
      if ((state[i] & ~entry[i]) === 0) continue;
      entry[i] |= state[i];
      changed = true;
    }
    return changed;
  }

  private expire(state: Uint32Array, point: Point): void {
    for (const local of this.expiring(point)) set(state, this.body.locals.length + local);
  }

  private execute(state: Uint32Array, point: Point): void {
    for (const { kind, place } of this.places.accesses[point]) {
      if (kind === "write") this.initialise(state, place);
      else if (kind === "move" || kind === "drop" || kind === "storageDead") {
        const path = movePath(place);
        if (path) set(state, this.bit(path));
      }
    }
    const content = this.boxes.get(point);
    if (content) set(state, this.bit(content));
  }

  private initialise(state: Uint32Array, place: Place): void {
    const whole = initialisedBy(place);
    for (const path of this.paths[place.local]) {
      if (isPrefix(whole, path)) clear(state, this.bit(path));
    }
    if (!place.parent) clear(state, this.body.locals.length + place.local);
  }
}

function has(bits: Uint32Array, bit: number): boolean {
  return (bits[bit >> 5] & (1 << (bit & 31))) !== 0;
}

function set(bits: Uint32Array, bit: number): void {
  bits[bit >> 5] |= 1 << (bit & 31);
}

function clear(bits: Uint32Array, bit: number): void {
  bits[bit >> 5] &= ~(1 << (bit & 31));
}
