// `forall(triggers, |i: usize| ..)` and `exists`. Each trigger and the body is a closure over the bound variables.

import type { Pcg } from "@pcg/pcg-core";
import { instructionAt, type Operand, type PlaceExpr, type Rvalue } from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import { integerType } from "../values/integers.js";
import { tuple } from "../values/snapshots.js";
import { type Expr, subexpressions, type Variable } from "../viper/ast.js";
import { and, exists, FALSE, forall, implies, TRUE, variable } from "../viper/build.js";
import { readable } from "../viper/names.js";
import { printExpression } from "../viper/print.js";
import type { Session } from "./context.js";
import type { Code, Evaluation, Sink } from "./evaluation.js";
import { targetOf, textOf, typeIn } from "./instances.js";
import { distinct, sortOf } from "./pure-facts.js";
import { isInRange, isValueOf } from "./ranges.js";
import { holdsMutableBorrow } from "./times.js";

/** What a closure's aggregate says. */
export interface Closure {
  readonly id: string;
  readonly captures: readonly PlaceExpr[];
}

/** The right-hand side that gives a temporary its value. */
function definitionOf({ body }: Pcg, operand: Operand): Rvalue | undefined {
  if (operand.kind === "constant" || operand.place.projections.length > 0) return undefined;
  const { local } = operand.place;
  if (body.variables.some(({ place }) => place.local === local)) return undefined;
  const assignments = body.blocks
    .flatMap(({ statements }) => statements)
    .flatMap((it) => (it.kind === "assign" && it.target.local === local ? [it.rvalue] : []));
  return assignments.length === 1 ? assignments[0] : undefined;
}

/** Later releases of the macros pass their closures by reference. */
function referentOf(pcg: Pcg, operand: Operand): Rvalue | undefined {
  const definition = definitionOf(pcg, operand);
  if (definition?.kind !== "ref") return definition;
  return referentOf(pcg, { kind: "copy", place: { local: definition.place.local, projections: [] } });
}

/** A `&T` has the snapshot of its target, so each capture is the snapshot of a place. */
export function closureOf(pcg: Pcg, rvalue: Rvalue | undefined): Closure {
  if (rvalue?.kind !== "aggregate" || rvalue.aggregate.kind !== "closure" || !rvalue.aggregate.body)
    throw new UnsupportedError("a quantifier whose body is not written as a closure");
  const captures = rvalue.operands.map((operand) => {
    const definition = definitionOf(pcg, operand);
    if (definition?.kind === "ref" && definition.borrow === "shared") return definition.place;
    const source = definition?.kind === "use" ? definition.operand : definition ? undefined : operand;
    if (source && source.kind !== "constant") return source.place;
    throw new UnsupportedError("a specification that changes a variable");
  });
  return { id: rvalue.aggregate.body, captures };
}

/** The closures in the nested tuples of a quantifier's first argument. */
function triggerSets(pcg: Pcg, operand: Operand): Closure[][] {
  const partsOf = (it: Operand): readonly Operand[] => {
    const definition = referentOf(pcg, it);
    return definition?.kind === "aggregate" ? definition.operands : [];
  };
  return partsOf(operand).map((set) => partsOf(set).map((it) => closureOf(pcg, referentOf(pcg, it))));
}

/** The quantifier that `outer` is calling. `depth` counts those around it, and `evaluate` gives a closure's result. */
export function quantify(
  kind: "forall" | "exists",
  outer: Evaluation,
  depth: number,
  sink: Sink,
  { quantified, assumeNoOverflow }: Session,
  evaluate: (code: Code, sink: Sink) => Expr | undefined,
): Expr {
  const { pcg, code, time } = outer;
  const call = instructionAt(pcg.body, outer.point);
  if (call.kind !== "call" || call.args.length !== 2) throw new UnsupportedError(`this form of \`${kind}\``);
  const codeOf = ({ id, captures }: Closure, variables: readonly Variable[]): Code => {
    const entry = code.crate.entryOf(id);
    if (!entry) throw new UnsupportedError("a quantifier that rustc did not dump");
    const captured = (at: Code["time"]): Expr =>
      tuple(...captures.map((it) => outer.read(pcg.facts.places.of(it), at)));
    const scope = { ...code.scope, body: code.crate.bodyOf(entry) };
    return { crate: code.crate, scope, time, args: (at) => [captured(at), ...variables] };
  };
  const closure = closureOf(pcg, referentOf(pcg, call.args[1]));
  const { scope } = codeOf(closure, []);
  const { body } = scope;
  const types = body.locals.slice(2, body.argCount + 1).map(({ ty }) => typeIn(scope, ty));
  const variables = types.map((type, i) => {
    if (holdsMutableBorrow(type))
      throw new UnsupportedError(`a quantifier over \`${type.ty?.text}\`, which has a \`&mut\``);
    const name = body.variables.find(({ place }) => place.local === i + 2)?.name ?? "x";
    return variable(`${readable(name)}$q${depth}_${i}`, sortOf(type));
  });
  const range = and(
    ...variables.map((it, i) => {
      const integer = integerType(targetOf(types[i]).ty);
      if (it.sort !== "Value") return integer ? isInRange(it, integer, assumeNoOverflow) : TRUE;
      quantified.add(textOf(targetOf(types[i])));
      return isValueOf(it, types[i]);
    }),
  );
  const triggers = triggerSets(pcg, call.args[0])
    .map((set) =>
      set.map((it) => evaluate(codeOf(it, variables), { assume: () => undefined, check: () => undefined })),
    )
    .map((set) => set.map((it) => unwrapped(it ?? FALSE)))
    .filter((set) => isTriggerSet(set, variables));
  const facts: Expr[] = [];
  const checks: Parameters<Sink["check"]>[] = [];
  const result =
    evaluate(codeOf(closure, variables), {
      assume: (it) => facts.push(it),
      check: (...it) => checks.push(it),
    }) ?? FALSE;
  // These are instantiated along with the quantifier. Triggered by their own terms, they would unfold a recursive function for ever.
  const isBound = (it: Expr): boolean => variables.some((bound) => mentions(it, bound));
  for (const fact of facts.filter((it) => !isBound(it))) sink.assume(fact);
  const known = distinct(facts.filter(isBound));
  sink.assume(forall(variables, [...triggers, ...triggersIn(result, variables)], implies(range, known)));
  for (const [claim, ...rest] of checks)
    sink.check(forall(variables, [], implies(and(range, known), claim)), ...rest);
  return kind === "forall"
    ? forall(variables, triggers, implies(range, result))
    : exists(variables, triggers, and(range, result));
}

function unwrapped(expr: Expr): Expr {
  return expr.kind === "apply" && /^to(?:Int|Bool)$/.test(expr.symbol.name) ? expr.args[0] : expr;
}

function mentions(expr: Expr, bound: Variable): boolean {
  return expr === bound || subexpressions(expr).some((it) => mentions(it, bound));
}

/** The calls that take a bound variable itself: each that has all of them, or else all together. */
function triggersIn(body: Expr, variables: readonly Variable[]): Expr[][] {
  const callsIn = (expr: Expr): Expr[] => {
    if (expr.kind === "forall" || expr.kind === "exists") return [];
    const takesBound =
      expr.kind === "apply" &&
      !expr.symbol.isConstructor &&
      expr.args.some((it) => variables.includes(it as Variable));
    return takesBound &&
      isTriggerSet(
        [expr],
        variables.filter((it) => mentions(expr, it)),
      )
      ? [expr]
      : subexpressions(expr).flatMap(callsIn);
  };
  const calls = [...new Map(callsIn(body).map((it) => [printExpression(it), it])).values()];
  const single = calls.map((it) => [it]).filter((it) => isTriggerSet(it, variables));
  return single.length > 0 ? single : calls.length > 0 && isTriggerSet(calls, variables) ? [calls] : [];
}

/** Viper allows no operator in a trigger. Without any set it chooses its own, which changes no meaning. */
function isTriggerSet(terms: readonly Expr[], variables: readonly Variable[]): boolean {
  const isPlain = (it: Expr): boolean =>
    it.kind === "apply"
      ? it.args.every(isPlain)
      : it.kind === "variable" || it.kind === "boolean" || (it.kind === "integer" && it.value >= 0n);
  return (
    terms.every(
      (it) => it.kind === "apply" && isPlain(it) && variables.some((bound) => mentions(it, bound)),
    ) && variables.every((bound) => terms.some((it) => mentions(it, bound)))
  );
}
