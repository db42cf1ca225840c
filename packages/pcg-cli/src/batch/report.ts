// What every batch command says of the targets that gave no result.
import { EXIT } from "../errors.js";
import type { Outcome } from "./batch.js";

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

function lostLines(outcomes: readonly Outcome<unknown>[]): string[] {
  return [
    ...lost(outcomes, "unbuildable").map(({ target, reason }) => `${target}: does not build: ${reason}`),
    ...lost(outcomes, "abandoned").map(({ target, reason }) => `${target}: abandoned: ${reason}`),
  ];
}

/** Prints a batch's result and gives its exit status. If nothing built, the compiler speaks instead. */
export function conclude(
  outcomes: readonly Outcome<unknown>[],
  output: { json: unknown } | { lines: readonly string[] },
  failed: boolean,
): number {
  const nothingBuilt = outcomes.every((it) => it.kind === "unbuildable");
  if ("json" in output) process.stdout.write(`${JSON.stringify(output.json, undefined, 2)}\n`);
  else if (!nothingBuilt) process.stdout.write(`${[...lostLines(outcomes), ...output.lines].join("\n")}\n`);
  if (!nothingBuilt) return failed || outcomes.some((it) => it.kind !== "done") ? EXIT.failed : EXIT.ok;
  for (const { target, diagnostics, reason } of outcomes) {
    process.stderr.write(
      diagnostics ? `${diagnostics.trimEnd()}\nerror: ${target} does not build\n` : `error: ${reason}\n`,
    );
  }
  return EXIT.couldNotRun;
}
