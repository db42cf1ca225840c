// Z3 puts one factor in the place of another only if it has their equality as a case of its own. After
// `while i < n { .. i += 1 }` it has `i <= n` and `n <= i`, and does not see that `i * i` is `n * n`.
import { type Expr, type Statement, subexpressions } from "./ast.js";
import { equal, less, or, plus } from "./build.js";

/** Equal statements. If one asserts an equation of products, each condition on two unknowns is split at its edge. */
export function withEdgeCases(statements: readonly Statement[]): readonly Statement[] {
  if (!statements.some((it) => it.kind === "assert" && has(it.assertion, isEquationOfProducts)))
    return statements;
  return statements.map((it) => (it.kind === "var" && it.value ? { ...it, value: split(it.value) } : it));
}

function has(expr: Expr, test: (it: Expr) => boolean): boolean {
  return test(expr) || subexpressions(expr).some((it) => has(it, test));
}

function isEquationOfProducts(expr: Expr): boolean {
  const isProduct = (it: Expr): boolean =>
    it.kind === "binary" && it.operator === "*" && it.left.kind !== "integer" && it.right.kind !== "integer";
  return expr.kind === "binary" && expr.operator === "==" && has(expr, isProduct);
}

function split(expr: Expr): Expr {
  if (expr.kind !== "binary") return expr;
  const { operator, left, right } = expr;
  if (operator === "&&") return { ...expr, left: split(left), right: split(right) };
  if ((operator !== "<=" && operator !== "<") || left.kind === "integer" || right.kind === "integer")
    return expr;
  const edge = operator === "<" ? plus(left, 1) : left;
  return or(equal(edge, right), less(edge, right));
}
