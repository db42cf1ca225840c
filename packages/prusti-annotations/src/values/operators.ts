// The operators on integers and Booleans. Where a result cannot be said exactly, its bounds are.
import type { Expr } from "../viper/ast.js";
import {
  and,
  apply,
  as,
  atMost,
  between,
  conditional,
  equal,
  implies,
  less,
  literal,
  minus,
  modulo,
  not,
  or,
  plus,
  quotient,
  type Term,
  times,
  uninterpreted,
} from "../viper/build.js";
import {
  euclideanQuotient,
  euclideanRemainder,
  fits,
  type IntegerType,
  truncated,
  wrapped,
} from "./integers.js";
import type { Machine } from "./machine.js";
import { ORDERING } from "./snapshots.js";

type Binary = (a: Term, b: Term) => Expr;

export const COMPARISONS: Readonly<Record<string, Binary>> = {
  Eq: equal,
  Ne: (a, b) => not(equal(a, b)),
  Lt: less,
  Le: atMost,
  Gt: (a, b) => less(b, a),
  Ge: (a, b) => atMost(b, a),
  Cmp: (a, b) =>
    conditional(
      less(a, b),
      ORDERING.construct("Less"),
      conditional(equal(a, b), ORDERING.construct("Equal"), ORDERING.construct("Greater")),
    ),
};

export const ON_BOOLEANS: Readonly<Record<string, Binary>> = {
  BitAnd: and,
  BitOr: or,
  BitXor: COMPARISONS.Ne,
  Not: not,
};

/** The operators whose result may lie outside its type, without bounds. */
export const UNBOUNDED: Readonly<Record<string, Binary>> = {
  Add: plus,
  Sub: minus,
  Mul: times,
  Neg: (a) => minus(0, a),
};

const NOUNS: Readonly<Record<string, string>> = {
  Add: "addition",
  Sub: "subtraction",
  Mul: "multiplication",
  Neg: "negation",
  Div: "division",
  Rem: "remainder",
  Shl: "shift",
  Shr: "shift",
};

export function overflowMessage(operator: string): string {
  return `this ${NOUNS[operator] ?? "operation"} may overflow`;
}

export const DIVISION_MESSAGE = "this may divide by zero";

/** That an operator does not overflow on these operands. */
export function staysInRange(operator: string, [a, b]: readonly Expr[], type: IntegerType): Expr {
  if (operator in UNBOUNDED) return fits(UNBOUNDED[operator](a, b), type);
  if (operator === "Shl" || operator === "Shr") return between(0, b, type.bits - 1);
  const divides = operator === "Div" || operator === "Rem";
  return divides && type.signed ? not(and(equal(a, type.min), equal(b, -1))) : literal(true);
}

/** The result of an operator that does not panic. `undefined` for one that is not on integers. */
export function integerResult(
  machine: Machine,
  operator: string,
  operands: readonly Expr[],
  type: IntegerType,
): Expr | undefined {
  const [a, b] = operands.map((it) => as("Int", it));
  if (operator in UNBOUNDED) return UNBOUNDED[operator](a, b);
  if (operator === "Not") return minus(type.signed ? -1 : type.max, a);
  if (!b) return undefined;
  const bounded = (value: Expr, bounds: (result: Expr) => Expr): Expr => {
    const result = machine.name(operator.toLowerCase(), value);
    machine.assume(bounds(result), result);
    return result;
  };
  const unknown = (bounds: (result: Expr) => Expr): Expr =>
    bounded(apply(uninterpreted(`${operator}$${type.name}`, ["Int", "Int"], "Int"), a, b), (it) =>
      and(fits(it, type), bounds(it)),
    );
  const natural = and(atMost(0, a), atMost(0, b));
  const positive = and(atMost(0, a), less(0, b));
  const shift = b.kind === "integer" ? 1n << BigInt.asUintN(Math.log2(type.bits), b.value) : undefined;
  if (a.kind === "integer" && b.kind === "integer" && operator in BITWISE)
    return literal(BITWISE[operator](a.value, b.value));
  switch (operator) {
    case "Div": {
      const value = truncated(euclideanQuotient, a, b, type);
      return b.kind === "integer" ? value : bounded(value, (it) => implies(positive, between(0, it, a)));
    }
    case "Rem": {
      const value = truncated(euclideanRemainder, a, b, type);
      return b.kind === "integer"
        ? value
        : bounded(value, (it) => implies(positive, and(between(0, it, a), less(it, b))));
    }
    case "Shl":
      return shift
        ? wrapped(times(a, shift), type)
        : unknown((it) =>
            implies(and(equal(a, 1), between(0, b, type.bits - (type.signed ? 2 : 1))), less(0, it)),
          );
    case "Shr":
      return shift ? quotient(a, shift) : unknown((it) => implies(atMost(0, a), between(0, it, a)));
    case "BitAnd": {
      const [value, mask] = a.kind === "integer" ? [b, a] : [a, b];
      if (mask.kind === "integer" && mask.value >= 0n && (mask.value & (mask.value + 1n)) === 0n)
        return modulo(value, mask.value + 1n);
      return unknown((it) =>
        and(...[a, b].map((operand) => implies(atMost(0, operand), between(0, it, operand)))),
      );
    }
    case "BitOr":
      return unknown((it) => implies(natural, and(atMost(a, it), atMost(b, it), atMost(it, plus(a, b)))));
    case "BitXor":
      return unknown((it) => implies(natural, between(0, it, plus(a, b))));
    default:
      return undefined;
  }
}

const BITWISE: Readonly<Record<string, (a: bigint, b: bigint) => bigint>> = {
  BitAnd: (a, b) => a & b,
  BitOr: (a, b) => a | b,
  BitXor: (a, b) => a ^ b,
};
