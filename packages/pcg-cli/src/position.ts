// Finds the body that a FILE:LINE is in.
import { statSync } from "node:fs";
import { analyse, type Pcg } from "@pcg/pcg-core";
import { type Location, locate, type SourceMap } from "@pcg/rust-mir";
import { type BodyEntry, type Crate, type Range, readLines, sourceMapsAt } from "@pcg/rust-mir/toolchain";
import { UsageError } from "./errors.js";
import type { Found } from "./functions.js";
import { loadCratesOfFile } from "./load.js";
import { type Flags, type Invocation, limitsOf } from "./options.js";

export interface Located extends Found {
  readonly file: string;
  readonly lines: readonly string[];
  readonly pcg: Pcg;
}

export interface LocatedLine extends Located, Location {
  /** The line that the answer is for. */
  readonly line: number;
  readonly asked: { readonly line: number; readonly column: number | undefined };
  /** The function around the position and all of its closures. */
  readonly bodies: readonly { readonly entry: BodyEntry; readonly map: SourceMap }[];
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
): Promise<{ found: Found[]; lines: string[]; crates: Crate[] }> {
  const { crates, lines } = await cratesAt(file, at, flags, invocation);
  const found = crates.flatMap((crate) => crate.bodiesAt(file, at).map((entry) => ({ crate, entry })));
  return { found, lines, crates };
}

/** The moment before the code at FILE:LINE or FILE:LINE:COL. Where there is none, the next code stands for it. */
export async function locateLine(text: string, flags: Flags, invocation: Invocation): Promise<LocatedLine> {
  const [, file, line, column] = /^(.+?):(\d+)(?::(\d+))?$/s.exec(text) ?? [];
  if (!file) throw new UsageError(`expected FILE:LINE or FILE:LINE:COL, not ${text}`);
  const asked = { line: +line, column: column === undefined ? undefined : +column };
  const { crates, lines } = await cratesAt(file, asked, flags, invocation);
  let isInFunction = false;
  for (const crate of crates) {
    const bodies = await sourceMapsAt(crate, file, asked, limitsOf(flags));
    const location = locate(
      bodies.map(({ map }) => map),
      asked,
    );
    const entry = bodies.find(({ map }) => map === location?.map)?.entry;
    isInFunction ||= bodies.length > 0;
    if (!location || !entry) continue;
    const pcg = analyse(location.map.body, {
      borrowChecker: flags.borrowChecker,
      seconds: limitsOf(flags).seconds,
    });
    return { ...location, crate, entry, file, lines, line: location.position.line, asked, bodies, pcg };
  }
  throw new UsageError(
    isInFunction
      ? `nothing runs at or after ${text} in its function. Is the code unreachable, or behind a feature?`
      : `${text} is in no function that was compiled. Is it behind a feature, or for another platform?`,
  );
}

/** What to tell the user if the answer is not for the position that they gave. */
export function substitutionNote({ isExact, asked, position }: LocatedLine): string | undefined {
  if (isExact) return undefined;
  return position.line === asked.line
    ? `No code starts at column ${asked.column}, so this is for column ${position.column}.`
    : `Line ${asked.line} has no code that runs, so this is for line ${position.line}.`;
}

async function cratesAt(
  file: string,
  at: { line: number; column?: number },
  flags: Flags,
  invocation: Invocation,
): Promise<{ crates: Crate[]; lines: string[] }> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`no such file: ${file}`);
  const lines = readLines(file);
  if (at.line < 1 || at.line > lines.length) throw new UsageError(`${file} has no line ${at.line}`);
  if (at.column !== undefined && (at.column < 1 || at.column > [...lines[at.line - 1]].length + 1))
    throw new UsageError(`line ${at.line} of ${file} has no column ${at.column}`);
  return { crates: await loadCratesOfFile(file, at, flags, invocation), lines };
}
