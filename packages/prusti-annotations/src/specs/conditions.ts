// `#[refine_spec(where T: Copy, [..])]`: the clauses in the brackets count only for the instances that meet the bounds.
import { UnsupportedError } from "../check.js";
import type { Expr } from "../viper/ast.js";
import { and, literal, or, TRUE } from "../viper/build.js";
import { textOfBound } from "./bounds.js";
import { scopeOf } from "./code.js";
import type { Session } from "./context.js";
import type { Item } from "./items.js";
import { isPure, type Target } from "./workspace.js";

/** Whether a clause counts. Where pcg cannot tell, that is an unknown, and the proof must do for both cases. */
export function conditionOf(session: Session, clause: Item, target: Target): Expr {
  if (!clause.isConditional) return TRUE;
  const [own, common] = [clause, clause.crate.functionOf(clause)].map((it) => it.declared.generics?.bounds);
  if (!own || !common)
    throw new UnsupportedError("a `refine_spec` whose bounds pcg cannot read", { span: clause.span });
  const { bounds } = session.workspace;
  const scope = scopeOf(clause, target);
  const conditions = own
    .filter((it) => !common.some((other) => `${other}` === `${it}`))
    .map((it) => bounds.read(it, clause.crate, scope))
    .map((bound) => {
      const fit = bounds.holds(bound);
      return fit === "maybe"
        ? session.parameter(`meets ${textOfBound(bound)}`, "Bool")
        : literal(fit === "yes");
    });
  return and(...conditions);
}

/** Whether an instance is `#[pure]`. */
export function purityOf(session: Session, target: Target): Expr {
  const refinements = [target.item, target.inherited].flatMap((it) => it?.clauses("pureIf") ?? []);
  return or(isPure(target), ...refinements.map((it) => conditionOf(session, it, target)));
}
