// Reads the user's files, and gives the source map of a body or of all the bodies at a position.
import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { withForeignLayouts } from "../definitions/foreign-layouts.js";
import type { Limits } from "../model/errors.js";
import { mapsOfFunction, type SourceMap } from "../source/source-map.js";
import { nodesAround, type SourceFile } from "../source/syntax.js";
import type { BodyEntry } from "./dumps/body-entry.js";
import type { Crate } from "./dumps/crate.js";
import { parseSyntaxWithMacroArguments, readLines } from "./syntax.js";

const familiesOfCrates = new WeakMap<Crate, Map<string, BodyEntry[]>>();
const sourcesOfCrates = new WeakMap<Crate, Map<string, Promise<SourceFile | undefined>>>();

/** A file by the name that the crate's spans give it. Nothing if it is not at hand, as for the standard library. */
export function readSource(crate: Crate, name: string): Promise<SourceFile | undefined> {
  const sources = sourcesOfCrates.get(crate) ?? new Map<string, Promise<SourceFile | undefined>>();
  sourcesOfCrates.set(crate, sources);
  const read = async (): Promise<SourceFile | undefined> => {
    const path = resolve(crate.root, name);
    if (!existsSync(path)) return undefined;
    const lines = readLines(path);
    return { name, lines, root: await parseSyntaxWithMacroArguments(lines) };
  };
  const source = sources.get(name) ?? read();
  sources.set(name, source);
  return source;
}

/** The id of the function that a closure, at any depth, is written in. */
function functionId({ id }: BodyEntry): string {
  return id.replace(/(?:-\{(?:closure|coroutine)#\d+\})+$/, "");
}

/** The function that a body is or lies in, and all the closures and `async` blocks in it. Outer ones come first. */
export function bodiesOfFunction(crate: Crate, entry: BodyEntry): BodyEntry[] {
  let families = familiesOfCrates.get(crate);
  if (!families) {
    families = new Map();
    for (const body of crate.bodies)
      families.set(functionId(body), [...(families.get(functionId(body)) ?? []), body]);
    familiesOfCrates.set(crate, families);
  }
  return (families.get(functionId(entry)) ?? []).toSorted((a, b) => a.id.length - b.id.length);
}

/**
 * Parses a body, and maps it to the file that its function is written in.
 *
 * @example
 * const { variables } = await sourceMapOf(crate, entry);
 * variables.map(({ name }) => name);
 */
export async function sourceMapOf(
  crate: Crate,
  entry: BodyEntry,
  limits?: Partial<Limits>,
): Promise<SourceMap> {
  const enclosing = bodiesOfFunction(crate, entry).filter(({ id }) => entry.id.startsWith(`${id}-`));
  const entries = [...enclosing, entry];
  return mapAll(crate, entries, await sourceOf(crate, entries[0]), limits)[enclosing.length].map;
}

/** The maps of the function that a body is or lies in, and of all its closures. */
export async function sourceMapsOfFunction(
  crate: Crate,
  entry: BodyEntry,
  limits?: Partial<Limits>,
): Promise<{ entry: BodyEntry; map: SourceMap }[]> {
  const entries = bodiesOfFunction(crate, entry);
  return mapAll(crate, entries, await sourceOf(crate, entries[0] ?? entry), limits);
}

async function sourceOf(crate: Crate, { span }: BodyEntry): Promise<SourceFile | undefined> {
  return span && readSource(crate, span.file);
}

function mapAll(
  crate: Crate,
  entries: readonly BodyEntry[],
  source: SourceFile | undefined,
  limits: Partial<Limits> | undefined,
): { entry: BodyEntry; map: SourceMap }[] {
  const bodies = entries.map((entry) => withForeignLayouts(crate.body(entry, limits)));
  return mapsOfFunction(bodies, source).map((map, index) => ({ entry: entries[index], map }));
}

/**
 * The maps of the innermost function around a position and of its closures, for `locate`.
 *
 * @example
 * const bodies = await sourceMapsAt(crate, "src/lib.rs", { line: 12 });
 * const location = locate(bodies.map(({ map }) => map), { line: 12 });
 */
export async function sourceMapsAt(
  crate: Crate,
  path: string,
  at: { readonly line: number; readonly column?: number },
  limits?: Partial<Limits>,
): Promise<{ entry: BodyEntry; map: SourceMap }[]> {
  const real = realpathSync(path);
  const name = [...new Set(crate.bodies.flatMap(({ span }) => span?.file ?? []))].find((file) => {
    const full = resolve(crate.root, file);
    return existsSync(full) && realpathSync(full) === real;
  });
  const source = name === undefined ? undefined : await readSource(crate, name);
  if (!source) return [];
  const mapsOf = (entry: BodyEntry): { entry: BodyEntry; map: SourceMap }[] =>
    mapAll(crate, bodiesOfFunction(crate, entry), source, limits);
  const start = { line: at.line, column: at.column ?? (source.lines[at.line - 1] ?? "").search(/\S|$/) + 1 };
  const item = nodesAround(source.root, { start, end: { line: start.line, column: start.column + 1 } }).find(
    ({ type }) => type === "function_item",
  );
  // An attribute can move a function's span. So try each function that has a body on the item's lines.
  const isNear = ({ span }: BodyEntry): boolean =>
    span?.file === name && !!item && !!span && span.line <= item.end.line && span.endLine >= item.start.line;
  const around = crate.bodiesAt(path, at);
  const tried = new Set<string>();
  for (const entry of item ? [...around, ...crate.bodies.filter(isNear)] : []) {
    if (tried.has(functionId(entry))) continue;
    tried.add(functionId(entry));
    const maps = mapsOf(entry);
    // Macros such as tracing's put constants and statics of their own into a function.
    if (maps[0].map.body.kind === "function" && maps.some(({ map }) => map.item === item)) return maps;
  }
  // What is left is a constant, or a function that the syntax tree does not show.
  const other = item ? undefined : around.find((it) => it.id === functionId(it));
  return other ? mapsOf(other) : [];
}

/** Starts to parse a file whose source map will be asked for, such as while rustc runs. A failure surfaces then. */
export function prepareSource(path: string): void {
  Promise.resolve(path)
    .then(readLines)
    .then(parseSyntaxWithMacroArguments)
    .catch(() => undefined);
}
