// rustc dumps a body even when it fails the borrow check. This finds which body each such error is in.
import type { Span } from "../model/body.js";

/** An error of the borrow checker. */
export interface Rejection {
  /** Such as `E0499`. "Lifetime may not live long enough" has none. */
  readonly code: string | undefined;
  readonly message: string;
  /** As rustc would print it. */
  readonly rendered: string;
  readonly span: Span;
}

interface DiagnosticSpan {
  readonly file_name: string;
  readonly line_start: number;
  readonly column_start: number;
  readonly line_end: number;
  readonly column_end: number;
  readonly is_primary: boolean;
  readonly expansion: { readonly span: DiagnosticSpan } | null;
}

export interface Diagnostic {
  readonly level: string;
  readonly message: string;
  readonly rendered: string | null;
  readonly code: { readonly code: string } | null;
  readonly spans: readonly DiagnosticSpan[];
}

const BORROW_CODES = /^E0(?:373|38[1-4]|499|50[0-35-9]|510|515|521|524|59[467]|62[16]|71[236])$/;
const BORROW_MESSAGES = /^(?:lifetime may not live long enough|captured variable cannot escape)/;

export function diagnosticsIn(stderr: string): Diagnostic[] {
  return stderr
    .split("\n")
    .filter((line) => line.startsWith('{"$message_type":"diagnostic"'))
    .map((line) => JSON.parse(line) as Diagnostic);
}

/** rustc's JSON output as it would have printed it for people. */
export function render(stderr: string): string {
  return stderr.replace(/^\{"\$message_type".*\n/gm, (line) => diagnosticsIn(line)[0]?.rendered ?? "");
}

export function isBorrowError({ code, message }: Diagnostic): boolean {
  return code ? BORROW_CODES.test(code.code) : BORROW_MESSAGES.test(message);
}

/** The errors, if the borrow checker made all of them. */
export function borrowErrors(diagnostics: readonly Diagnostic[]): Diagnostic[] | undefined {
  const errors = diagnostics.filter(
    (it) => it.level.startsWith("error") && !it.message.startsWith("aborting due to"),
  );
  return errors.length > 0 && errors.every(isBorrowError) ? errors : undefined;
}

/** Each error under the id of the innermost body around it, unless one lies in none. */
export function assignErrors(
  errors: readonly Diagnostic[],
  ids: readonly string[],
  dumpOf: (id: string) => string,
): Map<string, Rejection[]> | undefined {
  const extents = ids.flatMap((id) => extentOf(id, dumpOf(id)) ?? []);
  const assigned = new Map<string, Rejection[]>();
  for (const { code, message, rendered, spans } of errors) {
    const sites: DiagnosticSpan[] = [];
    for (let site = spans.find((it) => it.is_primary); site; site = site.expansion?.span) sites.unshift(site);
    const [found] = sites.flatMap((site) => {
      const at = position(site.line_start, site.column_start);
      const around = extents.filter((it) => it.file === site.file_name && it.start <= at && at < it.end);
      return around
        .sort((a, b) => b.start - a.start || b.id.length - a.id.length)
        .map(({ id }) => ({ id, site }));
    });
    if (!found) return undefined;
    const {
      file_name: file,
      line_start: line,
      column_start: column,
      line_end: endLine,
      column_end: endColumn,
    } = found.site;
    const rejection = {
      code: code?.code,
      message,
      rendered: rendered ?? message,
      span: { file, line, column, endLine, endColumn },
    };
    assigned.set(found.id, [...(assigned.get(found.id) ?? []), rejection]);
  }
  return assigned;
}

function position(line: number, column: number): number {
  return line * 2 ** 20 + column;
}

/** From a function's first line, or the end of a closure's parameters, to its last statement. */
function extentOf(
  id: string,
  dump: string,
): { id: string; file: string; start: number; end: number } | undefined {
  const [, file, line, column] =
    /^ {4}let (?:mut )?_0: .*scope 0 at (.*):(\d+):(\d+): \d+:\d+$/m.exec(dump) ?? [];
  if (file === undefined) return undefined;
  const isClosure = /\{closure#\d+\}$/.test(id);
  let [start, end] = [position(+line, isClosure ? +column : 0), 0];
  for (const found of dump.matchAll(/(in )?scope (\d+) at (.*):(\d+):\d+: (\d+):(\d+)$/gm)) {
    if (found[3] !== file) continue;
    const isParameter =
      !isClosure &&
      dump.startsWith("    debug ", dump.lastIndexOf("\n", found.index) + 1) &&
      found[2] === "0";
    if (isParameter) start = Math.min(start, position(+found[4], 0));
    if (!found[1]) end = Math.max(end, position(+found[5], +found[6]));
  }
  const [, returnLine, returnColumn] = /^ +return; +\/\/ .* (\d+):(\d+)$/m.exec(dump) ?? [];
  return { id, file, start, end: returnLine ? position(+returnLine, +returnColumn) + 1 : end };
}
