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
  writesResult,
} from "@pcg/rust-mir";
import { groupBy } from "../group-by.js";
import { type Code, call, drop, statement } from "./code.js";
import type { Items } from "./items.js";
import { type Input, stubFor } from "./stubs.js";
import { type CallerLifetimes, Types } from "./types.js";
import { INDEX, TAG, Variables } from "./variables.js";

export class Skeleton {
  readonly types: Types;
  readonly variables = new Variables();
  /** What runs before the body's first block. */
  readonly entry: Code[] = [statement(`${TAG} = 0`), statement(`${INDEX} = 0`)];
  /** What each point does. */
  readonly codeAt: Code[][] = [];
  /** What a terminator does on the edges where it has a result. */
  readonly resultAt = new Map<Point, Code[]>();
  private readonly keptLocals: Set<Local>;
  private readonly lentLocals: Set<Local>;
  private readonly loanIssuedAt: Map<Point, Loan>;
  private readonly loansActivatedAt: Map<Point | undefined, Loan[]>;

  /** Locals that hold no borrow and are never borrowed are left out, unless they are `mutatedLocals`. */
  constructor(
    readonly facts: BorrowFacts,
    private readonly items: Items,
    mutatedLocals: Iterable<Local>,
    callerLifetimes: CallerLifetimes,
  ) {
    const { body, places, loans, cfg } = facts;
    this.types = new Types(facts, items, callerLifetimes);
    this.loanIssuedAt = new Map(loans.map((loan) => [loan.point, loan]));
    this.loansActivatedAt = groupBy(loans, ({ activation }) => activation?.point);
    this.lentLocals = new Set(loans.map((loan) => loan.place.local));
    this.keptLocals = new Set([...mutatedLocals, ...this.lentLocals]);
    for (let local = 0; local < body.locals.length; local++) {
      const place = places.local(local);
      if (this.types.includesMarker(place)) this.keptLocals.add(local);
      if (!this.keptLocals.has(local)) continue;
      this.variables.declare(`_${local}`, this.types.valueType(place));
      if (local > 0 && local <= body.argCount) this.entry.push(statement(this.assignAnyValue(place)));
    }
    for (const block of cfg.order) this.translateBlock(block);
  }

  /** A statement that moves or borrows a place into a temporary that nothing uses. */
  discard(input: Input): string {
    const type = this.typeOf(input);
    const hasLifetimes = input.by === "move" && this.types.includesMarker(input.place);
    const temporary = hasLifetimes
      ? this.variables.freshTemporary(type)
      : this.variables.sharedTemporary(type);
    return `${temporary} = ${this.expressionOf(input)}`;
  }

  /** A statement that uses a place without touching its parts. */
  readTag(place: Place): string {
    return `${TAG} = ${this.types.data(place)}.0`;
  }

  /** A statement that writes a place. `u.field = ..` fills the whole union, also after a move out of it. */
  assignAnyValue(place: Place): string {
    return `${this.types.value(initialisedBy(place))} = Any::V`;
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
      const code = this.translate(point, moved);
      // A region may pause for just one statement, such as a `StorageLive`. That ends its loans, so the
      // point must stay even if it does nothing.
      const mustStay = code.length === 0 && this.facts.loansEndingAt(point).length > 0;
      this.codeAt[point] = mustStay ? [statement(`${TAG} = 0`)] : code;
      if (point < endOf(block)) moved.step();
    }
  }

  private translate(point: Point, moved: MovedPaths): Code[] {
    const { facts } = this;
    const instruction = instructionAt(facts.body, point);
    const rvalue = instruction.kind === "assign" ? instruction.rvalue : undefined;
    const accesses = facts.places.accesses[point].filter(({ place }) => this.keptLocals.has(place.local));
    const targets = accesses.filter(({ kind }) => kind === "write" || kind === "result");
    const loan = this.loanIssuedAt.get(point);
    const code = (this.loansActivatedAt.get(point) ?? []).flatMap((it) => this.activate(it));
    const inputs: Input[] = [];
    for (const { kind, place } of accesses) {
      switch (kind) {
        case "move": {
          const path = movePath(place);
          inputs.push(path ? { place: path, by: "move" } : { place, by: "&" });
          break;
        }
        case "copy":
          inputs.push({ place, by: "&" });
          break;
        case "shared":
        case "mutable":
          if (loan?.activation) code.push(this.reserve(loan));
          else if (rvalue?.kind !== "ref") inputs.push({ place, by: "&" });
          else inputs.push({ place, by: kind === "shared" ? "&" : "&mut", region: rvalue.region });
          break;
        case "fakeBorrow":
          code.push(...this.shallowRead(place, point, moved));
          this.relateAtEntry(point, place, targets);
          break;
        case "discriminant":
        case "length":
        case "fakeRead":
        case "mention":
          code.push(...this.shallowRead(place, point, moved));
          break;
        case "drop": {
          // Custom MIR cannot mark a drop behind a pointer as an assignment's, and rustc crashes on that.
          const path = movePath(place);
          code.push(...(path ? [drop(this.types.value(path))] : this.shallowRead(place, point, moved)));
          break;
        }
        case "storageDead":
          code.push(statement(`StorageDead(_${place.local})`));
          break;
        case "storageLive":
        case "write":
        case "result":
          break;
        default:
          kind satisfies never;
      }
    }
    const { evaluation, stores } = this.transfer(point, inputs, targets);
    code.push(...evaluation);
    if (instruction.kind === "assign") code.push(...stores);
    else this.resultAt.set(point, stores);
    // A new `Box` is empty until its content is assigned.
    const content = rvalue?.kind === "shallowInitBox" && targets[0] && facts.places.deref(targets[0].place);
    if (content) code.push(statement(this.discard({ place: content, by: "move" })));
    return code;
  }

  /** Custom MIR has no two-phase borrow. In `v.push(v.len())`, v is first lent to a shared reference. */
  private reserve({ id, place }: Loan): Code {
    const reservation = this.variables.declare(`g${id}`, `&${this.types.dataType(place)}`);
    return statement(`${reservation} = &${this.types.data(place)}`);
  }

  /** At the first use the shared reference is used for the last time, and the mutable borrow is made. */
  private activate({ id, point, place, region }: Loan): Code[] {
    const reference = this.facts.places.accesses[point].at(-1) as Access;
    const targets = this.keptLocals.has(reference.place.local) ? [reference] : [];
    const { evaluation, stores } = this.transfer(point, [{ place, by: "&mut", region }], targets);
    return [statement(`${TAG} = (*g${id}).0`), ...evaluation, ...stores];
  }

  /**
   * A match guard's fake borrow keeps the loans behind its place in scope, yet no statement can read as
   * little. NLL's constraints hold everywhere, so they are stated before the body, where no loan reaches.
   */
  private relateAtEntry(point: Point, { path: [variable] }: Place, targets: readonly Access[]): void {
    if (!this.types.includesMarker(variable)) return;
    const { evaluation, stores } = this.transfer(point, [{ place: variable, by: "&" }], targets);
    const locals = [variable.local, ...targets.map(({ place }) => place.local)];
    this.entry.unshift(
      statement(this.assignAnyValue(variable)),
      ...evaluation,
      ...stores,
      ...locals.map((local) => statement(`StorageDead(_${local})`)),
    );
  }

  /** rustc's own shallow reads may look at a moved or borrowed place, where a tag cannot be read. */
  private shallowRead(place: Place, point: Point, moved: MovedPaths): Code[] {
    const isLent = this.facts.loans.some(
      (loan) => loan.kind === "mutable" && isPrefix(loan.place, place) && loan.scope.has(point),
    );
    const isMoved = moved.moved(place.local).some((it) => isPrefix(it, place));
    return isLent || isMoved ? [] : [statement(this.readTag(place))];
  }

  /** Evaluates the inputs and relates their lifetimes to the first target's, then writes the targets. */
  private transfer(
    point: Point,
    inputs: readonly Input[],
    targets: readonly Access[],
  ): { evaluation: Code[]; stores: Code[] } {
    const { types, variables } = this;
    const target = targets.length > 0 ? initialisedBy(targets[0].place) : undefined;
    const stub = stubFor(this.facts, types, point, inputs, target);
    const evaluation: Code[] = [];
    const args: string[] = [];
    const addArgument = (type: string, expression: string): void => {
      const argument = variables.freshTemporary(type);
      evaluation.push(statement(`${argument} = ${expression}`));
      args.push(argument);
    };
    for (const local of stub?.markers ?? []) addArgument(types.markerType(local), types.marker(local));
    for (const input of inputs) {
      if (stub?.borrows.includes(input)) addArgument(this.typeOf(input), this.expressionOf(input));
      else evaluation.push(statement(this.discard(input)));
    }
    const stores = targets.map(({ place }) => statement(this.assignAnyValue(place)));
    if (!stub) return { evaluation, stores };

    const result =
      stub.returns === "nothing"
        ? variables.sharedTemporary("()")
        : variables.freshTemporary(stub.resultType());
    evaluation.push(call(result, this.items.declare("s", stub.template), args));
    if (target && stub.returns === "marker") {
      stores.push(statement(`${types.marker(target.local)} = Move(${result})`));
    } else if (target && stub.returns === "variable") {
      // An assignment kills the loans behind its target, and a call's result does not.
      const keepsLoans = targets[0].kind === "result" && this.lentLocals.has(target.local);
      stores[0] = keepsLoans
        ? call(types.value(target), "pass", [result])
        : statement(`${types.value(target)} = Move(${result})`);
    }
    return { evaluation, stores };
  }

  private typeOf({ place, by }: Input): string {
    return by === "move" ? this.types.valueType(place) : `${by} ${this.types.dataType(place)}`;
  }

  private expressionOf({ place, by }: Input): string {
    return by === "move" ? `Move(${this.types.value(place)})` : `${by} ${this.types.data(place)}`;
  }
}
