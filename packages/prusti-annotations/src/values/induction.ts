// What a loop can have done to a number, without an invariant.
//
//     let mut i = v.len();
//     while i > 0 { i -= 1; v[i] }          needs `i <= v.len()`
//
// If `i` is above its first value, some earlier iteration took it past where it is now: from below to at least there.
// So the proof runs the loop's body once more, from any state, and assumes that of this run. No iteration raises `i`,
// and the solver concludes that it is not above. The same shows `hi <= v.len()` in a binary search.
// The assumption is true of every real run, so there is nothing to check.
import type { LoopInvariant } from "@pcg/pcg-core";
import type { Local } from "@pcg/rust-mir";
import { type Expr, subexpressions } from "../viper/ast.js";
import { and, as, atMost, equal, less, minus, or, plus } from "../viper/build.js";
import type { Change } from "./changes.js";
import { integerType, larger, smaller } from "./integers.js";
import type { Machine } from "./machine.js";
import type { FieldHop, Hop } from "./routes.js";
import { elementType, isString, length } from "./sequences.js";
import { transparent } from "./snapshots.js";
import type { State } from "./state.js";

/** The blocks that may be run for one loop's sake. The numbers that do not fit in are only forgotten. */
const MAX_BLOCKS = 500;

/** A number that each state has. `local` is where it lies. */
interface Quantity {
  readonly local: Local;
  valueIn(state: State): Expr;
}

/** One more iteration, which takes place if `reach` holds. `end` is absent if it cannot come back to the head. */
export type Rerun = (reach: Expr) => { readonly start: State; readonly end: State | undefined };

export class Induction {
  /** The local that an earlier iteration is being run for. Its inner loops need to follow only that. */
  private followed: Local | undefined;

  constructor(private readonly machine: Machine) {}

  /** `first` is the state before the loop, and `now` that of any iteration. */
  assume(
    loop: LoopInvariant,
    changes: ReadonlyMap<Local, readonly Change[]>,
    first: State,
    now: State,
    rerun: Rerun,
  ): void {
    const { body, pcg } = this.machine;
    const head = body.blocks[loop.head].start;
    const carried = [...changes].filter(
      ([local]) => first.locals.has(local) && pcg.facts.isLive(local, head),
    );
    const numbers = carried
      .filter(([local]) => local === (this.followed ?? local))
      .flatMap(([local, own]) => numbersIn(local, own));
    const [progress] =
      this.followed === undefined && numbers.length > 0
        ? carried.flatMap(([local, own]) => this.progressOf(local, own, first, now))
        : [];
    // `for x in v { n += 1 }` keeps `n` from gaining on the iterator.
    const leads = progress
      ? numbers.map(
          (it): Quantity => ({
            ...it,
            valueIn: (state) => minus(it.valueIn(state), progress.valueIn(state)),
          }),
        )
      : [];
    for (const quantity of [...numbers, ...leads].slice(0, Math.floor(MAX_BLOCKS / loop.blocks.length)))
      this.assumeCrossing(quantity, first, now, rerun);
  }

  private assumeCrossing({ local, valueIn }: Quantity, first: State, now: State, rerun: Rerun): void {
    const { machine, followed } = this;
    const { point, supposition, isReplaying } = machine;
    const [initial, present] = [valueIn(first), valueIn(now)];
    const earlier = machine.fresh("earlier iteration", "Bool");
    Object.assign(machine, { supposition: earlier, isReplaying: true });
    this.followed = local;
    const { start, end } = rerun(and(first.reach.condition, earlier));
    this.followed = followed;
    Object.assign(machine, { supposition, isReplaying, point, state: now });
    if (!end) return;
    const [from, to] = [valueIn(start), valueIn(end)];
    const rose = and(less(initial, present), less(from, present), atMost(present, to));
    const fell = and(atMost(to, present), less(present, from), less(present, initial));
    machine.assume(or(equal(present, initial), and(end.reach.condition, or(rose, fell))), innermost(present));
  }

  /** How far an iterator that the loop only advances has come. It also assumes that it has not passed its other end. */
  private progressOf(local: Local, changes: readonly Change[], first: State, now: State): Quantity[] {
    const [{ kind, hops }] = changes;
    if (
      kind === "any" ||
      !isInStructs(hops) ||
      changes.some((it) => it.kind !== kind || !isSame(it.hops, hops))
    )
      return [];
    const moving = hops[hops.length - 1];
    const other = hops.with(-1, { ...moving, index: 1 - moving.index });
    const [initial, present, limit] = [
      partOf(first, local, hops),
      partOf(now, local, hops),
      partOf(first, local, other),
    ];
    this.machine.assume(
      kind === "grows" ? atMost(present, larger(initial, limit)) : atMost(smaller(initial, limit), present),
      present,
    );
    return [{ local, valueIn: (state) => (kind === "grows" ? plus : minus)(0, partOf(state, local, hops)) }];
  }
}

/** The integers and the lengths in a local that change, and not only as part of something larger. */
function numbersIn(local: Local, changes: readonly Change[]): Quantity[] {
  return changes.flatMap(({ hops, ty: type }, i) => {
    const ty = type && transparent(type);
    const isCovered = changes.some(
      (it, j) =>
        isSame(it.hops, hops.slice(0, it.hops.length)) && (it.hops.length < hops.length || (j < i && it.ty)),
    );
    if (!ty || isCovered || !isInStructs(hops)) return [];
    if (integerType(ty)) return [{ local, valueIn: (state: State) => as("Int", partOf(state, local, hops)) }];
    return elementType(ty) || isString(ty)
      ? [{ local, valueIn: (state: State) => length(partOf(state, local, hops)) }]
      : [];
  });
}

function isInStructs(hops: readonly Hop[]): hops is readonly FieldHop[] {
  return hops.every((it) => it.kind === "field" && it.snapshot.variants.length === 1);
}

function isSame(some: readonly Hop[], others: readonly Hop[]): boolean {
  const indexOf = (hop: Hop): number => (hop.kind === "field" ? hop.index : -1);
  return some.length === others.length && some.every((it, i) => indexOf(it) === indexOf(others[i]));
}

function partOf({ locals }: State, local: Local, hops: readonly FieldHop[]): Expr {
  return hops.reduce((value, it) => it.snapshot.field(value, it.index), locals.get(local)?.() as Expr);
}

/** The variable that a quantity is read from. */
function innermost(expr: Expr): Expr {
  const [inner] = subexpressions(expr);
  return inner ? innermost(inner) : expr;
}
