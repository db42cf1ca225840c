// `Vec` and `VecDeque`.
import type { Ty } from "@pcg/rust-mir";
import { atMost, between, conditional, equal, less, minus, plus } from "../../viper/build.js";
import { smaller } from "../integers.js";
import {
  concat,
  element,
  elementType,
  length,
  repeat,
  sequenceOf,
  splice,
  subslice,
  update,
} from "../sequences.js";
import { current } from "../snapshots.js";
import { isScalar, type Models, someIf, targetType, under } from "./model.js";
import {
  BOUNDS_MESSAGE,
  checkRange,
  cloned,
  end,
  get,
  growable,
  onElements,
  onSequence,
  resized,
  rotate,
  swap,
} from "./sequences.js";

const push = onSequence((self, { args }) => self.becomes(concat(self.items, sequenceOf([args[1]]))));
const pop = onSequence((self) => {
  const { items, size } = self;
  self.becomes(conditional(less(0, size), subslice(items, 0, minus(size, 1)), items));
  return someIf(less(0, size), element(items, minus(size, 1)));
});
const insert = onSequence((self, { machine, args: [, at, value] }) => {
  machine.check(atMost(at, self.size), "bounds", BOUNDS_MESSAGE);
  return self.becomes(splice(self.items, at, at, sequenceOf([value])));
});

const grows = resized((after, self) => atMost(self.size, after));

/** A user may write `impl Extend<Own> for Vec<u8>`, but none for items of std's. */
function isOfScalars(ty: Ty): boolean {
  const element = elementType(targetType(ty));
  return element !== undefined && isScalar(element);
}

export const VECTOR_MODELS: Models = {
  "iter::Extend::extend": (call) => (isOfScalars(call.types[1]) ? grows(call) : undefined),
  ...under(["vec::Vec"], {
    ...growable,
    push,
    pop,
    insert,
    remove: onSequence((self, { machine, args: [, at] }) => {
      machine.check(less(at, self.size), "bounds", BOUNDS_MESSAGE);
      self.becomes(splice(self.items, at, plus(at, 1), sequenceOf([])));
      return element(self.items, at);
    }),
    swap_remove: onSequence((self, { machine, args: [, at] }) => {
      const { items, size } = self;
      machine.check(less(at, size), "bounds", BOUNDS_MESSAGE);
      self.becomes(subslice(update(items, at, element(items, minus(size, 1))), 0, minus(size, 1)));
      return element(items, at);
    }),
    splice: onSequence((self, call) => {
      checkRange(self, call);
      return call.machine.unknown(call.resultType, "spliced");
    }),
    resize: resized((after, _, { args }) => equal(after, args[1])),
    resize_with: resized((after, _, { args }) => equal(after, args[1])),
    extend_from_slice: resized((after, self, { args }) => equal(after, plus(self.size, length(args[1])))),
    append: resized((after, self, { args }) => equal(after, plus(self.size, length(current(args[1]))))),
    dedup: resized((after, self) => between(smaller(1, self.size), after, self.size)),
    into_boxed_slice: ({ args }) => args[0],
  }),
  ...under(["collections::VecDeque"], {
    ...growable,
    get,
    get_mut: onElements(get),
    front: end("first"),
    front_mut: end("first"),
    back: end("last"),
    back_mut: end("last"),
    insert,
    swap,
    rotate_left: rotate,
    rotate_right: rotate,
    push_back: push,
    pop_back: pop,
    push_front: onSequence((self, { args }) => self.becomes(concat(sequenceOf([args[1]]), self.items))),
    pop_front: onSequence((self) => {
      const { items, size } = self;
      self.becomes(conditional(less(0, size), subslice(items, 1, size), items));
      return someIf(less(0, size), element(items, 0));
    }),
  }),
  "vec::from_elem": (call) => cloned(call, call.types[0], repeat(call.args[0], call.args[1]), call.args[1]),
  // `vec![a, b]`, which has written its array into the box.
  "boxed::box_assume_init_into_vec_unsafe": ({ machine, args, callee }) => {
    const count = callee.args.find((it) => it.kind === "const");
    if (count) machine.assume(equal(length(args[0]), machine.count(count.text)), args[0]);
    return args[0];
  },
};
