// Slices and arrays, and the index of any sequence.
import { definitionsOf, erased } from "@pcg/rust-mir";
import { standardName, typeArguments } from "../../types.js";
import { and, atMost, between, conditional, equal, implies, less, minus, plus } from "../../viper/build.js";
import { element, elementType, length, subslice } from "../sequences.js";
import { RESULT, transparent, tuple, UNIT } from "../snapshots.js";
import { clonesByValue, type Model, type Models, someIf, targetType, under, withEffect } from "./model.js";
import {
  BOUNDS_MESSAGE,
  checkRange,
  cloned,
  copyOfSequence,
  ELEMENTS,
  end,
  get,
  isPlainReceiver,
  isSequence,
  mutableView,
  onElements,
  onSequence,
  rangeOf,
  rotate,
  sizes,
  splitAt,
  swap,
  view,
} from "./sequences.js";
import { affixes } from "./strings.js";

const indexSequence = onSequence((self, call) => {
  const { machine, args, types } = call;
  const { size } = self;
  if (types[1].text === "usize") {
    machine.check(less(args[1], size), "bounds", BOUNDS_MESSAGE);
    return self.lendElement(args[1]);
  }
  const range = rangeOf(call, size) && checkRange(self, call);
  return range && self.lendRange(...range);
});

/** Any other index of std's, such as a map's key, may fail for all that is known. */
const index: Model = (call) => {
  const { machine, types, resultType } = call;
  const result = indexSequence(call);
  const container = targetType(types[0]);
  if (result || !(isSequence(container) || standardName(container))) return result;
  if (types[1].kind === "named" && definitionsOf(machine.body).of(types[1])?.own) return undefined;
  machine.check(
    machine.fresh("present", "Bool"),
    "bounds",
    isSequence(container) ? BOUNDS_MESSAGE : "this key may be missing",
  );
  return machine.unknown(resultType, "entry");
};

const copyFrom = onSequence((self, { machine, args }) => {
  machine.check(equal(self.size, length(args[1])), "bounds", "these slices may have different lengths");
  return clonesByValue(self.ty) ? self.becomes(args[1]) : UNIT;
});

const search = onSequence((self, { machine }) => {
  const [index, isFound] = [machine.fresh("position", "Int"), machine.fresh("found", "Bool")];
  machine.assume(and(between(0, index, self.size), implies(isFound, less(index, self.size))), index);
  return conditional(isFound, RESULT.construct("Ok", index), RESULT.construct("Err", index));
});

/** `<[T; N]>::try_from(slice)`, and the same for a reference to an array. */
const intoArray = onSequence((self, { machine, resultType }) => {
  const array = transparent(typeArguments(resultType)[0]);
  if (
    self.ty.kind !== "slice" ||
    self.isMutable ||
    array.kind !== "array" ||
    erased(array.element) !== erased(self.ty.element)
  )
    return undefined;
  const error = RESULT.construct("Err", machine.fresh("error", "Value"));
  return conditional(
    equal(self.size, machine.count(array.length)),
    RESULT.construct("Ok", self.items),
    error,
  );
});

/** `Vec::from([1, 2])`, `bytes.as_ref()` and their like. Those that clone keep at least the length. */
const sameElements = onSequence((self, call) => {
  const [from, to] = [self.ty, transparent(call.resultType)].map(elementType);
  if (!from || !to || self.isMutable || erased(from) !== erased(to)) return undefined;
  return cloned(call, self.ty, self.items, length(self.items));
});

const splitEndMutably = onSequence((self, { machine, resultType }) =>
  someIf(less(0, self.size), machine.unknown(typeArguments(resultType)[0], "parts")),
);

const select = onSequence((self, { machine, args, resultType }) => {
  machine.check(less(args[1], self.size), "bounds", BOUNDS_MESSAGE);
  return machine.unknown(resultType, "selected");
});

export const SLICE_MODELS: Models = {
  "ops::Index::index": index,
  "ops::IndexMut::index_mut": withEffect(([ty, key]) => {
    if (!isPlainReceiver(ty)) return undefined;
    return key.text === "usize"
      ? { ...ELEMENTS, change: "result" }
      : standardName(key)
        ? ELEMENTS
        : undefined;
  }, index),
  "convert::TryFrom::try_from": intoArray,
  "convert::TryInto::try_into": intoArray,
  "convert::From::from": sameElements,
  "convert::Into::into": sameElements,
  "convert::AsRef::as_ref": sameElements,
  "ops::Deref::deref": view,
  "ops::DerefMut::deref_mut": mutableView,
  ...under(["slice::<impl>"], {
    ...sizes,
    get,
    get_mut: onElements(get),
    first: end("first"),
    first_mut: end("first"),
    last: end("last"),
    last_mut: end("last"),
    split_first: onSequence(({ items, size }) =>
      someIf(less(0, size), tuple(element(items, 0), subslice(items, 1, size))),
    ),
    split_last: onSequence(({ items, size }) =>
      someIf(less(0, size), tuple(element(items, minus(size, 1)), subslice(items, 0, minus(size, 1)))),
    ),
    split_first_mut: splitEndMutably,
    split_last_mut: splitEndMutably,
    split_at: splitAt,
    split_at_mut: splitAt,
    swap,
    copy_from_slice: copyFrom,
    clone_from_slice: copyFrom,
    rotate_left: rotate,
    rotate_right: rotate,
    ...affixes,
    binary_search: search,
    binary_search_by: search,
    binary_search_by_key: search,
    partition_point: onSequence((self, { machine }) => {
      const index = machine.fresh("position", "Int");
      machine.assume(between(0, index, self.size), index);
      return index;
    }),
    copy_within: onSequence((self, call) => {
      const [from, to] = checkRange(self, call) ?? [0, 0];
      call.machine.check(atMost(plus(call.args[2], minus(to, from)), self.size), "bounds", BOUNDS_MESSAGE);
      return UNIT;
    }),
    select_nth_unstable: select,
    select_nth_unstable_by: select,
    select_nth_unstable_by_key: select,
    to_vec: copyOfSequence,
    into_vec: ({ args }) => args[0],
  }),
  ...under(["array::<impl>", "vec::Vec"], { as_slice: view, as_mut_slice: mutableView }),
};
