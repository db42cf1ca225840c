// The statements of a proof of values. There are no branches: each variable is defined once, and what holds
// on some paths only is guarded by their condition. So a run of `if`s costs Silicon one path, not one for each choice.
import type { Point } from "@pcg/rust-mir";
import type { Check } from "../check.js";
import type { SourceLines } from "../source-lines.js";
import { type Expr, type Sort, type Statement, sortOf, subexpressions } from "../viper/ast.js";
import { variable } from "../viper/build.js";
import { readable } from "../viper/names.js";
import { withEdgeCases } from "../viper/nonlinear.js";
import { printExpression } from "../viper/print.js";
import { hasQuantifier, strict, strictAssertion } from "../viper/strict.js";

/** Where the execution of a body puts what it learns. */
export interface Output {
  /** The body is to become one expression, which can have no effects and no unknowns. */
  readonly isExpression: boolean;
  /** A name for `value`, or without one an unknown. */
  declare(name: string, sort: Sort, value: Expr | undefined, point: Point): Expr;
  /** A fact that is `about` a variable is left out if no check depends on that variable. */
  assume(fact: Expr, about: Expr | undefined, point: Point): void;
  check(claim: Expr, check: Check): void;
}

interface Entry {
  readonly statement: Statement;
  readonly point: Point;
}

/** A longer method is written for Silicon's speed, with `implies(a, b)` for `a ==> b`. */
const MAX_READABLE = 40;

function withoutBranching(statement: Statement): Statement {
  if ("assertion" in statement) return { ...statement, assertion: strictAssertion(statement.assertion) };
  return statement.kind === "var" && statement.value
    ? { ...statement, value: strict(statement.value) }
    : statement;
}

export class Script implements Output {
  readonly isExpression = false;
  private readonly entries: Entry[] = [];
  private readonly byVariable = new Map<string, Entry[]>();
  private readonly roots: Entry[] = [];
  private readonly facts = new Set<string>();
  private readonly counts = new Map<string, number>();

  declare(hint: string, sort: Sort, value: Expr | undefined, point: Point): Expr {
    const stem = readable(hint);
    const count = this.counts.get(stem) ?? 0;
    this.counts.set(stem, count + 1);
    const declared = variable(`${stem}_${count}`, value ? sortOf(value) : sort);
    this.byVariable.set(declared.name, [this.add({ kind: "var", variable: declared, value }, point)]);
    return declared;
  }

  assume(fact: Expr, about: Expr | undefined, point: Point): void {
    const owner = about && soleVariable(about);
    if (this.isKnown(fact, owner)) return;
    this.facts.add(`${owner} ${printExpression(fact)}`);
    (this.byVariable.get(owner ?? "") ?? this.roots).push(
      this.add({ kind: "inhale", assertion: fact }, point),
    );
  }

  check(claim: Expr, check: Check): void {
    this.roots.push(this.add({ kind: "assert", assertion: claim, check }, check.point));
  }

  /** The checks, and all that they depend on. */
  statements(lines: SourceLines): Statement[] {
    const last = this.entries.findLastIndex((it) => it.statement.kind === "assert");
    const relevant = new Set(this.entries.slice(0, last + 1));
    const needed = new Set(this.roots.filter((it) => relevant.has(it)));
    const seen = new Set<Expr>();
    const visit = (expr: Expr): void => {
      if (seen.has(expr)) return;
      seen.add(expr);
      if (expr.kind === "variable")
        for (const entry of this.byVariable.get(expr.name) ?? []) if (relevant.has(entry)) needed.add(entry);
      subexpressions(expr).forEach(visit);
    };
    for (const { statement } of needed) {
      if ("assertion" in statement) visit(statement.assertion);
      else if (statement.kind === "var" && statement.value) visit(statement.value);
    }
    lines.restart();
    const kept = this.entries.filter((it) => needed.has(it));
    const isCostly =
      kept.length > MAX_READABLE ||
      kept.some(({ statement }) => "assertion" in statement && hasQuantifier(statement.assertion));
    return withEdgeCases(kept.map((it) => it.statement)).flatMap((statement, i) => [
      ...lines.heading(kept[i].point),
      isCostly ? withoutBranching(statement) : statement,
    ]);
  }

  /** A specification says the same of a pure function at each of its calls, often under a further guard. */
  private isKnown(fact: Expr, owner: string | undefined): boolean {
    if (this.facts.has(`${owner} ${printExpression(fact)}`)) return true;
    return fact.kind === "binary" && fact.operator === "==>" && this.isKnown(fact.right, owner);
  }

  private add(statement: Statement, point: Point): Entry {
    const entry = { statement, point };
    this.entries.push(entry);
    return entry;
  }
}

/** The variable that an expression is, or only wraps. */
export function soleVariable(expr: Expr): string | undefined {
  if (expr.kind === "variable") return expr.name;
  return expr.kind === "apply" && /^(?:from|to)(?:Int|Bool)$/.test(expr.symbol.name)
    ? soleVariable(expr.args[0])
    : undefined;
}
