// The memory of one call of a function: roots, and paths within and beyond them.
//
// What the caller owns is named by the way to it on entry, as `1 * 0` is the first field of `*arg1`. Two such
// names are taken to be different memory. Where a caller passes one cell twice, the caller makes up for it.
import { BEYOND, CELL, DEREF, DISCRIMINANT, ELEMENT, type Root, SOMEWHERE } from "../lower/operation.js";

export type RootKind =
  | "local"
  | "argument"
  /** Made up by the lowering. It lives within one point, so all of its writes reach all of its reads. */
  | "temporary"
  /** An allocation that several owners can share. */
  | "allocation"
  | "static"
  /** The sinks, a panic and the like. */
  | "signal";

/** By coarseness: deeper paths end in an unknown part, so that walking a list ends. */
const MAX_STEPS = [12, 4, 2];
/** An argument keeps more, since the fields of `self` lie five steps deep in a closure of an `async fn`. */
export const ARGUMENT_STEPS = 5;
export const MAX_COARSENESS = MAX_STEPS.length - 1;
const MAX_DEREFS = 4;

export interface Pointer {
  readonly location: Location;
  /** If not, it is a shared reference to something without cells. */
  readonly writable: boolean;
}

/** There is one object for each location of a call, so `===` compares them. */
export class Location {
  readonly top: Location;
  readonly steps: readonly string[];
  readonly derefs: number;
  /** It ends in an unknown part. */
  readonly isVague: boolean;
  readonly isInCell: boolean;
  /** It is one place, so that a write to it can replace its value. */
  readonly isSingle: boolean;
  private children: Map<string, Location> | undefined;
  private pointers: [Pointer, Pointer] | undefined;

  constructor(
    readonly root: Root,
    readonly kind: RootKind,
    private readonly maxSteps: number,
    readonly parent?: Location,
    readonly step?: string,
  ) {
    this.top = parent?.top ?? this;
    this.steps = parent && step !== undefined ? [...parent.steps, step] : [];
    this.derefs = (parent?.derefs ?? 0) + (isDeref(step) ? 1 : 0);
    this.isVague = step === SOMEWHERE || step === BEYOND;
    this.isInCell = parent?.isInCell === true || step === CELL;
    const isSingleRoot = kind === "local" || kind === "argument";
    this.isSingle =
      (parent?.isSingle ?? isSingleRoot) &&
      !this.isVague &&
      step !== CELL &&
      step !== ELEMENT &&
      step !== "keys";
  }

  /** It can have had a value before the call, or be given one by another thread. */
  get isInput(): boolean {
    return this.kind !== "local" && this.kind !== "temporary";
  }

  pointer(writable: boolean): Pointer {
    this.pointers ??= [
      { location: this, writable: false },
      { location: this, writable: true },
    ];
    return this.pointers[+writable];
  }

  child(step: string): Location {
    if (this.step === BEYOND || (step === CELL && this.step === CELL)) return this;
    if (this.step === SOMEWHERE) {
      const whole = this.parent as Location;
      if (isDeref(step)) return whole.child(BEYOND);
      return step === CELL && !whole.isInCell ? whole.extend(CELL).extend(SOMEWHERE) : this;
    }
    if (step === DEREF && (this.derefs >= MAX_DEREFS || this.steps.length >= this.maxSteps))
      return this.extend(BEYOND);
    if (step === CELL && this.steps.length >= this.maxSteps) return this.extend(SOMEWHERE).child(CELL);
    return this.extend(this.steps.length >= this.maxSteps && step !== BEYOND ? SOMEWHERE : step);
  }

  existingChild(step: string): Location | undefined {
    return this.children?.get(step);
  }

  descend(steps: readonly string[]): Location {
    let location: Location = this;
    for (const step of steps) location = location.child(step);
    return location;
  }

  /** A location of at most `depth` known steps that covers this one. */
  blurred(depth: number): Location {
    if (this.steps.length - (this.isVague ? 1 : 0) <= depth) return this;
    let kept: Location = this;
    while (kept.steps.length > depth) kept = kept.parent as Location;
    if (kept.derefs < this.derefs) return kept.child(BEYOND);
    return this.isInCell ? kept.child(SOMEWHERE).child(CELL) : kept.child(SOMEWHERE);
  }

  /** The memory that the last pointer on the way points to, or the root. */
  owner(): Location {
    let owner: Location = this;
    while (owner.parent && !isDeref(owner.step)) owner = owner.parent;
    return owner;
  }

  private extend(step: string): Location {
    this.children ??= new Map();
    let child = this.children.get(step);
    if (!child) {
      child = new Location(this.root, this.kind, this.maxSteps, this, step);
      this.children.set(step, child);
    }
    return child;
  }
}

function isDeref(step: string | undefined): boolean {
  return step === DEREF || step === BEYOND;
}

/** Whether a set has a vaguer pointer that stands for this one too. */
export function isCovered({ location, writable }: Pointer, others: ReadonlySet<Pointer>): boolean {
  if (!writable && others.has(location.pointer(true))) return true;
  for (let above = location.parent; above; above = above.parent) {
    const isBeyond = above.derefs < location.derefs;
    const cover = above.existingChild(isBeyond ? BEYOND : SOMEWHERE);
    // A pointer into a cell also says that there is one.
    if (!cover || cover === location || (!isBeyond && location.isInCell && !cover.isInCell)) continue;
    if (others.has(cover.pointer(true)) || others.has(cover.pointer(writable))) return true;
  }
  return false;
}

export type Overlap =
  | "none"
  /** The first is the second, or holds it. */
  | "contains"
  /** The second holds the first. */
  | "within"
  /** They may share memory, but it is not known which. */
  | "unknown";

/** How two locations of one root overlap. */
export function overlap(a: Location, b: Location): Overlap {
  if (a === b) return a.isVague ? "unknown" : "contains";
  const [first, second] = [a.steps, b.steps];
  let i = 0;
  let common = 0;
  for (; i < first.length && first[i] === second[i]; i++) if (first[i] === DEREF) common++;
  const [aLeaves, bLeaves] = [a.derefs > common, b.derefs > common];
  if (first[i] === BEYOND || second[i] === BEYOND) return aLeaves && bLeaves ? "unknown" : "none";
  if (i === first.length) return bLeaves ? "none" : "contains";
  if (i === second.length) return aLeaves ? "none" : "within";
  // A model's parts and MIR's fields are two ways to divide one value, as are a cell and `Cell::from_mut`'s argument.
  const isSameDivision =
    first[i] !== SOMEWHERE && second[i] !== SOMEWHERE && divisionOf(first[i]) === divisionOf(second[i]);
  return isSameDivision || aLeaves !== bLeaves ? "none" : "unknown";
}

function divisionOf(step: string): number {
  if (step === DISCRIMINANT || step.startsWith("as ")) return 0;
  const code = step.charCodeAt(0);
  // A coroutine's progress and a trait object's impl lie beside the fields.
  if ((code >= 48 && code <= 57) || step === "progress" || step === "vtable") return 1;
  return step === CELL ? 2 : 3;
}

export class Memory {
  private readonly roots = new Map<Root, Location>();

  constructor(
    private readonly argCount: number,
    private readonly localCount: number,
    private readonly coarseness: number,
  ) {}

  root(root: Root): Location {
    let location = this.roots.get(root);
    if (!location) {
      const kind = this.kindOf(root);
      const maxSteps = Math.max(MAX_STEPS[this.coarseness], kind === "argument" ? ARGUMENT_STEPS : 0);
      location = new Location(root, kind, maxSteps);
      this.roots.set(root, location);
    }
    return location;
  }

  private kindOf(root: Root): RootKind {
    if (typeof root === "string")
      return root.startsWith("new ") ? "allocation" : root.startsWith("static ") ? "static" : "signal";
    if (root >= this.localCount) return "temporary";
    return root >= 1 && root <= this.argCount ? "argument" : "local";
  }
}
