// The snapshot of an array, slice, `Vec` or string: a length, and an element at each index.
import type { Ty } from "@pcg/rust-mir";
import { standardName, typeArguments } from "../types.js";
import type { Declaration, Expr, FunctionSymbol, Sort, Variable } from "../viper/ast.js";
import {
  and,
  apply,
  argumentsOf,
  atMost,
  conditional,
  equal,
  forall,
  implies,
  less,
  literal,
  minus,
  or,
  plus,
  type Term,
  uninterpreted,
  unsimplified,
  variable,
} from "../viper/build.js";

function declare(name: string, parameters: Sort[], result: Sort, axioms: () => Expr[]): FunctionSymbol {
  const symbol: FunctionSymbol = {
    name,
    parameters,
    result,
    declarations: (): Declaration[] => [
      { kind: "domain", name: `${name}$domain`, functions: [symbol], axioms: axioms() },
    ],
  };
  return symbol;
}

const [S, T, X] = ["s", "t", "x"].map((it) => variable(it, "Value"));
const [I, J, N] = ["i", "j", "n"].map((it) => variable(it, "Int"));

const LENGTH: FunctionSymbol = {
  ...declare("length", ["Value"], "Int", () => {
    const size = unsimplified(LENGTH, S);
    return [forall([S], [[size]], atMost(0, size))];
  }),
  simplify: ([sequence]) => {
    const updated = argumentsOf(sequence, UPDATE);
    const count = argumentsOf(sequence, REPEAT)?.[1];
    return updated ? length(updated[0]) : count?.kind === "integer" && count.value >= 0n ? count : undefined;
  },
};
const ELEMENT = declare("element", ["Value", "Int"], "Value", () => []);

/** A function that makes a sequence of `size` elements, of which the one at `J` is `content`. */
function maker(name: string, parameters: Variable[], size: () => Expr, content: () => Expr): FunctionSymbol {
  const symbol: FunctionSymbol = declare(
    name,
    parameters.map((it) => it.sort),
    "Value",
    () => {
      const made = unsimplified(symbol, ...parameters);
      const read = unsimplified(ELEMENT, made, J);
      return [
        forall(parameters, [[made]], implies(atMost(0, size()), equal(unsimplified(LENGTH, made), size()))),
        forall([...parameters, J], [[read]], equal(read, content())),
      ];
    },
  );
  return symbol;
}

const REPEAT = maker(
  "repeat",
  [X, N],
  () => N,
  () => X,
);
const UPDATE = maker(
  "update",
  [S, I, X],
  () => length(S),
  () => conditional(equal(I, J), X, element(S, J)),
);
const SUBSLICE = maker(
  "subslice",
  [S, I, N],
  () => minus(N, I),
  () => element(S, plus(I, J)),
);
const CONCAT = maker(
  "concat",
  [S, T],
  () => plus(length(S), length(T)),
  () => conditional(less(J, length(S)), element(S, J), element(T, minus(J, length(S)))),
);

export function length(sequence: Term): Expr {
  return apply(LENGTH, sequence);
}

/** The sequence of which this one is some `update`s. */
export function beforeUpdates(sequence: Expr): Expr {
  const updated = argumentsOf(sequence, UPDATE);
  return updated ? beforeUpdates(updated[0]) : sequence;
}

export function element(sequence: Term, index: Term): Expr {
  return apply(ELEMENT, sequence, index);
}

export function repeat(value: Term, count: Term): Expr {
  return apply(REPEAT, value, count);
}

export function update(sequence: Term, index: Term, value: Term): Expr {
  return apply(UPDATE, sequence, index, value);
}

export function subslice(sequence: Term, from: Term, to: Term): Expr {
  return apply(SUBSLICE, sequence, from, to);
}

export function concat(...sequences: Expr[]): Expr {
  return sequences.reduce((a, b) => apply(CONCAT, a, b));
}

/** `sequence` with `middle` in the place of `from..to`. */
export function splice(sequence: Expr, from: Term, to: Term, middle: Expr): Expr {
  return concat(subslice(sequence, 0, from), middle, subslice(sequence, to, length(sequence)));
}

export function sequenceOf(elements: readonly Term[]): Expr {
  const blank = repeat(elements[0] ?? 0, elements.length);
  return elements.reduce<Expr>((sequence, it, i) => (i === 0 ? sequence : update(sequence, i, it)), blank);
}

export function isInBounds(index: Term, size: Term): Expr {
  return and(atMost(0, index), less(index, size));
}

const STARTS_CHARACTER = uninterpreted("startsCharacter", ["Value", "Int"], "Bool");

/** Whether a string may be cut at an offset that lies in it. It may on either side of an ASCII byte. */
export function isBoundary(text: Expr, offset: Term): Expr {
  const besideAscii = [offset, minus(offset, 1)].map((it) => less(element(text, it), 0x80));
  return or(
    equal(offset, 0),
    equal(offset, length(text)),
    apply(STARTS_CHARACTER, text, offset),
    ...besideAscii,
  );
}

export function utf8Length(character: Term): Expr {
  const limits = [0x80, 0x800, 0x10000];
  return limits.reduceRight<Expr>(
    (longer, limit, i) => conditional(less(character, limit), i + 1, longer),
    literal(4),
  );
}

/** The type of the elements of an array, slice, `Vec` or `VecDeque`. */
export function elementType(ty: Ty): Ty | undefined {
  if (ty.kind === "array" || ty.kind === "slice") return ty.element;
  return /^(?:vec::Vec|collections::VecDeque)$/.test(standardName(ty) ?? "")
    ? typeArguments(ty)[0]
    : undefined;
}

/** A string is the sequence of its bytes. */
export function isString(ty: Ty): boolean {
  return ty.text === "str" || standardName(ty) === "string::String";
}

/** Whether no write through a reference can change the length. */
export function hasFixedLength(ty: Ty): boolean {
  return ty.kind === "slice" || ty.kind === "array" || ty.text === "str";
}

/** A map, set or heap, which has a length but no elements. */
export function isCollection(ty: Ty): boolean {
  return /^collections::(?:(?:Hash|BTree)(?:Map|Set)|BinaryHeap)$/.test(standardName(ty) ?? "");
}
