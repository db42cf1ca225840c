// Has rustc list the variants and fields of a foreign type, private ones too.
import type { Question } from "../../definitions/foreign-types.js";
import type { Body } from "../../model/body.js";
import type { FieldLayout, Layout } from "../../model/layouts.js";
import { parseBody } from "../../parse/body.js";
import { placesOf } from "../../places/places.js";
import type { ProbeError } from "./probe.js";
import { type Inquiry, ProbedType } from "./probed-type.js";

type Variant = Layout["variants"][number];

/** `Shape::Line { .. }`, or `Ok(_)` for a variant of the prelude. */
const UNCOVERED_VARIANT = /(?:`|::)(?:r#)?(\p{XID_Continue}+)(?:\([^`]*\)| \{[^`]*\})?`.* not covered/u;

export function* inquireLayout(question: Question): Inquiry<Layout> {
  const type = new ProbedType(question);
  const wantsEnums = question.asked === "layout";
  const outcome = yield* type.run(() => [
    // `_0 = Vec { buf: move (_1.0: RawVec<T>), len: copy (_1.1: usize) }`: privacy is checked only later.
    type.function("dumped", `(it: ${type.text}) -> ${type.text}`, `${type.path} { ..it }`),
    // The error lists the fields that the pattern could mention.
    type.function("public", `(it: &${type.text})`, `let ${type.path} {} = *it;`),
    // The error names a variant.
    wantsEnums ? type.function("variant", `(it: &${type.text})`, "match *it {}") : "",
  ]);
  if (!outcome) return undefined;
  const [, patternErrors, matchErrors] = outcome.errors;
  const parameters = question.placeholders.map(({ kind }, i) => ({
    name: kind === "lifetime" ? `'r${i}` : `T${i}`,
  }));
  const someVariant = UNCOVERED_VARIANT.exec(matchErrors[0]?.message ?? "")?.[1];
  if (patternErrors.some(({ code }) => code === "E0574" || code === "E0071")) {
    const variants = someVariant === undefined ? undefined : yield* inquireVariants(type, someVariant);
    return variants && { kind: "enum", foreign: true, parameters, variants };
  }
  const publicNames = unmentionedFields(patternErrors);
  const dump = outcome.dumps.get("dumped");
  const fields = dump
    ? fieldsOfUpdate(type, parseBody(dump), publicNames)
    : yield* inquirePublicFields(type, patternErrors);
  const name = type.path.slice(type.path.lastIndexOf(":") + 1);
  return fields && { kind: "struct", foreign: true, parameters, variants: [{ name, fields }] };
}

function unmentionedFields(errors: readonly ProbeError[]): string[] {
  const message = errors.find(({ code }) => code === "E0027")?.message ?? "";
  return [...message.matchAll(/`(?:r#)?(.*?)`/g)].map((found) => found[1]);
}

function fieldsOfUpdate(
  type: ProbedType,
  body: Body,
  publicNames: readonly string[],
): FieldLayout[] | undefined {
  const built = body.blocks[0].statements.find((it) => it.kind === "assign" && it.target.local === 0);
  const rvalue = built?.kind === "assign" ? built.rvalue : undefined;
  if (rvalue?.kind !== "aggregate" || rvalue.aggregate.kind !== "adt") return undefined;
  const { fieldNames } = rvalue.aggregate;
  return rvalue.operands.flatMap((operand, index) => {
    if (operand.kind === "constant") return [];
    const name = fieldNames[index] ?? `${index}`;
    const { ty } = placesOf(body).of(operand.place);
    return [{ name, type: type.template(ty, body), public: publicNames.includes(name) }];
  });
}

/** A `#[non_exhaustive]` struct cannot be built here. It is known if all its fields are public. */
function* inquirePublicFields(type: ProbedType, errors: readonly ProbeError[]): Inquiry<FieldLayout[]> {
  const names = unmentionedFields(errors);
  if (names.length === 0 || errors.some(({ message }) => message.includes("inaccessible"))) return undefined;
  const outcome = yield* type.run(() => [matching(type, "dumped", type.path, names)]);
  const dump = outcome?.dumps.get("dumped");
  return dump === undefined ? undefined : boundFields(type, parseBody(dump), names);
}

function* inquireVariants(type: ProbedType, someVariant: string): Inquiry<Variant[]> {
  const { thir } = yield {
    wants: "thir",
    items: [matching(type, "listed", `${type.path}::r#${someVariant}`, [])],
  };
  const listed = (/variants: (.*)/.exec(thir)?.[1] ?? "")
    .split("VariantDef {")
    .slice(1)
    .map((text) => {
      const [name, ...fields] = [...text.matchAll(/\bname: "?([^",]+)"?,/g)].map((found) => found[1]);
      return { name, fields };
    });
  if (listed.length === 0) return undefined;
  const outcome = yield* type.run(() =>
    listed.map(({ name, fields }, i) => matching(type, `dumped${i}`, `${type.path}::r#${name}`, fields)),
  );
  const variants: Variant[] = [];
  for (const [i, { name, fields: names }] of listed.entries()) {
    const dump = outcome?.dumps.get(`dumped${i}`);
    const body = dump === undefined ? undefined : parseBody(dump);
    const fields = body && boundFields(type, body, names);
    if (!body || !fields) return undefined;
    variants.push({ name, fields, discriminant: testedDiscriminant(body) });
  }
  return variants;
}

function matching(type: ProbedType, name: string, path: string, fields: readonly string[]): string {
  const bindings = fields.map((field, i) => `${/^\d/.test(field) ? field : `r#${field}`}: ref field${i}, `);
  return type.function(
    name,
    `(it: &${type.text})`,
    `match *it { ${path} { ${bindings.join("")}.. } => {} _ => {} }`,
  );
}

/** The fields that `matching` borrows, provided that they are the first ones, in order. */
function boundFields(type: ProbedType, body: Body, names: readonly string[]): FieldLayout[] | undefined {
  const borrowed = body.blocks
    .flatMap((block) => block.statements)
    .flatMap((it) =>
      it.kind === "assign" && it.rvalue.kind === "ref" ? [placesOf(body).of(it.rvalue.place)] : [],
    )
    .filter(({ step }) => step?.kind === "field");
  const isInOrder = borrowed.every(({ step }, index) => step?.kind === "field" && step.index === index);
  if (!isInOrder || borrowed.length !== names.length) return undefined;
  return borrowed.map(({ ty }, index) => ({
    name: names[index],
    type: type.template(ty, body),
    public: true,
  }));
}

/** The value that the `match` compares with, which the dump gives as unsigned bits. */
function testedDiscriminant(body: Body): string | undefined {
  const { terminator } = body.blocks[0];
  if (terminator.kind !== "switchInt" || terminator.operand.kind === "constant") return undefined;
  const bits = BigInt(terminator.successors[0].label);
  const [, sign, width] = /^([iu])(.*)/.exec(body.locals[terminator.operand.place.local].ty.text) as string[];
  // An `isize` that fits in 32 bits with the top one set is negative only on a 32-bit target.
  if (sign === "i" && width === "size" && bits >> 31n === 1n) return undefined;
  return (sign === "i" ? BigInt.asIntN(width === "size" ? 64 : +width, bits) : bits).toString();
}
