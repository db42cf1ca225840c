// Finds the body that a FILE:LINE is in.
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Pcg } from "@pcg/pcg-core";
import { type Point, pointOfLine } from "@pcg/rust-mir";
import { type Crate, type Range, readLines } from "@pcg/rust-mir/toolchain";
import { UsageError } from "./errors.js";
import type { Found } from "./functions.js";
import { loadCrates, loadPcg } from "./load.js";
import type { Flags, Invocation } from "./options.js";

export interface Located extends Found {
  readonly file: string;
  readonly lines: readonly string[];
  readonly pcg: Pcg;
}

export function parseSelection(text: string): { file: string; range: Range } {
  const [, file, line, column, endLine = line, endColumn] =
    /^(.+):(\d+):(\d+)-(?:(\d+):)?(\d+)$/s.exec(text) ?? [];
  const range = { start: { line: +line, column: +column }, end: { line: +endLine, column: +endColumn } };
  if (!file || +column === 0 || (+endLine - +line || +endColumn - +column) < 0) {
    throw new UsageError(`expected FILE:LINE:COL-LINE:COL, counted from 1 and in order, not ${text}`);
  }
  return { file, range };
}

/** The bodies around a position, innermost first. */
export async function bodiesAt(
  file: string,
  at: { line: number; column?: number },
  flags: Flags,
  invocation: Invocation,
): Promise<{ found: Found[]; lines: string[] }> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`no such file: ${file}`);
  const crates = await cratesOf(file, flags, invocation);
  const lines = readLines(file);
  if (at.line < 1 || at.line > lines.length) throw new UsageError(`${file} has no line ${at.line}`);
  const found = crates.flatMap((crate) => crate.bodiesAt(file, at).map((entry) => ({ crate, entry })));
  return { found, lines };
}

/** The moment before a line's first statement. A line without one stands for the next that has one. */
export async function locateLine(
  text: string,
  flags: Flags,
  invocation: Invocation,
): Promise<Located & { line: number; point: Point }> {
  const [, file, number] = /^(.+?):(\d+)(?::\d+)?$/s.exec(text) ?? [];
  if (!file) throw new UsageError(`expected FILE:LINE, not ${text}`);
  const { found, lines } = await bodiesAt(file, { line: +number }, flags, invocation);
  // A line on which a closure starts belongs to the function around it. An async function is its coroutine.
  const startsHere = ({ entry }: Found): boolean =>
    entry.span?.line === +number && entry.id.includes("{closure#");
  const candidates = [...found.filter((it) => !startsHere(it)), ...found.filter(startsHere)].map((it) => ({
    ...it,
    pcg: loadPcg(it, flags),
  }));
  const last = Math.max(...candidates.map(({ entry }) => entry.span?.endLine ?? 0));
  for (let line = +number; line <= last; line++) {
    for (const candidate of candidates) {
      const point = pointOfLine(candidate.pcg.body, line);
      if (point !== undefined) return { ...candidate, file, lines, line, point };
    }
  }
  throw new UsageError(
    `${text} is in no function that was compiled. Is it behind a feature, or in a test (--tests)?`,
  );
}

/** A file is analysed with its package if that compiles it, and otherwise alone. */
async function cratesOf(file: string, flags: Flags, invocation: Invocation): Promise<Crate[]> {
  let folder = dirname(resolve(file));
  while (!existsSync(join(folder, "Cargo.toml")) && dirname(folder) !== folder) folder = dirname(folder);
  if (!existsSync(join(folder, "Cargo.toml"))) return loadCrates(file, flags, invocation);
  const [area, name] = resolve(file)
    .slice(folder.length + 1)
    .split(/[\\/]/);
  const selector =
    area === "tests" ? { tests: true } : area === "examples" ? { example: [name.replace(/\.rs$/, "")] } : {};
  const crates = await loadCrates(folder, { ...selector, ...flags }, invocation);
  return area === "src" || crates.some((crate) => crate.isBuiltFrom(file))
    ? crates
    : loadCrates(file, flags, invocation);
}
