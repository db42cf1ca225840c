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
import { percent, table } from "../output/table.js";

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
  const mutators = MUTATORS.filter((name) => flags.mutator?.includes(name) ?? true);
  const sample = { seed: flags.seed, maxPerFunction: flags.maxPerFunction, mutators };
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
  const mutators = MUTATORS.filter((name) => flags.mutator?.includes(name) ?? true);
  const { bodies, counts } = sum(results(outcomes));
  const count = (key: string): number => counts[key] ?? 0;
  const rows = mutators.map((name) => {
    const [killed, live, invalid] = ["killed", "live", "invalid"].map((verdict) =>
      count(`${name} ${verdict}`),
    );
    return { name, total: killed + live + invalid, killed, live, invalid };
  });
  const [accepted, rejected, invalid] = ["accepted", "rejected", "invalid"].map((verdict) =>
    count(`permitted ${verdict}`),
  );
  const permitted = { total: accepted + rejected + invalid, accepted, rejected, invalid };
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
  const failed = disagreements.length > 0;
  if (flags.json) {
    const json = {
      ...{
        format: "pcg-mutate",
        version: 1,
        seed: flags.seed,
        bodies,
        untranslated: untranslatedBodies.length,
      },
      ...{ mutators: Object.fromEntries(rows.map(({ name, ...row }) => [name, row])), permitted },
      ...{ judgedAlone: count("alone"), overturned: count("overturned"), untranslatedBodies, disagreements },
      ...{ unbuildable: lost(outcomes, "unbuildable"), abandoned: lost(outcomes, "abandoned") },
    };
    return conclude(outcomes, { json }, failed);
  }
  const total = (key: "total" | "killed" | "live" | "invalid"): number =>
    rows.reduce((n, row) => n + row[key], 0);
  const all = {
    name: "total",
    total: total("total"),
    killed: total("killed"),
    live: total("live"),
    invalid: total("invalid"),
  };
  const lines = [
    ...untranslatedBodies.map((it) => `${it.target}: ${it.function}: untranslated: ${it.reason}`),
    ...disagreements.flatMap((it) => [
      `${it.target}: ${it.function} (${it.file}:${it.line}): ${it.mutator} ${it.verdict}, where the PCG says ${it.claim}`,
      ...[...it.diff.split("\n"), ...(it.error ? [it.error] : []), `reproduce with ${it.reproduction}`].map(
        (line) => `    ${line}`,
      ),
    ]),
    ...table([
      ["Mutator", "Total", "Killed", "Live", "Invalid", "Killed"],
      ...[...rows, all].map((it) => [
        it.name,
        it.total,
        it.killed,
        it.live,
        it.invalid,
        percent(it.killed, it.total),
      ]),
    ]),
    `Permitted accesses: ${accepted} of ${permitted.total} accepted (${percent(accepted, permitted.total)}).`,
    `Bodies: ${bodies - untranslatedBodies.length} of ${bodies} translated (${percent(bodies - untranslatedBodies.length, bodies)}).`,
    `Judged alone: ${count("alone")}, which overturned ${count("overturned")} verdicts.`,
  ];
  return conclude(outcomes, { lines }, failed);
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
