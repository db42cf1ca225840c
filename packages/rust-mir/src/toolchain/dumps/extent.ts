import type { Span } from "../../model/body.js";
import { comparePositions, type Position, rangeOf } from "../../source/syntax.js";
import type { BodyEntry } from "./body-entry.js";
import { rootOf } from "./ids.js";

const SPAN = /scope \d+ at (.*):(\d+):(\d+): (\d+):(\d+)$/;

/** Where a body is written: from a function's first line, or the end of a closure's parameters, to its end. */
export function extentOf(id: string, dump: Buffer): Span | undefined {
  const declaration = dump.indexOf("\n    let mut _0: ");
  const result = spanAfter(dump, declaration);
  if (!result) return undefined;
  let end = spanAfter(dump, returnIn(dump));
  // Where an attribute such as `#[instrument]` makes the braces, the body returns at the attribute, before it starts.
  if (end?.file !== result.file || comparePositions(rangeOf(end).end, result) < 0) {
    // That one, and one that never returns, end with their last statement.
    end = spansIn(dump, result.file).reduce(endingLater, result);
  }
  const { endLine, endColumn } = end;
  if (/\{closure#\d+\}$/.test(id)) return { ...result, endLine, endColumn };
  const signature = Math.max(0, dump.lastIndexOf("\n|\n", declaration));
  const debug = dump.subarray(signature, declaration).indexOf("\n    debug ");
  const parameter = debug < 0 ? undefined : spanAfter(dump, signature + debug);
  const line = parameter?.file === result.file ? Math.min(parameter.line, result.line) : result.line;
  return { file: result.file, line, column: 1, endLine, endColumn };
}

/**
 * The code beyond a body's extent, where a macro wrote the signature and braces around what the user gave it:
 *
 *     macro_rules! case { ($name:ident, $code:block) => { fn $name() $code } }     the extent
 *     case!(sums, { let n = 1; check(n) });                                        the passed code
 *
 * What comes before the extent is the definition of some other macro.
 */
export function passedCodeOf(dump: Buffer, extent: Span): Span | undefined {
  const { end } = rangeOf(extent);
  const isBeyond = (span: Span | undefined): boolean =>
    span?.file === extent.file && comparePositions(span, end) > 0;
  // To read every span of every dump would be slow. The variables and the first statement tell enough.
  const code = dump.indexOf("bb0: {\n");
  const declarations = dump.subarray(0, Math.max(0, code));
  let isPassed = code >= 0 && isBeyond(spanAfter(dump, dump.indexOf("\n", code)));
  for (
    let at = declarations.indexOf("debug ");
    at >= 0 && !isPassed;
    at = declarations.indexOf("debug ", at + 1)
  )
    isPassed = isBeyond(spanAfter(dump, at));
  if (!isPassed) return undefined;
  const beyond = spansIn(dump, extent.file).filter(isBeyond);
  const { endLine, endColumn } = beyond.reduce(endingLater);
  return { ...beyond.reduce((a, b) => (comparePositions(b, a) < 0 ? b : a)), endLine, endColumn };
}

export function spanOf([, file, line, column, endLine, endColumn]: RegExpMatchArray): Span {
  return { file, line: +line, column: +column, endLine: +endLine, endColumn: +endColumn };
}

/** The span that ends the line which goes on after an offset. */
function spanAfter(dump: Buffer, at: number): Span | undefined {
  const found = at < 0 ? null : SPAN.exec(dump.toString("utf8", at + 1, dump.indexOf("\n", at + 1)));
  return found ? spanOf(found) : undefined;
}

function spansIn(dump: Buffer, file: string): Span[] {
  return [...dump.toString().matchAll(new RegExp(SPAN, "gm"))].map(spanOf).filter((it) => it.file === file);
}

function endingLater(a: Span, b: Span): Span {
  return (b.endLine - a.endLine || b.endColumn - a.endColumn) > 0 ? b : a;
}

/** The line break before the `return`, which only cleanup follows. Searching for the spaces too would be slow: dumps are full of them. */
function returnIn(dump: Buffer): number {
  const indentation = "\n".padEnd(9);
  for (let at = dump.lastIndexOf("return; "); at > 0; at = dump.lastIndexOf("return; ", at - 1)) {
    if (dump.toString("latin1", at - indentation.length, at) === indentation) return at - indentation.length;
  }
  return -1;
}

/** Those of the bodies that are written around a position, innermost first. Without a column, around its line. */
export function bodiesAround<B extends Pick<BodyEntry, "id" | "kind" | "span" | "passedCode">>(
  bodies: readonly B[],
  at: { line: number; column?: number },
): B[] {
  const first = { line: at.line, column: at.column ?? Infinity };
  const last = { line: at.line, column: at.column ?? 0 };
  const holds = (span: Span | undefined): boolean =>
    span !== undefined && comparePositions(span, first) <= 0 && comparePositions(last, rangeOf(span).end) < 0;
  const around = bodies.filter(({ span }) => holds(span));
  // A closure's passed code can take in that of the function around it, which therefore goes first.
  if (around.every(({ id }) => id !== rootOf(id)))
    around.push(...bodies.filter(({ span, passedCode }) => holds(passedCode) && !holds(span)));
  const start = ({ span }: B): Position => span as Span;
  // `#[test] fn f` is `f#1`, after a constant `f` of the harness, which with its closure has the same span.
  const harness = around.filter(
    ({ id, kind }) => kind === "constant" && around.some((it) => it.id === `${id}#1`),
  );
  const written = around.filter(({ id }) => !harness.some((it) => it.id === rootOf(id)));
  return written.sort((a, b) => comparePositions(start(b), start(a)) || b.id.length - a.id.length);
}
