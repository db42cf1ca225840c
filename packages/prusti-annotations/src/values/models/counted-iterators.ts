// Iterators of which only the number of items is known, or a bound on it. That is enough for
// `for line in text.lines() { n += 1 }`, and for the length of what `collect` makes.
import { erased, type Ty } from "@pcg/rust-mir";
import { standardName, typeArguments } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import { equal, implies, less, plus, type Term } from "../../viper/build.js";
import { smaller, USIZE } from "../integers.js";
import { elementType, isCollection, length } from "../sequences.js";
import { OPTION, pointee, tupleSnapshot } from "../snapshots.js";
import { counted, iterationOf, onIterator, Remaining, someNumber } from "./iterations.js";
import { type Model, type ModelCall, type Models, targetType, under } from "./model.js";

/** How many items `for` would take from an argument. */
function countOf({ machine, args, types }: ModelCall, index: number): Expr | undefined {
  const iteration = iterationOf(types[index]);
  if (iteration) return new Remaining(iteration, machine, args[index]).count();
  const { value, ty } = pointee(args[index], types[index]);
  return elementType(ty) || isCollection(ty) ? machine.lengthOf(value, ty) : undefined;
}

const fewer = onIterator(
  (self, { machine, resultType }) => iterationOf(resultType) && counted(someNumber(machine, 0, self.count())),
);

function combined(count: (first: Expr, second: Expr) => Expr): Model {
  return (call) => {
    const [first, second] = iterationOf(call.resultType) ? [countOf(call, 0), countOf(call, 1)] : [];
    return first && second && counted(count(first, second));
  };
}

/** The pieces of a text, by the least and the most that there are in so many bytes. */
function pieces(bounds: (size: Expr) => [Term, Term]): Model {
  return ({ machine, args, types }) =>
    counted(someNumber(machine, ...bounds(machine.lengthOf(args[0], targetType(types[0])))));
}

/** The type of an iterator's items as rustc prints it, where its own type shows that. */
function itemOf(ty: Ty): string | undefined {
  const name = standardName(ty) ?? "";
  const [inner, mapping] = typeArguments(ty);
  if (name.startsWith("str::"))
    return (
      { "str::Chars": "char", "str::Bytes": "u8" }[name] ??
      (name === "str::CharIndices" ? undefined : "&'_ str")
    );
  if (/^(?:ops::Range\w*|vec::IntoIter|array::IntoIter)$/.test(name)) return erased(inner);
  if (name === "slice::Iter") return `&'_ ${erased(inner)}`;
  if (/^iter::(?:Copied|Cloned)$/.test(name)) return itemOf(inner)?.replace(/^&'_ /, "");
  if (/^iter::(?:Filter|Take|Skip|TakeWhile|SkipWhile|Rev|StepBy|Chain|Peekable)$/.test(name))
    return itemOf(inner);
  if (name !== "iter::Map") return undefined;
  if (mapping.kind === "fnDef") return mapping.signature.output && erased(mapping.signature.output);
  return mapping.kind === "closure"
    ? /.* -> (.*)$/.exec(erased(mapping).split(" upvar_tys=")[0])?.[1]
    : undefined;
}

/** Only std's own impl is known to keep each item. A user may write `impl FromIterator<Own> for Vec<u8>`. */
const collect = onIterator((self, { machine, types, resultType }) => {
  const element = elementType(resultType);
  if (!element || erased(element) !== itemOf(types[0])) return undefined;
  const items = machine.unknown(resultType, "collected");
  machine.assume(equal(length(items), self.count()), items);
  return items;
});

/** `enumerate` on any other iterator counts its item before it yields it, so the index is below the largest `usize`. */
const nextNumbered: Model = ({ machine, types: [ty], resultType }) => {
  if (ty.kind !== "ref" || standardName(ty.target) !== "iter::Enumerate") return undefined;
  const result = machine.unknown(resultType, "numbered");
  const index = tupleSnapshot(2).field(OPTION.field(result, 0, "Some"), 0);
  machine.assume(implies(OPTION.is(result, "Some"), less(index, USIZE.max)), result);
  return result;
};

export const COUNTED_MODELS: Models = {
  ...under(["iter::Iterator"], {
    filter: fewer,
    filter_map: fewer,
    take_while: fewer,
    skip_while: fewer,
    zip: combined(smaller),
    chain: combined(plus),
    collect,
    next: nextNumbered,
  }),
  ...under(["str::<impl>"], {
    lines: pieces((size) => [smaller(1, size), size]),
    // The empty pattern matches at both ends too.
    split: pieces((size) => [1, plus(size, 2)]),
    split_whitespace: pieces((size) => [0, size]),
    split_ascii_whitespace: pieces((size) => [0, size]),
  }),
};
