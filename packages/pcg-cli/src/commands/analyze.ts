import { type Batch, runBatch, type Work } from "../batch/batch.js";
import type { FailureKind, SettingsOf } from "../batch/jobs.js";
import { conclude, lost, results } from "../batch/report.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";
import { percent, table } from "../output/table.js";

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
  const [bodies, statements] = [sum("bodies"), sum("statements")];
  const analysed = bodies - failures.length;
  const [unbuildable, abandoned] = [lost(outcomes, "unbuildable"), lost(outcomes, "abandoned")];
  if (flags.json) {
    const counts = { checked: check, bodies, analysed, statements };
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
      ["total", bodies],
    ]),
    `${statements.toLocaleString("en-US")} statements analysed.`,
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
  return {
    bodies: bodies.length,
    statements: done.reduce((n, it) => n + (it.failure ? 0 : it.statements), 0),
    failures: done.flatMap((it, i) =>
      it.failure ? [{ function: bodies[i].entry.name, status: it.failure, reason: it.reason }] : [],
    ),
  };
}
