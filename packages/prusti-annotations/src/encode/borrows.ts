// The cell of each borrow edge, and the permissions that stand for the borrow until the PCG lets it expire.
import type { BorrowEdge, Label, PlaceNode } from "@pcg/pcg-core";
import { isPrefix, type Loan, type Local, type Point } from "@pcg/rust-mir";
import type { Encoding } from "./encoding.js";
import type { Expansions } from "./expansions.js";
import type { Cell, Heap, HeldWand, Wrapper } from "./heap.js";
import type { Type } from "./types.js";

export interface Borrow {
  /** A loan, or the argument that the caller lends through. */
  readonly of: Loan | Local;
  readonly label: Label | undefined;
  readonly isShared: boolean;
  /** Two for a shared borrow of a direct reference: its pointer and its target. */
  readonly cells: readonly Cell[];
}

export class Borrows {
  constructor(
    private readonly encoding: Encoding,
    private readonly heap: Heap,
    private readonly expansions: Expansions,
    private open: readonly Borrow[] = [],
    /** What a use of a value that may hold a loan must find. It outlasts the edge, so an early expiry shows. */
    readonly proofs = new Map<Loan, readonly string[]>(),
  ) {}

  copy(heap: Heap, expansions: Expansions): Borrows {
    return new Borrows(this.encoding, heap, expansions, this.open, new Map(this.proofs));
  }

  key(): string[] {
    const name = (of: Loan | Local): string => (typeof of === "number" ? `_${of}` : `${of.id}`);
    return [
      ...this.open.map(
        ({ of, label, cells }) => `${name(of)} ${label?.point} ${cells.map((it) => it.permission)}`,
      ),
      ...[...this.proofs].map(([loan, proofs]) => `${loan.id} ${proofs}`),
    ].sort();
  }

  all(): readonly Borrow[] {
    return this.open;
  }

  find({ loan, sources: [source] }: BorrowEdge): Borrow | undefined {
    if (source.kind === "remote") return this.open.find(({ of }) => of === source.argument);
    return this.open.find(
      ({ of, label }) => of === loan && source.kind === "place" && label === source.label,
    );
  }

  start(of: Loan | Local, cells: readonly Cell[], isShared: boolean): void {
    const borrow = { of, label: undefined, isShared, cells };
    this.open = [...this.open.filter((it) => it.of !== of || it.label), borrow];
    if (isShared) this.share(borrow);
    else if (typeof of !== "number") this.proofs.delete(of);
  }

  label({ place, label }: PlaceNode): void {
    this.open = this.open.map((it) =>
      typeof it.of !== "number" && !it.label && isPrefix(place, it.of.place) ? { ...it, label } : it,
    );
  }

  /** Puts a target away, as when its reference is stored in a value. */
  store(target: Cell): void {
    this.expansions.obtain(target);
    this.standFor([target], this.wrap(target, "Lent").permission);
  }

  /** Makes a permission the proof of the loans that wait for these cells. */
  standFor(cells: readonly Cell[], permission: string): void {
    for (const loan of this.waitingFor(cells)) this.proofs.set(loan, [permission]);
  }

  expire(borrow: Borrow): void {
    this.forget(borrow);
    if (borrow.isShared) this.unshare(borrow);
    else this.release(borrow.cells[0]);
  }

  forget(borrow: Borrow): void {
    this.open = this.open.filter((it) => it !== borrow);
  }

  /**
   * Applies the wand that a call gave for one of its arguments. The compiler can keep a loan on a path where
   * the graph has nothing left to hold it. The wand then waits for that loan to expire.
   */
  applyCall(point: Point, arg: Local): void {
    const held = this.heap.wands.findLast(({ call }) => call?.point === point && call.args.includes(arg));
    if (held && !this.waitingFor(held.to).some(({ scope }) => scope.has(this.encoding.point)))
      this.apply(held);
  }

  /** Takes back a cell whose mutable borrow is over, from where it was stored or from the wand that gives it. */
  release(cell: Cell): void {
    const [wrapper, held] = [this.heap.wrapper(cell), this.heap.wandFor(cell)];
    if (wrapper?.mode === "Lent") this.heap.unwrap(wrapper);
    else if (held) this.apply(held);
  }

  /** The permissions that together allow a cell to be read. */
  toRead(cell: Cell): string[] {
    return this.cover(cell).map((it) => {
      const wrapper = this.heap.wrapper(it);
      return wrapper?.mode === "Shared" ? wrapper.permission : it.permission;
    });
  }

  /** Each cell's latest mutable loan or, if it came from a call without one, the loans of what the call took. */
  private waitingFor(cells: readonly Cell[], passed: readonly HeldWand[] = []): Loan[] {
    return cells.flatMap(({ permission }) => {
      const latest = this.open.findLast((it) => !it.isShared && it.cells[0].permission === permission);
      if (latest) return typeof latest.of === "number" ? [] : [latest.of];
      return this.heap.wands
        .filter((it) => !passed.includes(it) && it.from.some((cell) => cell.permission === permission))
        .flatMap((it) => this.waitingFor(it.to, [...passed, it]));
    });
  }

  private apply(held: HeldWand): void {
    for (const cell of held.from) {
      // A wand may give back the very cell that it takes.
      if (this.heap.wandFor(cell) !== held) this.release(cell);
      this.expansions.obtain(cell);
    }
    this.heap.apply(held);
  }

  /** The cells that a cell is held as: its leaves if it is unfolded, or the shared cell that it lies in. */
  private cover(cell: Cell): Cell[] {
    const { heap } = this;
    this.expansions.reach(cell);
    let around: Cell | undefined = cell;
    while (around && !heap.knows(around)) around = around.parent;
    if (around && heap.wrapper(around)?.mode === "Shared") return [around];
    return heap.unfolding(cell)?.parts.flatMap((it) => this.cover(it)) ?? [cell];
  }

  private share({ of, cells }: Borrow): void {
    const wrappers = cells
      .flatMap((it) => this.cover(it))
      .map((cell) => {
        const wrapper = this.heap.wrapper(cell);
        return wrapper?.mode === "Shared" ? wrapper : this.wrap(cell, "Shared");
      });
    this.proofs.set(
      of as Loan,
      wrappers.map((it) => it.permission),
    );
  }

  /** A cell stays shared while any borrow covers it. One that covers only a part goes on with that part. */
  private unshare({ cells }: Borrow): void {
    const { heap } = this;
    const others = this.open.filter(({ isShared }) => isShared);
    const covered = (from: readonly Cell[]): Cell[] => from.flatMap((it) => this.cover(it));
    const kept = covered(others.flatMap((it) => it.cells).filter((it) => heap.knows(it)));
    const freed = covered(cells)
      .flatMap((it) => heap.wrapper(it) ?? [])
      .filter(({ cell, mode }) => mode === "Shared" && !kept.some((it) => it.permission === cell.permission));
    const within = others.filter((other) =>
      covered(other.cells).some((it) => freed.some(({ cell }) => cell.permission === it.permission)),
    );
    for (const wrapper of freed) heap.unwrap(wrapper);
    for (const other of within) this.share(other);
    for (const { cell } of freed) this.expansions.settle(cell);
  }

  /** The point makes it differ from the wrapper of any earlier borrow of the cell. */
  private wrap(cell: Cell, mode: Wrapper["mode"]): Wrapper {
    const { types, point } = this.encoding;
    const wrapper = {
      cell,
      mode,
      permission: `${types.wrapper(cell.type as Type, mode)}(${cell.term}, ${point})`,
    };
    this.heap.wrap(wrapper);
    return wrapper;
  }
}
