// Chooses the places to ask about at a point, and reads their mutants off the PCG.
import type { Place, Point } from "@pcg/rust-mir";
import { checkedBlocks } from "../facts/checked-blocks.js";
import { capabilityMutants } from "./capability-mutants.js";
import type { Candidate, Claims, Moment } from "./claims.js";
import { orderMutants } from "./order-mutants.js";

/** For the places that are borrowed at a point, given back there or used next to it, and for `others`. */
export function candidatesAt(pcg: Claims, point: Point, others: readonly Place[] = []): Candidate[] {
  const moment: Moment = { facts: pcg.facts, point, state: pcg.stateAt(point) };
  const places = placesOfInterest(moment, others);
  const candidates = [
    ...places.flatMap((place) => capabilityMutants(moment, place)),
    ...orderMutants(moment, places),
  ];
  // Custom MIR cannot express the fake borrows that protect a match's scrutinee during a guard.
  const isInGuard = pcg.facts
    .loansInScope(point)
    .some(({ kind }) => kind === "fake" || kind === "fakeShallow");
  const isChecked = checkedBlocks(pcg.body).has(pcg.facts.cfg.blockOf[point]);
  return candidates.map((candidate): Candidate => {
    const { mutant } = candidate;
    if (!isChecked) return { mutant, leftOut: "asyncDrop" };
    if (isInGuard) return { mutant, leftOut: "matchGuard" };
    return mutant.place.unchecked ? { mutant, leftOut: "rawPointer" } : candidate;
  });
}

function placesOfInterest({ facts, point, state }: Moment, others: readonly Place[]): Place[] {
  const accesses = [point, ...facts.cfg.previous(point)].flatMap((at) => facts.places.accesses[at]);
  const places = new Set<Place>(others);
  for (const { place } of facts.loansInScope(point)) places.add(place.path[0]);
  // Were a loan to end too early, its place would be neither borrowed here nor, as a rule, used nearby.
  for (const { place } of [...accesses, ...facts.loansEndingAt(point)]) {
    for (const around of place.path) places.add(around);
  }
  // Adds all that the graph has unpacked these places into.
  for (const place of places) {
    for (const { edge } of state.edgesFrom(state.node(place))) {
      for (const target of edge.targets) {
        if (target.kind === "place" && !target.label) places.add(target.place);
      }
    }
  }
  return [...places];
}
