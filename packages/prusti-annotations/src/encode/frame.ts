// One path through a body: its heap, and what its references point to.
import type { BranchChoice, Pcg } from "@pcg/pcg-core";
import type { Loan, Local, Place } from "@pcg/rust-mir";
import { type Contract, comment, identifier, printContract, type Statement } from "../viper/ast.js";
import { type Cell, Heap, type HeldWand, token, wandText } from "./heap.js";
import { partKey, Types } from "./types.js";

/** A body that the encoding cannot express. The message names the feature. */
export class UnsupportedError extends Error {
  override readonly name = "UnsupportedError";
}

/** What the paths of one body share. */
export class Encoding {
  readonly declarations = new Set<string>();
  readonly variables = new Set<string>();
  readonly types: Types;
  /** Names ghost variables after where they are made, so that paths that do the same can be joined. */
  site = "";
  private readonly made = new Map<string, number>();

  /** `direct` are the `&mut` variables whose target's permission is held apart. Any other owns its target. */
  constructor(
    readonly pcg: Pcg,
    readonly direct: ReadonlySet<Local>,
  ) {
    const { body, facts } = pcg;
    const targets = body.locals.flatMap(({ ty }, local) =>
      ty.kind === "ref" && ty.mutable ? (facts.places.deref(facts.places.local(local)) ?? []) : [],
    );
    this.types = new Types(facts, targets, (text) => this.declarations.add(text));
  }

  moveTo(site: string): void {
    this.site = site;
    this.made.clear();
  }

  readonly ghost = (prefix: string): string => {
    const count = this.made.get(prefix) ?? 0;
    this.made.set(prefix, count + 1);
    return this.variable(`${prefix}_${this.site}${count > 0 ? `_${count}` : ""}`);
  };

  variable(name: string): string {
    this.variables.add(name);
    return name;
  }
}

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
  /** What each mutable loan, and each argument, lends. */
  lent = new Map<Loan | Local, Cell>();
  /** The token that stands for a stored or abstract borrow. */
  tokens = new Map<Loan, Cell>();
  path: BranchChoice[] = [];

  constructor(
    readonly encoding: Encoding,
    readonly heap: Heap = new Heap(encoding.types, encoding.ghost),
  ) {}

  copy(): Frame {
    const maps = { targets: new Map(this.targets), lent: new Map(this.lent), tokens: new Map(this.tokens) };
    return Object.assign(new Frame(this.encoding, this.heap.copy()), maps, { path: this.path });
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

  /** Trades a target for a token that buys it back, as when its reference is stored in a value. */
  lend(target: Cell): void {
    const promise = this.newToken([target]);
    this.call({
      name: "store",
      takes: [target],
      gives: [promise],
      wands: [{ from: [promise], to: [target] }],
      results: [promise.term],
    });
  }

  newToken(lent: readonly Cell[]): Cell {
    const promise = token(this.encoding.ghost("token"));
    for (const [loan, cell] of this.lent) {
      if (typeof loan === "object" && lent.some((it) => it.permission === cell.permission))
        this.tokens.set(loan, promise);
    }
    return promise;
  }

  /** Declares a method with the exchange as its contract, and calls it. */
  call(
    { name, takes, gives, wands, results }: Exchange,
    addresses: ReadonlyMap<Cell, string> = new Map(),
  ): void {
    for (const cell of takes) this.heap.arrange(cell);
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
    for (const held of wands) this.heap.gainWand(held);
  }
}
