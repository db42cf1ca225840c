// What one path of the proof holds: permissions, unfolded predicates and wands. It only keeps the books.
// Where they do not add up, it writes the step all the same, and the verifier refuses it.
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
  /** The permission to its discriminant or pointer, with the value. */
  readonly header: string | undefined;
}

export interface HeldWand {
  readonly from: readonly Cell[];
  readonly to: readonly Cell[];
}

export function token(term: string): Cell {
  return { term, type: undefined, permission: `Borrows(${term})` };
}

export function wandText({ from, to }: HeldWand): string {
  return wand(
    from.map((it) => it.permission),
    to.map((it) => it.permission),
  );
}

export class Heap {
  output: Statement[] = [];
  private held = new Map<string, Cell>();
  private unfolded = new Map<string, Unfolded>();
  private wands: HeldWand[] = [];
  /** The parts of unfolded values that were moved out. */
  private moved = new Set<string>();
  /** The ghost variable that holds the pointer of each stored reference. */
  private pointers = new Map<string, string>();

  constructor(
    private readonly types: Types,
    private readonly ghost: (prefix: string) => string,
  ) {}

  copy(): Heap {
    return Object.assign(new Heap(this.types, this.ghost), {
      ...{ held: new Map(this.held), unfolded: new Map(this.unfolded), wands: [...this.wands] },
      ...{ moved: new Set(this.moved), pointers: new Map(this.pointers) },
    });
  }

  /** All that it holds, as conjuncts. */
  assertions(): string[] {
    const headers = [...this.unfolded.values()].flatMap(({ header }) => header ?? []);
    return [...[...this.held.keys()].sort(), ...headers.sort(), ...this.wands.map(wandText)];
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

  has(cell: Cell): boolean {
    return this.held.has(cell.permission);
  }

  isUnfolded(cell: Cell): boolean {
    return this.unfolded.has(cell.permission);
  }

  /** Records what a contract or an `inhale` gives. */
  gain(cell: Cell): void {
    this.held.set(cell.permission, cell);
    this.moved.delete(cell.permission);
  }

  gainWand(held: HeldWand): void {
    this.wands.push(held);
  }

  /** Records that a contract or an `exhale` takes a permission. */
  lose(cell: Cell): void {
    this.held.delete(cell.permission);
  }

  inhale(cell: Cell): void {
    this.output.push({ kind: "inhale", assertion: cell.permission });
    this.gain(cell);
  }

  /** Folds and unfolds until a permission is held whole. */
  arrange(cell: Cell): void {
    this.reach(cell);
    this.fold(cell, (part) => this.arrange(part));
  }

  /** Unfolds what lies around a cell. */
  reach(cell: Cell): void {
    const { parent } = cell;
    if (!parent || this.has(cell) || this.isUnfolded(cell) || this.wandFor(cell)) return;
    if (this.unfolded.get(parent.permission)?.parts.some((it) => it.permission === cell.permission)) return;
    this.arrange(parent);
    if (!this.has(parent)) return;
    const type = parent.type as Type;
    const variant = [...type.parts.values()].indexOf(cell.type as Type);
    const fact = {
      variants: `${parent.term}.discriminant == ${variant}`,
      reference: `${parent.term}.pointer == ${cell.term}`,
    }[type.kind as string];
    // MIR takes a variant only after it has tested for it.
    if (type.kind === "variants")
      this.output.push({ kind: "inhale", assertion: `unfolding ${parent.permission} in ${fact}` });
    this.output.push({ kind: "unfold", assertion: parent.permission });
    if (type.kind === "reference")
      this.output.push({ kind: "assign", variable: cell.term, value: `${parent.term}.pointer` });
    const parts =
      type.kind === "parts" ? [...type.parts.keys()].map((key) => this.part(parent, key)) : [cell];
    this.lose(parent);
    this.unfolded.set(parent.permission, {
      cell: parent,
      parts,
      header: fact && `acc(${fact.split(" == ")[0]}) && ${fact}`,
    });
    for (const part of parts) this.gain(part);
  }

  /** Folds a cell if all its parts are at hand. */
  foldIfWhole(cell: Cell): void {
    if (this.unfolded.get(cell.permission)?.parts.every((part) => this.has(part)))
      this.fold(cell, () => undefined);
  }

  /** Applies the wands, and makes the folds, that stand between the leaves and a lent cell. */
  recover(cell: Cell): void {
    const held = this.has(cell) || this.isUnfolded(cell) ? undefined : this.wandFor(cell);
    if (held) {
      this.wands = this.wands.filter((it) => it !== held);
      for (const needed of held.from) this.recover(needed);
      this.output.push({ kind: "apply", assertion: wandText(held) });
      for (const needed of held.from) this.lose(needed);
      for (const given of held.to) this.gain(given);
    }
    this.reach(cell);
    this.fold(cell, (part) => this.recover(part));
  }

  /** Proves a wand. What its proof uses, apart from the left side, moves into it. */
  package(held: HeldWand): void {
    for (const cell of [...held.from, ...held.to]) if (!this.wandFor(cell)) this.reach(cell);
    const outer = this.output;
    const kept = held.from.filter((cell) => this.has(cell));
    const script: Statement[] = [];
    this.output = script;
    for (const cell of held.to) this.recover(cell);
    for (const cell of held.to) this.lose(cell);
    this.output = outer;
    outer.push({ kind: "package", wand: wandText(held), script });
    for (const cell of kept) this.gain(cell);
    this.wands.push(held);
  }

  /** Gives up what is left of a value. None of it may be lent. With `required`, all that was not moved must be there. */
  discard(cell: Cell, required: boolean): void {
    const unfolded = this.unfolded.get(cell.permission);
    if (unfolded) {
      this.unfolded.delete(cell.permission);
      if (unfolded.header) this.output.push({ kind: "exhale", assertion: unfolded.header.split(" && ")[0] });
      // A reference's target may live on in a reborrow, so it is only let go of.
      for (const part of cell.type?.kind === "reference" ? [] : unfolded.parts) {
        this.discard(part, required);
        this.moved.delete(part.permission);
      }
    } else if (this.has(cell) || this.wandFor(cell) || (required && !this.moved.has(cell.permission))) {
      this.output.push({ kind: "exhale", assertion: cell.permission });
    }
    this.lose(cell);
    if (cell.parent) this.moved.add(cell.permission);
    for (const key of this.pointers.keys())
      if (key.includes(`(${cell.term})`) || key.includes(`(${cell.term},`)) this.pointers.delete(key);
  }

  /** Goes on with each key's name for the cell that is its value. */
  rename(cells: ReadonlyMap<Cell, Cell>): void {
    const renamed = (cell: Cell): Cell =>
      [...cells].find(([, old]) => old.permission === cell.permission)?.[0] ?? cell;
    this.wands = this.wands.map(({ from, to }) => ({ from: from.map(renamed), to }));
    for (const old of cells.values()) this.lose(old);
    for (const cell of cells.keys()) this.gain(cell);
  }

  /** Brings this heap into the shape of an earlier one. */
  matchShape(earlier: Heap): void {
    for (const cell of earlier.held.values()) this.recover(cell);
    for (const { parts } of earlier.unfolded.values())
      for (const part of parts) if (!earlier.moved.has(part.permission)) this.reach(part);
  }

  /** Forgets the permissions and wands that lead to none of the given cells, which the proof no longer needs. */
  forgetAllBut(roots: Iterable<Cell>): void {
    const needed = new Map([...roots].map((cell) => [cell.permission, cell]));
    const wands = new Set<HeldWand>();
    for (const cell of needed.values()) {
      const held = this.has(cell) || this.isUnfolded(cell) ? undefined : this.wandFor(cell);
      if (held) wands.add(held);
      for (const next of held?.from ?? this.unfolded.get(cell.permission)?.parts ?? [])
        needed.set(next.permission, next);
    }
    for (const map of [this.held, this.unfolded, this.moved])
      for (const key of map.keys()) if (!needed.has(key)) map.delete(key);
    this.wands = this.wands.filter((it) => wands.has(it));
    const terms = [...needed.keys()].join();
    for (const [key, pointer] of this.pointers)
      if (!new RegExp(`\\b${pointer}\\b`).test(terms)) this.pointers.delete(key);
  }

  private wandFor(cell: Cell): HeldWand | undefined {
    return this.wands.findLast(({ to }) => to.some((it) => it.permission === cell.permission));
  }

  private fold(cell: Cell, prepare: (part: Cell) => void): void {
    const unfolded = this.unfolded.get(cell.permission);
    if (!unfolded) return;
    unfolded.parts.forEach(prepare);
    this.unfolded.delete(cell.permission);
    this.output.push({ kind: "fold", assertion: cell.permission });
    for (const part of unfolded.parts) this.lose(part);
    this.gain(cell);
  }
}
