// Says which lifetime is too short, what demands a longer one, and how the signature could allow it.
import type { Place, Region } from "@pcg/rust-mir";
import type { Label, Restriction } from "../model.js";
import { type Link, STATIC } from "../region-graph.js";
import type { Subject } from "../subject.js";
import { calleeName, callSpan } from "../words/calls.js";
import {
  callsAlong,
  type Demand,
  demandOf,
  parameterWith,
  returnTypeLabel,
  signatureType,
  variablesAlong,
} from "../words/chains.js";
import { listed, withArticle } from "../words/phrases.js";
import type { Finding } from "./findings.js";
import type { LifetimeCause } from "./lifetimes.js";

export interface LifetimeStory {
  readonly place: Place;
  readonly label: string;
  readonly restriction: Restriction;
}

export function lifetimeStory(
  finding: Finding,
  cause: LifetimeCause,
  code: string | undefined,
): LifetimeStory {
  const { subject } = finding;
  switch (cause.kind) {
    case "lifetime":
      return tooShort(finding, cause.longer, cause.shorter, cause.link);
    case "hidden": {
      const source = parameterWith(subject, cause.longer);
      const name = subject.body.regions.free[cause.longer].name ?? "'_";
      const from = source ? subject.quote(source) : "a parameter";
      const restriction: Restriction = {
        kind: "lifetime",
        message: `the result borrows from ${from}, but its \`impl\` type does not say so`,
        steps: [
          ...sourceLabel(subject, source),
          ...returnTypeLabel(subject),
          ...callsAlong(subject, chainThrough(subject, cause.longer, cause.link, cause.link.shorter)),
        ],
        help: `add \`+ use<${name}>\` or \`+ ${name}\` to the return type`,
      };
      return { place: source ?? finding.use.place, label: `this value borrows from ${from}`, restriction };
    }
    case "parameter":
      return unboundedParameter(finding, cause.parameters, code);
  }
}

function chainThrough({ regions }: Subject, longer: Region, link: Link, shorter: Region): Link[] {
  const before = regions.path([longer], (it) => it === link.longer) ?? [];
  return [...before, link, ...(regions.path([link.shorter], (it) => it === shorter) ?? [])];
}

function sourceLabel(subject: Subject, source: Place | undefined, remark = ""): Label[] {
  const variable = source && subject.variableOf(source);
  if (!source || !variable) return [];
  return [
    {
      kind: "declared",
      message: `${subject.quote(source)} is ${withArticle(signatureType(subject, source))}${remark}`,
      span: variable.span,
    },
  ];
}

function tooShort({ subject, use }: Finding, longer: Region, shorter: Region, link: Link): LifetimeStory {
  const { body } = subject;
  const chain = chainThrough(subject, longer, link, shorter);
  const demand = demandOf(subject, chain);
  const [have, want] = [longer, shorter].map((it) => body.regions.free[it].name);
  const isClosure = body.kind === "closure";
  // A closure's borrow of itself lasts for one call.
  const isOwnState =
    isClosure &&
    body.locals[1].ty.kind === "ref" &&
    subject.facts.outlives.freeRegion(body.locals[1].ty.region ?? -1) === longer;
  const source = isOwnState
    ? capturedAlong(subject, chain)
    : (chain.map((it) => parameterWith(subject, it.shorter, true)).find(Boolean) ??
      parameterWith(subject, longer));
  const name = source ? subject.quote(source) : "a parameter";
  const other = parameterWith(subject, shorter);
  const rival = want
    ? `\`${want}\``
    : other && other !== source
      ? subject.quote(other)
      : "the caller expects";
  const extent = have
    ? `is lent only for \`${have}\``
    : isClosure
      ? "is lent only for one call of the closure"
      : shorter === STATIC
        ? "is lent only for this call"
        : `may be lent for a shorter time than ${rival}`;
  const isDemandClear =
    !want || demand?.kind === "bound" || demand?.kind === "annotation" || extent.startsWith("may");
  const elided =
    !want && demand?.kind === "return" && other && !isClosure
      ? `, and the result has the lifetime of ${rival}`
      : "";
  const message = `${name} ${extent}, but ${demand?.clause ?? "it must last longer"}${isDemandClear ? elided : `, where it must last for \`${want}\``}`;
  const steps: Label[] = [
    ...sourceLabel(subject, source, have ? "" : `, which ${extent}`),
    ...(demand?.kind === "return"
      ? returnTypeLabel(subject)
      : other === source
        ? []
        : sourceLabel(subject, other)),
    ...callsAlong(subject, chain),
    ...variablesAlong(subject, chain)
      .filter(({ local }) => local > body.argCount)
      .map(
        (place): Label => ({
          kind: "held",
          message: `the borrow passes through ${subject.quote(place)}`,
          span: subject.map.spanOfLocal(place.local),
        }),
      ),
    ...(demand ? [demand.label] : []),
  ];
  const help = isClosure
    ? helpInClosure(name, isOwnState, demand)
    : helpWithSignature(subject, { name, have, want, other, demand });
  return {
    place: source ?? use.place,
    label: `this needs a longer borrow than ${name} gives`,
    restriction: { kind: "lifetime", message, steps, help },
  };
}

function helpInClosure(name: string, isOwnState: boolean, demand: Demand | undefined): string {
  if (isOwnState)
    return "return an owned value: an `FnMut` closure cannot lend out what it captures, since it may be called again";
  if (demand?.kind === "return")
    return "this closure's result cannot borrow from its parameter: return an owned value, or use a `fn`, whose signature can say so";
  return `keep an owned value or a clone instead of ${name}`;
}

interface Mismatch {
  /** The parameter that is lent too briefly, and the names of its lifetime and of the one that is needed. */
  readonly name: string;
  readonly have: string | undefined;
  readonly want: string | undefined;
  /** A parameter that has the needed lifetime. */
  readonly other: Place | undefined;
  readonly demand: Demand | undefined;
}

function helpWithSignature(subject: Subject, { name, have, want, other, demand }: Mismatch): string {
  const isReturned = demand?.kind === "return";
  if (want === "'static") {
    if (isReturned && subject.body.locals[0].ty.text.includes("dyn "))
      return `a \`dyn\` type is \`'static\` unless it says otherwise: add \`+ ${have ?? "'_"}\` to it`;
    return `hand over an owned value, a clone or an \`Arc\` instead of a borrow from ${name}`;
  }
  if (have && want) return `declare \`${have}: ${want}\`, or use one lifetime for both`;
  if (want && name === "`self`" && isReturned)
    return `what is borrowed through \`self\` lasts only as long as \`self\` is lent: give the result that lifetime, or take the \`&${want} mut\` out of the field first, with \`std::mem::take\``;
  if (want) return `write the lifetime \`${want}\` in the type of ${name}`;
  return `name one lifetime, and write it in the type of ${name} and in ${isReturned || !other ? "the return type" : `that of ${subject.quote(other)}`}`;
}

function capturedAlong(subject: Subject, chain: readonly Link[]): Place | undefined {
  const accessed = chain.flatMap(({ point }) =>
    point === undefined ? [] : subject.facts.places.accesses[point],
  );
  return accessed
    .map(({ place }) => (place.local === 1 ? subject.variableOf(place)?.place : undefined))
    .find(Boolean);
}

function unboundedParameter(
  { subject, point, use }: Finding,
  parameters: readonly string[],
  code: string | undefined,
): LifetimeStory {
  const { regions, facts } = subject;
  const callee = calleeName(subject, point);
  const target = facts.places.accesses[point].at(-1)?.place;
  const chain = target && regions.path(target.ty.regions, (it) => regions.isFree(it));
  const demand = chain && demandOf(subject, chain);
  const lifetime =
    code === "E0310" ? "'static" : (subject.body.regions.free[demand?.region ?? -1]?.name ?? "'a");
  const names = listed(
    parameters.map((it) => `\`${it}\``),
    "or",
  );
  const cause = demand
    ? demand.clause
    : callee
      ? `\`${callee}\` requires \`${lifetime}\``
      : `here it must last for \`${lifetime}\``;
  const steps: Label[] = demand
    ? [demand.label]
    : callee
      ? [{ kind: "required", message: cause, span: callSpan(subject, point) }]
      : [];
  const restriction: Restriction = {
    kind: "lifetime",
    message: `a ${names} may hold borrows that end too soon, and ${cause}${demand && target?.ty.text.includes("dyn ") ? ` as a \`dyn\` type that must last for \`${lifetime}\`` : ""}`,
    steps,
    help: `add the bound ${listed(
      parameters.map((it) => `\`${it.startsWith("impl ") ? `${it} +` : `${it}:`} ${lifetime}\``),
      "or",
    )}`,
  };
  return { place: use.place, label: `this value holds a ${names}`, restriction };
}
