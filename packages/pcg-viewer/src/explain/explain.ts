// What pcg-explain says, in the form that this package exports. It needs no source, and so names no temporary.
import type { Capability, Pcg } from "@pcg/pcg-core";
import { Explainer, type Label } from "@pcg/pcg-explain";
import { type Place, type Point, SourceMap } from "@pcg/rust-mir";
import type { Explanation, Step } from "./reason.js";

const SUMMARIES: Record<Capability, string> = {
  E: "can be read, written and borrowed mutably",
  R: "can only be read",
  W: "can only be assigned",
  none: "cannot be used",
};

const maps = new WeakMap<Pcg, SourceMap>();

export function mapWithoutSource(pcg: Pcg): SourceMap {
  const map = maps.get(pcg) ?? new SourceMap(pcg.body);
  maps.set(pcg, map);
  return map;
}

/** A place's capability just before a point, and why. `@pcg/pcg-explain` also says what Rust allows. */
export function explain(pcg: Pcg, point: Point, place: Place): Explanation {
  const map = mapWithoutSource(pcg);
  const { capability, reasons } = new Explainer([map], { graphs: [pcg] }).explainPlace(map, point, place);
  return {
    place,
    capability,
    summary: SUMMARIES[capability],
    reasons: reasons.map((reason) => ({ ...reason, steps: reason.steps.flatMap(stepOf) })),
  };
}

function stepOf({ kind, message, span }: Label): Step[] {
  if (kind === "assigned" || kind === "conflicting") return [];
  return [{ kind: kind === "required" ? "lastUsed" : kind, message, span }];
}
