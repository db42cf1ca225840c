import type { Override } from "@pcg/pcg-core";
import { type Batch, runBatch, type Work } from "../batch/batch.js";
import type { FailureKind, SettingsOf } from "../batch/jobs.js";
import { conclude, lost, results, skipped } from "../batch/report.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";
import { grouped, percent, table } from "../output/table.js";

export interface AnalyzeFlags extends Flags {
  readonly check?: boolean;
}

interface Failed {
  readonly target: string;
  readonly function: string;
  readonly status: FailureKind;
  readonly reason: string;
}

interface Summary {
  readonly bodies: number;
  readonly statements: number;
  readonly failures: readonly Omit<Failed, "target">[];
  readonly overrides: OverrideCounts;
}

type OverrideCounts = Readonly<Record<Override["cause"], number>>;

const OVERRIDE_CAUSES: Readonly<Record<Override["cause"], string>> = {
  locationInsensitive: "kept by NLL, where Polonius would end them",
  lentToCaller: "kept for a lifetime of the signature",
  sameLifetime: "kept for a variable that only has their lifetime",
  endedWhileHeld: "ended while the graph still held them",
};

function countOverrides(count: (cause: Override["cause"]) => number): OverrideCounts {
  const causes = Object.keys(OVERRIDE_CAUSES) as Override["cause"][];
  return Object.fromEntries(causes.map((cause) => [cause, count(cause)])) as OverrideCounts;
}

function overrideLines(total: number, counts: OverrideCounts): string[] {
  const parts = Object.entries(counts).flatMap(([cause, count]) =>
    count === 0 ? [] : [`  ${grouped(count)} ${OVERRIDE_CAUSES[cause as Override["cause"]]}`],
  );
  return [`Loans on which rustc overruled the graph: ${grouped(total)}`, ...parts];
}

export function analyzeBatch(flags: AnalyzeFlags): Batch<Summary> {
  const check = flags.check === true;
  const settings = { borrowChecker: flags.borrowChecker, limits: limitsOf(flags), check };
  return {
    command: "analyze",
    cacheKey: ["analyze", check],
    early: (bodies, pool, signal) => pool.startEarly(bodies, "analyze", settings, signal),
    work: (work) => summarise(work, settings),
    isFinal: ({ failures }) => failures.every(({ status }) => status !== "out of time" && status !== "crash"),
  };
}

export async function analyze(
  targets: string[],
  flags: AnalyzeFlags,
  invocation: Invocation,
): Promise<number> {
  const check = flags.check === true;
  const outcomes = await runBatch(targets, flags, invocation, analyzeBatch(flags));
  const sum = (key: "bodies" | "statements"): number => results(outcomes).reduce((n, it) => n + it[key], 0);
  const failures = outcomes.flatMap((it): Failed[] =>
    it.kind === "done" ? it.result.failures.map((failure) => ({ target: it.target, ...failure })) : [],
  );
  const skippedBodies = skipped(outcomes);
  const bodies = sum("bodies") + skippedBodies;
  const statements = sum("statements");
  const analysed = bodies - skippedBodies - failures.length;
  const [unbuildable, abandoned] = [lost(outcomes, "unbuildable"), lost(outcomes, "abandoned")];
  const overridesByCause = countOverrides((cause) =>
    results(outcomes).reduce((n, it) => n + it.overrides[cause], 0),
  );
  const overrides = Object.values(overridesByCause).reduce((n, count) => n + count);
  if (flags.json) {
    const counts = {
      checked: check,
      bodies,
      analysed,
      statements,
      ...(check && { overrides, overridesByCause }),
    };
    const json = { format: "pcg-analyze", version: 1, ...counts, failures, unbuildable, abandoned };
    return conclude(outcomes, { json }, failures.length > 0);
  }
  const statuses = [...new Set(failures.map((it) => it.status))].sort();
  const row = (name: string, count: number): (string | number)[] => [name, count, percent(count, bodies)];
  const several = outcomes.length > 1;
  const lines = [
    ...failures.map((it) => `${several ? `${it.target}: ` : ""}${it.function}: ${it.status}: ${it.reason}`),
    ...table([
      ["Status", "Bodies", "Share"],
      row(check ? "analysed and checked" : "analysed", analysed),
      ...statuses.map((status) => row(status, failures.filter((it) => it.status === status).length)),
      ...(skippedBodies > 0 ? [row("skipped", skippedBodies)] : []),
      ["total", bodies],
    ]),
    `${grouped(statements)} statements analysed.`,
    ...(check ? overrideLines(overrides, overridesByCause) : []),
  ];
  if (several) {
    lines.push(
      `Targets: ${results(outcomes).length} done, ${unbuildable.length} not built, ${abandoned.length} abandoned.`,
    );
  }
  return conclude(outcomes, { lines }, failures.length > 0);
}

async function summarise({ bodies, pool, signal }: Work, settings: SettingsOf<"analyze">): Promise<Summary> {
  const done = await pool.map(bodies, "analyze", settings, signal);
  const causes = done.flatMap((it) => (it.failure ? [] : it.result));
  return {
    overrides: countOverrides((cause) => causes.filter((it) => it === cause).length),
    bodies: bodies.length,
    statements: done.reduce((n, it) => n + (it.failure ? 0 : it.statements), 0),
    failures: done.flatMap((it, i) =>
      it.failure ? [{ function: bodies[i].entry.name, status: it.failure, reason: it.reason }] : [],
    ),
  };
}
