// Why a recursion ends. `fn bad(x: u8) -> u8 { bad(x) + 1 }` would prove anything, so each call within a cycle of
// pure functions must pass something smaller. The measure is guessed here, and Viper checks the numbers.
//
// A call that passes a part of a parameter needs no check. The others must lower a list of numbers, of which the first
// that changes decides. A number may as well grow: its type bounds it either way.
import type { Body, Point, Ty } from "@pcg/rust-mir";
import { type IntegerType, integerType, larger, USIZE } from "../values/integers.js";
import { targetType } from "../values/models/model.js";
import { elementType, length } from "../values/sequences.js";
import { snapshotOf } from "../values/snapshots.js";
import { type Expr, subexpressions } from "../viper/ast.js";
import { and, as, atMost, equal, FALSE, less, minus, or } from "../viper/build.js";
import { fieldTypes, genericScope, typeIn } from "./instances.js";
import type { Item } from "./items.js";

/** An argument, or a number in one. */
export interface Component {
  readonly value: Expr;
  /** The value itself or its length, if it has one. */
  readonly number?: { readonly value: Expr; readonly type: IntegerType };
}

export interface RecursiveCall {
  readonly from: Item;
  readonly to: Item;
  readonly point: Point;
  /** Both in terms of the caller's parameters. */
  readonly before: readonly Component[];
  readonly after: readonly Component[];
}

export interface Measure {
  /** The calls that the numbers must account for. */
  readonly open: readonly RecursiveCall[];
  /** The claim for one of them, with any values for the caller's parameters. */
  decreases(before: readonly Component[], after: readonly Component[]): Expr;
}

/** The arguments of a function, and then the integer fields of those that are structs or tuples. */
export function componentsOf(body: Body, args: readonly Expr[]): Component[] {
  const component = (value: Expr, ty: Ty): Component => {
    const type = integerType(ty);
    if (type) return { value: as("Int", value), number: { value: as("Int", value), type } };
    return elementType(ty) ? { value, number: { value: length(value), type: USIZE } } : { value };
  };
  const wholes = args.map((value, i) => ({ value, ty: targetType(body.locals[i + 1].ty) }));
  const fields = wholes.flatMap(({ value, ty }) => {
    const [types, ...others] = fieldTypes(typeIn(genericScope("", body), ty)) ?? [];
    const snapshot = types && others.length === 0 ? snapshotOf(body, ty) : undefined;
    return (
      snapshot
        ?.fields(value)
        .flatMap((it, i) => (integerType(types[i].ty) ? [component(it, types[i].ty as Ty)] : [])) ?? []
    );
  });
  return [...wholes.map(({ value, ty }) => component(value, ty)), ...fields];
}

/** Unless `needsBound`, a number may go on for ever, since its overflow is assumed not to happen. */
export function measureOf(calls: readonly RecursiveCall[], needsBound: boolean): Measure {
  const keeps = ({ before, after }: RecursiveCall, i: number): boolean =>
    isSame(before[i].value, after[i].value);
  let open = onCycles(calls);
  for (let count = -1; count !== open.length; ) {
    count = open.length;
    const position = positionsOf(open).find(
      (i) => open.every((it) => keeps(it, i) || isPart(it, i)) && open.some((it) => isPart(it, i)),
    );
    if (position !== undefined) open = onCycles(open.filter((it) => !isPart(it, position)));
  }
  const changing = (i: number): RecursiveCall[] => open.filter((it) => !keeps(it, i));
  const grows = (i: number): boolean =>
    changing(i).every((it) => isSum(it.after[i].value) || isMidpoint(it, i));
  const nearsZero = (i: number): boolean =>
    !grows(i) && isEvident(i) && changing(i).some(({ after }) => isSum(after[i].value));
  const isEvident = (i: number): boolean =>
    changing(i).every(({ before, after }) => isStep(after[i].value, before[i].value));
  // A counter that falls says more than a sum that grows beside it.
  const rank = (i: number): number => (isEvident(i) ? Number(grows(i)) : 2);
  const positions = positionsOf(open)
    .filter(
      (i) => changing(i).length > 0 && open.every(({ before, after }) => before[i].number && after[i].number),
    )
    .sort((a, b) => rank(a) - rank(b));
  const decreases: Measure["decreases"] = (before, after) =>
    positions.reduceRight((rest, i) => {
      const [old, next] = [before[i].number, after[i].number];
      if (!old || !next) return FALSE;
      const { min, max, signed } = next.type;
      const stays = and(equal(old.value, next.value), rest);
      if (signed && nearsZero(i)) return or(less(magnitude(next.value), magnitude(old.value)), stays);
      const moves = grows(i) ? less(old.value, next.value) : less(next.value, old.value);
      const isBounded = grows(i) ? atMost(next.value, max) : atMost(min, next.value);
      return or(and(moves, !needsBound || isBounded), stays);
    }, FALSE);
  return { open, decreases };
}

/** Whether all these calls add a constant to one number, or all take one from it. That needs no proof. */
export function countsEvidently(calls: readonly RecursiveCall[]): boolean {
  const countsBy = (operator: string, i: number): boolean =>
    calls.every(({ before, after }) => {
      const next = after[i].value;
      if (next.kind !== "binary" || next.operator !== operator || !isSame(next.left, before[i].value))
        return false;
      return next.right.kind === "integer" && next.right.value > 0n;
    });
  return positionsOf(calls).some((i) => countsBy("+", i) || countsBy("-", i));
}

function magnitude(number: Expr): Expr {
  return larger(number, minus(0, number));
}

/** `(low + high) / 2`, in the place of `low`. */
function isMidpoint({ before, after }: RecursiveCall, position: number): boolean {
  const has = (expr: Expr, test: (it: Expr) => boolean): boolean =>
    test(expr) || subexpressions(expr).some((it) => has(it, test));
  const { value } = after[position];
  const mentions = (other: Component): boolean =>
    !!other.number && has(value, (it) => isSame(it, other.value));
  const halves = has(value, (it) => it.kind === "binary" && it.operator === "\\");
  return halves && mentions(before[position]) && before.slice(position + 1).some(mentions);
}

function positionsOf(calls: readonly RecursiveCall[]): number[] {
  const count = Math.min(...calls.flatMap(({ before, after }) => [before.length, after.length]));
  return calls.length === 0 ? [] : Array.from({ length: count }, (_, i) => i);
}

function isSame(a: Expr, b: Expr): boolean {
  if (a.kind !== "apply" || b.kind !== "apply") return a === b;
  return a.symbol.name === b.symbol.name && a.args.every((it, i) => isSame(it, b.args[i]));
}

function onCycles(calls: readonly RecursiveCall[]): RecursiveCall[] {
  return calls.filter(({ from, to }) => {
    const reached = new Set([to]);
    for (const item of reached) for (const call of calls) if (call.from === item) reached.add(call.to);
    return reached.has(from);
  });
}

/** Whether an argument is a field of the parameter, at any depth. */
function isPart({ before, after }: RecursiveCall, position: number): boolean {
  const isField = (it: Expr): boolean => {
    if (it.kind === "conditional") return isField(it.ifTrue) && isField(it.ifFalse);
    return (
      it.kind === "apply" &&
      it.symbol.isAccessor === true &&
      (it.args[0] === before[position].value || isField(it.args[0]))
    );
  };
  return isField(after[position].value);
}

/** `x + 1`, or `mid + 1` for a lower bound. */
function isSum(expr: Expr): boolean {
  return (
    expr.kind === "binary" && expr.operator === "+" && expr.right.kind === "integer" && expr.right.value > 0n
  );
}

/** `n - 1`, `n / 2`, `i + 1`, `a % n` or `&s[1..]`. */
function isStep(expr: Expr, parameter: Expr): boolean {
  if (expr.kind === "conditional") return isStep(expr.ifTrue, parameter);
  if (expr.kind === "apply")
    return (
      expr.symbol.name === "subslice" || (expr.symbol.name === "remainder" && isSame(expr.args[1], parameter))
    );
  return (
    expr.kind === "binary" &&
    isSame(expr.left, parameter) &&
    expr.right.kind === "integer" &&
    expr.operator !== "*"
  );
}
