// Moves, clones and comparisons.
import { erased } from "@pcg/rust-mir";
import { standardName } from "../../types.js";
import type { Expr } from "../../viper/ast.js";
import {
  and,
  as,
  conditional,
  equal,
  FALSE,
  forall,
  implies,
  literal,
  not,
  or,
  type Term,
  variable,
} from "../../viper/build.js";
import { integerType } from "../integers.js";
import { COMPARISONS } from "../operators.js";
import { element, elementType, isInBounds, isString, sequenceOf } from "../sequences.js";
import { current, OPTION, pointee, sortOfType, UNIT } from "../snapshots.js";
import {
  clonesByValue,
  comparesByValue,
  isScalar,
  type Model,
  type ModelCall,
  type Models,
  NONE,
  some,
  targetType,
} from "./model.js";
import { copyOfSequence } from "./sequences.js";

function compare(operator: string, wrap: (result: Expr) => Expr = (it) => it): Model {
  return ({ args, types }) => {
    const [a, b] = args.map((it, i) => pointee(it, types[i]));
    const applies = operator === "Eq" || operator === "Ne" ? comparesByValue : isScalar;
    if (!applies(a.ty) || erased(a.ty) !== erased(b.ty)) return undefined;
    const sort = sortOfType(a.ty);
    return wrap(COMPARISONS[operator](as(sort, a.value), as(sort, b.value)));
  };
}

/** Up to this length, an array is compared element by element, which needs no quantifier. */
const MAX_SPELLED_OUT = 16n;

function sameElements(outcome: (areSame: Expr) => Expr): Model {
  return ({ machine, args, types }) => {
    const [a, b] = args.map((it, i) => pointee(it, types[i]));
    const [left, right] = [a, b].map(({ ty }) => elementType(ty));
    const arePlain = left && right && comparesByValue(left) && erased(left) === erased(right);
    if (!arePlain && !(isString(a.ty) && isString(b.ty))) return undefined;
    const sizes = [a, b].map(({ value, ty }) => machine.lengthOf(value, ty));
    const sort = left ? sortOfType(left) : "Int";
    const agreeAt = (index: Term): Expr =>
      equal(as(sort, element(a.value, index)), as(sort, element(b.value, index)));
    const [known] = sizes.flatMap((it) =>
      it.kind === "integer" && it.value <= MAX_SPELLED_OUT ? [Number(it.value)] : [],
    );
    const index = variable("index$compared", "Int");
    const each =
      known === undefined
        ? forall([index], [], implies(isInBounds(index, sizes[0]), agreeAt(index)))
        : and(...Array.from({ length: known }, (_, i) => agreeAt(i)));
    return outcome(and(equal(sizes[0], sizes[1]), each));
  };
}

/** Whatever the content's own `==` says, `None` equals `None` and nothing else. */
function sameVariant(outcome: (areSame: Expr) => Expr): Model {
  return ({ machine, args, types }) => {
    const operands = args.map((it, i) => pointee(it, types[i]));
    if (
      !operands.every(({ ty }) => standardName(ty) === "option::Option") ||
      erased(operands[0].ty) !== erased(operands[1].ty)
    )
      return undefined;
    const [a, b] = operands.map(({ value }) => not(OPTION.is(value, "Some")));
    return outcome(conditional(or(a, b), and(a, b), machine.fresh("equal", "Bool")));
  };
}

function equality(operator: "Eq" | "Ne"): Model {
  const outcome = operator === "Eq" ? (it: Expr): Expr => it : not;
  return (call) => compare(operator)(call) ?? sameElements(outcome)(call) ?? sameVariant(outcome)(call);
}

function defaultOf({ resultType: ty }: ModelCall): Expr | undefined {
  if (integerType(ty)) return literal(0);
  if (ty.text === "bool") return FALSE;
  if (standardName(ty) === "option::Option") return NONE;
  return ty.kind === "named" && (elementType(ty) || isString(ty)) ? sequenceOf([]) : undefined;
}

const clone: Model = (call) => (clonesByValue(call.resultType) ? call.args[0] : copyOfSequence(call));
const identity: Model = ({ args }) => args[0];
/** `String::from("text")`, `"text".to_string()` and the conversion of a type to itself. */
const convert: Model = ({ args, types: [from], resultType }) => {
  const isText = isString(resultType) && isString(targetType(from));
  return isText ? pointee(args[0], from).value : erased(from) === erased(resultType) ? args[0] : undefined;
};

export const BASIC_MODELS: Models = {
  "boxed::Box::new": identity,
  "boxed::box_new": identity,
  "convert::identity": identity,
  "hint::must_use": identity,
  "convert::From::from": convert,
  "convert::Into::into": convert,
  "string::ToString::to_string": (call) => (isString(targetType(call.types[0])) ? convert(call) : undefined),
  "borrow::ToOwned::to_owned": (call) =>
    call.types[0].kind === "ref" && clonesByValue(call.types[0].target) ? call.args[0] : undefined,
  "clone::Clone::clone": clone,
  "default::Default::default": defaultOf,
  "mem::drop": ({ machine, args: [value], types: [ty] }) => {
    if (ty.kind === "ref" && ty.mutable) machine.giveBack(value, current(value));
    return UNIT;
  },
  "mem::swap": ({ machine, args: [a, b] }) => {
    machine.giveBack(a, current(b));
    machine.giveBack(b, current(a));
    return UNIT;
  },
  "mem::replace": ({ machine, args: [place, value] }) => {
    machine.giveBack(place, value);
    return current(place);
  },
  "mem::take": (call) => {
    const left = defaultOf(call);
    if (left) call.machine.giveBack(call.args[0], left);
    return current(call.args[0]);
  },
  "cmp::PartialEq::eq": equality("Eq"),
  "cmp::PartialEq::ne": equality("Ne"),
  "cmp::PartialOrd::lt": compare("Lt"),
  "cmp::PartialOrd::le": compare("Le"),
  "cmp::PartialOrd::gt": compare("Gt"),
  "cmp::PartialOrd::ge": compare("Ge"),
  "cmp::PartialOrd::partial_cmp": compare("Cmp", some),
  "cmp::Ord::cmp": compare("Cmp"),
};
