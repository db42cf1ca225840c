// Turns the MIR of a clause or a pure function into one expression, with the machine that runs ordinary code.
import type { Pcg } from "@pcg/pcg-core";
import {
  type BlockId,
  type Body,
  endOf,
  instructionAt,
  type Path,
  type Place,
  type Point,
  type Span,
} from "@pcg/rust-mir";
import { type CheckKind, UnsupportedError } from "../check.js";
import { Execution } from "../values/execution.js";
import { join } from "../values/joins.js";
import { Machine } from "../values/machine.js";
import { calleePath } from "../values/models/index.js";
import type { Output } from "../values/script.js";
import { sortOfType, UNIT } from "../values/snapshots.js";
import type { Call, Contract, ValueOptions } from "../values/specification.js";
import type { Expr, FunctionSymbol, Sort } from "../viper/ast.js";
import { apply, as, implies, uninterpreted } from "../viper/build.js";
import { identifier } from "../viper/names.js";
import { genericConstant } from "./constants.js";
import type { Scope } from "./instances.js";
import type { SpecifiedItems } from "./items.js";
import { mayExceed } from "./ranges.js";
import { type Time, timesOfPoints } from "./times.js";

/** Gets what an evaluation finds on its way. */
export interface Sink {
  /** A fact that holds whether or not any check does. */
  assume(fact: Expr): void;
  /** What must hold for the expression to have a value. */
  check(claim: Expr, kind: CheckKind, message: string, span: Span | undefined): void;
}

export function guarded(sink: Sink, guard: Expr): Sink {
  return {
    assume: (fact) => sink.assume(implies(guard, fact)),
    check: (claim, ...rest) => sink.check(implies(guard, claim), ...rest),
  };
}

/** For a clause that is checked where it is written. */
export function factsOnly({ assume }: Pick<Sink, "assume">): Sink {
  return { assume, check: () => undefined };
}

/** What is evaluated, and in which instance. */
export interface Code {
  readonly crate: SpecifiedItems;
  readonly scope: Scope;
  /** Its arguments, as they are at each time. */
  readonly args: (time: Time) => readonly Expr[];
  /** The time outside all `old` and `before_expiry`. */
  readonly time: Time;
}

export interface Surroundings extends Pick<ValueOptions, "assumeNoOverflow"> {
  readonly sink: Sink;
  /** A specification, whose arithmetic is unbounded. */
  readonly isGhost: boolean;
  constants(body: Body): ValueOptions["constants"];
  /** A constant parameter of the body that is being verified. */
  parameter: Call["parameter"];
  contractOf(callee: Path, evaluation: Evaluation): Contract | undefined;
}

/** Its generic constants are those of the body that is being verified. */
class InstanceMachine extends Machine {
  constantOf?: Call["parameter"];

  override parameter(text: string, sort: Sort): Expr {
    return (this.constantOf as Call["parameter"])(text, sort);
  }
}

export class Evaluation {
  readonly pcg: Pcg;
  private readonly machine: InstanceMachine;
  private readonly times: ReadonlyMap<Point, Time>;
  /** The blocks from which a run can return. */
  private readonly returning: ReadonlySet<BlockId>;
  private execution: Execution | undefined;
  private forcedTime: Time | undefined;
  private pureCall:
    | { point: Point; symbol: FunctionSymbol; args: readonly Expr[]; unknowns: number }
    | undefined;

  constructor(
    readonly code: Code,
    private readonly surroundings: Surroundings,
  ) {
    const { body } = code.scope;
    this.pcg = code.crate.graphOf(body);
    this.times = timesOfPoints(body, this.pcg.facts.cfg);
    const returning = new Set(
      body.blocks.flatMap(({ terminator }, id) => (terminator.kind === "return" ? [id] : [])),
    );
    for (const id of returning)
      for (const before of this.pcg.facts.cfg.predecessors[id]) returning.add(before);
    this.returning = returning;
    this.machine = new InstanceMachine(this.pcg, this.output(), {
      assumeNoOverflow: surroundings.isGhost || surroundings.assumeNoOverflow,
      constants: surroundings.constants(body),
      specification: {
        contract: { requires: () => this.bindArguments() },
        contractOf: (callee) => surroundings.contractOf(callee, this),
      },
    });
    this.machine.constantOf = (text, sort) => genericConstant(text, sort, code.scope, surroundings.parameter);
  }

  get point(): Point {
    return this.machine.point;
  }

  get time(): Time {
    return this.forcedTime ?? this.times.get(this.point) ?? this.code.time;
  }

  /** The span of the present point, if the user wrote it. */
  get span(): Span | undefined {
    const { body } = this.pcg;
    const { span } = instructionAt(body, this.point);
    return span?.file === body.locals[0].span?.file ? span : body.locals[0].span;
  }

  /** At a call whose result can only go into a panic's message. One that never returns is no panic, and has no value. */
  get isPreparingPanic(): boolean {
    const { body, facts } = this.pcg;
    const { successors } = body.blocks[facts.cfg.blockOf[this.point]].terminator;
    return this.isDoomed && successors.some((it) => it.label === "return");
  }

  /** It says nothing of arguments on which the body panics. Nothing if it always does. */
  result(): Expr | undefined {
    const { machine, code } = this;
    try {
      this.resolveEveryCall();
      this.execution = new Execution(machine, code.args(code.time));
      this.execution.run();
      if (this.execution.returned.length === 0) return undefined;
      machine.state = join(machine, this.execution.returned, "returned");
      return this.execution.instructions.memory.local(0);
    } catch (error) {
      if (!(error instanceof UnsupportedError) || error.span) throw error;
      throw new UnsupportedError(error.message, { span: this.span, cause: error });
    }
  }

  /** An `extern_spec` may make a function of std pure. What its model leaves open is then a function of the arguments. */
  notePureCall(symbol: FunctionSymbol, args: readonly Expr[]): void {
    this.pureCall = { point: this.point, symbol, args, unknowns: 0 };
  }

  /** A place at the present point, with the arguments as they are at another time. */
  read(place: Place, time: Time): Expr {
    const before = this.forcedTime;
    this.forcedTime = time;
    const value = (this.execution as Execution).instructions.memory.read({ place });
    this.forcedTime = before;
    return value;
  }

  /** All that is left here is to panic, so the values on the way, such as the message, do not matter. */
  private get isDoomed(): boolean {
    return !this.returning.has(this.pcg.facts.cfg.blockOf[this.point]);
  }

  /** An impure call is refused even on a branch that is never taken. */
  private resolveEveryCall(): void {
    for (const block of [...this.returning].map((id) => this.pcg.body.blocks[id])) {
      const { terminator } = block;
      const path =
        terminator.kind === "call" &&
        terminator.callee.kind === "constant" &&
        calleePath(terminator.callee.ty);
      this.machine.point = endOf(block);
      if (path) this.surroundings.contractOf(path, this);
    }
    this.machine.point = 0;
  }

  /** From now on, what an argument holds depends on the point that reads it. */
  private bindArguments(): [] {
    const { body } = this.pcg;
    const known = new Map<Time, readonly Expr[]>();
    const argsAt = (time: Time): readonly Expr[] => {
      const args =
        known.get(time) ?? this.code.args(time).map((it, i) => as(sortOfType(body.locals[i + 1].ty), it));
      known.set(time, args);
      return args;
    };
    for (let i = 0; i < body.argCount; i++) this.machine.state.locals.set(i + 1, () => argsAt(this.time)[i]);
    return [];
  }

  private output(): Output {
    const { sink, isGhost } = this.surroundings;
    return {
      isExpression: true,
      declare: (_, sort, value) => value ?? (this.isDoomed ? as(sort, UNIT) : this.unknownValue(sort)),
      assume: (fact, about) => {
        // The range of a choice follows from those of its sides.
        const isLeftOut = about && (about.kind === "conditional" || (isGhost && mayExceed(about)));
        if (!this.isDoomed && !isLeftOut) sink.assume(fact);
      },
      check: (claim, { kind, message }) => sink.check(claim, kind, message, this.span),
    };
  }

  /** A dump has only the length of a string. That does for the message of an `expect`, but not for a clause. */
  private unknownValue(sort: Sort): Expr {
    const { body, instance } = this.code.scope;
    if (this.pureCall?.point === this.point) {
      const { symbol, args } = this.pureCall;
      const name = identifier("part", `${symbol.name} ${sort} ${this.pureCall.unknowns++}`);
      return apply(uninterpreted(name, symbol.parameters, sort), ...args);
    }
    const it = instructionAt(body, this.point);
    const operand = it.kind === "assign" && it.rvalue.kind === "use" ? it.rvalue.operand : undefined;
    if (!this.surroundings.isGhost && operand?.kind === "constant" && operand.text.startsWith("Slice {"))
      return apply(
        uninterpreted(identifier("text", `${this.code.crate.name} ${body.id} ${this.point}`), [], sort),
      );
    const where = instance ? "a specification or a pure function" : "a specification";
    throw new UnsupportedError(
      `a value that pcg cannot describe exactly, such as a float or a string, in ${where}`,
    );
  }
}
