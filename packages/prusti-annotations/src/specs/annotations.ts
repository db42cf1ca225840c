// The assertions, assumptions and loop invariants of one body, as claims about its points.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Pcg } from "@pcg/pcg-core";
import type { Body, PlaceExpr, Span } from "@pcg/rust-mir";
import { bodiesOfFunction, readLines } from "@pcg/rust-mir/toolchain";
import { UnsupportedError } from "../check.js";
import { hopTo } from "../values/routes.js";
import { tuple } from "../values/snapshots.js";
import type { Assertion, Values } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import { FALSE } from "../viper/build.js";
import { Alignment, type WrittenAssertion, writtenAssertions } from "./assertions.js";
import type { Context, Session } from "./context.js";
import { genericScope, typeIn } from "./instances.js";
import type { Item } from "./items.js";
import { checking } from "./own-contract.js";
import { atExpiry, type Time } from "./times.js";

/** Each macro, with the attribute that it puts on its closure. */
const MACROS: Readonly<Record<string, { readonly kind: Assertion["kind"]; readonly attribute: string }>> = {
  body_invariant: { kind: "invariant", attribute: "loop_body_invariant_spec" },
  prusti_assert: { kind: "assert", attribute: "prusti_assertion" },
  prusti_assume: { kind: "assume", attribute: "prusti_assumption" },
};
const BOOKKEEPING = ["spec_only", "spec_id", "specs_version"];
const UNSUPPORTED: Readonly<Record<string, string>> = {
  prusti_refutation: "`prusti_refute!`",
  loop_body_variant_spec: "`body_variant!`",
  ghost_begin: "`ghost!`",
  closure: "`closure!`",
};

export interface Annotation extends Assertion {
  readonly span: Span;
}

/** `plain` is the body of `item`, or of a closure in it. */
export function annotationsOf(plain: Pcg, item: Item, session: Session, context: Context): Annotation[] {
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
    .map((pcg) => ({
      pcg,
      written: writtenAssertions(pcg, textAt).filter(({ macro }) => Object.hasOwn(MACROS, macro)),
    }));
  const found = family.flatMap(({ written }) => written.map(({ macro }) => MACROS[macro].attribute));
  if (`${found.sort()}` !== `${attributes.sort()}`)
    throw new UnsupportedError("an assertion in unreachable code, or whose macro has another name");
  const owners = family.filter(({ pcg, written }) => written.length > 0 && isTwin(pcg.body, plain.body));
  if (owners.length > 1) throw new UnsupportedError("assertions in closures that pcg cannot tell apart");
  return owners.flatMap(({ pcg, written }) => {
    const alignment = new Alignment(pcg, plain, written);
    return written.map((it) =>
      annotationOf(it, { specified: pcg, plain, alignment }, item, session, context),
    );
  });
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
  // `prusti_assert_eq!` calls `prusti_assert!` in the crate's own source. The place of the code must do then.
  const isWritten = written.span.file === bodies.plain.body.locals[0].span?.file;
  const operand = scope.body.blocks
    .flatMap((it) => it.statements)
    .find((it) => it.span?.file === bodies.plain.body.locals[0].span?.file);
  const span = (isWritten ? undefined : operand?.span) ?? written.span;
  const { kind } = MACROS[macro];
  const point = bodies.alignment.pointOf(written);
  const block = bodies.plain.facts.cfg.blockOf[point];
  // To MIR, a loop that never repeats is none.
  const isOnce = kind === "invariant" && !bodies.plain.loops().some(({ blocks }) => blocks.includes(block));
  return {
    kind: isOnce ? "assert" : kind,
    point,
    span,
    clauses: (values) => {
      const args = (time: Time): Expr[] => [
        tuple(...closure.captures.map((it) => captured(it, time, values, bodies, crate.name, span))),
      ];
      const condition = session.evaluate(
        { crate, scope, args, time: "now" },
        context,
        checking(values.entry),
      );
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
  { specified, plain, alignment }: Bodies,
  crate: string,
  span: Span,
): Expr {
  const local = plain.facts.places.local(alignment.localOf(expr.local, span));
  const isArgument = local.local >= 1 && local.local <= plain.body.argCount;
  const now = time === "old" && isArgument ? values.entry.args[local.local - 1] : values.read(local);
  const root = time === "expiry" ? atExpiry(now, typeIn(genericScope(crate, plain.body), local.ty)) : now;
  return specified.facts.places.of(expr).path.reduce((value, place) => {
    const hop = hopTo(specified.body, place);
    if (hop && hop.kind !== "field")
      throw new UnsupportedError("an assertion about a union or a raw pointer", { span });
    return hop ? hop.snapshot.field(value, hop.index, hop.variant) : value;
  }, root);
}
