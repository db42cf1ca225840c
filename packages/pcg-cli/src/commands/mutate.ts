import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { judgeInSource, MUTATORS, type Mutator } from "@pcg/mutation-tester";
import { type Batch, runBatch, type Work } from "../batch/batch.js";
import type { SettingsOf } from "../batch/jobs.js";
import { conclude, lost, results } from "../batch/report.js";
import { sum, type Tally, tallyOf } from "../batch/tally.js";
import { UsageError } from "../errors.js";
import { dumpOptions, type Flags, type Invocation, limitsOf } from "../options.js";
import { summarise, summaryLines } from "../output/mutation-summary.js";

export interface MutateFlags extends Flags {
  readonly seed: number;
  readonly maxPerFunction: number;
  readonly mutator?: string[];
  readonly source?: boolean;
  readonly out: string;
}

export function mutateBatch(flags: MutateFlags, invocation: Invocation): Batch<Tally> {
  if (flags.borrowChecker !== "nll")
    throw new UsageError("mutants are judged by NLL: leave out --borrow-checker");
  const unknown = flags.mutator?.find((name) => !MUTATORS.includes(name as Mutator));
  if (unknown) throw new UsageError(`no mutator is called ${unknown}. There are: ${MUTATORS.join(", ")}`);
  const sample = { seed: flags.seed, maxPerFunction: flags.maxPerFunction, mutators: chosenMutators(flags) };
  const settings = { ...sample, borrowChecker: flags.borrowChecker, limits: limitsOf(flags) };
  return {
    command: "mutate",
    cacheKey: ["mutate", sample, flags.source],
    work: (work) =>
      flags.source ? inSource(work, settings, flags, invocation) : inSkeletons(work, settings),
    isFinal: ({ untranslated }) => untranslated.every(({ reason }) => !/^(out of time|crash)/.test(reason)),
  };
}

export async function mutate(targets: string[], flags: MutateFlags, invocation: Invocation): Promise<number> {
  const outcomes = await runBatch(targets, flags, invocation, mutateBatch(flags, invocation));
  const done = outcomes.flatMap((it) => (it.kind === "done" ? [it] : []));
  const untranslatedBodies = done.flatMap(({ target, result }) =>
    result.untranslated.map((it) => ({ target, ...it })),
  );
  const disagreements = done.flatMap(({ target, result }) =>
    result.disagreements.map(({ source, ...rest }) => ({
      target,
      ...rest,
      reproduction: save(flags.out, source),
    })),
  );
  const summary = summarise(sum(results(outcomes)), chosenMutators(flags));
  const failed = disagreements.length > 0;
  if (flags.json) {
    const json = {
      format: "pcg-mutate",
      version: 1,
      seed: flags.seed,
      ...summary,
      untranslatedBodies,
      disagreements,
      unbuildable: lost(outcomes, "unbuildable"),
      abandoned: lost(outcomes, "abandoned"),
    };
    return conclude(outcomes, { json }, failed);
  }
  const lines = [
    ...untranslatedBodies.map((it) => `${it.target}: ${it.function}: untranslated: ${it.reason}`),
    ...disagreements.flatMap((it) => [
      `${it.target}: ${it.function} (${it.file}:${it.line}): ${it.mutator} ${it.verdict}, where the PCG says ${it.claim}`,
      ...[...it.diff.split("\n"), ...(it.error ? [it.error] : []), `reproduce with ${it.reproduction}`].map(
        (line) => `    ${line}`,
      ),
    ]),
    ...summaryLines(summary),
  ];
  return conclude(outcomes, { lines }, failed);
}

function chosenMutators(flags: MutateFlags): Mutator[] {
  return MUTATORS.filter((name) => flags.mutator?.includes(name) ?? true);
}

async function inSkeletons({ bodies, pool, signal }: Work, settings: SettingsOf<"mutate">): Promise<Tally> {
  const done = await pool.map(bodies, "mutate", settings, signal);
  const failure = (i: number, reason: string): Tally => ({
    ...sum([]),
    bodies: 1,
    untranslated: [{ function: bodies[i].entry.name, reason }],
  });
  return sum(done.map((it, i) => (it.failure ? failure(i, `${it.failure}: ${it.reason}`) : it.result)));
}

async function inSource(
  { bodies, target, signal }: Work,
  settings: SettingsOf<"mutate">,
  flags: Flags,
  invocation: Invocation,
): Promise<Tally> {
  const judged = await judgeInSource(target, bodies, {
    ...settings,
    dump: dumpOptions(flags, { ...invocation, signal }),
  });
  return sum(judged.map((it) => tallyOf(it.body, it)));
}

function save(folder: string, source: string): string {
  const path = join(folder, `mutant_${createHash("sha256").update(source).digest("hex").slice(0, 12)}.rs`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, source);
  return path;
}
