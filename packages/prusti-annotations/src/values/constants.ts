// The snapshots of constants.
import { type Constant, definitionsOf, type Ty } from "@pcg/rust-mir";
import { standardName } from "../types.js";
import type { Expr } from "../viper/ast.js";
import { apply, equal, literal, uninterpreted } from "../viper/build.js";
import { identifier } from "../viper/names.js";
import { fits, fromBits, integerNamed, integerType } from "./integers.js";
import { bitPattern, type Machine } from "./machine.js";
import { elementType, length, sequenceOf } from "./sequences.js";
import { RANGE, snapshotOf, sortOfType, transparent, UNIT } from "./snapshots.js";
import type { ConstantValue } from "./specification.js";

/** Of a longer table, only the length is kept. */
const MAX_ELEMENTS = 64;

/** `ty` is that of its context, for a constant that rustc prints without one. */
export function constantValue(machine: Machine, constant: Constant, context: Ty | undefined): Expr {
  const { text } = constant;
  const ty = constant.ty ?? context;
  const plain = scalar(text, ty) ?? limit(text);
  if (plain) return plain;
  if (text === "ZeroSized") return UNIT;
  const given = machine.options.constants?.(constant);
  const value = given === undefined ? undefined : fromValue(machine, given, ty);
  if (value) return value;
  const size = /^Slice \{.*\bmeta: (\d+) \}$/s.exec(text)?.[1];
  if (size !== undefined) {
    const bytes = machine.fresh("text", "Value");
    machine.assumeEverywhere(equal(length(bytes), BigInt(size)), bytes);
    return bytes;
  }
  const address = /^(?:ConstValue\()?Scalar\((alloc\d+)\)/.exec(text)?.[1] ?? "";
  const name = machine.body.statics.get(address);
  if (name !== undefined && ty?.kind === "ref" && !ty.mutable) return immutableStatic(machine, name, ty);
  // What is left in brackets is some other address.
  if (/^\w+ ?[({]/.test(text))
    return ty ? machine.unknown(ty, "constant") : machine.fresh("constant", "Value");
  return named(machine, text, ty);
}

function scalar(text: string, ty: Ty | undefined): Expr | undefined {
  const pattern = bitPattern(text);
  const integer = integerType(ty);
  if (pattern === undefined) return undefined;
  return integer
    ? literal(fromBits(pattern, integer))
    : ty?.text === "bool"
      ? literal(pattern !== 0n)
      : undefined;
}

/** `i32::MAX` and its like. */
function limit(text: string): Expr | undefined {
  const [, associated, module, item] =
    /^(?:std|core)::(?:num::<impl (\w+)>|(\w+))::(MIN|MAX|BITS)$/.exec(text) ?? [];
  const type = integerNamed(associated ?? module ?? "");
  return type && literal(item === "MIN" ? type.min : item === "MAX" ? type.max : type.bits);
}

/** Only its cells can change, and snapshots leave those out. */
function immutableStatic(machine: Machine, name: string, ty: Ty): Expr {
  const given = machine.options.constants?.({ kind: "constant", text: name, ty });
  const known = given === undefined ? undefined : fromValue(machine, given, ty);
  if (known) return known;
  const value = machine.parameter(`static ${name}`, sortOfType(ty));
  const integer = integerType(transparent(ty));
  if (integer) machine.assumeEverywhere(fits(value, integer), value);
  return value;
}

/** A constant whose value is not known is at least the same wherever it is named. */
function named(machine: Machine, text: string, ty: Ty | undefined): Expr {
  if (ty && transparent(ty).kind === "ref") return machine.unknown(ty, "constant");
  const sort = ty ? sortOfType(ty) : "Value";
  const isGeneric = /\/#|</.test(text);
  const value = isGeneric
    ? machine.parameter(text, sort)
    : apply(uninterpreted(identifier(text, `${sort} ${text}`), [], sort));
  const integer = ty && integerType(transparent(ty));
  if (integer) machine.assumeEverywhere(fits(value, integer), value);
  return value;
}

function fromValue(machine: Machine, value: ConstantValue, type: Ty | undefined): Expr | undefined {
  if (typeof value !== "object") return literal(value);
  const ty = type && transparent(type);
  if (!ty) return undefined;
  const parts = (types: (index: number) => Ty | undefined): Expr[] =>
    value.fields.map(
      (it, i) =>
        (it === undefined ? undefined : fromValue(machine, it, types(i))) ??
        machine.fresh("constant", "Value"),
    );
  if (ty.kind === "array" || ty.kind === "slice") {
    if (value.fields.length <= MAX_ELEMENTS)
      return machine.name("table", sequenceOf(parts(() => elementType(ty))));
    const table = machine.fresh("table", "Value");
    machine.assumeEverywhere(equal(length(table), value.fields.length), table);
    return table;
  }
  if (standardName(ty) === "ops::RangeInclusive") {
    const [start, end] = value.fields;
    return typeof start === "bigint" && typeof end === "bigint"
      ? RANGE.construct(0, start, end + 1n)
      : undefined;
  }
  const snapshot = snapshotOf(machine.body, ty);
  if (!snapshot) return undefined;
  const variant =
    snapshot.variants.length === 1 ? 0 : snapshot.variants.findIndex((it) => it.name === value.variant);
  if (snapshot.variants[variant]?.fields.length !== value.fields.length) return undefined;
  const fieldType = (index: number): Ty | undefined =>
    ty.kind === "tuple"
      ? ty.fields[index]
      : definitionsOf(machine.body).of(ty)?.variants[variant].fields[index].ty;
  return snapshot.construct(variant, ...parts(fieldType));
}
