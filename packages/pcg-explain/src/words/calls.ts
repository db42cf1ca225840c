// A call on the way of a borrow, and the part of its signature that passes the borrow on.
import {
  childByField,
  descendants,
  type Point,
  type Region,
  type Span,
  type Ty,
  typeName,
} from "@pcg/rust-mir";
import type { Label } from "../model.js";
import type { Subject } from "../subject.js";

type FunctionType = Ty & { kind: "fnDef" };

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

/** The label for a call that a borrow enters in the region `from` and leaves in `to`. */
export function passingLabel(subject: Subject, point: Point, from: Region, to: Region): Label {
  const call = subject.at(point);
  const args = call.kind === "call" ? call.args : [];
  const indexOf = (region: Region): number =>
    args.findIndex(
      (it) => it.kind !== "constant" && subject.facts.places.of(it.place).ty.regions.includes(region),
    );
  const [input, stored] = [indexOf(from), indexOf(to)];
  const storedIn = stored >= 0 && stored !== input ? args[stored] : undefined;
  const destination =
    storedIn && storedIn.kind !== "constant"
      ? `, which may store it in ${subject.quote(subject.facts.places.deref(subject.facts.places.of(storedIn.place)) ?? subject.facts.places.of(storedIn.place))}`
      : "";
  const name = calleeName(subject, point);
  const implicit = implicitCall(subject, point);
  return {
    kind: "call",
    message: `the borrow passes through ${implicit ? `the \`${name}\` that ${implicit} calls` : `this call${name ? ` to \`${name}\`` : ""}`}${destination}`,
    span: callSpan(subject, point),
    note: signatureNote(subject, point, input, storedIn ? stored : undefined),
  };
}

const ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth"];

/** "`fn first(&'a [u8]) -> Option<&'a u8>`: the result borrows from the first argument, through `'a`". */
function signatureNote(
  subject: Subject,
  point: Point,
  input: number,
  stored: number | undefined,
): string | undefined {
  const callee = calleeType(subject, point);
  const [source, target] = [
    callee?.signature.inputs[input],
    stored === undefined ? callee?.signature.output : callee?.signature.inputs[stored],
  ];
  if (!callee || !source || !target || /\bFn(?:Mut|Once)?::call/.test(callee.path.name)) return undefined;
  const written = writtenSignature(subject, callee);
  const isMethod =
    subject.map.nodesAround(subject.spanAt(point))[0]?.children[0]?.type === "field_expression" ||
    implicitCall(subject, point) !== undefined;
  const parameter = (index: number): string =>
    written
      ? `\`${written.parameters[index]}\``
      : isMethod && index === 0
        ? "`self`"
        : `the ${ORDINALS[index - (isMethod ? 1 : 0)] ?? "last"} argument`;
  const tie =
    stored === undefined
      ? `the result borrows from ${parameter(input)}`
      : `${parameter(stored)} can keep what ${parameter(input)} borrows`;
  // In `&'a Self::Target`, the lifetimes within `Self` are not what ties the two.
  const isProjected = target.kind === "ref" && target.target.kind === "associated";
  const shared = lifetimesIn(source).filter((it) =>
    lifetimesIn(target)
      .slice(0, isProjected ? 1 : undefined)
      .includes(it),
  );
  const names = (printed: string): string | undefined =>
    shared.includes(printed) ? `'${String.fromCharCode(97 + (shared.indexOf(printed) % 26))}` : undefined;
  const inputs = callee.signature.inputs.map((it, index) =>
    index === input || index === stored
      ? `${isMethod && index === 0 ? "self: " : ""}${typeName(it, names)}`
      : "_",
  );
  const output =
    stored === undefined
      ? ` -> ${typeName(target, names).replace(/(?<=^&'\w (?:mut )?).*(?=::(?:Target|Output)$)/, "Self")}`
      : "";
  const inferred = `fn ${callee.path.name.replace(/^.*::/, "")}(${inputs.join(", ")})${output}`;
  if (!written) return `in \`${inferred}\`, ${tie}`;
  const isElided = shared.length > 0 && shared.every((it) => /'_\W*$/.test(it));
  return `in \`${written.text}\` (line ${written.line}), ${tie}${isElided ? ", since a lifetime that is left out is taken from there" : ""}`;
}

function lifetimesIn(ty: Ty): string[] {
  const found: string[] = [];
  typeName(ty, (printed) => void found.push(printed));
  return [...new Set(found)];
}

/** The header of a function that is defined in the same file, if only one fits. */
export function writtenSignature(
  { map }: Subject,
  { path, signature }: FunctionType,
): { text: string; line: number; parameters: string[] } | undefined {
  if (!map.source || /^(?:std|core|alloc)::/.test(path.name)) return undefined;
  const text = (node: Parameters<typeof map.spanOf>[0] | undefined): string =>
    (node && map.text(map.spanOf(node))) ?? "";
  const [name, owner] = path.name.split("::").reverse();
  const found = descendants(map.source.root, "function_item").filter((item) => {
    const container = item.parent?.parent;
    if (text(childByField(item, "name")) !== name) return false;
    if (container?.type === "impl_item")
      return (
        new RegExp(`\\b${owner?.replace(/\W/g, "") || "$^"}\\b`).test(
          text(childByField(container, "trait") ?? childByField(container, "type")),
        ) && !path.self
      );
    return container?.type === "trait_item"
      ? text(childByField(container, "name")) === owner
      : [name, `${map.functionName.replace(/\w+$/, "")}${name}`, `${map.functionName}::${name}`].includes(
          path.name,
        );
  });
  const [item] = found;
  const list = found.length === 1 ? childByField(item, "parameters") : undefined;
  const parameters = list?.children.filter(({ type }) => type.endsWith("parameter")) ?? [];
  const keyword = item?.children.find(({ type }) => type === "fn");
  if (!list || !keyword || parameters.length !== signature.inputs.length) return undefined;
  return {
    text: text({ start: keyword.start, end: (childByField(item, "return_type") ?? list).end })
      .replace(/\s+/g, " ")
      .replace(/\( /g, "(")
      .replace(/,? \)/g, ")"),
    line: keyword.start.line,
    parameters: parameters.map((it) =>
      it.type === "self_parameter" ? "self" : text(childByField(it, "pattern")),
    ),
  };
}
