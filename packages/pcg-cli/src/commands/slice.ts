import {
  Callees,
  type Criterion,
  type Direction,
  dependences,
  describeApproximation,
  sliceWithApproximations,
} from "@pcg/flowistry-alias";
import { analyse } from "@pcg/pcg-core";
import { encloses, type Range, readPlaceAt, type SourceMap } from "@pcg/rust-mir";
import { type Crate, sourceMapsAt } from "@pcg/rust-mir/toolchain";
import { EXIT, UsageError } from "../errors.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";
import { printable, usesColour } from "../output/terminal.js";
import { bodiesAt, locateLine, parseSelection, substitutionNote } from "../position.js";
import { selectionAt } from "../selection.js";
import { readModels } from "./flows.js";

export interface SliceFlags extends Flags {
  readonly direction: Direction;
  readonly recurse?: boolean;
  readonly ignoreMutability?: boolean;
  readonly aliasByType?: boolean;
  readonly models?: string[];
}

/** A body that the user may mean, and what to slice in it. */
interface Candidate {
  /** Its own, and the others that were selected. */
  readonly crates: readonly Crate[];
  readonly map: SourceMap;
  readonly criterion: Criterion;
}

export async function slice(
  [position, name]: [string, string | undefined],
  flags: SliceFlags,
  invocation: Invocation,
): Promise<number> {
  const { borrowChecker, ignoreMutability, aliasByType, direction } = flags;
  const models = flags.models?.map(readModels);
  const { file, candidates } = await candidatesAt(position, name, flags, invocation);
  for (const { crates, map, criterion } of candidates) {
    const options = { borrowChecker, seconds: flags.maxSeconds };
    const callees = new Callees(crates, options);
    const flow = dependences(analyse(map.body, options), {
      ignoreMutability,
      aliasByType,
      models,
      callees: flags.recurse ? callees : undefined,
      staticsFrom: callees,
    });
    const { ranges, approximated } = sliceWithApproximations(flow, map, criterion, direction);
    if (ranges.length === 0) continue;
    if (flags.json) {
      const json = {
        format: "pcg-slice",
        version: 1,
        function: map.body.name,
        file,
        direction,
        ranges,
        approximated,
      };
      process.stdout.write(`${JSON.stringify(json, undefined, 2)}\n`);
      return EXIT.ok;
    }
    const lines = map.source?.lines ?? [];
    const around = map.closure ?? map.item;
    const first = Math.min(around?.start.line ?? Number.POSITIVE_INFINITY, ranges[0].start.line);
    const last = Math.max(around?.end.line ?? 0, ranges[ranges.length - 1].end.line);
    process.stdout.write(listing(lines, first, last, ranges));
    process.stdout.write(assumptions(approximated));
    return EXIT.ok;
  }
  throw new UsageError(
    `there is nothing to slice at ${position}: select a variable, an expression or a statement in a function`,
  );
}

const LISTED_APPROXIMATIONS = 8;

/** Async code and logging macros make dozens of these, which would push the slice off the screen. */
function assumptions(approximated: ReturnType<typeof sliceWithApproximations>["approximated"]): string {
  const notes = approximated
    .toSorted((a, b) => a.start.line - b.start.line)
    .map((it) => `  line ${it.start.line}: ${printable(describeApproximation(it))}\n`);
  const distinct = [...new Set(notes)];
  if (distinct.length === 0) return "";
  const more = distinct.length - LISTED_APPROXIMATIONS;
  const rest = more > 0 ? `  and ${more} more, which --json lists\n` : "";
  return `\nThe slice may hold too much, since:\n${distinct.slice(0, LISTED_APPROXIMATIONS).join("")}${rest}`;
}

async function candidatesAt(
  position: string,
  name: string | undefined,
  flags: Flags,
  invocation: Invocation,
): Promise<{ file: string; candidates: Candidate[] }> {
  const given = /:\d+:\d+-[\d:]*$/.test(position) ? parseSelection(position) : undefined;
  const [, path, line, column] = /^(.+?):(\d+)(?::(\d+))?$/s.exec(position) ?? [];
  const file = given?.file ?? path;
  if (!file)
    throw new UsageError(`expected FILE:LINE, FILE:LINE:COL or FILE:LINE:COL-LINE:COL, not ${position}`);
  if (given && name !== undefined) throw new UsageError(`give a range or the name \`${name}\`, not both`);
  const at = given?.range.start ?? { line: +line, column: column === undefined ? undefined : +column };
  const { found, crates } = await bodiesAt(file, at, flags, invocation);
  const candidates: Candidate[] = [];
  for (const crate of new Set(found.map((it) => it.crate))) {
    const maps = (await sourceMapsAt(crate, file, at, limitsOf(flags))).map(({ map }) => map);
    const source = maps[0]?.source;
    const range = given?.range ?? (source && selectionAt(source, at, name));
    if (!range) continue;
    // Innermost first. The code of an `async fn`, with its parameters, is in a closure that nobody wrote.
    const around = maps.filter(({ closure }) => !closure || encloses(closure, range)).reverse();
    candidates.push(...around.map((map) => ({ crates, map, criterion: range })));
  }
  if (candidates.length > 0 || name === undefined) return { file, candidates };
  const located = await locateLine(position, flags, invocation);
  const note = substitutionNote(located);
  if (note) process.stderr.write(`${note}\n`);
  const { crate, map, point } = located;
  const others = crates.filter(({ handle }) => handle !== crate.handle);
  return {
    file,
    candidates: [
      { crates: [crate, ...others], map, criterion: { point, place: readPlaceAt(located, name) } },
    ],
  };
}

/** On a terminal the rest is dimmed. Elsewhere the slice is underlined with `^`. */
function listing(lines: readonly string[], first: number, last: number, ranges: readonly Range[]): string {
  const output: string[] = [];
  const width = `${last}`.length;
  for (let line = first; line <= last; line++) {
    const runs: { text: string; inside: boolean }[] = [];
    const indentation = lines[line - 1].search(/\S|$/);
    [...lines[line - 1]].forEach((character, i) => {
      const here = { start: { line, column: i + 1 }, end: { line, column: i + 2 } };
      // A range that goes on from the line before would underline the indentation.
      const inside = i >= indentation && ranges.some((it) => encloses(it, here));
      if (runs.at(-1)?.inside !== inside) runs.push({ text: "", inside });
      runs[runs.length - 1].text += printable(character);
    });
    const isIn = runs.some(({ inside, text }) => inside && text.trim());
    const dim = usesColour();
    output.push(
      `${`${line}`.padStart(width)} ${isIn ? ">" : "|"} ${runs.map((it) => (dim && !it.inside ? `\x1b[2m${it.text}\x1b[22m` : it.text)).join("")}`,
    );
    if (dim || !isIn || runs.every(({ inside, text }) => inside || !text.trim())) continue;
    output.push(
      `${" ".repeat(width)} | ${runs
        .map((it) => (it.inside ? "^" : " ").repeat([...it.text].length))
        .join("")
        .trimEnd()}`,
    );
  }
  return `${output.join("\n")}\n`;
}
