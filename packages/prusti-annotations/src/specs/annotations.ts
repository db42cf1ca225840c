// The assertions, assumptions and loop invariants of one body, as claims about its points.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Pcg } from "@pcg/pcg-core";
import type { Body, Local, PlaceExpr, Span } from "@pcg/rust-mir";
import { bodiesOfFunction, readLines } from "@pcg/rust-mir/toolchain";
import { UnsupportedError } from "../check.js";
import { hopTo } from "../values/routes.js";
import { tuple } from "../values/snapshots.js";
import type { Assertion, Values } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import { FALSE, implies } from "../viper/build.js";
import { Alignment, type WrittenAssertion, writtenAssertions } from "./assertions.js";
import type { Context, Session } from "./context.js";
import { argumentsOfCoroutine } from "./futures.js";
import { genericScope, typeIn } from "./instances.js";
import type { Item } from "./items.js";
import { checking } from "./own-contract.js";
import { atExpiry, type Time } from "./times.js";

/** Each macro, with the attribute that it puts on its closure. */
const MACROS: Readonly<Record<string, { readonly kind: Assertion["kind"]; readonly attribute: string }>> = {
  body_invariant: { kind: "invariant", attribute: "loop_body_invariant_spec" },
  prusti_assert: { kind: "assert", attribute: "prusti_assertion" },
  prusti_refute: { kind: "assert", attribute: "prusti_refutation" },
  prusti_assume: { kind: "assume", attribute: "prusti_assumption" },
};
const BOOKKEEPING = ["spec_only", "spec_id", "specs_version"];
const UNSUPPORTED: Readonly<Record<string, string>> = {
  loop_body_variant_spec: "`body_variant!`",
  ghost_begin: "`ghost!`",
  closure: "`closure!`",
};

export interface Annotation extends Assertion {
  readonly span: Span;
  /** A `prusti_refute!`, whose check is meant to fail. */
  readonly isRefutation: boolean;
}

/** `plain` is the body of `item`, or of a closure in it. `coroutineOf` is the `async fn` whose body it is, if any. */
export function annotationsOf(
  plain: Pcg,
  item: Item,
  session: Session,
  context: Context,
  coroutineOf: Body | undefined,
): Annotation[] {
  const { crate, declared, entry } = item;
  const attributes = declared.inner.filter((it) => !BOOKKEEPING.includes(it));
  if (attributes.length === 0 || !entry) return [];
  const unknown = attributes.find((it) => !Object.values(MACROS).some(({ attribute }) => attribute === it));
  if (unknown) throw new UnsupportedError(UNSUPPORTED[unknown] ?? `\`#[prusti::${unknown}]\``);
  const textAt = ({ file, line, column }: Span): string => {
    const path = resolve(crate.dumped.root, file);
    return existsSync(path) ? [...(readLines(path)[line - 1] ?? "")].slice(column - 1).join("") : "";
  };
  const family = bodiesOfFunction(crate.dumped, entry)
    .map((it) => crate.graphOf(crate.bodyOf(it)))
    .map((pcg) => ({ pcg, candidates: writtenAssertions(pcg, textAt) }))
    .map((it) => ({ ...it, written: it.candidates.filter(({ macro }) => Object.hasOwn(MACROS, macro)) }));
  const missing = [...attributes];
  const found = family.flatMap(({ written }) => written.map(({ macro }) => MACROS[macro].attribute));
  const areExpected = found.every((it) => missing.includes(it) && missing.splice(missing.indexOf(it), 1));
  // rustc drops the code after a `return`, but still dumps its closures.
  const made = new Set(family.flatMap(({ pcg }) => closuresMadeBy(pcg.body)));
  const dead = family.filter(({ pcg: { body } }) => body.kind === "closure" && !made.has(body.id));
  const areDead =
    missing.length <= dead.length && family.every((it) => it.written.length === it.candidates.length);
  if (!areExpected || (missing.length > 0 && !areDead))
    throw new UnsupportedError("an assertion whose macro has another name");
  if (missing.includes("prusti_refutation"))
    throw new UnsupportedError("a `prusti_refute!` in unreachable code");
  const owners = family.filter(({ pcg, written }) => written.length > 0 && isTwin(pcg.body, plain.body));
  if (owners.length > 1) throw new UnsupportedError("assertions in closures that pcg cannot tell apart");
  return owners.flatMap(({ pcg, written }) => {
    const alignment = new Alignment(pcg, plain, written);
    return written.map((it) =>
      annotationOf(it, { specified: pcg, plain, alignment, coroutineOf }, item, session, context),
    );
  });
}

function closuresMadeBy({ blocks }: Body): (string | undefined)[] {
  return blocks
    .flatMap(({ statements }) => statements)
    .flatMap((it) => (it.kind === "assign" && it.rvalue.kind === "aggregate" ? [it.rvalue.aggregate] : []))
    .flatMap((it) => (it.kind === "closure" ? [it.body] : []));
}

function isTwin(specified: Body, plain: Body): boolean {
  const depth = ({ id }: Body): number => id.split("{closure").length;
  const isClosure = plain.kind !== "function";
  return (
    depth(specified) === depth(plain) &&
    (!isClosure || JSON.stringify(specified.locals[0].span) === JSON.stringify(plain.locals[0].span))
  );
}

interface Bodies {
  readonly specified: Pcg;
  readonly plain: Pcg;
  readonly alignment: Alignment;
  readonly coroutineOf: Body | undefined;
}

/** The macro's call, or its condition if that starts on a later line. */
function spanOf(call: Span, closure: Body, file: string | undefined): Span {
  const spans = closure.blocks
    .flatMap((it) => it.statements)
    .flatMap(({ kind, span }) => (kind === "assign" && span && span.file === file ? [span] : []));
  // `prusti_assert_eq!` calls `prusti_assert!` in the crate's own source.
  if (call.file !== file) return spans[0] ?? call;
  const inside = spans.filter((it) => it.line >= call.line && it.endLine <= call.endLine);
  const [first] = inside
    .filter((it) => it.line > call.line || it.column > call.column)
    .sort((a, b) => a.line - b.line || a.column - b.column);
  return first && first.line > call.line ? first : call;
}

function annotationOf(
  written: WrittenAssertion,
  bodies: Bodies,
  { crate }: Item,
  session: Session,
  context: Context,
): Annotation {
  const { closure, macro } = written;
  const entry = crate.entryOf(closure.id);
  if (!entry) throw new UnsupportedError("an assertion that rustc did not dump", { span: written.span });
  const scope = genericScope(crate.name, crate.bodyOf(entry));
  const span = spanOf(written.span, scope.body, bodies.plain.body.locals[0].span?.file);
  const { kind } = MACROS[macro];
  const point = bodies.alignment.pointOf(written);
  const block = bodies.plain.facts.cfg.blockOf[point];
  // To MIR, a loop that never repeats is none.
  const isOnce = kind === "invariant" && !bodies.plain.loops().some(({ blocks }) => blocks.includes(block));
  let refutations = 0;
  return {
    kind: isOnce ? "assert" : kind,
    point,
    span,
    isRefutation: macro === "prusti_refute",
    clauses: (values) => {
      const args = (time: Time): Expr[] => [
        tuple(...closure.captures.map((it) => captured(it, time, values, bodies, crate.name, span))),
      ];
      const condition = session.evaluate(
        { crate, scope, args, time: "now" },
        context,
        checking(values.entry),
      );
      if (macro === "prusti_refute") {
        // Silicon assumes what it could not prove, which the guard makes harmless.
        const asked = values.entry.parameter(`refuted ${refutations++} ${closure.id}`, "Bool");
        return [
          {
            condition: implies(asked, condition ?? FALSE),
            span,
            kind: "reachable",
            message: "this is refuted",
          },
        ];
      }
      return [
        {
          condition: condition ?? FALSE,
          span,
          ...(isOnce && { kind, message: "this loop invariant may not hold" }),
        },
      ];
    },
  };
}

/** Within `old`, an argument is what it was on entry, and any other variable what it is. */
function captured(
  expr: PlaceExpr,
  time: Time,
  values: Values,
  { specified, plain, alignment, coroutineOf }: Bodies,
  crate: string,
  span: Span,
): Expr {
  const local = plain.facts.places.local(alignment.localOf(expr.local, span));
  const now = (time === "old" && onEntry(local.local, plain.body, values, coroutineOf)) || values.read(local);
  const root = time === "expiry" ? atExpiry(now, typeIn(genericScope(crate, plain.body), local.ty)) : now;
  return specified.facts.places.of(expr).path.reduce((value, place) => {
    const hop = hopTo(specified.body, place);
    if (hop && hop.kind !== "field")
      throw new UnsupportedError("an assertion about a union or a raw pointer", { span });
    return hop ? hop.snapshot.field(value, hop.index, hop.variant) : value;
  }, root);
}

/** Nothing for a local that is no argument. A coroutine has each argument of its function in a variable of its own. */
function onEntry(
  local: Local,
  body: Body,
  { entry }: Values,
  coroutineOf: Body | undefined,
): Expr | undefined {
  if (!coroutineOf) return entry.args[local - 1];
  const declaration = ({ variables }: Body, of: Local): string =>
    JSON.stringify(
      variables
        .filter(({ place }) => place.local === of)
        .map(({ name, span }) => [name, span?.line, span?.endColumn]),
    );
  return argumentsOfCoroutine(coroutineOf, entry.args[0]).find(
    (_, i) => declaration(coroutineOf, i + 1) === declaration(body, local),
  );
}
