// What the models of slices, vectors and strings share.
import type { Ty } from "@pcg/rust-mir";
import { standardName } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import {
  and,
  atMost,
  between,
  conditional,
  equal,
  less,
  literal,
  minus,
  plus,
  type Term,
} from "../../viper/build.js";
import {
  concat,
  element,
  elementType,
  isBoundary,
  isString,
  length,
  sequenceOf,
  splice,
  subslice,
  update,
} from "../sequences.js";
import { greatestLength } from "../sizes.js";
import { final, MUT, pointee, RANGE, snapshotOf, tuple, UNIT } from "../snapshots.js";
import {
  clonesByValue,
  type Effect,
  type Model,
  type ModelCall,
  type Models,
  someIf,
  withEffect,
} from "./model.js";

export const BOUNDS_MESSAGE = "this index may be out of bounds";
const RANGE_MESSAGE = "this range may be out of bounds";

/** The first argument of a call, when it is a sequence or a reference to one. */
export class Receiver {
  readonly items: Expr;
  readonly ty: Ty;

  constructor(private readonly call: ModelCall) {
    const { value, ty } = pointee(call.args[0], call.types[0]);
    this.items = call.machine.shorten("items", value, 1);
    this.ty = ty;
  }

  get size(): Expr {
    return this.call.machine.lengthOf(this.items, this.ty);
  }

  /** What the owner has after a call that takes `&mut self`. */
  becomes(items: Expr): Expr {
    this.call.machine.giveBack(this.call.args[0], items);
    return UNIT;
  }

  /** A reference to an element, of the kind that the call took. */
  lendElement(index: Term, isPresent: Term = true): Expr {
    const value = element(this.items, index);
    if (!this.isMutable) return value;
    const reference = this.call.machine.borrow(value, elementType(this.ty) as Ty, "element");
    this.becomes(conditional(isPresent, update(this.items, index, final(reference)), this.items));
    return reference;
  }

  lendRange(from: Term, to: Term, isPresent: Term = true): Expr {
    const value = subslice(this.items, from, to);
    if (!this.isMutable) return value;
    const reference = this.borrowSlice(value);
    this.becomes(conditional(isPresent, splice(this.items, from, to, final(reference)), this.items));
    return reference;
  }

  borrowSlice(value: Expr): Expr {
    const last = this.call.machine.fresh("slice final", "Value");
    this.call.machine.assumeEverywhere(equal(length(last), length(value)), last);
    return MUT.construct(0, value, last);
  }

  get isMutable(): boolean {
    const [ty] = this.call.types;
    return ty.kind === "ref" && ty.mutable;
  }
}

export function isSequence(ty: Ty): boolean {
  return elementType(ty) !== undefined || isString(ty);
}

/** `&&mut [T]` and `&mut &[T]` have no model: a change through them is not one of the sequence. */
export function isPlainReceiver(ty: Ty): boolean {
  return isSequence(ty.kind === "ref" ? ty.target : ty);
}

export function onSequence(model: (self: Receiver, call: ModelCall) => Expr | undefined): Model {
  return (call) => {
    if (!isPlainReceiver(call.types[0])) return undefined;
    const self = new Receiver(call);
    if (self.ty.kind === "array") call.machine.assume(equal(length(self.items), self.size), self.items);
    return model(self, call);
  };
}

/** The start and end of any kind of range. */
export function rangeOf({ machine, args, types }: ModelCall, size: Expr): [Expr, Expr] | undefined {
  const [, range] = args;
  const kind = /^ops::Range(|From|To|Full|Inclusive|ToInclusive)$/.exec(standardName(types[1]) ?? "")?.[1];
  if (kind === undefined) return undefined;
  const bound = (name: string): Expr => {
    const value = (kind === "Inclusive" ? RANGE : snapshotOf(machine.body, types[1]))?.field(
      range,
      name,
    ) as Expr;
    return machine.shorten(name, plus(value, 0), 3);
  };
  const from = kind === "" || kind === "From" || kind === "Inclusive" ? bound("start") : literal(0);
  machine.assume(atMost(0, from), from);
  if (kind === "From" || kind === "Full") return [from, size];
  return [from, plus(bound("end"), kind === "ToInclusive" ? 1 : 0)];
}

function isWithin([from, to]: [Expr, Expr], size: Expr): Expr {
  return and(atMost(from, to), atMost(to, size));
}

/** Checks that a string may be cut at these offsets. Any other sequence may. */
export function checkBoundaries(self: Receiver, { machine }: ModelCall, offsets: readonly Expr[]): void {
  if (!isString(self.ty)) return;
  const message = `this ${offsets.length > 1 ? "range" : "index"} may split a character`;
  machine.check(and(...offsets.map((it) => isBoundary(self.items, it))), "bounds", message);
}

/** Checks the range that is a call's second argument, and gives it. Nothing is known of a `RangeBounds` of another type. */
export function checkRange(self: Receiver, call: ModelCall): [Expr, Expr] | undefined {
  const { machine } = call;
  const range = rangeOf(call, self.size);
  machine.check(
    range ? isWithin(range, self.size) : machine.fresh("within", "Bool"),
    "bounds",
    RANGE_MESSAGE,
  );
  if (range) checkBoundaries(self, call, range);
  return range;
}

export const get = onSequence((self, call) => {
  const { size } = self;
  if (call.types[1].text === "usize") {
    const isPresent = less(call.args[1], size);
    return someIf(isPresent, self.lendElement(call.args[1], isPresent));
  }
  const range = rangeOf(call, size);
  return range && someIf(isWithin(range, size), self.lendRange(...range, isWithin(range, size)));
});

export function end(which: "first" | "last"): Model {
  return onSequence((self) => {
    const { size } = self;
    return someIf(less(0, size), self.lendElement(which === "first" ? 0 : minus(size, 1), less(0, size)));
  });
}

export const ELEMENTS: Effect = { hops: [{ kind: "element" }], change: "any" };

export function onElements(model: Model): Model {
  return withEffect(([ty]) => (isPlainReceiver(ty) ? ELEMENTS : undefined), model);
}

/** The same elements under another type. */
export const view = onSequence((self, { machine, args }) => {
  if (self.isMutable) machine.assume(equal(length(final(args[0])), length(self.items)), final(args[0]));
  return args[0];
});
export const mutableView = withEffect(
  ([ty]) => (isPlainReceiver(ty) ? { hops: [], change: "result" } : undefined),
  view,
);

/** A sequence of `size` clones, which `exact` gives if a clone is its original. */
export function cloned({ machine, resultType }: ModelCall, ty: Ty, exact: Expr, size: Expr): Expr {
  if (clonesByValue(ty)) return exact;
  const result = machine.unknown(resultType, "clones");
  machine.assume(equal(length(result), size), result);
  return result;
}

export const copyOfSequence = onSequence((self, call) =>
  cloned(call, self.ty, self.items, length(self.items)),
);

/** The owner's sequence afterwards has unknown elements, and a length of which `holds` is true. */
export function resized(holds: (after: Expr, self: Receiver, call: ModelCall) => Term): Model {
  return onSequence((self, call) => {
    const after = final(call.args[0]);
    call.machine.assume(holds(length(after), self, call), after);
    return UNIT;
  });
}

export const splitAt = onSequence((self, call) => {
  const [, middle] = call.args;
  call.machine.check(atMost(middle, self.size), "bounds", BOUNDS_MESSAGE);
  checkBoundaries(self, call, [middle]);
  const halves = [subslice(self.items, 0, middle), subslice(self.items, middle, length(self.items))];
  if (!self.isMutable) return tuple(...halves);
  const references = halves.map((it) => self.borrowSlice(it));
  self.becomes(concat(...references.map(final)));
  return tuple(...references);
});

const empty: Model = () => sequenceOf([]);
export const sizes: Models = {
  len: onSequence((self) => self.size),
  is_empty: onSequence((self) => equal(self.size, 0)),
};
const unchanged = onSequence((self) => self.becomes(self.items));

/** What `Vec`, `VecDeque` and `String` all have. */
export const growable: Models = {
  ...sizes,
  new: empty,
  with_capacity: empty,
  clear: onSequence((self) => self.becomes(sequenceOf([]))),
  capacity: onSequence((self, { machine, resultType }) => {
    const capacity = machine.unknown(resultType, "capacity");
    machine.assume(between(self.size, capacity, greatestLength(machine.body, self.ty)), capacity);
    return capacity;
  }),
  reserve: unchanged,
  reserve_exact: unchanged,
  shrink_to_fit: unchanged,
  retain: resized((after, self) => atMost(after, self.size)),
  drain: onSequence((self, call) => {
    checkRange(self, call);
    return call.machine.unknown(call.resultType, "drained");
  }),
  truncate: onSequence((self, call) => {
    const size = conditional(less(call.args[1], self.size), call.args[1], self.size);
    checkBoundaries(self, call, [size]);
    return self.becomes(subslice(self.items, 0, size));
  }),
  split_off: onSequence((self, call) => {
    const [, at] = call.args;
    call.machine.check(atMost(at, self.size), "bounds", BOUNDS_MESSAGE);
    checkBoundaries(self, call, [at]);
    self.becomes(subslice(self.items, 0, at));
    return subslice(self.items, at, self.size);
  }),
};

export const swap = onSequence((self, { machine, args: [, a, b] }) => {
  const { items, size } = self;
  machine.check(and(less(a, size), less(b, size)), "bounds", BOUNDS_MESSAGE);
  return self.becomes(update(update(items, a, element(items, b)), b, element(items, a)));
});

export const rotate = onSequence((self, { machine, args }) => {
  machine.check(atMost(args[1], self.size), "bounds", BOUNDS_MESSAGE);
  return UNIT;
});
