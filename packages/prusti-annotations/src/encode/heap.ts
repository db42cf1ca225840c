// What one path of the proof holds. It writes each statement that it is told to and keeps the books.
// Where they do not add up, it writes the statement all the same, and the verifier refuses it.
import type { Local, Point } from "@pcg/rust-mir";
import { type Statement, wand } from "../viper/ast.js";
import type { Type, Types } from "./types.js";

/** Typed memory, or without a type a token. */
export interface Cell {
  readonly term: string;
  readonly type: Type | undefined;
  readonly parent?: Cell;
  /** The permission to it, which also identifies it. */
  readonly permission: string;
}

interface Unfolded {
  readonly cell: Cell;
  readonly parts: readonly Cell[];
  /** The permission to its discriminant or pointer, and what is known of the value. */
  readonly header: { readonly permission: string; readonly fact: string } | undefined;
}

/** A borrowed cell's permission, folded away. It stands for the borrow, and if `Shared` allows reads. */
export interface Wrapper {
  readonly cell: Cell;
  readonly mode: "Shared" | "Lent";
  readonly permission: string;
}

export interface HeldWand {
  readonly from: readonly Cell[];
  readonly to: readonly Cell[];
  /** For a callee's wand: the call, and the arguments whose targets come back. */
  readonly call?: { readonly point: Point; readonly args: readonly Local[] };
}

/** Which parts of a value must be there to give it up: all, those never moved, or none. */
export type Required = "all" | "unmoved" | "none";

export function token(term: string): Cell {
  return { term, type: undefined, permission: `acc(${term}.borrows)` };
}

export function wandText({ from, to }: HeldWand): string {
  return wand(
    from.map((it) => it.permission),
    to.map((it) => it.permission),
  );
}

export class Heap {
  output: Statement[] = [];
  /** For each loop around the statements being written, the permissions that it has needed. */
  needs: readonly Set<string>[] = [];
  wands: readonly HeldWand[] = [];
  private held = new Map<string, Cell>();
  private unfolded = new Map<string, Unfolded>();
  private wrapped = new Map<string, Wrapper>();
  /** The parts of unfolded values that were moved out. */
  private moved = new Set<string>();
  /** The ghost variable that holds the pointer of each stored reference. */
  private pointers = new Map<string, string>();
  /** Within a package: what its left side can still supply. */
  private supplied = new Set<string>();

  constructor(
    private readonly types: Types,
    private readonly ghost: (prefix: string) => string,
  ) {}

  copy(): Heap {
    return Object.assign(new Heap(this.types, this.ghost), {
      ...{ held: new Map(this.held), unfolded: new Map(this.unfolded), wrapped: new Map(this.wrapped) },
      ...{ wands: this.wands, moved: new Set(this.moved), pointers: new Map(this.pointers) },
    });
  }

  /** All that it holds: each permission, and the conjunct that states it. */
  conjuncts(): Map<string, string> {
    const plain = [...this.held.keys(), ...this.wrappers().map((it) => it.permission)].sort();
    const headers = [...this.unfolded.values()].flatMap(({ header }) => header ?? []);
    return new Map([
      ...plain.map((it) => [it, it] as const),
      ...headers.map(({ permission, fact }) => [permission, `${permission} && ${fact}`] as const).sort(),
      ...this.wands.map(wandText).map((it) => [it, it] as const),
    ]);
  }

  cell(type: Type, term: string, parent?: Cell): Cell {
    return { term, type, parent, permission: `${this.types.predicate(type)}(${term})` };
  }

  part(whole: Cell, key: string): Cell {
    const { kind, parts } = whole.type as Type;
    const type = parts.get(key) as Type;
    if (kind === "variants") return this.cell(type, whole.term, whole);
    if (kind === "parts")
      return this.cell(type, `part(${whole.term}, ${[...parts.keys()].indexOf(key)})`, whole);
    const pointer = this.pointers.get(whole.permission) ?? this.ghost("target");
    this.pointers.set(whole.permission, pointer);
    return this.cell(type, pointer, whole);
  }

  has({ permission }: Cell): boolean {
    return this.held.has(permission) || this.supplied.has(permission);
  }

  /** The cells that are held whole. */
  cells(): Cell[] {
    return [...this.held.values()];
  }

  unfolding(cell: Cell): Unfolded | undefined {
    return this.has(cell) ? undefined : this.unfolded.get(cell.permission);
  }

  wrapper(cell: Cell): Wrapper | undefined {
    return this.has(cell) ? undefined : this.wrapped.get(cell.permission);
  }

  wrappers(): Wrapper[] {
    return [...this.wrapped.values()];
  }

  /** The wand that gives a cell which is not at hand. */
  wandFor(cell: Cell): HeldWand | undefined {
    if (this.has(cell) || this.unfolding(cell) || this.wrapper(cell)) return undefined;
    return this.wands.findLast(({ to }) => to.some((it) => it.permission === cell.permission));
  }

  /** Whether a cell is held in any form, or lent, rather than hidden in another. */
  knows(cell: Cell): boolean {
    return this.has(cell) || (this.unfolding(cell) ?? this.wrapper(cell) ?? this.wandFor(cell)) !== undefined;
  }

  /** Records that a statement needs a permission. */
  need(permission: string): void {
    if (!this.supplied.has(permission)) for (const needs of this.needs) needs.add(permission);
  }

  /** Records what a contract or an `inhale` gives. */
  gain(cell: Cell): void {
    this.held.set(cell.permission, cell);
    this.moved.delete(cell.permission);
  }

  /** Records that a contract or an `exhale` takes a permission. */
  lose({ permission }: Cell): void {
    this.need(permission);
    if (!this.supplied.delete(permission)) this.held.delete(permission);
  }

  inhale(cell: Cell): void {
    this.output.push({ kind: "inhale", assertion: cell.permission });
    this.gain(cell);
  }

  allocate(fresh: Cell): void {
    this.output.push({ kind: "newToken", variable: fresh.term });
    this.gain(fresh);
  }

  /** Unfolds a cell's parent. */
  unfoldTo(cell: Cell): void {
    const parent = cell.parent as Cell;
    const { kind, parts: types } = parent.type as Type;
    const field = `${parent.term}.${kind === "variants" ? "discriminant" : "pointer"}`;
    const value = kind === "variants" ? [...types.values()].indexOf(cell.type as Type) : cell.term;
    const header =
      kind === "parts" ? undefined : { permission: `acc(${field})`, fact: `${field} == ${value}` };
    // MIR takes a variant only after it has tested for it.
    if (kind === "variants")
      this.output.push({ kind: "assume", assertion: `unfolding ${parent.permission} in ${header?.fact}` });
    this.output.push({ kind: "unfold", assertion: parent.permission });
    if (kind === "reference") this.output.push({ kind: "assign", variable: cell.term, value: field });
    const parts = header ? [cell] : [...types.keys()].map((key) => this.part(parent, key));
    this.lose(parent);
    this.unfolded.set(parent.permission, { cell: parent, parts, header });
    for (const part of parts) this.gain(part);
  }

  fold({ cell, parts, header }: Unfolded): void {
    this.output.push({ kind: "fold", assertion: cell.permission });
    if (header) this.need(header.permission);
    for (const part of parts) this.lose(part);
    this.unfolded.delete(cell.permission);
    this.gain(cell);
  }

  wrap(wrapper: Wrapper): void {
    this.output.push({ kind: "fold", assertion: wrapper.permission });
    this.lose(wrapper.cell);
    this.wrapped.set(wrapper.cell.permission, wrapper);
  }

  unwrap({ cell, permission }: Wrapper): void {
    this.output.push({ kind: "unfold", assertion: permission });
    this.need(permission);
    this.wrapped.delete(cell.permission);
    this.gain(cell);
  }

  apply(held: HeldWand): void {
    this.output.push({ kind: "apply", assertion: wandText(held) });
    this.need(wandText(held));
    this.wands = this.wands.filter((it) => it !== held);
    for (const cell of held.from) this.lose(cell);
    for (const cell of held.to) this.gain(cell);
  }

  /**
   * Collects the statements by which `prove` gets `to`. All that they use moves into the wand, apart from the
   * `offered` cells, which its left side supplies. Gives those of them that were used, too.
   */
  script(
    offered: readonly Cell[],
    to: readonly Cell[],
    prove: () => void,
  ): { script: Statement[]; used: Cell[] } {
    const outer = this.output;
    const script: Statement[] = [];
    this.output = script;
    this.supplied = new Set(offered.map((it) => it.permission));
    prove();
    for (const cell of to) this.lose(cell);
    const used = offered.filter((it) => !this.supplied.has(it.permission));
    this.supplied = new Set();
    this.output = outer;
    return { script, used };
  }

  /** `held` is the same wand under the names that `rename` will give its cells. */
  package(proved: HeldWand, script: readonly Statement[], held = proved): void {
    this.output.push({ kind: "package", wand: wandText(proved), script });
    this.wands = [...this.wands, held];
  }

  /** Gives up what is left of a value. None of it may be lent. */
  discard(cell: Cell, required: Required): void {
    const unfolded = this.unfolding(cell);
    if (unfolded) {
      this.unfolded.delete(cell.permission);
      if (unfolded.header) this.exhale(unfolded.header.permission);
      // A reference's target may live on in a reborrow, so it is only let go of.
      for (const part of cell.type?.kind === "reference" ? [] : unfolded.parts) {
        this.discard(part, required);
        this.moved.delete(part.permission);
      }
    } else if (
      this.knows(cell) ||
      required === "all" ||
      (required === "unmoved" && !this.moved.has(cell.permission))
    ) {
      this.exhale(cell.permission);
    }
    this.held.delete(cell.permission);
    if (cell.parent) this.moved.add(cell.permission);
    for (const key of this.pointers.keys())
      if (key.includes(`(${cell.term})`) || key.includes(`(${cell.term},`)) this.pointers.delete(key);
  }

  /** Goes on with each key's name for the cell that is its value. */
  rename(cells: ReadonlyMap<Cell, Cell>): void {
    for (const old of cells.values()) this.lose(old);
    for (const cell of cells.keys()) this.gain(cell);
  }

  /** Forgets the permissions and wands that lead to none of the given cells, which the proof no longer needs. */
  forgetAllBut(roots: Iterable<Cell>): void {
    const needed = new Map([...roots].map((cell) => [cell.permission, cell]));
    const wands = new Set<HeldWand>();
    for (const cell of needed.values()) {
      const held = this.wandFor(cell);
      if (held) wands.add(held);
      for (const next of held?.from ?? this.unfolding(cell)?.parts ?? []) needed.set(next.permission, next);
    }
    for (const map of [this.held, this.unfolded, this.wrapped, this.moved])
      for (const key of map.keys()) if (!needed.has(key)) map.delete(key);
    this.wands = this.wands.filter((it) => wands.has(it));
    const terms = [...needed.keys()].join();
    for (const [key, pointer] of this.pointers)
      if (!new RegExp(`\\b${pointer}\\b`).test(terms)) this.pointers.delete(key);
  }

  private exhale(permission: string): void {
    this.output.push({ kind: "exhale", assertion: permission });
    this.need(permission);
  }
}
