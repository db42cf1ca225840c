// The methods of integers, and the operator traits that `a + &b` and `a.min(b)` call.
import { typeArguments } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import {
  and,
  as,
  atMost,
  between,
  conditional,
  equal,
  implies,
  less,
  literal,
  minus,
  not,
  or,
  plus,
  type Term,
  times,
} from "../../viper/build.js";
import {
  contains,
  euclideanQuotient,
  euclideanRemainder,
  fits,
  type IntegerType,
  integerType,
  larger,
  smaller,
  wrapped,
} from "../integers.js";
import type { Machine } from "../machine.js";
import { DIVISION_MESSAGE, integerResult, overflowMessage, staysInRange, UNBOUNDED } from "../operators.js";
import { utf8Length } from "../sequences.js";
import { OPTION, pointee, RESULT, tuple, UNIT } from "../snapshots.js";
import { type Model, type ModelCall, type Models, someIf, targetType, under } from "./model.js";

type Numeric = (operands: Expr[], type: IntegerType, call: ModelCall) => Term | undefined;

/** A model for when all arguments are integers or references to them. */
function numeric(model: Numeric): Model {
  return (call) => {
    const [type, ...others] = call.types.map((it) => integerType(targetType(it)));
    if (!type || others.includes(undefined)) return undefined;
    const operands = call.args.map((it, i) => {
      const { value, ty } = pointee(it, call.types[i]);
      return call.machine.shorten("operand", call.machine.typed(value, ty, "operand"), 1);
    });
    const result = model(operands, type, call);
    return result === undefined ? undefined : literal(result);
  };
}

function divides(operator: string): boolean {
  return operator === "Div" || operator === "Rem";
}

/** An operator with the checks that rustc puts before it. */
function checked(machine: Machine, operator: string, operands: Expr[], type: IntegerType): Expr {
  if (divides(operator)) machine.check(not(equal(operands[1], 0)), "division", DIVISION_MESSAGE);
  machine.check(staysInRange(operator, operands, type), "overflow", overflowMessage(operator));
  return integerResult(machine, operator, operands, type) as Expr;
}

const magnitude = (a: Expr): Expr => conditional(atMost(0, a), a, minus(0, a));

const OPERATORS: Models = {};
const METHODS: Models = {};
for (const operator of [
  "Add",
  "Sub",
  "Mul",
  "Div",
  "Rem",
  "Neg",
  "Not",
  "Shl",
  "Shr",
  "BitAnd",
  "BitOr",
  "BitXor",
]) {
  const name = operator.toLowerCase();
  OPERATORS[`ops::${operator}::${name}`] = numeric((operands, type, { machine }) =>
    checked(machine, operator, operands, type),
  );
  OPERATORS[`ops::${operator}Assign::${name}_assign`] = numeric((operands, type, { machine, args }) => {
    machine.giveBack(args[0], checked(machine, operator, operands, type));
    return UNIT;
  });
  METHODS[`checked_${name}`] = numeric((operands, type, { machine }) => {
    const isDefined = and(
      !divides(operator) || not(equal(operands[1], 0)),
      staysInRange(operator, operands, type),
    );
    return someIf(isDefined, integerResult(machine, operator, operands, type) as Expr);
  });
}
for (const [operator, exact] of Object.entries(UNBOUNDED)) {
  const name = operator.toLowerCase();
  METHODS[`wrapping_${name}`] = numeric(([a, b], type) => wrapped(exact(a, b), type));
  METHODS[`saturating_${name}`] = numeric(([a, b], type) => larger(type.min, smaller(exact(a, b), type.max)));
  METHODS[`overflowing_${name}`] = numeric(([a, b], type) =>
    tuple(wrapped(exact(a, b), type), not(fits(exact(a, b), type))),
  );
}

function division(
  result: (a: Expr, b: Expr, type: IntegerType, call: ModelCall) => Term,
  mayOverflow: boolean,
): Model {
  return numeric(([a, b], type, call) => {
    call.machine.check(not(equal(b, 0)), "division", DIVISION_MESSAGE);
    if (mayOverflow)
      call.machine.check(staysInRange("Div", [a, b], type), "overflow", overflowMessage("Div"));
    return result(a, b, type, call);
  });
}

/** A result of which only bounds are known. */
function bounded(bounds: (result: Expr, a: Expr, type: IntegerType) => Expr): Model {
  return numeric(([a], type, { machine }) => {
    const result = machine.fresh("bits", "Int");
    machine.assume(bounds(result, a, type), result);
    return result;
  });
}

const bitCount = bounded((result, _, { bits }) => between(0, result, bits));
const zeroCount = bounded((result, a, { bits }) =>
  and(between(0, result, bits), equal(equal(result, bits), equal(a, 0))),
);
const anyQuotient = division(
  (_a, _b, _type, { machine, resultType }) => machine.unknown(resultType, "quotient"),
  false,
);

const logarithm = numeric(([a], { bits }, { machine }) => {
  machine.check(less(0, a), "panic", "this may take the logarithm of a number that is not positive");
  const result = machine.fresh("log", "Int");
  machine.assume(between(0, result, bits - 1), result);
  return result;
});

const power = numeric(([base, exponent], type, { machine, resultType }) => {
  let exact: Expr | undefined;
  if (exponent.kind === "integer" && exponent.value <= (base.kind === "integer" ? 128n : 4n))
    exact = Array<Expr>(Number(exponent.value))
      .fill(base)
      .reduce((a, b) => times(a, b), literal(1));
  if (exact) {
    machine.check(fits(exact, type), "overflow", "this power may overflow");
    return exact;
  }
  let highest = 0n;
  const radix = base.kind === "integer" ? base.value : 0n;
  while (radix > 1n && radix ** (highest + 1n) <= type.max) highest++;
  machine.check(
    or(between(0, base, 1), atMost(exponent, radix > 1n ? highest : 1)),
    "overflow",
    "this power may overflow",
  );
  const result = machine.unknown(resultType, "power");
  machine.assume(implies(less(0, base), less(0, result)), result);
  return result;
});

/** `From` and `Into` between integers, which never lose anything. */
const widen: Model = ({ args, types, resultType }) => {
  const [from, to] = [integerType(types[0]), integerType(resultType)];
  return to && (types[0].text === "bool" || (from && contains(to, from))) ? as("Int", args[0]) : undefined;
};

const narrow: Model = ({ machine, args, types, resultType }) => {
  const to = integerType(typeArguments(resultType)[0]);
  if (!to || to.name === "char" || !integerType(types[0])) return undefined;
  return conditional(
    fits(args[0], to),
    RESULT.construct("Ok", args[0]),
    RESULT.construct("Err", machine.fresh("error", "Value")),
  );
};

/** `is_ascii_digit` and its like, by the first and last character of each run that they accept. */
const ASCII_CLASSES: Models = Object.fromEntries(
  Object.entries({
    is_ascii: ["\0\x7f"],
    is_ascii_digit: ["09"],
    is_ascii_lowercase: ["az"],
    is_ascii_uppercase: ["AZ"],
    is_ascii_alphabetic: ["AZ", "az"],
    is_ascii_alphanumeric: ["09", "AZ", "az"],
    is_ascii_hexdigit: ["09", "AF", "af"],
  }).map(([name, runs]) => [
    name,
    numeric(([a]) => or(...runs.map((it) => between(it.charCodeAt(0), a, it.charCodeAt(1))))),
  ]),
);

const ASCII_CASES: Models = {
  to_ascii_lowercase: numeric(([a]) => conditional(between(0x41, a, 0x5a), plus(a, 0x20), a)),
  to_ascii_uppercase: numeric(([a]) => conditional(between(0x61, a, 0x7a), minus(a, 0x20), a)),
};

const toDigit = numeric(([a, radix], _, { machine }) => {
  machine.check(between(2, radix, 36), "panic", "this radix may be outside 2 to 36");
  const letter = (first: number, otherwise: Term): Expr =>
    conditional(between(first, a, first + 25), minus(a, first - 10), otherwise);
  const digit = machine.name(
    "digit",
    conditional(between(0x30, a, 0x39), minus(a, 0x30), letter(0x41, letter(0x61, 36))),
  );
  return someIf(less(digit, radix), digit);
});

const fromDigit = numeric(([digit, radix], _, { machine }) => {
  machine.check(atMost(radix, 36), "panic", "this radix may be above 36");
  return someIf(less(digit, radix), plus(digit, conditional(less(digit, 10), 0x30, 0x61 - 10)));
});

export const NUMBER_MODELS: Models = {
  ...OPERATORS,
  ...under(["num::<impl>"], {
    ...METHODS,
    ...ASCII_CLASSES,
    ...ASCII_CASES,
    abs: numeric(([a], type, { machine }) => {
      machine.check(not(equal(a, type.min)), "overflow", "this `abs` may overflow");
      return magnitude(a);
    }),
    unsigned_abs: numeric(([a]) => magnitude(a)),
    abs_diff: numeric(([a, b]) => magnitude(minus(a, b))),
    signum: numeric(([a]) => larger(-1, smaller(a, 1))),
    is_positive: numeric(([a]) => less(0, a)),
    is_negative: numeric(([a]) => less(a, 0)),
    div_euclid: division(euclideanQuotient, true),
    rem_euclid: division(euclideanRemainder, true),
    div_ceil: division((a, b) => euclideanQuotient(plus(a, minus(b, 1)), b), false),
    wrapping_div: anyQuotient,
    wrapping_rem: anyQuotient,
    saturating_div: anyQuotient,
    overflowing_div: anyQuotient,
    overflowing_rem: anyQuotient,
    wrapping_div_euclid: anyQuotient,
    wrapping_rem_euclid: anyQuotient,
    next_multiple_of: numeric(([a, b], type, { machine }) => {
      machine.check(not(equal(b, 0)), "division", DIVISION_MESSAGE);
      const multiple = machine.name("multiple", plus(a, euclideanRemainder(minus(0, a), b)));
      machine.check(fits(multiple, type), "overflow", "this multiple may overflow");
      return multiple;
    }),
    next_power_of_two: numeric(([a], type, { machine, resultType }) => {
      machine.check(atMost(a, type.max / 2n + 1n), "overflow", "this power may overflow");
      const power = machine.unknown(resultType, "power");
      machine.assume(between(larger(1, a), power, larger(1, times(a, 2))), power);
      return power;
    }),
    isqrt: numeric(([a], _, { machine }) => {
      machine.check(atMost(0, a), "panic", "this may take the root of a negative number");
      const root = machine.fresh("root", "Int");
      machine.assume(between(0, root, a), root);
      return root;
    }),
    pow: power,
    ilog2: logarithm,
    ilog10: logarithm,
    count_ones: bitCount,
    count_zeros: bitCount,
    leading_zeros: zeroCount,
    trailing_zeros: zeroCount,
    max_value: ({ resultType }) => literal((integerType(resultType) as IntegerType).max),
    min_value: ({ resultType }) => literal((integerType(resultType) as IntegerType).min),
  }),
  ...under(["char::methods::<impl>"], {
    ...ASCII_CLASSES,
    ...ASCII_CASES,
    to_digit: toDigit,
    is_digit: (call) => OPTION.is(toDigit(call) as Expr, "Some"),
    from_digit: fromDigit,
  }),
  "char::from_digit": fromDigit,
  "char::methods::<impl>::len_utf8": numeric(([a]) => utf8Length(a)),
  "mem::size_of": ({
    callee: {
      args: [argument],
    },
  }) => {
    const type = argument?.kind === "type" ? integerType(argument.ty) : undefined;
    return type && literal(type.bits / 8);
  },
  "num::NonZero::get": ({ machine, args, resultType }) => {
    const value = machine.typed(args[0], resultType, "nonzero");
    machine.assume(not(equal(value, 0)), value);
    return value;
  },
  // Between references, these return the reference, which for `&mut` is not the number.
  ...under(["cmp", "cmp::Ord"], {
    min: numeric(([a, b], _, { resultType }) =>
      resultType.text.includes("mut ") ? undefined : smaller(a, b),
    ),
    max: numeric(([a, b], _, { resultType }) =>
      resultType.text.includes("mut ") ? undefined : larger(a, b),
    ),
  }),
  "cmp::Ord::clamp": numeric(([a, low, high], _, { machine, resultType }) => {
    if (resultType.kind === "ref") return undefined;
    machine.check(atMost(low, high), "panic", "the minimum of this `clamp` may be above its maximum");
    return larger(low, smaller(a, high));
  }),
  "convert::From::from": widen,
  "convert::Into::into": widen,
  "convert::TryFrom::try_from": narrow,
  "convert::TryInto::try_into": narrow,
};
