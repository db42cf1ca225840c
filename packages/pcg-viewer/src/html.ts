// Writes the explorer. The page holds the dumps and the engine, and works out each graph when it is shown.
import { readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { type BorrowCheckerName, DEFAULT_LIMITS, DumpError, LimitError, type Limits } from "@pcg/rust-mir";
import {
  type BodyEntry,
  bodiesOfFunction,
  type Crate,
  DamagedCacheError,
  readSource,
} from "@pcg/rust-mir/toolchain";
import { hasOwnError, listingOf, nodesAtEnd } from "./catalogue.js";
import { highlight } from "./highlight.js";
import { ItemSyntax } from "./item-syntax.js";
import { type Candidate, openingFunction } from "./opening.js";
import type { FunctionData, ListedFunction, PageData } from "./payload/data.js";
import { packSource } from "./payload/packed-source.js";

export interface HtmlOptions {
  readonly title?: string;
  readonly borrowChecker?: BorrowCheckerName;
  readonly limits?: Partial<Limits>;
}

/**
 * One self-contained page for some bodies. Its address takes `#function=NAME&line=N`.
 *
 * @example
 * const [crate] = await dump("src/lib.rs"); // from "@pcg/rust-mir/toolchain"
 * writeFileSync("pcg.html", await toHtml(crate.bodies.map((entry) => ({ crate, entry }))));
 */
export async function toHtml(
  bodies: readonly { readonly crate: Crate; readonly entry: BodyEntry }[],
  options: HtmlOptions = {},
): Promise<string> {
  const { title = "pcg", borrowChecker = "nll" } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const crates = [...new Set(bodies.map(({ crate }) => crate))];
  const indices = new Map(bodies.map(({ entry }, index) => [entry, index]));
  const functions: Candidate[] = [];
  const syntax = new ItemSyntax();
  for (const { crate, entry } of bodies) {
    const family = bodiesOfFunction(crate, entry);
    const relatives = family.flatMap((it) => indices.get(it) ?? []);
    const root = family[0] ?? entry;
    const { span } = root;
    const source = span && (await readSource(crate, span.file));
    const item = span && source && (await syntax.of(crate, root, span, source));
    // A closure is shown within its function. An attribute or a macro may have moved either's span.
    const { line = 1, endLine = 0 } = item
      ? { line: item.start.line, endLine: item.end.line }
      : ((entry.span?.file === span?.file ? entry.span : span) ?? {});
    // One set of lines serves the whole family, if its first body is on the page.
    const hasLines = root === entry || !item || !indices.has(root);
    const data: FunctionData = {
      ...exported(crate, entry, limits),
      rejections: entry.rejections?.map(({ code, span, rendered }) => ({ code, span, rendered })) ?? [],
      relatives: relatives.length > 0 ? relatives : [functions.length],
      source: source && item && hasLines ? packSource(source, item) : undefined,
      firstLine: line,
      lines: source && hasLines ? highlight(source.root, source.lines, line, endLine) : [],
    };
    const listed: ListedFunction = {
      name: crates.length > 1 ? `${crate.name}::${entry.name}` : entry.name,
      isRejected: indices.has(root) ? hasOwnError(entry, family) : entry.rejections !== undefined,
      crate: crates.indexOf(crate),
      file: relative(crate.root, resolve(crate.root, span?.file ?? "")),
      parent: root === entry ? undefined : indices.get(root),
      ...listingOf(entry, family, source),
    };
    const isInMacro =
      !span || !source || nodesAtEnd(source, span).some(({ type }) => type === "macro_definition");
    functions.push({ crate, listed, data, source, isInMacro });
  }
  const page: PageData = {
    title,
    borrowChecker,
    limits,
    layouts: crates.map(({ layouts }) => [...layouts]),
    crates: crates.map(({ name }) => name),
    functions: functions.map(({ listed }) => listed),
    opening: openingFunction(functions, limits),
  };
  const asset = (path: string): string => readFileSync(new URL(path, import.meta.url), "utf8");
  const parts: Record<string, string> = {
    style: asset("../assets/page.css"),
    data: JSON.stringify(page).replaceAll("<", "\\u003c"),
    functions: functions.map(({ data }) => gzipSync(JSON.stringify(data)).toString("base64")).join("\n"),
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
