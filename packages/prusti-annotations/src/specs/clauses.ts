// The clauses of a contract, as conditions on the values of one call.
import type { Body } from "@pcg/rust-mir";
import { type CheckKind, UnsupportedError } from "../check.js";
import type { Clause } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import { and, FALSE, implies } from "../viper/build.js";
import type { Context, Session } from "./context.js";
import { type Code, guarded, type Sink } from "./evaluation.js";
import { genericScope, match, signatureOf, type Type } from "./instances.js";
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
    return this.of(kind).map((item) => {
      if (item.has("type_cond_spec_trait_bounds_in_where_clause"))
        throw new UnsupportedError("a clause of `refine_spec`", { span: item.span });
      const before = and(...earlier);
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
      const condition = and(...calm, value ?? FALSE);
      earlier.push(condition);
      return { condition, span: item.span };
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

/** The code of a function or clause, in an instance of its function. */
export function codeOf(item: Item, target: Target, args: Code["args"]): Code {
  const body = item.body as Body;
  // A trait and its impl may give one name to different parameters.
  const bindings = new Map<string, Type>();
  match(declaredTypes(item).slice(0, -1), target.signature, bindings);
  const isInherited =
    target.inherited?.declared.id.replace(/[^-]*$/, "") === item.declared.id.replace(/[^-]*$/, "");
  for (const [name, type] of target.bindings)
    if (!bindings.has(name) && (!isInherited || name === "Self")) bindings.set(name, type);
  const scope = {
    crate: item.crate.name,
    body,
    bindings,
    instance: target.instance || isInherited ? `${target.instance}::` : "",
  };
  return { crate: item.crate, scope, time: "now", args: (time) => args(time).slice(0, body.argCount) };
}

/** The code that gives a pure function its value, if pcg may look at it. */
export function definitionOf({ item, isResolved }: Target): Item | undefined {
  if (!isResolved || item.has("trusted") || item.has("abstract_predicate")) return undefined;
  return item.clauses("predicate")[0] ?? (item.entry && item);
}

function declaredTypes(item: Item): Type[] {
  return signatureOf(genericScope(item.crate.name, item.body as Body));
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
