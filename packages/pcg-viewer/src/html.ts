// Writes the explorer. The page holds the dumps and the engine, and works out each graph when it is shown.
import { existsSync, readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { type BorrowCheckerName, DEFAULT_LIMITS, DumpError, LimitError, type Limits } from "@pcg/rust-mir";
import {
  type BodyEntry,
  type Crate,
  DamagedCacheError,
  parseSyntax,
  readLines,
  type SyntaxNode,
} from "@pcg/rust-mir/toolchain";
import { highlight } from "./highlight.js";
import type { FunctionData, PageData } from "./page/data.js";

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
  const files = new Map<string, { lines: string[]; root: SyntaxNode }>();
  const blobs: string[] = [];
  for (const { crate, entry } of bodies) {
    const { file = "", line = 1, endLine = 0 } = entry.span ?? {};
    const path = resolve(crate.root, file);
    if (file && !files.has(path) && existsSync(path)) {
      const lines = readLines(path);
      files.set(path, { lines, root: await parseSyntax(lines) });
    }
    const source = files.get(path);
    const data: FunctionData = {
      ...exported(crate, entry, limits),
      ...{
        rejections: entry.rejections?.map(({ rendered }) => rendered) ?? [],
        file: relative(crate.root, path),
        firstLine: line,
      },
      lines: source ? highlight(source.root, source.lines, line, endLine) : [],
    };
    blobs.push(gzipSync(JSON.stringify(data)).toString("base64"));
  }
  const page: PageData = {
    ...{ title, borrowChecker, limits, layouts: crates.map(({ layouts }) => [...layouts]) },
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

function exported(crate: Crate, entry: BodyEntry, limits: Limits): Pick<FunctionData, "body" | "problem"> {
  try {
    return { body: crate.exportBody(entry, limits) };
  } catch (error) {
    if (error instanceof DamagedCacheError || !(error instanceof DumpError || error instanceof LimitError))
      throw error;
    return { problem: error.message };
  }
}
