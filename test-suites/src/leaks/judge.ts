// Runs generated programs with several secrets. An output that differs between runs must be a flow that pcg reports.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Callees, dependences, findFlows, type Models, sliceWithApproximations } from "@pcg/flowistry-alias";
import { analyse } from "@pcg/pcg-core";
import { SourceMap } from "@pcg/rust-mir";
import { type Crate, dump, readSource } from "@pcg/rust-mir/toolchain";
import { generateLeaks, type LeakProgram } from "./generate.js";

const SECRETS = [0, 1, 2, 3, 4, 5, 6, 7, 11, 200];
export const MODES = ["slice", "slice --recurse", "flows"] as const;
export type Mode = (typeof MODES)[number];

export interface Observed {
  readonly file: string;
  readonly lines: readonly string[];
  readonly programs: readonly LeakProgram[];
  readonly crate: Crate;
  /** The ids of the outputs that differed. */
  readonly differing: ReadonlySet<number>;
}

export interface Verdict {
  /** The lines of the outputs that differ, but are not reported. */
  readonly missed: readonly number[];
  /** Those of the outputs that are reported, but never differed. */
  readonly spurious: readonly number[];
}

/** Writes the programs into one crate in `folder`, and runs it. */
export async function observeLeaks(folder: string, seeds: readonly number[]): Promise<Observed> {
  const { lines, programs } = generateLeaks(seeds);
  const file = join(folder, `leaks_${seeds[0]}.rs`);
  writeFileSync(file, lines.join("\n"));
  execFileSync(process.env.RUSTC ?? "rustc", [
    file,
    "--edition=2021",
    "-Coverflow-checks=off",
    "-Ccodegen-units=1",
    "-o",
    `${file}.exe`,
  ]);
  const values = new Map<number, Set<string>>();
  for (const secret of SECRETS) {
    for (const line of execFileSync(`${file}.exe`, [`${secret}`], { encoding: "utf8" })
      .trim()
      .split("\n")) {
      const [id, value] = line.split(" ");
      values.set(+id, (values.get(+id) ?? new Set<string>()).add(value));
    }
  }
  const [crate] = await dump(file);
  return {
    file,
    lines,
    programs,
    crate,
    differing: new Set([...values].filter(([, seen]) => seen.size > 1).map(([id]) => id)),
  };
}

/** `models` are for planting faults. */
export async function judgeLeaks(
  observed: Observed,
  mode: Mode,
  models?: readonly Models[],
): Promise<Verdict> {
  const reported =
    mode === "flows"
      ? await reportedByFlows(observed, models)
      : await reportedBySlices(observed, mode, models);
  const outputs = observed.programs.flatMap((it) => it.outputs);
  const linesWhere = (differs: boolean): number[] =>
    outputs
      .filter(({ id, line }) => observed.differing.has(id) === differs && reported.has(line) !== differs)
      .map(({ line }) => line);
  return { missed: linesWhere(true), spurious: linesWhere(false) };
}

async function reportedByFlows(
  { crate }: Observed,
  models: readonly Models[] | undefined,
): Promise<Set<number>> {
  const { flows } = await findFlows([crate], { sources: ["secret"], sinks: ["sink"], models });
  return new Set(flows.map(({ sink }) => sink.line));
}

async function reportedBySlices(
  { crate, lines, programs }: Observed,
  mode: Mode,
  models: readonly Models[] | undefined,
): Promise<Set<number>> {
  const callees = new Callees(crate);
  const options = mode === "slice" ? { staticsFrom: callees, models } : { callees, models };
  const entries = new Map(crate.bodies.map((entry) => [entry.name, entry]));
  const reported = new Set<number>();
  for (const program of programs) {
    const entry = entries.get(program.name);
    if (!entry?.span) throw new Error(`rustc dumped no ${program.name}`);
    const map = new SourceMap(crate.body(entry), await readSource(crate, entry.span.file));
    const flow = dependences(analyse(map.body), options);
    for (const { line, name } of program.outputs) {
      const column = lines[line - 1].indexOf(name) + 1;
      const selection = { start: { line, column }, end: { line, column: column + name.length } };
      const { ranges } = sliceWithApproximations(flow, map, selection, "backward");
      // The secret is all that the first line has to show.
      if (ranges.some(({ start }) => start.line === program.line)) reported.add(line);
    }
  }
  return reported;
}
