// How a body is listed: under which type, by what name, and whether the user wrote it.
import {
  childByField,
  comparePositions,
  encloses,
  nodesAround,
  rangeOf,
  type SourceFile,
  type Span,
  type SyntaxNode,
} from "@pcg/rust-mir";
import type { BodyEntry } from "@pcg/rust-mir/toolchain";
import type { Listing } from "./payload/data.js";

/** `family` is the function that `entry` is, or is a closure of, and then its closures. */
export function listingOf(
  entry: BodyEntry,
  family: readonly BodyEntry[],
  source: SourceFile | undefined,
): Listing {
  const root = family[0] ?? entry;
  const { owner, label } = splitName(root.name);
  const around = source && entry.span?.file === source.name ? nodesAtEnd(source, entry.span) : [];
  const line = root.span?.line ?? 0;
  if (root.span && source && isDerive(source, root.span))
    return { owner, label: entry.name, line, role: "derived" };
  if (entry === root) {
    const isConstant = entry.kind === "constant";
    return {
      owner,
      label: isConstant ? entry.name : label,
      line,
      role: isConstant ? "constant" : "function",
    };
  }
  const written = around.find(
    ({ type, start, end }) =>
      /^(?:closure_expression|async_block)$/.test(type) &&
      entry.span !== undefined &&
      comparePositions(end, rangeOf(entry.span).end) === 0 &&
      comparePositions(start, rangeOf(entry.span).start) <= 0,
  );
  // The code of `async || ..` is a state machine within the closure, like that of an `async fn`.
  const isStateMachine =
    written?.type === "closure_expression" &&
    written.children.some(({ type }) => type === "async") &&
    family.some(({ id, span }) => entry.id.startsWith(`${id}-`) && span && encloses(written, rangeOf(span)));
  if (!written || !source || isStateMachine)
    return { owner, label: entry.name.slice(root.name.length + 2), line, role: "generated" };
  const parameters = childByField(written, "parameters");
  const head =
    parameters?.end.line === written.start.line
      ? [...source.lines[written.start.line - 1]]
          .slice(parameters.start.column - 1, parameters.end.column - 1)
          .join("")
      : parameters
        ? "|..|"
        : "async";
  return { owner, label: `${head} line ${written.start.line}`, line, role: "closure" };
}

/**
 * An error at the head of an `async` block, as for what `async move` takes, lies within its span but is an error
 * of the code that makes it. It counts for the function, `family[0]`.
 */
export function hasOwnError(entry: BodyEntry, family: readonly BodyEntry[]): boolean {
  const root = family[0] ?? entry;
  const errorsOf = ({ span, rejections = [] }: BodyEntry, isAtHead: boolean): boolean =>
    rejections.some((it) => (span !== undefined && comparePositions(it.span, span) <= 0) === isAtHead);
  return entry === root
    ? entry.rejections !== undefined || family.some((it) => errorsOf(it, true))
    : errorsOf(entry, false);
}

/** `dent::<DirEntry as Clone>::clone` is `clone (Clone)` of `DirEntry`. A free function has no owner. */
function splitName(name: string): { owner: string; label: string } {
  const [, self, trait, method] = /<(.*) as (.*)>::(.*)$/.exec(name) ?? [];
  if (method) return { owner: self, label: `${method} (${trait})` };
  const segments = name.split("::");
  const type = segments.findIndex((it, i) => i < segments.length - 1 && /^[\p{Lu}<[(&]/u.test(it));
  return type < 0
    ? { owner: "", label: segments[segments.length - 1] }
    : { owner: segments[type], label: segments.slice(type + 1).join("::") };
}

/** A derived function has the span of its trait's name in `#[derive(..)]`. */
function isDerive(source: SourceFile, span: Span): boolean {
  // Within `macro_rules!` the attribute is not parsed as one.
  if (span.line === span.endLine && /^\s*#\[derive\([^\]]*\]\s*$/.test(source.lines[span.line - 1] ?? ""))
    return true;
  return nodesAtEnd(source, span).some(
    ({ type, start, end }) =>
      type === "attribute_item" && /\bderive\b/.test(source.lines.slice(start.line - 1, end.line).join(" ")),
  );
}

/** The syntax around a span's last character. An attribute may have moved its start. */
export function nodesAtEnd({ root }: SourceFile, { endLine, endColumn }: Span): SyntaxNode[] {
  return nodesAround(root, {
    start: { line: endLine, column: endColumn - 1 },
    end: { line: endLine, column: endColumn },
  });
}
