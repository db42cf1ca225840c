import { typeArguments } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import {
  and,
  atMost,
  conditional,
  equal,
  forall,
  implies,
  less,
  literal,
  minus,
  plus,
  type Term,
  variable,
} from "../../viper/build.js";
import { concat, isBoundary, isString, length, utf8Length } from "../sequences.js";
import { final, pointee, UNIT } from "../snapshots.js";
import { type Model, type ModelCall, type Models, someIf, targetType, under } from "./model.js";
import {
  BOUNDS_MESSAGE,
  checkBoundaries,
  checkRange,
  growable,
  isSequence,
  onSequence,
  type Receiver,
  sizes,
  splitAt,
  view,
} from "./sequences.js";

/** The length of what a pattern matches, if that is one `char`, string or slice. */
function sizeOfPattern({ args, types }: ModelCall): Expr | undefined {
  const { value, ty } = pointee(args[1], types[1]);
  if (ty.text === "char") return utf8Length(value);
  const isOneOfChars = isString(targetType(types[0])) && !isString(ty);
  return isSequence(ty) && !isOneOfChars ? length(value) : undefined;
}

/** That a pattern matches at an offset. Of another pattern, such as a closure, only the start is known. */
function matchAt(self: Receiver, call: ModelCall, start: Expr): Expr {
  const ends = [start, plus(start, sizeOfPattern(call) ?? 0)];
  return and(
    atMost(0, start),
    atMost(ends[1], self.size),
    ...(isString(self.ty) ? ends.map((it) => isBoundary(self.items, it)) : []),
  );
}

function affix(start: (self: Receiver, size: Expr) => Expr): Model {
  return onSequence((self, call) => {
    const size = sizeOfPattern(call);
    const matches = call.machine.fresh("matches", "Bool");
    if (size) call.machine.assume(implies(matches, matchAt(self, call, start(self, size))), matches);
    return matches;
  });
}

export const affixes: Models = {
  starts_with: affix(() => literal(0)),
  ends_with: affix((self, size) => minus(self.size, size)),
};

const find = onSequence((self, call) => {
  const [start, isFound] = [call.machine.fresh("position", "Int"), call.machine.fresh("found", "Bool")];
  call.machine.assume(implies(isFound, matchAt(self, call, start)), start);
  return someIf(isFound, start);
});

/** Where a piece lies in the string that it was cut from. */
type Side = "start" | "inside" | "end";

function pieceOf(
  self: Receiver,
  { machine }: ModelCall,
  side: Side,
  removed: Expr | undefined,
  isThere: Term,
): Expr {
  const piece = machine.fresh("piece", "Value");
  const rest = minus(self.size, length(piece));
  const isCut = side === "inside" || isBoundary(self.items, side === "start" ? length(piece) : rest);
  machine.assume(implies(isThere, and(removed ? equal(rest, removed) : atMost(0, rest), isCut)), piece);
  return piece;
}

function trimmed(side: Side): Model {
  return onSequence((self, call) => pieceOf(self, call, side, undefined, true));
}

function stripped(side: Side): Model {
  return onSequence((self, call) => {
    const matches = call.machine.fresh("matches", "Bool");
    return someIf(matches, pieceOf(self, call, side, sizeOfPattern(call), matches));
  });
}

/** An edit at the offset that is its first argument. Nothing is known of the string afterwards. */
function editAt(isInside: (offset: Expr, size: Expr) => Expr): Model {
  return onSequence((self, call) => {
    const [, at] = call.args;
    call.machine.check(isInside(at, self.size), "bounds", BOUNDS_MESSAGE);
    checkBoundaries(self, call, [at]);
    return call.machine.unknown(call.resultType, "removed");
  });
}

export const STRING_MODELS: Models = {
  ...under(["str::<impl>"], {
    ...sizes,
    ...affixes,
    as_bytes: view,
    split_at: splitAt,
    find,
    rfind: find,
    is_ascii: onSequence(({ items }, { machine }) => {
      const [isAscii, offset] = [machine.fresh("ascii", "Bool"), variable("offset$ascii", "Int")];
      machine.assume(implies(isAscii, forall([offset], [], isBoundary(items, offset))), isAscii);
      return isAscii;
    }),
    ...Object.fromEntries(["trim", "trim_matches", "trim_ascii"].map((it) => [it, trimmed("inside")])),
    trim_start: trimmed("end"),
    trim_start_matches: trimmed("end"),
    trim_end: trimmed("start"),
    trim_end_matches: trimmed("start"),
    strip_prefix: stripped("end"),
    strip_suffix: stripped("start"),
    is_char_boundary: onSequence((self, { args: [, at] }) =>
      and(atMost(at, self.size), isBoundary(self.items, at)),
    ),
  }),
  ...under(["string::String"], {
    ...growable,
    as_str: view,
    as_bytes: view,
    push_str: onSequence((self, { args }) => self.becomes(concat(self.items, args[1]))),
    push: onSequence((self, { machine, args }) => {
      const grown = minus(length(final(args[0])), self.size);
      machine.assume(equal(grown, utf8Length(args[1])), final(args[0]));
      return UNIT;
    }),
    pop: onSequence((self, { machine, args, resultType }) => {
      const last = machine.unknown(typeArguments(resultType)[0], "character");
      const rest = conditional(less(0, self.size), minus(self.size, utf8Length(last)), 0);
      machine.assume(equal(length(final(args[0])), rest), final(args[0]));
      return someIf(less(0, self.size), last);
    }),
    insert: editAt(atMost),
    insert_str: editAt(atMost),
    remove: editAt(less),
    replace_range: onSequence((self, call) => {
      checkRange(self, call);
      return UNIT;
    }),
  }),
};
