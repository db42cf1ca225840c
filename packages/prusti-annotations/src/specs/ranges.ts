// A specification's arithmetic is unbounded, so `[x + 1]` may be a `[u8; 1]` that holds 256. To assume the range of a
// type for such a value, or what a pure function does with it, would prove anything.
import { fits, type IntegerType, integerType } from "../values/integers.js";
import { elementType } from "../values/sequences.js";
import { snapshotOf } from "../values/snapshots.js";
import { type Expr, type FunctionSymbol, sortOf } from "../viper/ast.js";
import { and, apply, as, atMost, conditional, FALSE, implies, TRUE, uninterpreted } from "../viper/build.js";
import { identifier } from "../viper/names.js";
import { fieldTypes, type Type, targetOf, textOf, typeIn } from "./instances.js";

const MAX_DEPTH = 6;
const resultsMayExceed = new WeakMap<FunctionSymbol, boolean>();

/** A pure function's result is a value of its type. A predicate's is whatever its arithmetic comes to. */
export function declareResults(symbol: FunctionSymbol, areUnbounded: boolean): void {
  resultsMayExceed.set(symbol, areUnbounded);
}

/** Whether a value may hold a number outside its type. Whatever a specification only reads does not. */
export function mayExceed(value: Expr): boolean {
  if (sortOf(value) === "Bool") return false;
  if (value.kind === "binary") return true;
  if (value.kind === "conditional") return mayExceed(value.ifTrue) || mayExceed(value.ifFalse);
  if (value.kind !== "apply") return false;
  const { symbol, args } = value;
  // A predicate may cut a slice anywhere.
  if (symbol.name === "length") return args[0].kind === "apply" && args[0].symbol.name === "subslice";
  return resultsMayExceed.get(symbol) ?? contentsOf(value).some(mayExceed);
}

/** A condition under which a value is one of its type. With `isUnbounded`, a type has no bound but 0. */
export function isOfType(value: Expr, of: Type, isUnbounded: boolean, depth = 0): Expr {
  if (!mayExceed(value)) return TRUE;
  const within = (part: Expr, type: Type): Expr => isOfType(part, type, isUnbounded, depth + 1);
  const type = targetOf(of);
  const integer = integerType(type.ty);
  if (integer) return isInRange(as("Int", value), integer, isUnbounded);
  if (!type.ty || depth > MAX_DEPTH) return isUnbounded ? TRUE : FALSE;
  if (value.kind === "conditional")
    return conditional(value.condition, within(value.ifTrue, type), within(value.ifFalse, type));
  const element = elementType(type.ty);
  if (element && value.kind === "apply" && SEQUENCE_CONTENTS.has(value.symbol.name)) {
    const holdsElement = value.symbol.name === "update" || value.symbol.name === "repeat";
    const parts = contentsOf(value).map((it, i, { length }) =>
      holdsElement && i === length - 1
        ? within(it, typeIn(type.scope, element))
        : isOfType(it, type, isUnbounded, depth),
    );
    return and(...parts);
  }
  const snapshot = element ? undefined : snapshotOf(type.scope.body, type.ty);
  const variants = snapshot && fieldTypes(type);
  if (!variants) return isUnbounded ? TRUE : FALSE;
  const cases = variants.map((types, variant) => {
    const isIt = snapshot.is(value, variant);
    if (isIt === FALSE) return TRUE;
    return implies(isIt, and(...types.map((it, i) => within(snapshot.field(value, i, variant), it))));
  });
  return and(...cases);
}

export function isInRange(number: Expr, type: IntegerType, isUnbounded: boolean): Expr {
  if (!isUnbounded || type.name === "char") return fits(number, type);
  return type.signed ? TRUE : atMost(0, number);
}

/** The range of a quantifier over a struct or its like. It is known of the arguments of pure functions, and of no others. */
export function isValueOf(value: Expr, of: Type): Expr {
  return apply(uninterpreted(identifier(`is ${textOf(targetOf(of))}`), ["Value"], "Bool"), value);
}

/** The positions of the arguments that are no indices. */
const SEQUENCE_CONTENTS: ReadonlyMap<string, readonly number[]> = new Map([
  ["update", [0, 2]],
  ["repeat", [0]],
  ["subslice", [0]],
  ["concat", [0, 1]],
]);

function contentsOf({ symbol, args }: Expr & { readonly kind: "apply" }): readonly Expr[] {
  if (symbol.name === "element") return [args[0]];
  return SEQUENCE_CONTENTS.get(symbol.name)?.map((i) => args[i]) ?? args;
}
