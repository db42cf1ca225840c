// How many entries a map, set or heap has. The entries themselves are unknown.
import { typeArguments } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import { equal, less, minus, plus } from "../../viper/build.js";
import { larger } from "../integers.js";
import { length } from "../sequences.js";
import { final, pointee, UNIT } from "../snapshots.js";
import { type Model, type ModelCall, type Models, someIf, under } from "./model.js";

function sizeOf({ machine, args, types }: ModelCall): Expr {
  const { value, ty } = pointee(args[0], types[0]);
  return machine.lengthOf(value, ty);
}

function leaves({ machine, args }: ModelCall, size: Expr): void {
  machine.assume(equal(length(final(args[0])), size), final(args[0]));
}

const empty: Model = ({ machine, resultType }) => {
  const collection = machine.unknown(resultType, "empty");
  machine.assume(equal(length(collection), 0), collection);
  return collection;
};

const peek: Model = (call) =>
  someIf(less(0, sizeOf(call)), call.machine.unknown(typeArguments(call.resultType)[0], "entry"));

const pop: Model = (call) => {
  leaves(call, larger(0, minus(sizeOf(call), 1)));
  return peek(call);
};

export const COLLECTION_MODELS: Models = {
  ...under(
    ["HashMap", "HashSet", "BTreeMap", "BTreeSet", "BinaryHeap"].map((it) => `collections::${it}`),
    { new: empty, len: sizeOf, is_empty: (call) => equal(sizeOf(call), 0) },
  ),
  ...under(["collections::BTreeMap"], {
    first_key_value: peek,
    last_key_value: peek,
    pop_first: pop,
    pop_last: pop,
  }),
  ...under(["collections::BTreeSet"], { first: peek, last: peek, pop_first: pop, pop_last: pop }),
  ...under(["collections::BinaryHeap"], {
    peek,
    pop,
    push: (call) => {
      leaves(call, plus(sizeOf(call), 1));
      return UNIT;
    },
  }),
};
