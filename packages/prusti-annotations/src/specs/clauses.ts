// The clauses of a contract, as conditions on the values of one call.
import type { CheckKind } from "../check.js";
import type { Clause } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import { and, FALSE, implies, not, or } from "../viper/build.js";
import { codeOf, declaredTypes } from "./code.js";
import { conditionOf } from "./conditions.js";
import type { Context, Session } from "./context.js";
import { guarded, type Sink } from "./evaluation.js";
import type { ClauseKind, Item } from "./items.js";
import { atExpiry, type Time } from "./times.js";
import { clausesOf, type Target } from "./workspace.js";

/** The values of one call. */
export interface Use {
  readonly args: readonly Expr[];
  readonly result?: Expr;
  /** The arguments are the same at all times, whatever their lenders get back later. */
  readonly changesNothing?: boolean;
}

const PANICS: readonly CheckKind[] = ["panic", "assertion"];

/** The contract of one instance of a function. `of` picks its clauses, by default with those that it inherits. */
export class Clauses {
  constructor(
    private readonly session: Session,
    private readonly target: Target,
    private readonly context: Context,
    private readonly of: (kind: ClauseKind) => Item[] = (kind) => clausesOf(target, kind),
  ) {}

  /** Each may rely on those before it to have a value. */
  ofKind(kind: ClauseKind, use: Use, sink: Sink): Clause[] {
    const { session, target } = this;
    const context = { ...this.context, isGhost: true, onPureCall: undefined };
    const earlier: Expr[] = [];
    const items = this.of(kind);
    const conditions = items.map((it) => conditionOf(session, it, target));
    // The preconditions of a `refine_spec` take the place of the others.
    const isRefined =
      kind === "requires" ? or(...conditions.filter((_, i) => items[i].isConditional)) : FALSE;
    return items.flatMap((item, i) => {
      const counts = item.isConditional ? conditions[i] : not(isRefined);
      if (counts === FALSE) return [];
      const before = and(counts, ...earlier);
      // A clause that panics does not hold.
      const calm: Expr[] = [];
      const ordered: Sink = {
        assume: sink.assume,
        check: (claim, what, ...rest) =>
          PANICS.includes(what)
            ? void calm.push(claim)
            : sink.check(implies(and(before, ...calm), claim), what, ...rest),
      };
      const code = codeOf(item, target, (time) => argumentsAt(time, kind, item, use));
      const value = session.evaluate(code, context, ordered);
      const condition = implies(counts, and(...calm, value ?? FALSE));
      earlier.push(condition);
      return [{ condition, span: item.span }];
    });
  }

  /** Postconditions and pledges. What `assert_on_expiry` promises holds if the caller does its part. */
  promises(use: Use, sink: Sink): Clause[] {
    const ensures = this.ofKind("ensures", use, sink);
    const granted = allOf(this.ofKind("demandedOnExpiry", use, sink));
    const later = { assume: sink.assume, check: guarded(sink, and(granted, allOf(ensures))).check };
    const pledges = [
      ...this.ofKind("afterExpiry", use, later),
      ...this.ofKind("promisedOnExpiry", use, later),
    ];
    const message = "this pledge may not hold when the borrow ends";
    return [
      ...ensures,
      ...pledges.map(
        (it): Clause => ({ ...it, kind: "pledge", message, condition: implies(granted, it.condition) }),
      ),
    ];
  }
}

export function allOf(clauses: readonly Clause[]): Expr {
  return and(...clauses.map((it) => it.condition));
}

/**
 * It goes by the types as the clause declares them. The proof of `#[ensures(result === x)] fn id<T>(x: T) -> T` is
 * about `x` on entry, and a caller must mean the same even if its `T` is a `&mut`.
 */
function argumentsAt(
  time: Time,
  kind: ClauseKind,
  clause: Item,
  { args, result, changesNothing }: Use,
): Expr[] {
  if (!result) return [...args];
  const types = declaredTypes(clause);
  const resultHasExpired = time === "expiry" || (time === "now" && kind !== "ensures");
  return [
    ...args.map((it, i) => (time === "old" || changesNothing ? it : atExpiry(it, types[i]))),
    resultHasExpired ? atExpiry(result, types[args.length]) : result,
  ];
}
