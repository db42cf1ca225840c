// What a function's body may assume and must prove. Its clauses are checked here for having a value at all, and an
// impl's for refining its trait's.
import { type Body, definitionsOf } from "@pcg/rust-mir";
import { fits, integerType } from "../values/integers.js";
import { sortOfType } from "../values/snapshots.js";
import type { Call, Clause, Contract } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import { and, atMost, FALSE, implies } from "../viper/build.js";
import { allOf, Clauses } from "./clauses.js";
import { purityOf } from "./conditions.js";
import { type Context, outermost, type Session } from "./context.js";
import { factsOnly, type Sink } from "./evaluation.js";
import { argumentsOfCoroutine } from "./futures.js";
import type { Item } from "./items.js";
import { checkTermination } from "./termination.js";
import { clausesOf, isPure, type Target } from "./workspace.js";

/** Reports at the clause what would be a panic or a broken precondition in code. */
export function checking(call: Call): Sink {
  return {
    assume: call.assume,
    check: (claim, _, message, span) =>
      call.check(claim, "specification", `in a specification, ${message}`, span),
  };
}

export function ownContract(session: Session, target: Target, cycle: readonly Item[]): Contract {
  const onEntry = outermost(true, cycle, "nothing");
  return {
    requires: (call) => {
      checkRefinement(session, target, onEntry, call);
      for (const { condition } of new Clauses(session, target, onEntry).ofKind(
        "requires",
        call,
        checking(call),
      ))
        call.assume(condition);
      if (purityOf(session, target) !== FALSE) checkTermination(session, target, call);
      return [];
    },
    ...(target.item.declared.isAsync ? {} : promises(session, target, cycle)),
  };
}

/** That of the coroutine of an `async fn`, whose plain body is `body`. */
export function coroutineContract(session: Session, target: Target, body: Body): Contract {
  const { ensures } = promises(session, target, []);
  const unpacked = (call: Call): Call => ({ ...call, args: argumentsOfCoroutine(body, call.args[0]) });
  const clauses = new Clauses(session, target, outermost(true, [], "nothing"));
  return {
    requires: (call) => clauses.ofKind("requires", unpacked(call), factsOnly(call)),
    ensures: (call, result) => ensures(unpacked(call), result),
  };
}

function promises(
  session: Session,
  target: Target,
  cycle: readonly Item[],
): Required<Pick<Contract, "ensures" | "onExpiry">> {
  // To use the postconditions of its own cycle here would be circular.
  const onReturn = new Clauses(session, target, outermost(true, cycle, "definitions"));
  return {
    ensures: (call, result) =>
      [
        ...signOfResult(session, target, call, result),
        ...onReturn.promises({ args: call.args, result }, checking(call)),
      ].map((it, i) => apart(it, i, call)),
    onExpiry: (call, result) =>
      onReturn.ofKind("demandedOnExpiry", { args: call.args, result }, factsOnly(call)),
  };
}

/** Silicon assumes a claim that it could not prove, and a false one would hide all that follow. */
function apart(clause: Clause, index: number, { parameter }: Call): Clause {
  return { ...clause, condition: implies(parameter(`asked ${index}`, "Bool"), clause.condition) };
}

/** Callers take an unsigned result to be at least 0, which must not contradict what else they are told of it. */
function signOfResult(session: Session, target: Target, call: Call, result: Expr): Clause[] {
  const isDescribed = isPure(target) || clausesOf(target, "ensures").length > 0;
  if (!session.assumeNoOverflow || !isDescribed || integerType(call.resultType)?.signed !== false) return [];
  const message = "this unsigned result may be negative";
  return [{ condition: atMost(0, result), message, span: target.item.body?.locals[0].span }];
}

/** On entry nothing is known of the result, or of what a `&mut` will point to, so these claims are about any. */
function checkRefinement(session: Session, target: Target, context: Context, call: Call): void {
  const { item, inherited } = target;
  const isOfTrait =
    item.body && item.declared.parent === "impl" && definitionsOf(item.body).enclosingImpl?.trait;
  if (!item.hasContract || !isOfTrait) return;
  const result = call.parameter("any result", sortOfType(call.resultType));
  const integer = integerType(call.resultType);
  if (integer) call.assume(fits(result, integer));
  const sink = factsOnly(call);
  const demand = (premise: Expr, clauses: readonly Clause[], message: string): void => {
    for (const { condition, span } of clauses)
      call.check(implies(premise, condition), "refinement", message, span);
  };
  const ofTrait = new Clauses(session, target, context, (kind) => inherited?.clauses(kind) ?? []);
  const ofImpl = new Clauses(session, target, context, (kind) => item.clauses(kind));
  const use = { args: call.args, result };
  const granted = allOf(ofTrait.ofKind("requires", call, sink));
  demand(
    granted,
    ofImpl.ofKind("requires", call, sink),
    "this precondition may not follow from that of the trait",
  );
  const kept = and(granted, allOf(new Clauses(session, target, context).promises(use, sink)));
  demand(kept, ofTrait.promises(use, sink), `this may not follow from the contract of \`${item.path}\``);
  demand(
    and(kept, allOf(ofTrait.ofKind("demandedOnExpiry", use, sink))),
    ofImpl.ofKind("demandedOnExpiry", use, sink),
    "this demand may not follow from that of the trait",
  );
}
