import type { Body, Span } from "../model/body.js";
import { DumpError, type Limits } from "../model/errors.js";
import type { Layouts, TypeScope } from "../model/layouts.js";
import { type ParseOptions, parseBody } from "./body.js";
import { type ClosureStatements, closureStatementsOf } from "./hidden-captures.js";

/** A body's dump, with all that was looked up while it was read. */
interface Exported {
  readonly id: string;
  readonly name: string;
  readonly dump: string;
  readonly regionGraph: string | undefined;
  readonly typeScope: TypeScope | undefined;
  readonly omissions: Body["omissions"];
  readonly closureStatements: ClosureStatements;
  readonly sources: Readonly<Record<string, string | undefined>>;
}

function keyOf({ file, line, column, endLine, endColumn }: Span): string {
  return `${file}:${line}:${column}:${endLine}:${endColumn}`;
}

/** @internal Takes the same arguments as `parseBody`, and gives the text that `importBody` reads. */
export function exportBody(dump: string, options: ParseOptions): string {
  const sources: Record<string, string | undefined> = {};
  const sourceAt = (span: Span): string | undefined => {
    sources[keyOf(span)] = options.sourceAt?.(span);
    return sources[keyOf(span)];
  };
  const body = parseBody(dump, { ...options, sourceAt });
  return JSON.stringify({
    id: body.id,
    name: body.name,
    dump,
    regionGraph: options.regionGraph,
    typeScope: body.typeScope,
    omissions: body.omissions,
    closureStatements: closureStatementsOf(body),
    sources,
  } satisfies Exported);
}

/**
 * Reads what `Crate.exportBody` of the same release gave.
 *
 * @example
 * const exported = crate.exportBody(entry); // in Node
 * const body = importBody(exported, crate.layouts); // anywhere
 */
export function importBody(exported: string, layouts: Layouts, limits?: Partial<Limits>): Body {
  const { dump, sources, ...options } = JSON.parse(exported) as Exported;
  if (typeof dump !== "string") throw new DumpError("the body was exported by another release");
  return parseBody(dump, { ...options, layouts, limits, sourceAt: (span) => sources[keyOf(span)] });
}
