// The dump prints a two-phase borrow as a plain `&mut`. rustc makes one in three places, and always
// into a temporary that has a single use:
//
//   v.push(1)     the receiver of a method
//   take(r)       the reborrow by which an argument is coerced, also for `Some(r)` and for a closure
//   a += b        the left side of an overloaded compound assignment
//
// A `&mut` that the source writes is never one. In `take(&mut v)` it is the reborrow after it that is.
import {
  type Body,
  endOf,
  type Local,
  type Operand,
  type Point,
  type Rvalue,
  type SourceInfo,
  type Span,
  type Statement,
  type Terminator,
} from "../model/body.js";
import { operandsOf } from "../model/operands.js";
import type { Path } from "../model/ty.js";
import type { Writable } from "./blocks.js";
import type { SourceAt } from "./source-info.js";

type Borrow = SourceInfo & { readonly rvalue: Rvalue & { readonly kind: "ref" } };
type Call = Terminator & { readonly kind: "call" };

/** Where a temporary is moved, as the operand at `position`. A call's callee is at -1. */
interface Use {
  readonly point: Point;
  readonly instruction: Statement | Terminator;
  readonly position: number;
}

/** The traits behind `*a`, `a[b]`, `a(b)` and the operators. */
const OPERATOR_METHOD = /(?:^|::)ops::(?:\w+::)+(\w+)$/;
const CLOSURE_CALL = /(?:^|::)ops::(?:Async)?Fn(?:Mut|Once)?::\w+$/;
const WRITTEN_BORROW = /^[(\s]*&/;

/** Sets `twoPhase` on each mutable borrow for which the dump and the source settle it. */
export function markTwoPhaseBorrows(
  body: Body,
  calleeSpan: (call: Point) => Span | undefined,
  sourceAt: SourceAt | undefined,
): void {
  const borrows = body.blocks.flatMap(({ statements }) => statements.filter(isMutableBorrow));
  if (borrows.length === 0) return;
  const reader = new TwoPhaseReader(body, calleeSpan, sourceAt);
  for (const borrow of borrows) {
    const twoPhase = borrow.target.projections.length === 0 && reader.isTwoPhase(borrow, borrow.target.local);
    if (twoPhase !== undefined) (borrow.rvalue as Writable<Borrow["rvalue"]>).twoPhase = twoPhase;
  }
}

function isMutableBorrow(statement: Statement): statement is Statement & { kind: "assign" } & Borrow {
  return (
    statement.kind === "assign" && statement.rvalue.kind === "ref" && statement.rvalue.borrow === "mutable"
  );
}

class TwoPhaseReader {
  private readonly uses: (Use | undefined)[];
  /** The one instruction that assigns each local, or `null` if there are several. */
  private readonly definitions: (SourceInfo | null | undefined)[];
  /** Variables, and the temporaries that are used other than by being moved whole. */
  private readonly excluded: Uint8Array;

  constructor(
    body: Body,
    private readonly calleeSpan: (call: Point) => Span | undefined,
    private readonly sourceAt: SourceAt | undefined,
  ) {
    this.uses = new Array(body.locals.length);
    this.definitions = new Array(body.locals.length);
    this.excluded = new Uint8Array(body.locals.length).fill(1, 0, 1);
    for (const { place } of body.variables) this.excluded[place.local] = 1;
    for (const block of body.blocks) {
      for (let i = 0; i < block.statements.length; i++) this.record(block.statements[i], block.start + i);
      this.record(block.terminator, endOf(block));
    }
  }

  isTwoPhase(borrow: Borrow, temporary: Local): boolean | undefined {
    if (this.excluded[temporary] || this.definitions[temporary] === null) return false;
    const use = this.uses[temporary];
    // `v.push(return)` never gets to its call.
    if (!use) return this.isImplicit(borrow);
    const { instruction } = use;
    if (instruction.kind === "call") return this.isTwoPhaseArgument(borrow, instruction, use);
    if (instruction.kind === "tailCall") return this.isReborrowed(borrow, calleePath(instruction.callee));
    if (instruction.kind !== "assign") return false;
    const { rvalue, target } = instruction;
    const next = target.projections.length === 0 ? this.uses[target.local] : undefined;
    const call = next?.instruction.kind === "call" ? next.instruction : undefined;
    // Of the borrows that are unsized, only a receiver is two-phase, as in `array.sort()`.
    if (rvalue.kind === "cast") {
      return (
        call !== undefined &&
        next?.position === 0 &&
        this.isMethodCall(borrow, next) &&
        rvalue.cast.includes("Unsize, Implicit")
      );
    }
    if (rvalue.kind !== "aggregate") return false;
    const { aggregate } = rvalue;
    if (aggregate.kind === "tuple") {
      const packsArguments = call && next?.position === 1 && isClosureCall(call);
      return packsArguments ? this.isReborrowed(borrow, calleePath(call.callee)) : false;
    }
    if (aggregate.kind !== "adt" || aggregate.fieldNames.length > 0) return false;
    // `Pair { 0: r }` is no call.
    return !this.text(instruction.span)?.endsWith("}") && this.isReborrowed(borrow, aggregate.path);
  }

  private isTwoPhaseArgument(borrow: Borrow, call: Call, use: Use): boolean | undefined {
    const operator = this.operatorOf(call, use.point);
    if (operator !== undefined) return use.position === 0 && operator.endsWith("_assign");
    const path = calleePath(call.callee);
    if (use.position > 0 || isReborrow(borrow)) return this.isReborrowed(borrow, path);
    if (!mayPassUncoerced(path) || this.isMethodCall(borrow, use)) return true;
    // In a macro, the spans of a receiver and of its method can lie anywhere.
    return this.isImplicit(borrow);
  }

  /** Whether coercion made this borrow of an argument. */
  private isReborrowed(borrow: Borrow, callee: Path | undefined): boolean | undefined {
    if (!isReborrow(borrow)) return false;
    // The `&mut` of `take(&mut v)` comes first, with the same span.
    const lender = this.definitions[borrow.rvalue.place.local];
    if (!mayPassUncoerced(callee) || (lender && isSameSpan(lender.span, borrow.span))) return true;
    return this.isImplicit(borrow);
  }

  /** The method, if this call is written as an operator. Any other call ends after its callee. */
  private operatorOf(call: Call, point: Point): string | undefined {
    const method = OPERATOR_METHOD.exec(calleePath(call.callee)?.name ?? "")?.[1];
    if (method === undefined) return undefined;
    const [callee, whole] = [this.calleeSpan(point), call.span];
    if (isClosureCall(call)) return method;
    return callee?.endLine === whole?.endLine && callee?.endColumn === whole?.endColumn ? method : undefined;
  }

  /** The name of a method follows its receiver. */
  private isMethodCall({ span }: Borrow, { point }: Use): boolean {
    const callee = this.calleeSpan(point);
    if (!span || callee?.file !== span.file) return false;
    return (callee.line - span.endLine || callee.column - span.endColumn) > 0;
  }

  private isImplicit({ span }: Borrow): boolean | undefined {
    const text = this.text(span);
    return text === undefined ? undefined : !WRITTEN_BORROW.test(text);
  }

  private text(span: Span | undefined): string | undefined {
    return span && this.sourceAt?.(span);
  }

  private record(instruction: Statement | Terminator, point: Point): void {
    const operands = operandsOf(instruction);
    const first = instruction.kind === "call" || instruction.kind === "tailCall" ? -1 : 0;
    for (let i = 0; i < operands.length; i++) {
      const operand = operands[i];
      if (operand.kind === "constant") continue;
      const { local, projections } = operand.place;
      if (projections.length > 0 || this.uses[local]) this.excluded[local] = 1;
      else this.uses[local] = { point, instruction, position: first + i };
    }
    if ("place" in instruction) this.excluded[instruction.place.local] = 1;
    if (instruction.kind === "assign" && "place" in instruction.rvalue)
      this.excluded[instruction.rvalue.place.local] = 1;
    if (instruction.kind !== "assign" && instruction.kind !== "call") return;
    const { local, projections } = instruction.target;
    if (projections.length > 0) this.excluded[local] = 1;
    else this.definitions[local] = this.definitions[local] === undefined ? instruction : null;
  }
}

function calleePath(callee: Operand): Path | undefined {
  return callee.kind === "constant" && callee.ty?.kind === "fnDef" ? callee.ty.path : undefined;
}

function isClosureCall({ callee }: Call): boolean {
  return CLOSURE_CALL.test(calleePath(callee)?.name ?? "");
}

function isReborrow({ rvalue }: Borrow): boolean {
  return rvalue.place.projections.at(-1)?.kind === "deref";
}

/** An argument escapes coercion only if its parameter is generic, as in `drop::<&mut u8>(&mut *r)`. */
function mayPassUncoerced(callee: Path | undefined): boolean {
  if (!callee) return false;
  const types = [callee.self, ...callee.args.map((arg) => (arg.kind === "type" ? arg.ty : undefined))];
  return callee.name.includes(" mut ") || types.some((ty) => ty?.text.includes(" mut "));
}

function isSameSpan(a: Span | undefined, b: Span | undefined): boolean {
  return (
    a?.line === b?.line &&
    a?.column === b?.column &&
    a?.endLine === b?.endLine &&
    a?.endColumn === b?.endColumn
  );
}
