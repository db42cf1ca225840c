// Turns a chain of outlives constraints into the calls and variables that a borrow passes through,
// and into the demand at its end.
import {
  childByField,
  isClosureCreation,
  type Place,
  type Point,
  type Region,
  type Span,
  typeName,
} from "@pcg/rust-mir";
import type { Label } from "../model.js";
import { type Link, STATIC } from "../region-graph.js";
import type { Subject } from "../subject.js";
import { calleeName, calleeType, callSpan, implicitCall } from "./calls.js";
import { passingLabel } from "./signatures.js";

/** The calls that a chain enters and leaves again. */
export function callsAlong(subject: Subject, chain: readonly Link[]): Label[] {
  const calls: { point: Point; from: Region; to: Region }[] = [];
  let open: (typeof calls)[number] | undefined;
  for (const { point, longer, shorter } of chain) {
    // A constraint without a point, as from the type in `Vec::<&u8>::push`, may stand within a call's.
    if (point === undefined) continue;
    if (open?.point === point) open.to = shorter;
    else {
      open = subject.at(point).kind === "call" ? { point, from: longer, to: shorter } : undefined;
      if (open) calls.push(open);
    }
  }
  // `row.first()` dereferences the `Vec` first, and `for` and `.await` make several calls each. Those say nothing new.
  const isNoise = ({ point }: { point: Point }, index: number): boolean => {
    const implicit = implicitCall(subject, point);
    const next = calls[index + 1];
    const receiver = calleeType(subject, point)?.path.self?.text ?? "";
    if (implicit === "dereferencing" && /^std::(?:vec::Vec<|string::String$)/.test(receiver)) return true;
    if (implicit === "dereferencing")
      return next !== undefined && subject.spanAt(next.point)?.column === subject.spanAt(point)?.column;
    return implicit !== undefined && implicit !== "indexing";
  };
  return calls
    .filter((call, index) => !isNoise(call, index) && !subject.regions.isFree(call.to))
    .map(({ point, from, to }) => passingLabel(subject, point, from, to));
}

/** The user's variables whose types the chain runs through, in order. */
export function variablesAlong(subject: Subject, chain: readonly Link[]): Place[] {
  const variables = subject.map.variables.filter(({ place, isGuardView }) => !place.parent && !isGuardView);
  const found = chain.flatMap(({ shorter }) =>
    variables.filter(({ place }) => place.ty.regions.includes(shorter)),
  );
  return [...new Set(found.map(({ place }) => place))];
}

/** What makes a borrow outlive the function. */
export interface Demand {
  readonly kind: "return" | "bound" | "annotation" | "store" | "other";
  /** Follows "because": "it is returned on line 11". */
  readonly clause: string;
  readonly label: Label;
  readonly link: Link;
  /** The lifetime of the signature that it must last for. */
  readonly region: Region;
}

/** The most telling constraint of a chain that ends in a lifetime of the signature. */
export function demandOf(subject: Subject, chain: readonly Link[]): Demand | undefined {
  const last = chain.at(-1);
  if (!last) return undefined;
  const region = last.shorter;
  const lifetime = lifetimeName(subject, region);
  const duration = lifetime.startsWith("`") ? `for ${lifetime}` : lifetime;
  const spanOf = (link: Link): Span | undefined =>
    subject.map.own(link.span) || link.point === undefined ? link.span : subject.spanAt(link.point);
  const demand = (
    kind: Demand["kind"],
    link: Link,
    what: string,
    message: string,
    span = spanOf(link),
  ): Demand => ({
    kind,
    clause: `${what}${span ? ` on line ${span.line}` : ""}`,
    label: { kind: "required", message, span },
    link,
    region,
  });
  const located = chain.filter(
    (link) => link.point !== undefined || link.category.startsWith("TypeAnnotation"),
  );
  const targetOf = ({ point }: Link): Place | undefined =>
    point === undefined
      ? undefined
      : subject.facts.places.accesses[point].findLast(({ kind }) => kind === "write" || kind === "result")
          ?.place;
  const end = located.at(-1) ?? last;
  const returned =
    located.findLast((it) => it.category === "Return") ??
    (targetOf(end)?.local === 0 && end.category !== "Predicate" && end.category !== "CallArgument"
      ? end
      : undefined);
  if (returned)
    return demand("return", returned, "it is returned", `it is returned here, so it must last ${duration}`);
  const callee = end.point === undefined ? undefined : calleeName(subject, end.point);
  if (end.point !== undefined && callee && region === STATIC) {
    const span = callSpan(subject, end.point);
    return demand(
      "bound",
      end,
      `\`${callee}\` requires \`'static\``,
      `\`${callee}\` requires \`'static\`, so it may keep the value after this function returns`,
      span,
    );
  }
  if (end.category.startsWith("TypeAnnotation") && !callee)
    return demand(
      "annotation",
      end,
      lifetime.startsWith("`") ? `its type is written with ${lifetime}` : "its type says so",
      `this type requires the borrow to last ${duration}`,
    );
  const owner = parameterWith(
    subject,
    chain.findLast(({ longer }) => parameterWith(subject, longer, true))?.longer ?? region,
    true,
  );
  const target = targetOf(end);
  const isInClosure = end.point !== undefined && isClosureCreation(subject.at(end.point));
  const store = isInClosure ? undefined : !callee && target && subject.variableOf(target) ? target : owner;
  if (store && store === target && !store.parent && !callee) {
    const name = subject.quote(store);
    return demand(
      "store",
      end,
      `it is assigned to the parameter ${name}`,
      `whatever is assigned to ${name} must have the lifetime that the signature gives it`,
    );
  }
  if (store && end.point !== undefined) {
    const name = subject.quote(store);
    const message = `${callee ? `\`${callee}\` may store it` : "it is stored"} in ${name} here, which outlives this ${subject.body.kind === "closure" ? "call of the closure" : "function"}`;
    return demand(
      "store",
      end,
      `it is stored in ${name}`,
      message,
      callee ? callSpan(subject, end.point) : spanOf(end),
    );
  }
  return demand("other", end, `it must last ${duration}`, `this requires the borrow to last ${duration}`);
}

/** The parameter or captured variable whose type has a region: that very one if `isExact`, or else one equal to it. */
export function parameterWith(subject: Subject, region: Region, isExact = false): Place | undefined {
  const { body, facts, map } = subject;
  const mentions = ({ ty }: Place): boolean =>
    ty.regions.some((it) => it === region || (!isExact && facts.outlives.freeRegion(it) === region));
  return map.variables
    .map(({ place }) => place)
    .find((place) => place.local <= body.argCount && mentions(place));
}

/** "`'a`", or words for a lifetime that the signature leaves out. */
export function lifetimeName(subject: Subject, region: Region): string {
  const name = subject.body.regions.free[region]?.name;
  if (name !== undefined) return `\`${name}\``;
  const parameter = parameterWith(subject, region);
  return parameter
    ? `as long as the caller lends ${subject.quote(parameter)}`
    : "as long as the caller chooses";
}

/** A type of the signature, with the names that the source gives its lifetimes. */
export function signatureType(subject: Subject, place: Place): string {
  const { body, facts } = subject;
  return typeName(
    place.ty,
    (printed) => body.regions.free[facts.outlives.freeRegion(Number(printed.slice(2))) ?? -1]?.name,
  );
}

/** The return type as the user wrote it. */
export function returnTypeLabel({ map, body }: Subject): Label[] {
  const owner = map.closure ?? map.item;
  const type = owner && body.kind !== "constant" ? childByField(owner, "return_type") : undefined;
  return type ? [{ kind: "declared", message: "the caller gets this", span: map.spanOf(type) }] : [];
}
