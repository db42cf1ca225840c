import type { Conflict, Pcg } from "@pcg/pcg-core";
import { capabilityShortfall } from "@pcg/pcg-explain";
import type { Span } from "@pcg/rust-mir";
import { explain, mapWithoutSource } from "./explain.js";
import type { Explanation } from "./reason.js";

export interface ExplainedConflict extends Conflict {
  readonly message: string;
  readonly span: Span | undefined;
  readonly explanation: Explanation;
}

/** The first access on the way through a body that lacks its capability. Later states mean nothing. */
export function firstConflict(pcg: Pcg): ExplainedConflict | undefined {
  const all = pcg.conflicts();
  const conflict = all.find(({ point }) => !pcg.body.blocks[pcg.facts.cfg.blockOf[point]].cleanup) ?? all[0];
  if (!conflict) return undefined;
  const { point, access, place, needs, has } = conflict;
  const map = mapWithoutSource(pcg);
  const name = map.placeName(place);
  const message = capabilityShortfall(
    access,
    name === undefined ? "a temporary value" : `\`${name}\``,
    needs,
    has,
  );
  return { ...conflict, message, span: map.spanAt(point), explanation: explain(pcg, point, place) };
}
