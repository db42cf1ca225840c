// One path through a body: its heap, and what its references point to.
import type { BranchChoice } from "@pcg/pcg-core";
import type { Local, Place } from "@pcg/rust-mir";
import { type Contract, comment, identifier, printContract, type Statement } from "../viper/ast.js";
import { Borrows } from "./borrows.js";
import type { Encoding } from "./encoding.js";
import { Expansions } from "./expansions.js";
import { type Cell, Heap, type HeldWand, type Required, token, wandText } from "./heap.js";
import { partKey } from "./types.js";

/** A call in terms of the caller's cells. */
export interface Exchange {
  readonly name: string;
  readonly takes: readonly Cell[];
  readonly gives: readonly Cell[];
  readonly wands: readonly HeldWand[];
  /** The ghost variables that it chooses. */
  readonly results: readonly string[];
}

export class Frame {
  /** The target of each direct reference that has a value. */
  targets = new Map<Local, Cell>();
  path: BranchChoice[] = [];

  constructor(
    readonly encoding: Encoding,
    readonly heap: Heap = new Heap(encoding.types, encoding.ghost),
    readonly expansions: Expansions = new Expansions(heap),
    readonly borrows: Borrows = new Borrows(encoding, heap, expansions),
  ) {}

  copy(): Frame {
    const heap = this.heap.copy();
    const expansions = this.expansions.copy(heap);
    const frame = new Frame(this.encoding, heap, expansions, this.borrows.copy(heap, expansions));
    return Object.assign(frame, { targets: new Map(this.targets), path: this.path });
  }

  /** Equal for paths that can go on as one. */
  key(): string {
    const targets = [...this.targets].map(([local, { permission }]) => `${local} ${permission}`).sort();
    return JSON.stringify([
      [...this.heap.conjuncts().values()],
      targets,
      this.expansions.key(),
      this.borrows.key(),
    ]);
  }

  /** `spelled` are the same permissions as the MIR computes their addresses. */
  assert(permissions: readonly string[], spelled = permissions): void {
    for (const permission of permissions) this.heap.need(permission);
    if (permissions.length > 0) this.emit({ kind: "assert", assertion: [...new Set(spelled)].join(" && ") });
  }

  discard(cell: Cell, required: Required): void {
    this.heap.discard(cell, required);
    this.expansions.forgetDiscarded();
  }

  emit(statement: Statement): void {
    this.heap.output.push(statement);
  }

  isDirect(place: Place): boolean {
    return !place.parent && this.encoding.direct.has(place.local);
  }

  /** A direct reference's own cell holds only the pointer. */
  cell(place: Place): Cell {
    const { types } = this.encoding;
    const { parent } = place;
    if (!parent)
      return this.heap.cell(
        this.isDirect(place) ? types.pointer() : types.of(place),
        this.encoding.variable(`_${place.local}`),
      );
    if (!this.isDirect(parent)) return this.heap.part(this.cell(parent), partKey(place));
    return this.targets.get(parent.local) ?? this.heap.cell(types.of(place), this.pointerOf(parent.local));
  }

  /** The cells that make up a place's value: a direct reference's has its target too. */
  contents(place: Place): Cell[] {
    const target = this.isDirect(place) ? this.encoding.pcg.facts.places.deref(place) : undefined;
    return (target ? [place, target] : [place]).map((it) => this.cell(it));
  }

  /** The variable that the MIR's own assignments keep a direct reference's pointer in. */
  pointerOf(local: Local): string {
    return this.encoding.variable(`_${local}_pointer`);
  }

  point(local: Local, target: Cell, value = target.term): void {
    this.emit({ kind: "assign", variable: this.pointerOf(local), value });
    this.targets.set(local, target);
  }

  /** A place's address as the MIR computes it. The verifier checks that it is the one in our books. */
  address(place: Place): string {
    const { term } = this.cell(place);
    const root =
      place.path[1] && this.isDirect(place.path[0]) ? this.targets.get(place.local)?.term : undefined;
    const isPastPointer = place.path.slice(2).some(({ parent }) => parent?.ty.kind === "ref");
    return root === undefined || isPastPointer ? term : term.replace(root, () => this.pointerOf(place.local));
  }

  /** A fresh cell for what a reference of this type points to. */
  newTarget(reference: Place): Cell {
    const { pcg, types, ghost } = this.encoding;
    return this.heap.cell(types.of(pcg.facts.places.deref(reference) as Place), ghost("target"));
  }

  /** Declares a method with the exchange as its contract, and calls it. */
  call(
    { name, takes, gives, wands, results }: Exchange,
    addresses: ReadonlyMap<Cell, string> = new Map(),
  ): void {
    for (const cell of takes) this.expansions.obtain(cell);
    const inputs = [
      ...new Map(
        [...takes, ...gives].filter(({ term }) => !results.includes(term)).map((it) => [it.permission, it]),
      ).values(),
    ];
    const formal = (cell: Cell): Cell => {
      const term = results.includes(cell.term)
        ? `out${results.indexOf(cell.term)}`
        : `in${inputs.findIndex((it) => it.permission === cell.permission)}`;
      return cell.type ? this.heap.cell(cell.type, term) : token(term);
    };
    const contract: Contract = {
      parameters: inputs.map((_, i) => `in${i}`),
      results: results.map((_, i) => `out${i}`),
      requires: takes.map((it) => formal(it).permission),
      ensures: [
        ...gives.map((it) => formal(it).permission),
        ...wands.map(({ from, to }) => wandText({ from: from.map(formal), to: to.map(formal) })),
      ],
    };
    const method = identifier(name.replace(/^.*::/, ""), `${name} ${JSON.stringify(contract)}`);
    this.encoding.declarations.add([comment(name), ...printContract(method, contract)].join("\n"));
    this.emit({ kind: "call", method, results, args: inputs.map((it) => addresses.get(it) ?? it.term) });
    for (const cell of takes) this.heap.lose(cell);
    for (const cell of gives) this.heap.gain(cell);
    this.heap.wands = [...this.heap.wands, ...wands];
  }
}
