// The models of making, adapting and advancing the iterators of `iterations.ts`.
import type { Ty } from "@pcg/rust-mir";
import { typeArguments } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import { and, atMost, conditional, equal, implies, less, minus, not, plus, TRUE } from "../../viper/build.js";
import { euclideanQuotient, fits, integerType, larger, smaller } from "../integers.js";
import { elementType, isCollection, isString, length, subslice } from "../sequences.js";
import { CURSOR, final, pointee, RANGE } from "../snapshots.js";
import { COUNTED, counted, iterationOf, NUMBERED, onIterator, Remaining, receiverOf } from "./iterations.js";
import {
  type Effect,
  type Model,
  type ModelCall,
  type Models,
  someIf,
  targetType,
  under,
  withEffect,
} from "./model.js";

/** An adapter, which has a model if the iterator that it makes has one. One that only counts starts from the count of its source. */
function adapter(model: (self: Remaining, call: ModelCall) => Expr): Model {
  return onIterator((self, call) => {
    const made = iterationOf(call.resultType);
    const onlyCounts = made !== self.iteration && (made === COUNTED || made === NUMBERED);
    return (
      made && model(onlyCounts ? new Remaining(COUNTED, call.machine, counted(self.count())) : self, call)
    );
  });
}

const next = onIterator((self, { machine, args, resultType }) => {
  const { start, end, hasMore, iteration } = self;
  const { counter, isBackwards, skips } = iteration;
  const step = skips ? machine.fresh("step", "Int") : 1;
  if (step !== 1) machine.assumeEverywhere(less(0, step), step);
  const rest = isBackwards
    ? self.between(start, conditional(hasMore, minus(end, step), end))
    : self.between(conditional(hasMore, plus(start, step), start), end);
  machine.giveBack(args[0], rest);
  if (counter && !machine.options.assumeNoOverflow) {
    const last = minus(end, counter.isInclusive ? 1 : 0);
    machine.assume(implies(hasMore, and(fits(start, counter.type), fits(last, counter.type))), end);
  }
  const position = isBackwards ? machine.name("last", minus(end, 1)) : start;
  return someIf(
    hasMore,
    iteration.item(machine, position, self.fields[2], hasMore, typeArguments(resultType)[0]),
  );
});

function effectOfNext([ty]: readonly Ty[]): Effect | undefined {
  const iteration = receiverOf(ty);
  if (!iteration) return undefined;
  const { snapshot, isBackwards } = iteration;
  return {
    hops: [{ kind: "field", snapshot, variant: 0, index: isBackwards ? 1 : 0 }],
    change: isBackwards ? "shrinks" : "grows",
  };
}

/** An iterator over a sequence, which stays as long as it is if it is only borrowed. */
function iterate({ machine, args, types: [ty], resultType }: ModelCall): Expr | undefined {
  const { value, ty: sequence } = pointee(args[0], ty);
  if (!iterationOf(resultType) || !(elementType(sequence) || isString(sequence) || isCollection(sequence)))
    return undefined;
  if (ty.kind === "ref" && ty.mutable)
    machine.assume(equal(length(final(args[0])), length(value)), final(args[0]));
  return CURSOR.construct(0, 0, machine.lengthOf(value, sequence), value);
}

function inPieces(count: (total: Expr, size: Expr) => Expr): Model {
  return ({ machine, args: [slice, size], types }) => {
    machine.check(less(0, size), "panic", "this size may be zero");
    const { value, ty } = pointee(slice, types[0]);
    return CURSOR.construct(0, 0, count(machine.lengthOf(value, ty), size), size);
  };
}

const chunks = inPieces((total, size) => euclideanQuotient(plus(total, minus(size, 1)), size));
const exactChunks = inPieces(euclideanQuotient);

/** Some item, if there is any. */
const anyItem = onIterator((self, { machine, resultType }) =>
  someIf(self.hasMore, machine.unknown(typeArguments(resultType)[0], "item")),
);

const exactCount = onIterator((self) => self.count());

const position = onIterator((self, { machine }) => {
  const index = machine.fresh("position", "Int");
  const isFound = machine.fresh("found", "Bool");
  machine.assume(implies(isFound, and(atMost(0, index), less(index, self.count()))), index);
  return someIf(isFound, index);
});

function onRange(model: (start: Expr, end: Expr, args: readonly Expr[]) => Expr): Model {
  return ({ args, types }) => {
    const operands = [typeArguments(targetType(types[0]))[0], ...types.slice(1).map(targetType)];
    if (!operands.every(integerType)) return undefined;
    const values = args.map((it, i) => pointee(it, types[i]).value);
    return model(RANGE.field(args[0], "start"), RANGE.field(args[0], "end"), values);
  };
}

export const ITERATOR_MODELS: Models = {
  "iter::IntoIterator::into_iter": withEffect(
    ([ty]) =>
      ty.kind === "ref" && elementType(ty.target)
        ? { hops: [{ kind: "element" }], change: "any" }
        : undefined,
    (call) => (iterationOf(call.types[0]) ? call.args[0] : iterate(call)),
  ),
  ...under(["slice::<impl>"], {
    iter: iterate,
    iter_mut: iterate,
    windows: inPieces((total, size) => plus(minus(total, size), 1)),
    chunks,
    chunks_mut: chunks,
    chunks_exact: exactChunks,
    chunks_exact_mut: exactChunks,
    rchunks: chunks,
    rchunks_mut: chunks,
    rchunks_exact: exactChunks,
    rchunks_exact_mut: exactChunks,
  }),
  ...under(["str::<impl>"], { bytes: iterate, chars: iterate, char_indices: iterate }),
  ...under(
    ["HashMap", "HashSet", "BTreeMap", "BTreeSet", "VecDeque"].map((it) => `collections::${it}`),
    { iter: iterate, iter_mut: iterate, keys: iterate, values: iterate, values_mut: iterate },
  ),
  "iter::Peekable::peek": withEffect(
    effectOfNext,
    onIterator((self, call) => {
      call.machine.giveBack(call.args[0], self.between(self.start, self.end));
      return anyItem(call);
    }),
  ),
  ...under(["iter::Iterator"], {
    next: withEffect(effectOfNext, next),
    ...Object.fromEntries(
      ["rev", "copied", "cloned", "peekable", "map"].map((it) => [
        it,
        adapter((self) => self.between(self.start, self.end)),
      ]),
    ),
    ...Object.fromEntries(
      ["min", "max", "last", "min_by_key", "max_by_key", "min_by", "max_by", "reduce"].map((it) => [
        it,
        anyItem,
      ]),
    ),
    count: exactCount,
    nth: onIterator((self, { machine, args, resultType }) =>
      someIf(less(args[1], self.count()), machine.unknown(typeArguments(resultType)[0], "item")),
    ),
    position,
    rposition: position,
    step_by: ({ machine, args, resultType }) => {
      machine.check(less(0, args[1]), "panic", "this step may be zero");
      return iterationOf(resultType) ? args[0] : machine.unknown(resultType, "steps");
    },
    skip: adapter((self, { args: [, count] }) =>
      self.iteration.isBackwards
        ? self.between(self.start, minus(self.end, count))
        : self.between(plus(self.start, count), self.end),
    ),
    take: adapter((self, { args: [, count] }) =>
      self.iteration.isBackwards
        ? self.between(larger(self.start, minus(self.end, count)), self.end)
        : self.between(self.start, smaller(self.end, plus(self.start, count))),
    ),
    enumerate: adapter((self) => {
      const {
        start,
        end,
        iteration,
        fields: [, , items],
      } = self;
      if (equal(start, 0) === TRUE) return self.between(start, end);
      const rest = iteration.isInPieces ? items : subslice(items, start, end);
      return CURSOR.construct(0, 0, minus(end, start), rest);
    }),
  }),
  "iter::ExactSizeIterator::len": exactCount,
  "ops::RangeInclusive::new": ({ args, types }) =>
    integerType(types[0]) ? RANGE.construct(0, args[0], plus(args[1], 1)) : undefined,
  ...under(["ops::Range", "ops::RangeInclusive"], {
    contains: onRange((start, end, [, item]) => and(atMost(start, item), less(item, end))),
    is_empty: onRange((start, end) => not(less(start, end))),
  }),
};
