// The iterators of everyday `for` loops. Each is the interval of what it has left to yield, so `a..=b` is `a..b + 1`.
// A loop knows that `next` moves only one end of it, and only inwards. That is why `for i in 0..v.len() { v[i] }` verifies.
import type { Ty } from "@pcg/rust-mir";
import { standardName, typeArguments } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import { and, as, atMost, between, equal, implies, less, minus, plus, type Term } from "../../viper/build.js";
import { type IntegerType, integerType, larger, smaller } from "../integers.js";
import type { Machine } from "../machine.js";
import { element, isBoundary, length, utf8Length } from "../sequences.js";
import { CURSOR, MUT, pointee, RANGE, type Snapshot, tuple, UNIT } from "../snapshots.js";
import { clonesByValue, type Model, type ModelCall } from "./model.js";

export interface Iteration {
  readonly snapshot: Snapshot;
  /** The item at a position. `items` is the last field of a cursor, and `ty` the item's type. */
  item(machine: Machine, position: Expr, items: Expr, hasMore: Expr, ty: Ty): Expr;
  /** For a range: the type of its numbers, and whether it is written with `..=`. */
  readonly counter?: { readonly type: IntegerType; readonly isInclusive: boolean };
  /** For `windows` and `chunks`: the cursor has their size in the place of the items. */
  readonly isInPieces?: boolean;
  readonly isBackwards?: boolean;
  /** An item may take several positions, as with `step_by` and `chars`. */
  readonly skips?: boolean;
}

const ELEMENTS: Iteration = { snapshot: CURSOR, item: (_, position, items) => element(items, position) };

/** Only how many items it has left is followed. Where that depends on a closure or a text, it is an unknown with bounds. */
export const COUNTED: Iteration = {
  snapshot: CURSOR,
  item: (machine, _position, _items, _hasMore, ty) => machine.unknown(ty, "item"),
};

/** `enumerate` on an iterator whose own positions cannot serve as the count. */
export const NUMBERED: Iteration = {
  snapshot: CURSOR,
  item: (machine, position, _items, _hasMore, ty) =>
    tuple(
      position,
      ty.kind === "tuple" ? machine.unknown(ty.fields[1], "item") : machine.fresh("item", "Value"),
    ),
};

const COUNTED_SOURCES =
  /^(?:str::(?:Lines|Split|SplitWhitespace|SplitAsciiWhitespace)|collections::(?:(?:hash|btree)_(?:map|set)|vec_deque)::(?:Iter|IterMut|IntoIter|Keys|Values|ValuesMut))$/;

function pieces(name: string): Iteration {
  const item = (machine: Machine, _: Expr, size: Expr): Expr => {
    const [piece, last] = ["piece", "piece final"].map((it) => machine.fresh(it, "Value"));
    const isExact = /Windows|Exact/.test(name);
    machine.assume(
      implies(less(0, size), isExact ? equal(length(piece), size) : between(1, length(piece), size)),
      piece,
    );
    machine.assumeEverywhere(equal(length(last), length(piece)), last);
    return name.endsWith("Mut") ? MUT.construct(0, piece, last) : piece;
  };
  return { snapshot: CURSOR, item, isInPieces: true };
}

function characterAt(machine: Machine, position: Expr, text: Expr, hasMore: Expr, about?: Expr): Expr {
  const character = machine.fresh("character", "Int");
  machine.assumeEverywhere(between(0, character, 0x10ffff), character);
  const end = plus(position, utf8Length(character));
  const liesInText = and(
    atMost(0, position),
    atMost(end, length(text)),
    isBoundary(text, position),
    isBoundary(text, end),
  );
  machine.assume(implies(hasMore, liesInText), about ?? character);
  return character;
}

const CHARACTERS: Iteration = {
  snapshot: CURSOR,
  item: (machine, position, text, hasMore) => characterAt(machine, position, text, hasMore),
  skips: true,
};

const INDEXED_CHARACTERS: Iteration = {
  ...CHARACTERS,
  item: (machine, position, text, hasMore) =>
    tuple(position, characterAt(machine, position, text, hasMore, position)),
};

export function iterationOf(ty: Ty): Iteration | undefined {
  const [argument] = typeArguments(ty);
  const name = standardName(ty) ?? "";
  if (/^slice::(?:Windows|R?Chunks(?:Exact)?(?:Mut)?)$/.test(name)) return pieces(name);
  if (COUNTED_SOURCES.test(name)) return COUNTED;
  switch (name) {
    case "ops::Range":
    case "ops::RangeInclusive": {
      const type = integerType(argument);
      if (!type || type.name === "char") return undefined;
      return {
        snapshot: RANGE,
        item: (_, position) => position,
        counter: { type, isInclusive: name !== "ops::Range" },
      };
    }
    case "slice::Iter":
    case "str::Bytes":
    case "vec::IntoIter":
    case "array::IntoIter":
      return ELEMENTS;
    case "slice::IterMut":
      return {
        snapshot: CURSOR,
        item: (machine) => machine.borrow(machine.unknown(argument, "item"), argument, "item"),
      };
    case "str::Chars":
      return CHARACTERS;
    case "str::CharIndices":
      return INDEXED_CHARACTERS;
    default: {
      const inner = name.startsWith("iter::") && argument ? iterationOf(argument) : undefined;
      return inner && adapted(name, inner, typeArguments(ty));
    }
  }
}

function adapted(
  adapter: string,
  inner: Iteration,
  [innerType, other]: readonly Ty[],
): Iteration | undefined {
  switch (adapter) {
    case "iter::Copied":
    case "iter::Peekable":
      return inner;
    case "iter::Cloned":
      return standardName(innerType) === "slice::Iter" && clonesByValue(typeArguments(innerType)[0])
        ? inner
        : COUNTED;
    case "iter::Map":
    case "iter::Filter":
    case "iter::FilterMap":
    case "iter::TakeWhile":
    case "iter::SkipWhile":
      return COUNTED;
    case "iter::Zip":
    case "iter::Chain":
      return iterationOf(other) && COUNTED;
    case "iter::Rev":
      return inner.skips ? COUNTED : { ...inner, isBackwards: !inner.isBackwards };
    case "iter::StepBy":
      return inner.skips ? undefined : { ...inner, skips: true };
    case "iter::Skip":
    case "iter::Take":
      return inner.skips ? COUNTED : inner;
    case "iter::Enumerate":
      // The count is the position, once `enumerate` has moved the start to 0. That would change an inner count.
      if (inner.skips || inner.counter || inner.isBackwards || innerType.text.includes("Enumerate"))
        return NUMBERED;
      return {
        ...inner,
        item: (machine, position, items, hasMore, ty) =>
          tuple(
            position,
            inner.item(machine, position, items, hasMore, ty.kind === "tuple" ? ty.fields[1] : ty),
          ),
      };
    default:
      return undefined;
  }
}

/** An iterator that a call takes as `self`, `&self` or `&mut self`. */
export class Remaining {
  readonly fields: Expr[];
  readonly start: Expr;
  readonly end: Expr;

  constructor(
    readonly iteration: Iteration,
    private readonly machine: Machine,
    value: Expr,
  ) {
    this.fields = iteration.snapshot.fields(value);
    [this.start, this.end] = ["start", "end"].map((it, i) => machine.name(it, as("Int", this.fields[i])));
  }

  get hasMore(): Expr {
    return less(this.start, this.end);
  }

  /** How many items are left. */
  count(): Expr {
    const positions = larger(0, minus(this.end, this.start));
    return this.iteration.skips ? someNumber(this.machine, smaller(1, positions), positions) : positions;
  }

  between(start: Expr, end: Expr): Expr {
    return this.iteration.snapshot.construct(0, start, end, ...this.fields.slice(2));
  }
}

/** `&mut &mut I` is an iterator too, but has no model. */
export function receiverOf(ty: Ty): Iteration | undefined {
  return iterationOf(ty.kind === "ref" ? ty.target : ty);
}

export function onIterator(model: (self: Remaining, call: ModelCall) => Expr | undefined): Model {
  return (call) => {
    const iteration = receiverOf(call.types[0]);
    return (
      iteration &&
      model(new Remaining(iteration, call.machine, pointee(call.args[0], call.types[0]).value), call)
    );
  };
}

export function someNumber(machine: Machine, least: Term, most: Term): Expr {
  const count = machine.fresh("count", "Int");
  machine.assume(between(least, count, most), count);
  return count;
}

export function counted(count: Expr): Expr {
  return CURSOR.construct(0, 0, count, UNIT);
}
