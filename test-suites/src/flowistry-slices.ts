// Scores slices against a folder of Flowistry's fixtures: `X.txt` marks a selection, `X.txt.expected` its slice.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { Callees, dependences, slice } from "@pcg/flowistry-alias";
import { analyse } from "@pcg/pcg-core";
import { dump, encloses, type Position, type Range } from "@pcg/rust-mir/toolchain";

export interface Score {
  readonly name: string;
  readonly sameLines: boolean;
  readonly sameRanges: boolean;
  /** The source with our slice marked. */
  readonly actual: string;
}

/** Where Flowistry's expectations record its own faults. */
export const MAY_DIFFER =
  /^(?:early_return_.*|interior_mutability_not_observable|tuple_copy|recurse_project_src|enum_write_branch_read_branch|pointer_mutate_pointer)$/;

/** Takes the markers out of a text, and gives the ranges that they enclosed. */
function unmark(text: string, open: string, close: string): { lines: string[]; ranges: Range[] } {
  const ranges: Range[] = [];
  let plain = "";
  const here = (): Position => ({
    line: plain.split("\n").length,
    column: [...plain.slice(plain.lastIndexOf("\n") + 1)].length + 1,
  });
  const [first, ...rest] = text.split(open);
  plain = first;
  for (const piece of rest) {
    const [start, end] = [here(), piece.indexOf(close)];
    plain += piece.slice(0, end);
    ranges.push({ start, end: here() });
    plain += piece.slice(end + close.length);
  }
  return { lines: plain.split("\n"), ranges };
}

export async function scoreFixture(
  name: string,
  text: string,
  expectation: string,
  forward: boolean,
): Promise<Score> {
  const {
    lines,
    ranges: [selection],
  } = unmark(text, "`(", ")`");
  const folder = mkdtempSync(join(tmpdir(), "pcg-slice-"));
  try {
    const file = join(folder, "lib.rs");
    writeFileSync(file, lines.join("\n"));
    const [crate] = await dump(file, { edition: "2024", keepRejected: true });
    const has = (mode: string): boolean => /^\s*\/[/*]/.test(lines[0]) && lines[0].includes(mode);
    const options = {
      callees: has("recurse") ? new Callees(crate) : undefined,
      staticsFrom: new Callees(crate),
      ignoreMutability: has("ignoremut"),
      aliasByType: has("conservative"),
    };
    let ranges: Range[] = [];
    for (const entry of crate.bodiesAt(file, selection.start)) {
      if (ranges.length > 0) break;
      ranges = await slice(
        dependences(analyse(crate.body(entry)), options),
        lines,
        selection,
        forward ? "forward" : "backward",
      );
    }
    crate.discard();
    const wanted = unmark(expectation, "`[", "]`");
    const [ours, theirs] = [covered(lines, ranges), covered(wanted.lines, wanted.ranges)];
    const linesOf = (it: readonly string[]): string =>
      it
        .map((line, i) => line.trim() !== "" && !/^(?:[\s{}]|else)*$/.test(lines[i] ?? ""))
        .join()
        .replace(/(,false)+$/, "");
    const exact = (it: readonly string[]): string =>
      it
        .map((line) => line.replace(/\s/g, ""))
        .join("\n")
        .trimEnd();
    const actual = lines.map((line, i) => `${line.padEnd(50)} | ${ours[i].trim()}`).join("\n");
    return {
      name,
      sameLines: linesOf(ours) === linesOf(theirs),
      sameRanges: exact(ours) === exact(theirs),
      actual,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each line with all that lies outside the ranges blanked. */
function covered(lines: readonly string[], ranges: readonly Range[]): string[] {
  return lines.map((text, i) => {
    const at = (column: number): Position => ({ line: i + 1, column });
    return [...text]
      .map((it, n) =>
        ranges.some((range) => encloses(range, { start: at(n + 1), end: at(n + 2) })) ? it : " ",
      )
      .join("");
  });
}

export async function scoreFolder(folder: string): Promise<Score[]> {
  const scores: Score[] = [];
  for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
    if (!path.endsWith(".txt.expected")) continue;
    const read = (name: string): string => readFileSync(join(folder, name), "utf8");
    const text = read(path.slice(0, -".expected".length));
    scores.push(
      await scoreFixture(
        basename(path, ".txt.expected"),
        text,
        read(path),
        join(folder, path).includes("forward_slice"),
      ),
    );
  }
  return scores;
}
