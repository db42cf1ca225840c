// The context in which statements and models of std are executed: the state, and how to name, assume and check.
import type { Pcg } from "@pcg/pcg-core";
import type { Body, Local, Point, Span, Ty } from "@pcg/rust-mir";
import type { CheckKind } from "../check.js";
import { type Expr, type Sort, sortOf, subexpressions } from "../viper/ast.js";
import { apply, as, atMost, conditional, equal, implies, literal, type Term, TRUE } from "../viper/build.js";
import { fits, integerType, USIZE } from "./integers.js";
import { type Output, soleVariable } from "./script.js";
import { beforeUpdates, hasFixedLength, length } from "./sequences.js";
import { greatestLength } from "./sizes.js";
import { final, isConstructed, MUT, sortOfType, transparent, UNIT } from "./snapshots.js";
import type { Call, ValueOptions } from "./specification.js";
import { State } from "./state.js";

/** An expression of more nodes than this gets a name. A constructor stays in sight for longer. */
const MAX_INLINE = 8;
const MAX_CONSTRUCTED = 48;

const sizes = new WeakMap<Expr, number>();

function sizeOf(expr: Expr): number {
  const size = sizes.get(expr) ?? subexpressions(expr).reduce((sum, it) => sum + sizeOf(it), 1);
  sizes.set(expr, size);
  return size;
}

/** The number in `Scalar(0x03)` or `ValTree(Leaf(0x03): usize)`. */
export function bitPattern(text: string): bigint | undefined {
  const digits = /^(?:(?:ConstValue|ValTree)\()?(?:Scalar|Leaf)\((0x[0-9a-f]+)\)|^(\d+)(?:_usize)?$/.exec(
    text,
  );
  return digits ? BigInt(digits[1] ?? digits[2]) : undefined;
}

export class Machine {
  readonly body: Body;
  state = new State({ condition: TRUE });
  point: Point = 0;
  /** The code is being run once more only for what it computes, and its checks are made elsewhere. */
  isReplaying = false;
  /** While an earlier iteration of a loop is run, only to learn from it: the variable that says that there was one. */
  supposition: Expr | undefined;
  /** What a contract may do besides giving clauses. */
  readonly hooks: Pick<Call, "assume" | "check" | "parameter"> = {
    assume: (fact) => this.assume(fact),
    check: (...claim) => this.check(...claim),
    parameter: (text, sort) => this.parameter(text, sort),
  };
  private readonly names = new Map<Local, string>();
  private readonly unknowns = new Set<Expr>();
  private readonly originals = new Map<Expr, Expr>();
  private readonly parameters = new Map<string, Expr>();

  constructor(
    readonly pcg: Pcg,
    readonly output: Output,
    readonly options: ValueOptions,
  ) {
    this.body = pcg.body;
    for (const { name, place } of this.body.variables)
      if (place.projections.length === 0) this.names.set(place.local, name);
  }

  isVariable(local: Local): boolean {
    return this.names.has(local);
  }

  nameOf(local: Local): string {
    return this.names.get(local) ?? (local === 0 ? "returned" : `t${local}`);
  }

  /** Holds on the paths that get here. */
  assume(fact: Term, about?: Expr): void {
    this.assumeEverywhere(implies(this.state.reach.condition, fact), about);
  }

  /** Only for a fact that some value of a new unknown satisfies, whatever else holds. */
  assumeEverywhere(fact: Expr, about: Expr | undefined): void {
    const subject = this.supposition && !(about && soleVariable(about)) ? this.supposition : about;
    if (fact !== TRUE) this.output.assume(fact, subject, this.point);
  }

  /** What follows may rely on the claim, since a run that breaks it ends here. */
  check(claim: Term, kind: CheckKind, message: string, span?: Span): void {
    if (kind === "overflow" && this.options.assumeNoOverflow) return;
    // That an earlier iteration passed its checks is true, but would bring all of its values into the proof.
    if (this.supposition) return;
    const guarded = implies(this.state.reach.condition, claim);
    if (this.isReplaying) this.assume(claim);
    else if (guarded !== TRUE)
      this.output.check(guarded, { kind, message, point: this.point, part: "values", ...(span && { span }) });
  }

  fresh(name: string, sort: Sort): Expr {
    const unknown = this.output.declare(name, sort, undefined, this.point);
    this.unknowns.add(unknown);
    return unknown;
  }

  /** A variable for a value. */
  name(name: string, value: Expr): Expr {
    if (sizeOf(value) === 1) return value;
    const named = this.output.declare(name, sortOf(value), value, this.point);
    if (beforeUpdates(value) !== value) this.originals.set(named, this.originalOf(value));
    return named;
  }

  /** An equal expression that is small enough to be repeated. */
  shorten(name: string, value: Expr, limit = MAX_INLINE): Expr {
    if (sizeOf(value) <= limit || this.output.isExpression) return value;
    if (!isConstructed(value)) return this.name(name, value);
    const parts = subexpressions(value).map((it) => this.shorten(name, it));
    const short =
      value.kind === "apply" ? apply(value.symbol, ...parts) : conditional(parts[0], parts[1], parts[2]);
    return sizeOf(short) <= MAX_CONSTRUCTED ? short : this.name(name, short);
  }

  /** Any value of a type. */
  unknown(type: Ty, name: string): Expr {
    const ty = transparent(type);
    if (ty.kind === "tuple" && ty.fields.length === 0) return UNIT;
    if (ty.kind === "ref") return this.borrow(this.unknown(ty.target, name), ty.target, name);
    const value = this.fresh(name, sortOfType(ty));
    const integer = integerType(ty);
    if (integer) this.assumeEverywhere(fits(value, integer), value);
    return value;
  }

  /** Any value that a write through a reference could leave in the place of this one. */
  changed(value: Expr, ty: Ty, name: string): Expr {
    const result = this.unknown(ty, name);
    if (hasFixedLength(ty)) this.assumeEverywhere(equal(length(result), length(value)), result);
    return result;
  }

  /** A `&mut` to a value of type `target`. Its lender's value from now on is `final` of it. */
  borrow(value: Expr, target: Ty, name: string): Expr {
    return MUT.construct(
      0,
      value,
      this.output.isExpression ? value : this.changed(value, target, `${name} final`),
    );
  }

  /** Ends a borrow, with this as the last value of its target. */
  giveBack(reference: Expr, value: Term, when: Term = true): void {
    const last = final(reference);
    // After a join it is one of several lenders' values, and any of them may need the fact.
    const isOneUnknown = [last, ...(isConstructed(last) ? subexpressions(last) : [])].some((it) =>
      this.unknowns.has(it),
    );
    this.assume(implies(when, equal(last, value)), isOneUnknown ? last : undefined);
  }

  /** A value that was taken out of a larger one, in its own sort and with the range of its type. */
  typed(value: Expr, type: Ty, name: string): Expr {
    const plain = as(sortOfType(type), value);
    const integer = integerType(transparent(type));
    if (!integer || (plain.kind !== "apply" && plain.kind !== "conditional")) return plain;
    const named = this.name(name, plain);
    this.assume(fits(named, integer), named);
    return named;
  }

  /** The length of an array, slice, `Vec` or string. */
  lengthOf(value: Expr, ty: Ty): Expr {
    if (ty.kind === "array") return this.count(ty.length);
    const size = this.name("len", length(this.originalOf(value)));
    this.assume(atMost(size, greatestLength(this.body, ty)), size);
    return size;
  }

  /** A sequence of the same length. A bounds check on it does not bring the elements that were written into the proof. */
  private originalOf(sequence: Expr): Expr {
    const base = beforeUpdates(sequence);
    return this.originals.get(base) ?? base;
  }

  /** The `N` of `[T; N]`. */
  count(text: string): Expr {
    const known = bitPattern(text);
    if (known !== undefined) return literal(known);
    const count = this.parameter(text, "Int");
    this.assumeEverywhere(fits(count, USIZE), count);
    return count;
  }

  /** A constant that depends on the generic arguments: unknown, but the same throughout the body. */
  parameter(text: string, sort: Sort): Expr {
    const value = this.parameters.get(text) ?? this.fresh(text.replace(/\/#\d+/, ""), sort);
    this.parameters.set(text, value);
    return value;
  }
}
