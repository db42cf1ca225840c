// Writes the explorer. The page holds the dumps and the engine, and works out each graph when it is shown.
import { readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import {
  type BorrowCheckerName,
  DEFAULT_LIMITS,
  DumpError,
  LimitError,
  type Limits,
  nodesAround,
  type SourceFile,
  type Span,
  type SyntaxNode,
} from "@pcg/rust-mir";
import {
  type BodyEntry,
  bodiesOfFunction,
  type Crate,
  DamagedCacheError,
  readSource,
} from "@pcg/rust-mir/toolchain";
import { highlight } from "./highlight.js";
import type { FunctionData, PageData } from "./page/data.js";
import { packSource } from "./page/packed-source.js";

export interface HtmlOptions {
  readonly title?: string;
  readonly borrowChecker?: BorrowCheckerName;
  readonly limits?: Partial<Limits>;
}

/** One self-contained page for some bodies. */
export async function toHtml(
  bodies: readonly { readonly crate: Crate; readonly entry: BodyEntry }[],
  options: HtmlOptions = {},
): Promise<string> {
  const { title = "pcg", borrowChecker = "nll" } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const crates = [...new Set(bodies.map(({ crate }) => crate))];
  const indices = new Map(bodies.map(({ entry }, index) => [entry, index]));
  const blobs: string[] = [];
  for (const { crate, entry } of bodies) {
    const family = bodiesOfFunction(crate, entry);
    const relatives = family.flatMap((it) => indices.get(it) ?? []);
    const { span } = family[0] ?? entry;
    const source = span && (await readSource(crate, span.file));
    const item = span && source && itemAround(source, span);
    // A closure that a macro makes has a span in the macro's definition.
    const isInItem =
      item &&
      entry.span?.file === span.file &&
      entry.span.line >= item.start.line &&
      entry.span.endLine <= item.end.line;
    const { line = 1, endLine = 0 } =
      (item && !isInItem ? { line: item.start.line, endLine: item.end.line } : entry.span) ?? {};
    const data: FunctionData = {
      ...exported(crate, entry, limits),
      rejections: entry.rejections?.map(({ code, span, rendered }) => ({ code, span, rendered })) ?? [],
      relatives: relatives.length > 0 ? relatives : [blobs.length],
      source: source && item && family[0] === entry ? packSource(source, item) : undefined,
      file: relative(crate.root, resolve(crate.root, span?.file ?? "")),
      firstLine: line,
      lines: source ? highlight(source.root, source.lines, line, endLine) : [],
    };
    blobs.push(gzipSync(JSON.stringify(data)).toString("base64"));
  }
  const page: PageData = {
    title,
    borrowChecker,
    limits,
    layouts: crates.map(({ layouts }) => [...layouts]),
    functions: bodies.map(({ crate, entry }) => ({
      name: crates.length > 1 ? `${crate.name}::${entry.name}` : entry.name,
      isRejected: entry.rejections !== undefined,
      crate: crates.indexOf(crate),
    })),
  };
  const asset = (path: string): string => readFileSync(new URL(path, import.meta.url), "utf8");
  const parts: Record<string, string> = {
    style: asset("../assets/page.css"),
    data: JSON.stringify(page).replaceAll("<", "\\u003c"),
    functions: blobs.join("\n"),
    script: asset("page.bundle.js").replaceAll("<!--", "\\x3c!--"),
  };
  return asset("../assets/page.html").replace(
    /\/\*\{(\w+)\}\*\/|"\{data\}"/g,
    (_, name: string = "data") => parts[name],
  );
}

/** The function or constant that a span ends in. An attribute may have moved its start. */
function itemAround({ root }: SourceFile, { endLine, endColumn }: Span): SyntaxNode | undefined {
  const last = { start: { line: endLine, column: endColumn - 1 }, end: { line: endLine, column: endColumn } };
  return nodesAround(root, last).find(({ type }) => /^(?:function|const|static)_item$/.test(type));
}

function exported(crate: Crate, entry: BodyEntry, limits: Limits): Pick<FunctionData, "body" | "problem"> {
  try {
    return { body: crate.exportBody(entry, limits) };
  } catch (error) {
    if (error instanceof DamagedCacheError || !(error instanceof DumpError || error instanceof LimitError))
      throw error;
    return { problem: error.message };
  }
}
