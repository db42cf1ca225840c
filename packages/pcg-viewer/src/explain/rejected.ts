import type { Conflict, Pcg } from "@pcg/pcg-core";
import { instructionAt, type Span } from "@pcg/rust-mir";
import { explain } from "./explain.js";
import type { Explanation } from "./reason.js";
import { spanAt } from "./story.js";

export interface ExplainedConflict extends Conflict {
  readonly message: string;
  readonly span: Span | undefined;
  readonly explanation: Explanation;
}

const VERBS: Partial<Record<Conflict["access"], string>> = {
  move: "moving",
  mutable: "mutably borrowing",
  shared: "borrowing",
  write: "assigning",
  result: "assigning",
  drop: "dropping",
  storageDead: "dropping",
};

/** The first access on the way through a body that lacks its capability. Later states mean nothing. */
export function firstConflict(pcg: Pcg): ExplainedConflict | undefined {
  const all = pcg.conflicts();
  const conflict = all.find(({ point }) => !pcg.body.blocks[pcg.facts.cfg.blockOf[point]].cleanup) ?? all[0];
  if (!conflict) return undefined;
  const { point, access, place, needs, has } = conflict;
  const message = `${VERBS[access] ?? "reading"} \`${pcg.printer.names.place(place)}\` needs ${needs}, but it has ${has}`;
  const span = spanAt(pcg, point) ?? instructionAt(pcg.body, point).span;
  return { ...conflict, message, span, explanation: explain(pcg, point, place) };
}
