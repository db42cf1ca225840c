// The cells that the PCG has unpacked. A predicate is unfolded only while the PCG has it unpacked, and
// folded only once the PCG has packed it. A step waits while a shared borrow or an untested variant is in its way.
import type { Label, PlaceNode } from "@pcg/pcg-core";
import { isPrefix, type Place } from "@pcg/rust-mir";
import type { Cell, Heap } from "./heap.js";

interface Expansion {
  /** The first part, which tells the unpacks of one place apart. */
  readonly part: Place;
  readonly label: Label | undefined;
  readonly whole: Cell;
}

export class Expansions {
  constructor(
    private readonly heap: Heap,
    private all: readonly Expansion[] = [],
  ) {}

  copy(heap: Heap): Expansions {
    return new Expansions(heap, this.all);
  }

  key(): string[] {
    return this.all.map(({ part, label, whole }) => `${part.id} ${label?.point} ${whole.permission}`).sort();
  }

  unpack(part: Place, cell: Cell): void {
    if (!this.all.some((it) => it.part === part && !it.label))
      this.all = [...this.all, { part, label: undefined, whole: cell.parent as Cell }];
    this.reach(cell, false);
  }

  pack({ place, label }: PlaceNode): void {
    const packed = this.all.find((it) => it.part === place && it.label === label);
    this.all = this.all.filter((it) => it !== packed);
    if (packed) this.settle(packed.whole);
  }

  label({ place, label }: PlaceNode): void {
    this.all = this.all.map((it) => (!it.label && isPrefix(place, it.part) ? { ...it, label } : it));
  }

  /** Forgets the old unpacks of values that are gone, whose cells a new value may take over. */
  forgetDiscarded(): void {
    this.all = this.all.filter(({ label, whole }) => !label || this.heap.unfolding(whole));
  }

  /** Makes the unfolds around a cell that still wait. Only an access shows that an enum has the variant. */
  reach(cell: Cell, isAccessed = true): void {
    const { heap } = this;
    const { parent } = cell;
    if (!parent || heap.knows(cell)) return;
    this.reach(parent, isAccessed);
    const isAllowed = this.of(parent).length > 0 && (isAccessed || parent.type?.kind !== "variants");
    if (isAllowed && heap.has(parent)) heap.unfoldTo(cell);
  }

  /** Makes the folds of a cell and around it that no longer have to wait. */
  settle(cell: Cell): void {
    const { heap } = this;
    const unfolded = heap.unfolding(cell);
    if (unfolded && this.of(cell).length === 0 && unfolded.parts.every((it) => heap.has(it)))
      heap.fold(unfolded);
    if (cell.parent && heap.has(cell) && heap.unfolding(cell.parent)) this.settle(cell.parent);
  }

  /**
   * Gets a cell that is needed whole. The PCG packs a place without waiting for what lies behind its
   * references: it labels that instead, in case the place is overwritten. Here it is not, so that is folded too.
   */
  obtain(cell: Cell, isBehindReference = false): void {
    this.reach(cell);
    const unfolded = this.heap.unfolding(cell);
    const passes = isBehindReference || cell.type?.kind === "reference";
    if (!unfolded || this.of(cell).some(({ label }) => !label || !passes)) return;
    for (const part of unfolded.parts) this.obtain(part, passes);
    this.heap.fold(unfolded);
  }

  private of(cell: Cell): Expansion[] {
    return this.all.filter(({ whole }) => whole.permission === cell.permission);
  }
}
