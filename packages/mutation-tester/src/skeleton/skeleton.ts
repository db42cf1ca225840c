// Translates a body to custom MIR that moves, borrows and relates lifetimes as the body does.
// It is made from the body and the compiler's constraints alone, never from the PCG that it judges.
import {
  type Access,
  type BlockId,
  type BorrowFacts,
  endOf,
  initialisedBy,
  instructionAt,
  isPrefix,
  type Loan,
  type Local,
  type MovedPaths,
  movePath,
  type Place,
  type Point,
  type Region,
  writesResult,
} from "@pcg/rust-mir";
import type { Items } from "./items.js";
import { Types } from "./types.js";

/** A statement, or with `returns` a terminator in which `#` stands for the block that follows. */
export interface Step {
  readonly text: string;
  readonly returns?: boolean;
}

interface Input {
  readonly place: Place;
  readonly by: "move" | "&" | "&mut";
  /** The region of a borrow that the statement stores. */
  readonly region?: Region;
}

export class Skeleton {
  readonly types: Types;
  /** Each variable's type. */
  readonly variables = new Map<string, string>([
    ["k", "u8"],
    ["i", "usize"],
  ]);
  readonly entry: Step[] = [{ text: "k = 0" }, { text: "i = 0" }];
  readonly steps: Step[][] = [];
  /** What a terminator does on the edges where it has a result. */
  readonly results = new Map<Point, Step[]>();
  private readonly kept: Set<Local>;
  private readonly lent: Set<Local>;
  private readonly issued: Map<Point, Loan>;
  private readonly shared = new Map<string, string>();

  /** Locals that hold no borrow and are never borrowed are left out, unless they are `needed`. */
  constructor(
    readonly facts: BorrowFacts,
    private readonly items: Items,
    needed: Iterable<Local>,
  ) {
    const { body, places, loans, cfg } = facts;
    this.types = new Types(facts, items);
    this.issued = new Map(loans.map((loan) => [loan.point, loan]));
    this.lent = new Set(loans.map((loan) => loan.place.local));
    this.kept = new Set([...needed, ...this.lent]);
    for (let local = 0; local < body.locals.length; local++) {
      const place = places.local(local);
      if (this.types.regions(place).length > 0) this.kept.add(local);
      if (!this.kept.has(local)) continue;
      this.variables.set(`_${local}`, this.types.of(place));
      if (local > 0 && local <= body.argCount) this.entry.push({ text: `_${local} = Any::V` });
    }
    for (const block of cfg.order) this.translateBlock(block);
  }

  /** A variable of a type. One without lifetimes serves every statement that needs that type. */
  temporary(type: string, isShareable: boolean): string {
    const name = (isShareable ? this.shared.get(type) : undefined) ?? `t${this.variables.size}`;
    this.variables.set(name, type);
    if (isShareable) this.shared.set(type, name);
    return name;
  }

  /** Evaluates a place into a temporary. */
  take({ place, by }: Input, isDiscarded: boolean): { name: string; step: Step } {
    const type = (by === "move" ? "" : `${by} `) + this.types.of(place);
    const name = this.temporary(type, isDiscarded && this.types.regions(place).length === 0);
    const text = this.types.place(place);
    return { name, step: { text: `${name} = ${by === "move" ? `Move(${text})` : `${by} ${text}`}` } };
  }

  /** A terminator's successors, each with whether the result is written on the way. */
  exits(block: BlockId): { to: BlockId; withResult: boolean }[] {
    const { successors } = this.facts.body.blocks[block].terminator;
    return this.facts.cfg.successors[block].map((to) => ({
      to,
      withResult: successors.some((it) => it.block === to && writesResult(it.label)),
    }));
  }

  private translateBlock(id: BlockId): void {
    const block = this.facts.body.blocks[id];
    const moved = this.facts.movedPaths(id);
    for (let point = block.start; point <= endOf(block); point++) {
      this.steps[point] = this.translate(point, moved);
      if (point < endOf(block)) moved.step();
    }
  }

  private translate(point: Point, moved: MovedPaths): Step[] {
    const { facts, types } = this;
    const steps: Step[] = [];
    const instruction = instructionAt(facts.body, point);
    const accesses = facts.places.accesses[point].filter(({ place }) => this.kept.has(place.local));
    const rvalue = instruction.kind === "assign" ? instruction.rvalue : undefined;
    const loan = this.issued.get(point);
    for (const reserved of accesses.length > 0 ? facts.loans : []) {
      if (reserved.activation?.point === point) this.activate(reserved, steps);
    }
    const inputs: Input[] = [];
    for (const { kind, place } of accesses) {
      if (kind === "move")
        inputs.push(movePath(place) ? { place: movePath(place) as Place, by: "move" } : { place, by: "&" });
      else if (kind === "copy") inputs.push({ place, by: "&" });
      else if (kind === "shared" || kind === "mutable") {
        if (loan?.activation) steps.push({ text: `g${loan.id} = &${types.place(place)}` });
        else if (rvalue?.kind !== "ref") inputs.push({ place, by: "&" });
        else inputs.push({ place, by: kind === "shared" ? "&" : "&mut", region: rvalue.region });
      } else if (kind === "storageDead") steps.push({ text: `StorageDead(_${place.local})` });
      else if (kind === "drop" && movePath(place)) steps.push(this.drop(movePath(place) as Place));
      else if (kind !== "write" && kind !== "result" && kind !== "storageLive")
        steps.push(...this.use(place, point, moved));
    }
    if (loan?.activation) this.variables.set(`g${loan.id}`, `&${types.of(loan.place)}`);
    const targets = accesses.filter(({ kind }) => kind === "write" || kind === "result");
    for (const { kind, place } of accesses)
      if (kind === "fakeBorrow") this.relateAtEntry(point, place, targets);
    const stores = this.transfer(point, inputs, targets, steps);
    if (instruction.kind === "assign") steps.push(...stores);
    else this.results.set(point, stores);
    const content = rvalue?.kind === "shallowInitBox" && targets[0] && facts.places.deref(targets[0].place);
    if (content) steps.push(this.take({ place: content, by: "move" }, true).step);
    return steps;
  }

  /** A two-phase borrow is a shared borrow until its first use, and a mutable one from there. */
  private activate(loan: Loan, steps: Step[]): void {
    const holder = this.facts.places.accesses[loan.point].at(-1) as Access;
    steps.push({ text: `k = (*g${loan.id}).0` });
    steps.push(
      ...this.transfer(loan.point, [{ place: loan.place, by: "&mut", region: loan.region }], [holder], steps),
    );
  }

  /** Not for a drop behind a pointer: custom MIR cannot mark it as an assignment's, and rustc crashes on that. */
  private drop(place: Place): Step {
    return { text: `Drop(${this.types.place(place)}, ReturnTo(#), UnwindUnreachable())`, returns: true };
  }

  /**
   * A match guard's fake borrow keeps the loans behind its place in scope, yet no statement can read as
   * little. NLL's constraints hold everywhere, so they are stated before the body, where no loan reaches.
   */
  private relateAtEntry(point: Point, { local }: Place, targets: readonly Access[]): void {
    const root = this.facts.places.local(local);
    if (this.types.regions(root).length === 0) return;
    const steps: Step[] = [{ text: `_${local} = Any::V` }];
    steps.push(...this.transfer(point, [{ place: root, by: "&" }], targets, steps));
    for (const { place } of [{ place: root }, ...targets])
      steps.push({ text: `StorageDead(_${place.local})` });
    this.entry.unshift(...steps);
  }

  /** A shallow read. rustc's own may look at a moved or borrowed place, where a tag cannot be read. */
  private use(place: Place, point: Point, moved: MovedPaths): Step[] {
    const isLent = this.facts.loans.some(
      (it) => it.kind === "mutable" && isPrefix(it.place, place) && it.scope.has(point),
    );
    if (isLent || moved.moved(place.local).some((it) => isPrefix(it, place))) return [];
    return [{ text: `k = ${this.types.place(place)}.0` }];
  }

  /** Adds to `steps` a stub call that relates lifetimes as the point does. Gives the writes of its result. */
  private transfer(
    point: Point,
    inputs: readonly Input[],
    targets: readonly Access[],
    steps: Step[],
  ): Step[] {
    const { types, facts } = this;
    const [target, ...others] = targets.map(({ place }) => initialisedBy(place));
    const regions = new Set<Region>(target ? types.regions(target) : []);
    for (const { place, region } of inputs) {
      for (const held of types.regions(place)) regions.add(held);
      if (region !== undefined && !types.isLasting(region)) regions.add(region);
    }
    const list = [...regions];
    const spell = (region: Region): string => (regions.has(region) ? `'r${list.indexOf(region)}` : "'static");
    const bounds = list.flatMap((longer) => {
      const outlived = facts.outlives.at(longer, point);
      return list
        .filter((it) => it !== longer && outlived.has(it))
        .map((it) => `${spell(longer)}: ${spell(it)}`);
    });
    const isRelevant = ({ place, region }: Input): boolean =>
      (region !== undefined && types.isLasting(region) && !place.readOnly) ||
      (bounds.length > 0 && (region !== undefined || types.regions(place).length > 0));
    const taken = inputs.map((input) => ({ input, ...this.take(input, !isRelevant(input)) }));
    steps.push(...taken.map(({ step }) => step));
    const passed = taken.filter(({ input }) => isRelevant(input));
    const fresh = (place: Place): Step => ({ text: `${types.place(place)} = Any::V` });
    if (passed.length === 0 && bounds.length === 0) return (target ? [target, ...others] : []).map(fresh);

    const parameters = passed.map(({ input: { place, by, region } }) => {
      const reference = by === "move" ? "" : `&${region === undefined ? "" : spell(region)} ${by.slice(1)} `;
      return `_: ${reference}${types.of(place, spell)}`;
    });
    const signature = `<${list.map(spell).join(", ")}>(${parameters.join(", ")}) -> ${target ? types.of(target, spell) : "()"}`;
    const stub = this.items.declare("s", `fn #${signature} where ${bounds.join(", ")} { loop {} }`);
    const result = this.temporary(target ? types.of(target) : "()", !target);
    steps.push(
      call(
        result,
        stub,
        passed.map(({ name }) => name),
      ),
    );
    if (!target) return [];
    // An assignment kills the loans behind its target, and a call's result does not.
    const keepsLoans = targets[0].kind === "result" && this.lent.has(target.local);
    const store = keepsLoans
      ? call(types.place(target), "pass", [result])
      : { text: `${types.place(target)} = Move(${result})` };
    return [store, ...others.map(fresh)];
  }
}

function call(target: string, callee: string, args: readonly string[]): Step {
  const operands = args.map((name) => `Move(${name})`).join(", ");
  return {
    text: `Call(${target} = ${callee}(${operands}), ReturnTo(#), UnwindUnreachable())`,
    returns: true,
  };
}
