import type { BranchChoice, Pcg } from "@pcg/pcg-core";
import { UsageError } from "./errors.js";

/** Reads `--path`. */
export function choicesOf(pcg: Pcg, path: readonly string[] | undefined): BranchChoice[] | undefined {
  return path?.flatMap((it) => it.split(",")).map((it) => choiceOf(pcg, it));
}

function choiceOf({ facts, body }: Pcg, text: string): BranchChoice {
  const [, from, to] = /^bb(\d+)(?::|->|→)bb(\d+)$/.exec(text.trim()) ?? [];
  if (from === undefined) throw new UsageError(`--path takes branch choices such as bb0:bb2, not ${text}`);
  if (!facts.cfg.successors[+from]?.includes(+to)) throw new UsageError(`${body.name} has no edge ${text}`);
  return { from: +from, to: +to };
}
