// What every batch command says of the targets that gave no result.
import { EXIT } from "../errors.js";
import { grouped } from "../output/table.js";
import type { Outcome } from "./outcome.js";

export interface Lost {
  readonly target: string;
  readonly reason: string;
}

export function lost(outcomes: readonly Outcome<unknown>[], kind: "unbuildable" | "abandoned"): Lost[] {
  return outcomes.flatMap((it) => (it.kind === kind ? [{ target: it.target, reason: it.reason }] : []));
}

export function results<R>(outcomes: readonly Outcome<R>[]): R[] {
  return outcomes.flatMap((it) => (it.kind === "done" ? [it.result] : []));
}

export function skipped(outcomes: readonly Outcome<unknown>[]): number {
  return outcomes.reduce((sum, it) => sum + (it.kind === "done" ? it.skipped : 0), 0);
}

function errorsOutsideBodies(outcomes: readonly Outcome<unknown>[]): Lost[] {
  return outcomes.flatMap((it) =>
    it.kind === "done" ? it.errors.map((reason) => ({ target: it.target, reason })) : [],
  );
}

function lostLines(outcomes: readonly Outcome<unknown>[]): string[] {
  return [
    ...lost(outcomes, "unbuildable").map(({ target, reason }) => `${target}: does not build: ${reason}`),
    ...lost(outcomes, "abandoned").map(({ target, reason }) => `${target}: abandoned: ${reason}`),
    ...errorsOutsideBodies(outcomes).map(
      ({ target, reason }) => `${target}: error outside any function: ${reason}`,
    ),
  ];
}

/** Prints a batch's result and gives its exit status. If nothing built, the compiler speaks instead. */
export function conclude(
  outcomes: readonly Outcome<unknown>[],
  output: { json: object } | { lines: readonly string[] },
  failed: boolean,
): number {
  const nothingBuilt = outcomes.every((it) => it.kind === "unbuildable");
  const [count, compileErrors] = [skipped(outcomes), errorsOutsideBodies(outcomes)];
  if ("json" in output) {
    const json = { ...output.json, skipped: count, compileErrors };
    process.stdout.write(`${JSON.stringify(json, undefined, 2)}\n`);
  } else if (!nothingBuilt) {
    const note =
      count > 0
        ? [`--functions-only skipped the initialisers of ${grouped(count)} constants and statics.`]
        : [];
    process.stdout.write(`${[...lostLines(outcomes), ...output.lines, ...note].join("\n")}\n`);
  }
  if (!nothingBuilt)
    return failed || compileErrors.length > 0 || outcomes.some((it) => it.kind !== "done")
      ? EXIT.failed
      : EXIT.ok;
  for (const { target, diagnostics, reason } of outcomes) {
    process.stderr.write(
      diagnostics ? `${diagnostics.trimEnd()}\nerror: ${target} does not build\n` : `error: ${reason}\n`,
    );
  }
  return EXIT.couldNotRun;
}
