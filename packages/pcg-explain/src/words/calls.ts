// How to name a call, and which words of the source are its own.
import { childByField, type Point, type Span, type Ty } from "@pcg/rust-mir";
import type { Subject } from "../subject.js";

export type FunctionType = Ty & { kind: "fnDef" };

export function calleeType(subject: Subject, point: Point): FunctionType | undefined {
  const call = subject.at(point);
  const ty = call.kind === "call" && call.callee.kind === "constant" ? call.callee.ty : undefined;
  return ty?.kind === "fnDef" ? ty : undefined;
}

/** `push`, or `Vec::new` where the last word alone would say nothing. For a closure, its variable. */
export function calleeName(subject: Subject, point: Point): string | undefined {
  const call = subject.at(point);
  if (call.kind !== "call") return undefined;
  if (call.callee.kind !== "constant")
    return subject.map.placeName(subject.facts.places.of(call.callee.place));
  const path = calleeType(subject, point)?.path.name ?? "";
  const [receiver] = call.args;
  if (/\bFn(?:Mut|Once)?::call/.test(path) && receiver?.kind !== "constant")
    return subject.map.placeName(subject.facts.places.of(receiver.place))?.replace(/^&(?:mut )?/, "");
  return /(?:\w+::)?new$|[\p{XID_Continue}#]+$/u.exec(path)?.[0];
}

/** In a chain of methods, a call's span starts at the first receiver. Its own words start at its name. */
export function callSpan(subject: Subject, point: Point): Span | undefined {
  const { map } = subject;
  const span = subject.spanAt(point);
  const [node] = map.nodesAround(span);
  let callee = node?.type === "call_expression" ? childByField(node, "function") : undefined;
  if (callee?.type === "generic_function") callee = childByField(callee, "function");
  const name = callee?.type === "field_expression" ? childByField(callee, "field") : undefined;
  if (!name || !isWrittenCall(subject, point)) return span;
  return map.spanOf({ start: name.start, end: node.end.line === name.start.line ? node.end : name.end });
}

/** What the user wrote that makes the compiler call a function of its own accord. */
const IMPLICIT_CALLS: readonly (readonly [RegExp, string])[] = [
  [/\bDeref(?:Mut)?::deref/, "dereferencing"],
  [/\bIndex(?:Mut)?::index/, "indexing"],
  [/\bIntoIterator::into_iter$|\bIterator::next$/, "the `for` loop"],
  [/\bTry::branch$|\bFromResidual::/, "`?`"],
  [/\bIntoFuture::into_future$|\bFuture::poll$|\bPin::new_unchecked$/, "`.await`"],
];

function isWrittenCall(subject: Subject, point: Point): boolean {
  const name = /\w+$/.exec(calleeType(subject, point)?.path.name ?? "")?.[0];
  const text = subject.map.text(subject.spanAt(point));
  return (
    name === undefined || text === undefined || new RegExp(`\\b${name}\\s*(?:::<.*>)?\\(`, "s").test(text)
  );
}

/** "indexing" for the `Index::index` of `v[0]`. Nothing for a call that the user wrote as one. */
export function implicitCall(subject: Subject, point: Point): string | undefined {
  if (isWrittenCall(subject, point)) return undefined;
  const path = calleeType(subject, point)?.path.name ?? "";
  const macro = subject.map.own(subject.at(point).span)
    ? undefined
    : /^[\w:]+!/.exec(subject.map.text(subject.spanAt(point)) ?? "");
  return (
    IMPLICIT_CALLS.find(([pattern]) => pattern.test(path))?.[1] ?? (macro ? `\`${macro[0]}\`` : undefined)
  );
}
