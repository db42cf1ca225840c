// Lowers the statements and terminators of a body to operations.
import {
  endOf,
  type Operand,
  type PlaceExpr,
  type Point,
  type Rvalue,
  type Span,
  type Statement,
  type Terminator,
  type Ty,
} from "@pcg/rust-mir";
import type { Program } from "../program/program.js";
import type { Scope } from "../program/scope.js";
import { type Type, typesWithin } from "../program/type.js";
import type { Calls } from "./call.js";
import { calleeOf } from "./calls.js";
import { Code, emit, onlyIf, type Site, siteAt, type Value } from "./code.js";
import { constantValue, staticsAt } from "./constants.js";
import type { ControlFlow } from "./control-flow.js";
import { Lifetimes } from "./lifetimes.js";
import {
  type Access,
  at,
  BEYOND,
  DEREF,
  DISCRIMINANT,
  ELEMENT,
  LENGTH,
  PANIC,
  PENDING,
  SOMEWHERE,
  within,
} from "./operation.js";
import { isUnion, type PlaceValue, placeValue } from "./places.js";
import { fateOf } from "./results.js";
import { callBySignature, mixPointersWithin } from "./signature.js";
import { forgetType } from "./unseen.js";

/** All pointers that were ever turned into numbers. */
const EXPOSED = at("static exposed addresses");

export function lowerBody(calls: Calls, scope: Scope, flow: ControlFlow): Code {
  return new BodyLowering(calls, scope, flow).lower();
}

class BodyLowering {
  private readonly program: Program;
  private readonly code: Code;
  private readonly lifetimes: Lifetimes;
  /** The indices that the current point reads. */
  private indices: Access[] = [];
  private span: Span | undefined;

  constructor(
    private readonly calls: Calls,
    private readonly scope: Scope,
    private readonly flow: ControlFlow,
  ) {
    this.program = calls.program;
    this.code = new Code({ next: scope.body.locals.length });
    this.lifetimes = new Lifetimes(scope);
  }

  lower(): Code {
    for (const id of this.flow.order) {
      const block = this.scope.body.blocks[id];
      block.statements.forEach((statement, i) => {
        if (statement.kind === "assign" || statement.kind === "intrinsic")
          this.statement(this.enter(block.start + i, statement.span), statement);
      });
      this.terminator(this.enter(endOf(block), block.terminator.span), block.terminator);
    }
    if (this.program.settings.aliasByType) this.aliasByType();
    return this.code;
  }

  private enter(point: Point, span: Span | undefined): Site {
    this.indices = [];
    this.span = span;
    return {
      ...siteAt(this.code, point, this.flow.unwinding ? at(PANIC) : undefined),
      selectors: this.indices,
    };
  }

  private place(place: PlaceExpr): PlaceValue {
    return placeValue(this.program, this.scope, place, this.indices);
  }

  private operand(site: Site, operand: Operand): Value & { readonly ty?: Ty } {
    if (operand.kind !== "constant") return this.place(operand.place);
    return { ...constantValue(this.calls, site, this.scope, operand, this.span), ty: operand.ty };
  }

  private statement(site: Site, statement: Statement & { kind: "assign" | "intrinsic" }): void {
    if (statement.kind === "assign") this.assign(site, this.place(statement.target), statement.rvalue);
    else this.unknownEffect(site, statement.operands, []);
  }

  private copy(site: Site, target: Access, source: Value, replaces: boolean): void {
    emit(site, "copy", target, [source.access], {
      replaces,
      carries: this.program.contents.hasPointers(source.type) ? "both" : "data",
    });
  }

  private assign(site: Site, target: PlaceValue, rvalue: Rvalue): void {
    const { contents, settings } = this.program;
    const compute = (sources: readonly Access[]): void =>
      emit(site, "compute", target.access, sources, { replaces: true });
    switch (rvalue.kind) {
      case "use":
        if (rvalue.operand.kind === "constant" && !contents.of(target.type).cell) compute([]);
        else this.copy(site, target.access, this.operand(site, rvalue.operand), true);
        return;
      case "repeat":
        compute([]);
        this.copy(site, within(target.access, ELEMENT), this.operand(site, rvalue.operand), false);
        return;
      case "ref":
      case "rawPtr": {
        const { access, type } = this.place(rvalue.place);
        const isShared = rvalue.kind === "ref" && rvalue.borrow !== "mutable";
        const frozen = isShared && !settings.ignoreMutability && !contents.of(type).cell;
        emit(site, "address", target.access, [access], { replaces: true, frozen });
        return;
      }
      case "threadLocal":
        for (const access of staticsAt(this.program, this.scope, rvalue.path.name))
          emit(site, "address", target.access, [access]);
        return;
      case "cast":
        this.cast(site, target, this.operand(site, rvalue.operand), rvalue.cast);
        return;
      case "operator": {
        const operands = rvalue.operands.map((it) => this.operand(site, it).access);
        compute(rvalue.name === "PtrMetadata" ? [...operands, within(operands[0], DEREF, LENGTH)] : operands);
        if (rvalue.name === "Offset")
          emit(site, "copy", target.access, [operands[0]], { carries: "pointers" });
        return;
      }
      case "discriminant":
      case "length":
        compute([within(this.place(rvalue.place).access, rvalue.kind === "length" ? LENGTH : DISCRIMINANT)]);
        return;
      case "aggregate":
        compute([]);
        if (contents.isForeignHandle(target.type))
          emit(site, "address", target.access, [within(this.code.allocation(), BEYOND)], {
            carries: "pointers",
          });
        rvalue.operands.forEach((operand, i) => {
          if (operand.kind === "constant" && !(operand.ty && contents.of(this.scope.typeOf(operand.ty)).cell))
            return;
          this.copy(
            site,
            within(target.access, ...this.stepsToField(target, rvalue, i)),
            this.operand(site, operand),
            false,
          );
        });
        return;
      case "shallowInitBox":
        compute([]);
        return;
      default:
        rvalue satisfies never;
    }
  }

  private stepsToField(
    target: PlaceValue,
    { aggregate }: Rvalue & { kind: "aggregate" },
    index: number,
  ): string[] {
    switch (aggregate.kind) {
      case "tuple":
      case "closure":
        return [`${index}`];
      case "array":
        return [ELEMENT];
      case "rawPtr":
        return [];
      case "adt": {
        if (this.program.contents.unwrapped(target.type)) return [];
        const { ty } = target;
        if (ty.kind !== "named" || isUnion(this.scope, ty)) return [SOMEWHERE];
        const { name } = aggregate.path;
        return name === ty.path.name
          ? [`${index}`]
          : [`as ${name.slice(name.lastIndexOf(":") + 1)}`, `${index}`];
      }
    }
  }

  private cast(site: Site, target: Value, source: Value, cast: string): void {
    if (cast.includes("ExposeProvenance"))
      emit(site, "copy", EXPOSED, [source.access], { carries: "pointers" });
    if (cast.includes("WithExposedProvenance"))
      emit(site, "copy", target.access, [EXPOSED], { carries: "pointers" });
    // A `transmute` may put any part anywhere.
    this.copy(
      site,
      target.access,
      cast.includes("Transmute") ? { ...source, access: within(source.access, SOMEWHERE) } : source,
      true,
    );
    const isErased = ({ kind }: Type): boolean => kind === "dyn" || kind === "functionPointer";
    const count = (type: Type): number => [...typesWithin([type])].filter(isErased).length;
    if (
      cast.includes("FnPointer") ||
      (cast.includes("Unsize") && count(target.type) > 0 && source.type !== target.type)
    ) {
      mixPointersWithin(this.program, site, source);
      forgetType(this.calls, site, source, target.access, target.type);
    }
  }

  private terminator(site: Site, terminator: Terminator): void {
    switch (terminator.kind) {
      case "switchInt":
        emit(site, "branch", undefined, [this.operand(site, terminator.operand).access]);
        return;
      case "assert":
        if (site.panic) emit(site, "compute", site.panic, [this.operand(site, terminator.condition).access]);
        return;
      case "call":
      case "tailCall":
        this.call(site, terminator);
        return;
      case "drop":
        this.drop(site, terminator.place);
        return;
      case "yield":
        // Whether a poll is pending depends on the branches that lead here.
        emit(site, "compute", at(PENDING), []);
        return;
      case "inlineAsm":
        this.unknownEffect(site, terminator.inputs, terminator.outputs);
        return;
      case "goto":
      case "return":
      case "unreachable":
      case "resume":
      case "terminate":
      case "coroutineDrop":
      case "falseEdge":
      case "falseUnwind":
        return;
      default:
        terminator satisfies never;
    }
  }

  private call(site: Site, call: Terminator & { kind: "call" | "tailCall" }): void {
    const place = call.kind === "call" ? call.target : { local: 0, projections: [] };
    const [callable, result] = [this.operand(site, call.callee), this.place(place)];
    const args = call.args.map((it) => this.operand(site, it));
    const { operations } = this.code;
    const first = operations.length;
    const callee =
      callable.ty?.kind === "fnDef"
        ? calleeOf({ written: { context: this.scope, ty: callable.ty } })
        : undefined;
    if (!callee) {
      this.calls.callValue(site, callable, args, result);
    } else
      this.calls.call(site, {
        callee,
        args,
        result,
        mayLend:
          call.callee.kind === "constant"
            ? this.lifetimes.atCall(
                site.point,
                args.map(({ ty }) => ty),
                result.ty,
              )
            : undefined,
        fateOfResult: () => (place.projections.length > 0 ? "used" : fateOf(this.scope.body, place.local)),
      });
    // The result's old value is gone. Where one operation writes all of it, that one says so.
    const whole = operations
      .slice(first)
      .findIndex((it) => it.target === result.access && it.kind === "compute" && it.conditions.length === 0);
    if (whole >= 0) operations[first + whole] = { ...operations[first + whole], replaces: true };
    else emit(site, "compute", result.access, [], { replaces: true });
  }

  private drop(site: Site, place: PlaceExpr): void {
    const value = this.place(place);
    if (!this.program.contents.needsDrop(value.type)) return;
    const { moves, mayRemain } = this.flow.movesBefore(site.point, place.local);
    if (!mayRemain) return;
    // After `if urgent { send(guard) }`, whether the guard is dropped here depends on `urgent`.
    const wasMoved = this.code.temporary();
    for (const point of moves) emit(siteAt(this.code, point, undefined), "compute", wasMoved, []);
    this.calls.drop(moves.length > 0 ? onlyIf(site, wasMoved) : { ...site, isCertain: false }, value);
  }

  private unknownEffect(site: Site, inputs: readonly Operand[], outputs: readonly PlaceExpr[]): void {
    const result = { access: this.code.temporary(), type: this.program.types.unknown };
    callBySignature(
      this.program,
      site,
      inputs.map((it) => this.operand(site, it)),
      result,
    );
    for (const output of outputs) this.copy(site, this.place(output).access, result, false);
  }

  /** Each reference may point to whatever any other of its type does. */
  private aliasByType(): void {
    const site = siteAt(this.code, 0, undefined);
    const pools = new Map<Type, Access>();
    this.scope.body.locals.forEach(({ ty }, local) => {
      if (ty.kind !== "ref") return;
      const type = this.scope.typeOf(ty.target);
      const pool = pools.get(type) ?? this.code.temporary();
      pools.set(type, pool);
      emit(site, "copy", pool, [at(local)], { carries: "pointers" });
      emit(site, "address", at(local), [within(pool, DEREF)], { carries: "pointers", frozen: !ty.mutable });
    });
  }
}
