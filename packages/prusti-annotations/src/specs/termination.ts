// Shows that a pure function is one: its body is an expression, and its recursion ends.
import type { Body } from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import { current } from "../values/snapshots.js";
import type { Call } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import { and, as, implies } from "../viper/build.js";
import { codeOf, definitionOf } from "./code.js";
import { type Context, outermost, type Session } from "./context.js";
import { factsOnly, type Sink } from "./evaluation.js";
import type { Item } from "./items.js";
import { componentsOf, countsEvidently, type Measure, measureOf, type RecursiveCall } from "./measures.js";
import { parametersOf, sortOf } from "./pure-facts.js";
import { clausesOf, type Target } from "./workspace.js";

const IGNORING = factsOnly({ assume: () => undefined });

/** For the function that is being verified, once its precondition is assumed. No fact of its cycle is used. */
export function checkTermination(session: Session, target: Target, entry: Call): void {
  const { item, signature } = target;
  const measure = measureOfCycle(session, item);
  const before = entry.args.map((it, i) =>
    as(sortOf(signature[i]), signature[i].head === "&mut" ? current(it) : it),
  );
  // A run that panics makes no further call.
  const passed: Expr[] = [];
  const sink: Sink = {
    assume: (fact) => entry.assume(implies(and(...passed), fact)),
    check: (claim, kind, ...rest) =>
      kind === "termination"
        ? entry.check(implies(and(...passed), claim), kind, ...rest)
        : void passed.push(claim),
  };
  const onPureCall: Context["onPureCall"] = (_, args, call, point) => {
    const open = measure.open.filter((it) => it.from === item && it.point === point);
    if (open.length === 0) return;
    const claim = and(
      ...open.map(({ to }) =>
        measure.decreases(componentsOf(item.body as Body, before), componentsOf(to.body as Body, args)),
      ),
    );
    call.check(claim, "termination", "this recursion may never end, and could then prove anything");
  };
  // Without a recursion, this only finds out whether the body is an expression.
  session.evaluate(
    codeOf(item, target, () => entry.args),
    { ...contextOf(session, item), onPureCall },
    measure.open.length > 0 ? sink : IGNORING,
  );
}

/** A predicate has no body of its own to be verified, so its recursion must be evident. */
export function demandEvidentTermination(session: Session, predicate: Item): void {
  const { open } = measureOfCycle(session, predicate);
  if (open.some(({ from }) => from.isPredicate) && !countsEvidently(open))
    throw new UnsupportedError(
      `the predicate \`${predicate.path}\`, whose recursion neither passes a part of an argument nor counts`,
      {
        span: predicate.clauses("predicate")[0]?.span,
      },
    );
}

function contextOf({ cycles }: Session, item: Item): Context {
  return outermost(item.isPredicate, cycles.around(item), "nothing");
}

/** All functions of a cycle get the same one. */
function measureOfCycle(session: Session, item: Item): Measure {
  const members = session.cycles.around(item).sort((a, b) => (a.key < b.key ? -1 : 1));
  // A definition alone cannot contradict itself along numbers that only move one way. A postcondition needs an end.
  const hasPostcondition = members.some(
    (item) => clausesOf({ item, inherited: session.workspace.inheritedBy(item) }, "ensures").length > 0,
  );
  return measureOf(
    members.flatMap((it) => callsOf(session, it, members)),
    hasPostcondition || !session.assumeNoOverflow,
  );
}

function callsOf(session: Session, from: Item, members: readonly Item[]): RecursiveCall[] {
  const target = from.body && session.workspace.ownTarget(from, from.body);
  const definition = target && definitionOf(target);
  if (!target || !definition) return [];
  const { parameters, values } = parametersOf(target);
  const calls: RecursiveCall[] = [];
  const onPureCall: Context["onPureCall"] = ({ item, isResolved }, args, _, point) => {
    const mayRun = (it: Item): boolean =>
      it === item || (!isResolved && session.workspace.inheritedBy(it) === item);
    const before = componentsOf(from.body as Body, parameters);
    for (const to of members.filter(mayRun))
      if (to.body) calls.push({ from, to, point, before, after: componentsOf(to.body, args) });
  };
  session.evaluate(
    codeOf(definition, target, () => values),
    { ...contextOf(session, from), onPureCall },
    IGNORING,
  );
  return calls;
}
