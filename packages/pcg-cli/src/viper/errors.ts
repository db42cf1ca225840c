// Silicon's verdict on a body, as errors in the user's source.
import { resolve } from "node:path";
import type { Check, Proof, Verdict } from "@pcg/prusti-annotations";
import type { Limits, Point, SourceMap, Span } from "@pcg/rust-mir";
import { parseTarget, readSource, sourceMapOf } from "@pcg/rust-mir/toolchain";
import type { Found } from "../functions.js";
import { exampleOf, type Models } from "./counterexamples.js";
import { callInDefinition, originOf } from "./own-macros.js";
import type { Excerpt, ProofError } from "./summary.js";

type Refusal = Extract<Verdict, { verified: false }>;

/** MIR only shows a call that panics. The source shows which macro wrote it. */
const MACROS: readonly (readonly [RegExp, string, string])[] = [
  [/^(?:debug_)?assert(?:_eq|_ne)?$/, "assertion", "this assertion may fail"],
  [/^(?:panic|unreachable|unimplemented|todo)$/, "panic", "this `$&!` may be reached"],
];

export class ErrorsInSource {
  constructor(
    private readonly target: string,
    private readonly limits: Limits,
  ) {}

  /** In the order of the source, each once. */
  async of(
    body: Found,
    proof: Proof,
    { unproved, reason, timedOut }: Refusal,
    models?: Models,
  ): Promise<ProofError[]> {
    const map = await sourceMapOf(body.crate, body.entry, this.limits);
    const header = await this.excerpt(body, headerOf(map) ?? body.entry.span);
    if (!unproved) {
      return timedOut
        ? [{ kind: "timeout", message: `the proof is ${reason}: raise it with --verify-seconds`, at: header }]
        : [{ kind: "noVerdict", message: reason, at: header }];
    }
    const errors = new Map<string, ProofError>();
    for (const step of unproved) {
      const { check } = proof.lines[step.index];
      const note = `Viper says: ${step.reason}`;
      const example = exampleOf(map, models?.get(step.index));
      const found = check
        ? {
            ...(await this.placed(body, map, check)),
            note: check.part === "permissions" ? note : (example ?? originOf(body.crate, map, check.point)),
          }
        : { kind: "internal", message: "Viper refuses a step of pcg's own", note, at: header };
      const message = `the solver ran out of time on whether ${found.message.replace(/^in a specification, /, "")}: raise the limit with --verify-seconds`;
      const error = step.timedOut ? { kind: "timeout", message, at: found.at } : found;
      const key = JSON.stringify([error.message, error.at?.span, "beside" in error && error.beside?.span]);
      if (!errors.has(key)) errors.set(key, error);
    }
    return [...errors.values()].sort(({ at: a }, { at: b }) =>
      a && b ? a.span.line - b.span.line || a.span.column - b.span.column : 0,
    );
  }

  /** Where a body is unsupported. */
  async at(body: Found, { point, span }: { point?: Point; span?: Span }): Promise<Excerpt | undefined> {
    const { crate, entry } = body;
    if (span || point === undefined)
      return this.excerpt(body, span ?? entry.rejections?.[0].span ?? entry.span);
    return this.excerpt(body, (await sourceMapOf(crate, entry, this.limits)).spanAt(point) ?? entry.span);
  }

  async excerpt({ crate }: Pick<Found, "crate">, span: Span | undefined): Promise<Excerpt | undefined> {
    if (!span) return undefined;
    const text = (await readSource(crate, span.file))?.lines[span.line - 1] ?? "";
    const file = parseTarget(this.target).kind === "registry" ? span.file : resolve(crate.root, span.file);
    return { span: { ...span, file }, text };
  }

  /** A precondition fails at the call, and any other clause where it is written. */
  private async placed(
    body: Found,
    map: SourceMap,
    { kind, message, point, span }: Check,
  ): Promise<ProofError> {
    const code = map.spanAt(point) ?? body.entry.span;
    const [at, clause] = await Promise.all([this.excerpt(body, code), this.excerpt(body, span)]);
    if (clause && (kind === "precondition" || kind === "obligation"))
      return { kind, message, at, beside: { ...clause, label: `the ${kind}` } };
    if (clause) return { kind, message, at: clause };
    const inner = code && (await callInDefinition(body.crate, map, point, code));
    const name = inner?.name ?? /^(?:\w*::)*(\w+)\s*!/.exec(map.text(code) ?? "")?.[1] ?? "";
    const known = kind === "panic" ? MACROS.find(([pattern]) => pattern.test(name)) : undefined;
    const meaning = known ? { kind: known[1], message: name.replace(known[0], known[2]) } : { kind, message };
    if (!inner || !at) return { ...meaning, at };
    const beside = { ...at, label: "in this macro invocation" };
    return { ...meaning, at: await this.excerpt(body, inner.span), beside };
  }
}

function headerOf(map: SourceMap): Span | undefined {
  const header = map.closure ?? map.item?.children.find(({ field }) => field === "name");
  return header && map.spanOf(header);
}
