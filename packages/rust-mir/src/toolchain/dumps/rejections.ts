// rustc dumps a body even when it fails the borrow check. This finds which body each such error is in.

import type { Span } from "../../model/body.js";
import type { CompileError, Rejection } from "../errors.js";
import type { BodyEntry } from "./body-entry.js";
import { bodiesAround } from "./extent.js";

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

function isBorrowError({ code, message }: Diagnostic): boolean {
  return code ? BORROW_CODES.test(code.code) : BORROW_MESSAGES.test(message);
}

/** The errors, if the borrow checker made all of them. */
export function borrowErrors(diagnostics: readonly Diagnostic[]): Diagnostic[] | undefined {
  const errors = diagnostics.filter(
    (it) => it.level.startsWith("error") && !it.message.startsWith("aborting due to"),
  );
  return errors.length > 0 && errors.every(isBorrowError) ? errors : undefined;
}

/** The bodies, each with the errors that no body within it holds. Nothing if an error lies in none. */
export function assignErrors(
  errors: readonly Diagnostic[],
  bodies: readonly BodyEntry[],
): BodyEntry[] | undefined {
  const assigned = new Map<BodyEntry, Rejection[]>();
  for (const { code, message, rendered, spans } of errors) {
    const sites = sitesOf(spans);
    const [found] = sites.flatMap((span) =>
      bodiesAround(
        bodies.filter((it) => it.span?.file === span.file),
        span,
      ).map((body) => ({ body, span })),
    );
    if (!found) return undefined;
    const rejection = { code: code?.code, message, rendered: rendered ?? message, span: found.span };
    assigned.set(found.body, [...(assigned.get(found.body) ?? []), rejection]);
  }
  return bodies.map((body) => ({ ...body, rejections: assigned.get(body) }));
}

export function compileErrors(diagnostics: readonly Diagnostic[]): CompileError[] {
  return diagnostics.flatMap((it) => {
    const [span] = it.level.startsWith("error") ? sitesOf(it.spans) : [];
    return span ? [{ code: it.code?.code, message: it.message, span, isBorrowError: isBorrowError(it) }] : [];
  });
}

/** Where an error is, from the outermost call of a macro inwards. */
function sitesOf(spans: readonly DiagnosticSpan[]): Span[] {
  const sites: Span[] = [];
  for (let site = spans.find((it) => it.is_primary); site; site = site.expansion?.span) {
    const {
      file_name: file,
      line_start: line,
      column_start: column,
      line_end: endLine,
      column_end: endColumn,
    } = site;
    sites.unshift({ file, line, column, endLine, endColumn });
  }
  return sites;
}
