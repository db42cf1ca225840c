// What a client may add to the proof of a body's values: contracts, assertions and invariants.
import type { Constant, Path, Place, Point, Span, Ty } from "@pcg/rust-mir";
import type { CheckKind } from "../check.js";
import type { Expr, Sort } from "../viper/ast.js";

export interface Clause {
  readonly condition: Expr;
  /** Reported if it may not hold. */
  readonly message?: string;
  readonly span?: Span;
  /** By default that of the list that it is in. */
  readonly kind?: CheckKind;
}

/** One use of a contract: a call, or the entry of the body that has it. */
export interface Call {
  /** The snapshots of the arguments on entry. For a `&mut`, see `current` and `final`. */
  readonly args: readonly Expr[];
  readonly types: readonly Ty[];
  readonly resultType: Ty;
  /** With its generic arguments. Absent for the body's own contract. */
  readonly callee: Path | undefined;
  /** Adds a fact that holds anyway, such as the range of a field. It is not checked. */
  assume(fact: Expr): void;
  /** Adds a claim that must be proved here, and is known from then on. */
  check(claim: Expr, kind: CheckKind, message: string, span?: Span): void;
  /** The value of a constant parameter of the body, by its text in MIR. */
  parameter(text: string, sort: Sort): Expr;
}

/**
 * A function's body assumes `requires` and proves `ensures`. Its callers do the reverse.
 *
 * What a `&mut` argument `x` points to afterwards is `final(x)`. If the result still borrows from `x`, then a clause
 * on `final(x)` and `final(result)` is a pledge: it says what the lender has once that borrow ends.
 */
export interface Contract {
  requires?(call: Call): readonly Clause[];
  ensures?(call: Call, result: Expr): readonly Clause[];
  /** What the caller must prove of `final(result)` where the PCG gives the arguments back. */
  onExpiry?(call: Call, result: Expr): readonly Clause[];
  /** The result of a pure function. Its own body is not held to this. */
  value?(call: Call): Expr | undefined;
}

/** The values at one point of a body. */
export interface Values {
  /** A variable keeps its value after its last use. */
  read(place: Place): Expr;
  readonly entry: Call;
}

/** A claim about the moment before a point. */
export interface Assertion {
  /** An `invariant` holds each time that its loop gets there, and must lie on every way round the loop. */
  readonly kind: "assert" | "assume" | "invariant";
  readonly point: Point;
  /** An invariant that nobody wrote. Its loop keeps what pcg infers for one that has none. */
  readonly isImplicit?: boolean;
  clauses(values: Values): readonly Clause[];
}

export interface Specification {
  /** That of the body itself. */
  readonly contract?: Contract;
  contractOf?(callee: Path, point: Point): Contract | undefined;
  readonly annotations?: readonly Assertion[];
}

/** A number, a `char`, a Boolean, or a struct, enum, tuple or array of such. A reference is its target. */
export type ConstantValue =
  bigint | boolean | { readonly variant?: string; readonly fields: readonly (ConstantValue | undefined)[] };

export interface ValueOptions {
  /** Treats arithmetic as unbounded. */
  readonly assumeNoOverflow?: boolean;
  /** Adds to each block a check of kind `reachable`, which fails unless the proof is vacuous there. */
  readonly probeReachability?: boolean;
  readonly specification?: Specification;
  /** The value of a named or promoted constant, which a dump of MIR does not have. */
  readonly constants?: (constant: Constant) => ConstantValue | undefined;
}
