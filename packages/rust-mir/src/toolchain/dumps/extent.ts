import type { Span } from "../../model/body.js";
import { comparePositions, type Position, rangeOf } from "../../source/syntax.js";
import type { BodyEntry } from "./body-entry.js";
import { rootOf } from "./ids.js";

const SPAN = /scope \d+ at (.*):(\d+):(\d+): (\d+):(\d+)$/;

/** Where a body is written: from a function's first line, or the end of a closure's parameters, to its end. */
export function extentOf(id: string, dump: Buffer): Span | undefined {
  const spanAt = (at: number): Span | undefined => {
    const found = at < 0 ? null : SPAN.exec(dump.toString("utf8", at + 1, dump.indexOf("\n", at + 1)));
    return found
      ? { file: found[1], line: +found[2], column: +found[3], endLine: +found[4], endColumn: +found[5] }
      : undefined;
  };
  const declaration = indentedLine(dump, 4, "let mut _0: ", 0);
  const result = spanAt(declaration);
  if (!result) return undefined;
  let end = spanAt(indentedLine(dump, 8, "return; ", declaration));
  // Where an attribute such as `#[instrument]` makes the braces, the body returns at the attribute, before it starts.
  if (end?.file !== result.file || comparePositions(rangeOf(end).end, result) < 0) {
    // That one, and one that never returns, end with their last statement.
    end = result;
    for (const [, file, , , line, column] of dump.toString().matchAll(new RegExp(SPAN, "gm"))) {
      const isLater = file === result.file && (+line - end.endLine || +column - end.endColumn) > 0;
      if (isLater) end = { ...end, endLine: +line, endColumn: +column };
    }
  }
  const { endLine, endColumn } = end;
  if (/\{closure#\d+\}$/.test(id)) return { ...result, endLine, endColumn };
  const signature = Math.max(0, dump.lastIndexOf("\n|\n", declaration));
  const debug = dump.subarray(signature, declaration).indexOf("\n    debug ");
  const parameter = debug < 0 ? undefined : spanAt(signature + debug);
  const line = parameter?.file === result.file ? Math.min(parameter.line, result.line) : result.line;
  return { file: result.file, line, column: 1, endLine, endColumn };
}

/** The line break before the first such line. Searching for the spaces too would be slow: dumps are full of them. */
function indentedLine(dump: Buffer, spaces: number, text: string, from: number): number {
  const indentation = "\n".padEnd(spaces + 1);
  for (let at = dump.indexOf(text, from); at >= 0; at = dump.indexOf(text, at + 1)) {
    if (dump.toString("latin1", at - indentation.length, at) === indentation) return at - indentation.length;
  }
  return -1;
}

/** Those of the bodies that are written around a position, innermost first. Without a column, around its line. */
export function bodiesAround<B extends Pick<BodyEntry, "id" | "kind" | "span">>(
  bodies: readonly B[],
  at: { line: number; column?: number },
): B[] {
  const start = ({ span }: B): Position => span as Span;
  const around = bodies.filter(({ span }) => {
    if (!span) return false;
    const end = { line: span.endLine, column: span.endColumn };
    const [first, last] = [
      { line: at.line, column: at.column ?? Infinity },
      { line: at.line, column: at.column ?? 0 },
    ];
    return comparePositions(span, first) <= 0 && comparePositions(last, end) < 0;
  });
  // `#[test] fn f` is `f#1`, after a constant `f` of the harness, which with its closure has the same span.
  const harness = around.filter(
    ({ id, kind }) => kind === "constant" && around.some((it) => it.id === `${id}#1`),
  );
  const written = around.filter(({ id }) => !harness.some((it) => it.id === rootOf(id)));
  return written.sort((a, b) => comparePositions(start(b), start(a)) || b.id.length - a.id.length);
}
