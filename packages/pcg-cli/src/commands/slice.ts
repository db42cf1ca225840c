import { Callees, type Direction, dependences, slice as sliceOf } from "@pcg/flowistry-alias";
import { encloses, type Range } from "@pcg/rust-mir/toolchain";
import { EXIT, UsageError } from "../errors.js";
import { loadPcg } from "../load.js";
import type { Flags, Invocation } from "../options.js";
import { printable, usesColour } from "../output/terminal.js";
import { bodiesAt, parseSelection } from "../position.js";

export interface SliceFlags extends Flags {
  readonly direction: Direction;
  readonly recurse?: boolean;
  readonly ignoreMutability?: boolean;
  readonly aliasByType?: boolean;
}

export async function slice(position: string, flags: SliceFlags, invocation: Invocation): Promise<number> {
  const { file, range } = parseSelection(position);
  const { found, lines } = await bodiesAt(file, range.start, flags, invocation);
  for (const body of found) {
    const { borrowChecker, ignoreMutability, aliasByType, direction } = flags;
    const callees = flags.recurse
      ? new Callees(body.crate, { borrowChecker, seconds: flags.maxSeconds })
      : undefined;
    const flow = dependences(loadPcg(body, flags), { ignoreMutability, aliasByType, callees });
    const ranges = await sliceOf(flow, lines, range, direction);
    if (ranges.length === 0) continue;
    const json = { format: "pcg-slice", version: 1, function: body.entry.name, file, direction, ranges };
    const { line = 1, endLine = lines.length } = body.entry.span ?? {};
    const first = Math.min(line, ranges[0].start.line);
    process.stdout.write(
      flags.json ? `${JSON.stringify(json, undefined, 2)}\n` : listing(lines, first, endLine, ranges),
    );
    return EXIT.ok;
  }
  throw new UsageError(
    `there is nothing to slice at ${position}: select a variable, an expression or a statement in a function`,
  );
}

/** On a terminal the rest is dimmed. Elsewhere the slice is underlined with `^`. */
function listing(lines: readonly string[], first: number, last: number, ranges: readonly Range[]): string {
  const output: string[] = [];
  const width = `${last}`.length;
  for (let line = first; line <= last; line++) {
    const runs: { text: string; inside: boolean }[] = [];
    [...lines[line - 1]].forEach((character, i) => {
      const inside = ranges.some((it) =>
        encloses(it, { start: { line, column: i + 1 }, end: { line, column: i + 2 } }),
      );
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
