// What is known of a call of a pure function: its definition and its postcondition.
//
// An axiom for all arguments would also speak of values that no Rust program has, such as a `u8` field that holds -1,
// and could prove anything from them. To write the facts out at each call makes a proof too long for Viper to read. So
// they stand once, behind a name, and each call whose precondition holds assumes that name of its arguments:
//
//     axiom { forall l :: { len_facts(l) } len_facts(l) ==> len(l) == (..) && (is More ==> len_facts2(next(l))) }
//
// Each level of a recursion has a name of its own, which keeps the solver from unfolding it for ever.
import { MUT, sortOfType } from "../values/snapshots.js";
import { type Expr, type FunctionSymbol, type Sort, subexpressions, type Variable } from "../viper/ast.js";
import { and, apply, equal, forall, implies, TRUE, uninterpreted, variable } from "../viper/build.js";
import { identifier } from "../viper/names.js";
import { printExpression } from "../viper/print.js";
import { Clauses } from "./clauses.js";
import { codeOf, definitionOf } from "./code.js";
import type { Context, Session } from "./context.js";
import { factsOnly, type Sink } from "./evaluation.js";
import type { Type } from "./instances.js";
import type { Item } from "./items.js";
import { declareResults } from "./ranges.js";
import type { Target } from "./workspace.js";

/** How often a recursive function is unfolded. */
const FUEL = 2;

/** Whether a call stands so deep in its own function's facts that nothing more is said of it. */
export function isExhausted(item: Item, context: Context): boolean {
  return levelOf(item, context) > FUEL;
}

/** The context of a function's own clauses, in which a call of it is exhausted. */
export function inClausesOf(item: Item, context: Context): Context {
  return { ...context, unfolding: [...context.unfolding, ...Array<Item>(FUEL + 1).fill(item)] };
}

/** The sort in which a pure function takes a value of a type. It takes a `&mut` by its target. */
export function sortOf(type: Type): Sort {
  const target = type.head === "&mut" ? type.args[0] : type;
  if (target.head === "&" || target.head === "std::boxed::Box")
    return target.args[0].head === "&mut" ? "Value" : sortOf(target.args[0]);
  return target.ty ? sortOfType(target.ty) : "Value";
}

/** The Viper function of one instance. */
export function symbolOf({ item, instance, signature }: Target): FunctionSymbol {
  const sorts = signature.map(sortOf);
  // One caller may know that `Self::Item` is a number where another does not.
  if (item.declared.parent === "trait" || item.header?.trait) sorts[sorts.length - 1] = "Value";
  const symbol = uninterpreted(
    identifier(item.name, `${instance} ${sorts}`),
    sorts.slice(0, -1),
    sorts[sorts.length - 1],
  );
  declareResults(symbol, item.isPredicate);
  return symbol;
}

/** Any arguments of a pure function, as its Viper function takes them and as its code does. */
export function parametersOf({ signature }: Target): { parameters: Variable[]; values: Expr[] } {
  const parameters = signature.slice(0, -1).map((it, i) => variable(`arg$${i}`, sortOf(it)));
  const values = parameters.map((it, i) => (signature[i].head === "&mut" ? MUT.construct(0, it, it) : it));
  return { parameters, values };
}

/** What holds of a call with these arguments, provided that its precondition does. */
export function factsOf(session: Session, target: Target, args: readonly Expr[], outer: Context): Expr {
  const { item } = target;
  if (isExhausted(item, outer)) return TRUE;
  const reached = session.cycles.reachedFrom(item);
  const unfolding = outer.unfolding.filter((it) => it === item || reached.has(it));
  const context = { ...outer, unfolding, quantifiers: 0 };
  const key = JSON.stringify([
    target.instance,
    unfolding.map((it) => it.key).sort(),
    context.cycle.allows,
    context.cycle.items.map((it) => it.key),
  ]);
  const facts = session.facts.get(key) ?? named(target, gather(session, target, context));
  session.facts.set(key, facts);
  return facts(args);
}

/** The conjunction of some facts, each once. */
export function distinct(facts: readonly Expr[]): Expr {
  return and(...new Map(facts.map((it) => [printExpression(it), it])).values());
}

function levelOf(item: Item, { unfolding }: Context): number {
  return unfolding.filter((it) => it === item).length;
}

function gather(session: Session, target: Target, context: Context): Expr {
  const { item } = target;
  const standing = session.standingOf(item);
  const isInCycle = context.cycle.items.includes(item);
  const allows = isInCycle ? context.cycle.allows : "everything";
  if (allows === "nothing" || standing === "unknown") return TRUE;
  const inner: Context = {
    isGhost: item.isPredicate,
    unfolding: context.unfolding,
    quantifiers: context.quantifiers,
    cycle: { ...context.cycle, allows: context.cycle.allows === "nothing" ? "nothing" : "definitions" },
  };
  const { parameters, values } = parametersOf(target);
  const result = apply(symbolOf(target), ...parameters);
  const facts: Expr[] = [];
  const definition = definitionOf(target);
  if (definition && levelOf(item, context) < FUEL) {
    // What is not verified holds only of a run that gets that far.
    const passed: Expr[] = [];
    const isSure = item.isPredicate || (standing === "verified" && !isInCycle);
    const running: Sink = {
      assume: (fact) => facts.push(implies(and(...passed), fact)),
      check: (claim) => void (isSure || passed.push(claim)),
    };
    const code = codeOf(definition, target, () => values);
    const value = session.evaluate(code, { ...inner, unfolding: [...inner.unfolding, item] }, running);
    if (value) running.assume(equal(result, value));
  }
  if (allows === "everything" && standing === "verified") {
    const use = { args: values, result, changesNothing: true };
    const sink = factsOnly({ assume: (fact) => facts.push(fact) });
    const ensures = new Clauses(session, target, inClausesOf(item, inner)).ofKind("ensures", use, sink);
    facts.push(...ensures.map((it) => it.condition));
  }
  return distinct(facts);
}

/** The axiom holds if the name is taken to be false, so it cannot prove anything that the facts do not. */
function named(target: Target, facts: Expr): (args: readonly Expr[]) => Expr {
  if (facts.kind === "boolean") return () => facts;
  const { parameters } = parametersOf(target);
  const constants = freeVariables(facts).filter(({ name }) => !parameters.some((it) => it.name === name));
  const variables = [...parameters, ...constants];
  const sorts = variables.map((it) => it.sort);
  const name = identifier(`${target.item.name} facts`, `${sorts} ${printExpression(facts)}`);
  const symbol: FunctionSymbol = {
    name,
    parameters: sorts,
    result: "Bool",
    declarations: () => {
      const holds = apply(symbol, ...variables);
      const axioms = [forall(variables, [[holds]], implies(holds, facts))];
      return [{ kind: "domain", name: `${name}$domain`, functions: [symbol], axioms }];
    },
  };
  return (args) => apply(symbol, ...args, ...constants);
}

function freeVariables(expr: Expr): Variable[] {
  if (expr.kind === "variable") return [expr];
  const bound = expr.kind === "forall" || expr.kind === "exists" ? expr.variables : [];
  const inside = new Map(
    subexpressions(expr)
      .flatMap(freeVariables)
      .map((it) => [it.name, it]),
  );
  for (const { name } of bound) inside.delete(name);
  return [...inside.values()];
}
