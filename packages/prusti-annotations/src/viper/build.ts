// Makes expressions. Each function converts its operands to the sorts that it needs, and folds constants.
import {
  type BinaryOperator,
  type Declaration,
  type Expr,
  type FunctionSymbol,
  type Sort,
  sortOf,
  type Variable,
} from "./ast.js";

/** An expression, or a literal that stands for one. */
export type Term = Expr | bigint | number | boolean;

export const TRUE: Expr = { kind: "boolean", value: true };
export const FALSE: Expr = { kind: "boolean", value: false };

export function literal(term: Term): Expr {
  if (typeof term === "object") return term;
  if (typeof term === "boolean") return term ? TRUE : FALSE;
  return { kind: "integer", value: BigInt(term) };
}

export function variable(name: string, sort: Sort): Variable {
  return { kind: "variable", name, sort };
}

/** An application as it stands, for the axioms that justify `simplify`. */
export function unsimplified(symbol: FunctionSymbol, ...args: Expr[]): Expr {
  return { kind: "apply", symbol, args };
}

export function apply(symbol: FunctionSymbol, ...terms: Term[]): Expr {
  if (terms.length !== symbol.parameters.length)
    throw new TypeError(`${symbol.name} takes ${symbol.parameters.length} arguments, not ${terms.length}`);
  const args = terms.map((term, i) => as(symbol.parameters[i], term));
  return symbol.simplify?.(args) ?? { kind: "apply", symbol, args };
}

/** The arguments of `expr`, if it applies this function. */
export function argumentsOf(expr: Expr, symbol: FunctionSymbol): readonly Expr[] | undefined {
  return expr.kind === "apply" && expr.symbol.name === symbol.name ? expr.args : undefined;
}

/** A function of which nothing is known, but that equal arguments give equal results. */
export function uninterpreted(name: string, parameters: readonly Sort[], result: Sort): FunctionSymbol {
  const symbol: FunctionSymbol = {
    name,
    parameters,
    result,
    declarations: () => [{ kind: "domain", name: `${name}$domain`, functions: [symbol], axioms: [] }],
  };
  return symbol;
}

/** A function of the solver's own, by its name in SMT-LIB. */
export function interpreted(
  name: string,
  parameters: readonly Sort[],
  result: Sort,
  interpretation: string,
): FunctionSymbol {
  const functions = [{ name, parameters, result, interpretation }];
  return {
    name,
    parameters,
    result,
    declarations: () => [{ kind: "domain", name: `${name}$domain`, functions, axioms: [] }],
  };
}

function conversions(sort: "Int" | "Bool"): { wrap: FunctionSymbol; unwrap: FunctionSymbol } {
  const declarations = (): Declaration[] => [valueDomain()];
  const wrap: FunctionSymbol = {
    name: `from${sort}`,
    parameters: [sort],
    result: "Value",
    isConstructor: true,
    declarations,
    simplify: ([it]) => argumentsOf(it, unwrap)?.[0],
  };
  const unwrap: FunctionSymbol = {
    name: `to${sort}`,
    parameters: ["Value"],
    result: sort,
    declarations,
    simplify: ([it]) => argumentsOf(it, wrap)?.[0],
  };
  return { wrap, unwrap };
}

const CONVERSIONS = { Int: conversions("Int"), Bool: conversions("Bool") };

/** A model takes the values to be the integers: then each pair of them is one too, as a struct needs. */
export function valueDomain(): Declaration {
  const axioms = (["Int", "Bool"] as const).map((sort) => {
    const plain = variable("x", sort);
    const wrapped = unsimplified(CONVERSIONS[sort].wrap, plain);
    return forall([plain], [[wrapped]], equal(unsimplified(CONVERSIONS[sort].unwrap, wrapped), plain));
  });
  const value = variable("v", "Value");
  const number = unsimplified(CONVERSIONS.Int.unwrap, value);
  axioms.push(forall([value], [[number]], binary("==", unsimplified(CONVERSIONS.Int.wrap, number), value)));
  return {
    kind: "domain",
    name: "Value",
    comment: "The snapshot of any Rust value. A field or element that is a number or Boolean is wrapped.",
    functions: Object.values(CONVERSIONS).flatMap(({ wrap, unwrap }) => [wrap, unwrap]),
    axioms,
  };
}

/** Wraps a number or Boolean as a `Value`, or unwraps one. A Boolean counts as 0 or 1, as in Rust. */
export function as(sort: Sort, term: Term): Expr {
  const expr = literal(term);
  const own = sortOf(expr);
  if (own === sort) return expr;
  if (own === "Ref" || sort === "Ref") throw new TypeError(`expected a ${sort}, but this is a ${own}`);
  if (sort === "Value") return apply(CONVERSIONS[own as "Int" | "Bool"].wrap, expr);
  if (own === "Value") return apply(CONVERSIONS[sort].unwrap, expr);
  return sort === "Int" ? conditional(expr, 1, 0) : not(equal(expr, 0));
}

function binary(operator: BinaryOperator, left: Expr, right: Expr): Expr {
  return { kind: "binary", operator, left, right };
}

function onIntegers(
  operator: BinaryOperator,
  fold: (a: bigint, b: bigint) => Term | undefined,
  neutral?: bigint,
): (a: Term, b: Term) => Expr {
  return (a, b) => {
    const [left, right] = [as("Int", a), as("Int", b)];
    if (right.kind === "integer" && right.value === neutral) return left;
    const folded =
      left.kind === "integer" && right.kind === "integer" ? fold(left.value, right.value) : undefined;
    return folded === undefined ? binary(operator, left, right) : literal(folded);
  };
}

function euclideanRemainder(a: bigint, b: bigint): bigint {
  const rest = a % b;
  return rest < 0n ? rest + (b < 0n ? -b : b) : rest;
}

export const plus = onIntegers("+", (a, b) => a + b, 0n);
export const minus = onIntegers("-", (a, b) => a - b, 0n);
export const times = onIntegers("*", (a, b) => a * b, 1n);
export const quotient = onIntegers("\\", (a, b) => (b ? (a - euclideanRemainder(a, b)) / b : undefined), 1n);
export const modulo = onIntegers("%", (a, b) => (b ? euclideanRemainder(a, b) : undefined));
const below = onIntegers("<", (a, b) => a < b);
export const atMost = onIntegers("<=", (a, b) => a <= b);

/** It folds `x % 64 < 64`, the check of a masked index: divisions are what the solver finds hardest. */
export function less(a: Term, b: Term): Expr {
  const [left, right] = [as("Int", a), as("Int", b)];
  const modulus = left.kind === "binary" && left.operator === "%" ? left.right : undefined;
  const isMasked =
    modulus?.kind === "integer" &&
    right.kind === "integer" &&
    modulus.value > 0n &&
    modulus.value <= right.value;
  return isMasked ? TRUE : below(left, right);
}

/** `low <= term <= high`. */
export function between(low: Term, term: Term, high: Term): Expr {
  return and(atMost(low, term), atMost(term, high));
}

/** The sort in which two expressions can be compared: a wrapped one is unwrapped. */
function commonSort(a: Expr, b: Expr): Sort {
  const [first, second] = [sortOf(a), sortOf(b)];
  return first === "Value" || (first === "Bool" && second === "Int") ? second : first;
}

export function equal(a: Term, b: Term): Expr {
  const sort = commonSort(literal(a), literal(b));
  const [left, right] = [as(sort, a), as(sort, b)];
  if (left === right) return TRUE;
  const [leftNumber, rightNumber] = [left, right].map((it) => argumentsOf(it, CONVERSIONS.Int.wrap)?.[0]);
  if (leftNumber || rightNumber) return equal(leftNumber ?? left, rightNumber ?? right);
  if (left.kind === "integer" && right.kind === "integer") return literal(left.value === right.value);
  if (right.kind === "boolean") return right.value ? left : not(left);
  if (left.kind === "conditional" && [left.ifTrue, left.ifFalse, right].every((it) => it.kind === "integer"))
    return conditional(left.condition, equal(left.ifTrue, right), equal(left.ifFalse, right));
  return binary("==", left, right);
}

export function not(term: Term): Expr {
  const operand = as("Bool", term);
  if (operand.kind === "boolean") return literal(!operand.value);
  if (operand.kind === "not") return operand.operand;
  if (operand.kind === "binary") {
    const { operator, left, right } = operand;
    if (operator === "==" || operator === "!=") return binary(operator === "==" ? "!=" : "==", left, right);
    if (operator === "<" || operator === "<=") return binary(operator === "<" ? "<=" : "<", right, left);
  }
  return { kind: "not", operand };
}

function connective(operator: "&&" | "||", terms: readonly Term[]): Expr {
  const decisive = operator === "||";
  const operands = terms.map((it) => as("Bool", it));
  if (operands.some((it) => it.kind === "boolean" && it.value === decisive)) return literal(decisive);
  const open: Expr[] = operands.filter((it) => it.kind !== "boolean");
  return open.length === 0 ? literal(!decisive) : open.reduce((a, b) => binary(operator, a, b));
}

export function and(...terms: Term[]): Expr {
  return connective("&&", terms);
}

export function or(...terms: Term[]): Expr {
  return connective("||", terms);
}

export function implies(premise: Term, conclusion: Term): Expr {
  const [left, right] = [as("Bool", premise), as("Bool", conclusion)];
  return left.kind === "boolean" || right.kind === "boolean"
    ? or(not(left), right)
    : binary("==>", left, right);
}

export function conditional(test: Term, a: Term, b: Term): Expr {
  const condition = as("Bool", test);
  if (condition.kind === "boolean" || a === b)
    return literal(condition.kind === "boolean" && condition.value ? a : b);
  const sort = commonSort(literal(a), literal(b));
  const [ifTrue, ifFalse] = [as(sort, a), as(sort, b)];
  if (ifTrue.kind === "boolean") return ifTrue.value ? or(condition, ifFalse) : and(not(condition), ifFalse);
  if (ifFalse.kind === "boolean") return ifFalse.value ? implies(condition, ifTrue) : and(condition, ifTrue);
  return { kind: "conditional", condition, ifTrue, ifFalse };
}

type Triggers = readonly (readonly Expr[])[];

export function forall(variables: readonly Variable[], triggers: Triggers, term: Term): Expr {
  const body = as("Bool", term);
  return variables.length === 0 || body.kind === "boolean"
    ? body
    : { kind: "forall", variables, triggers, body };
}

export function exists(variables: readonly Variable[], triggers: Triggers, term: Term): Expr {
  const body = as("Bool", term);
  return variables.length === 0 || body.kind === "boolean"
    ? body
    : { kind: "exists", variables, triggers, body };
}
