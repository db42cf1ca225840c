// Reads the possible mutants at one point off the PCG.
import type { BorrowEdge, Node, Pcg, PcgState } from "@pcg/pcg-core";
import { isPrefix, movePath, type Place, type Point } from "@pcg/rust-mir";
import type { Mutant } from "./mutant.js";

/** The part of a PCG that mutants are read from. A test can put a faulty one in its place. */
export interface Claims extends Pick<Pcg, "body" | "facts"> {
  stateAt(point: Point): ClaimsAt;
}

export type ClaimsAt = Pick<PcgState, "capability" | "initialisation" | "blockers" | "edgesFrom" | "node">;

/** For the places that are borrowed there or used next to it, and for `others`. */
export function mutantsAt(pcg: Claims, point: Point, others: readonly Place[] = []): Mutant[] {
  const { facts } = pcg;
  const loans = facts.loansInScope(point);
  // A skeleton cannot express the borrows that protect a match guard.
  if (loans.some(({ kind }) => kind === "fake" || kind === "fakeShallow")) return [];
  const state = pcg.stateAt(point);
  const nearby = [point, ...facts.cfg.previous(point)].flatMap((it) => facts.places.accesses[it]);
  const locals = new Set([...loans, ...nearby].map(({ place }) => place.local));
  const places = new Set<Place>(others);
  for (const local of locals) places.add(facts.places.local(local));
  for (const { place } of nearby) for (const around of place.path) places.add(around);
  for (const place of places) {
    for (const { edge } of state.edgesFrom(state.node(place))) {
      for (const target of edge.targets)
        if (target.kind === "place" && !target.label) places.add(target.place);
    }
  }
  return [...places].filter((it) => !it.unchecked).flatMap((place) => mutantsOf(pcg, state, point, place));
}

function mutantsOf(pcg: Claims, state: ClaimsAt, point: Point, place: Place): Mutant[] {
  const capability = state.capability(place);
  const initialisation = state.initialisation(place);
  const found: Mutant[] = [];
  const add = (mutator: Mutant["mutator"], access: Mutant["access"], blocker?: Place): void =>
    void found.push({ mutator, point, access, place, capability, ...(blocker && { blocker }) });
  if (capability === "E") add("permitted", "borrowMutably");
  if (capability === "R") add("permitted", "read");
  // A new use would extend an expired borrow, so rustc can say nothing of it. An assignment is no use.
  const isExpired = state.initialisation(place.path[0]) === "expired" || hasExpired(pcg, point, place);
  if (capability === "W" && !(isExpired && place.parent)) add("permitted", "write");
  if (capability === "E") return found;

  const blockers = state
    .blockers(place)
    .map(({ edge }) => edge)
    .filter((edge) => isExpressible(pcg, point, edge, place));
  const mutable = blockers.filter(({ mode }) => mode === "mutable");
  const isMoved = initialisation === "moved" || initialisation === "partlyMoved";
  const isClaimed = state.blockers(place).length === blockers.length;
  if (capability === "R" && (isClaimed || blockers.length > 0)) {
    add("MutablyLendShared", "borrowMutably");
    // In MIR, writing a pointer leaves its target alone: even a `Box` is dropped by another statement.
    if (place.readOnly || blockers.some((edge) => !liesBehindPointer(edge, place)))
      add("WriteToShared", "write");
  }
  if (capability === "W" && (isMoved ? !inUnion(place) : mutable.length > 0 || (isClaimed && !isExpired))) {
    add("ReadFromWriteOnly", "read");
  }
  if (isMoved || mutable.length === 0) return found;
  if (movePath(place) === place) add("MoveFromBorrowed", "move");
  // rustc reports one loan. A shared one would kill the mutant, but not for the order of expiry.
  if (state.blockers(place).some(({ edge }) => edge.mode === "shared")) return found;
  for (const edge of mutable) {
    for (const [blocker, isAbstract] of edge.loan?.place === place
      ? liveBlockers(pcg, state, point, edge)
      : []) {
      add(isAbstract ? "AbstractExpiryOrder" : "BorrowExpiryOrder", "borrowMutably", blocker);
    }
  }
  return found;
}

/** A partly moved local can have expired too. */
function hasExpired({ facts, body }: Claims, point: Point, { local }: Place): boolean {
  return (
    !facts.isLive(local, point) && body.locals[local].ty.regions.some((it) => !facts.extent(it).has(point))
  );
}

/**
 * A skeleton keeps union fields and slice patterns apart, ends a reservation with its reference, and has
 * no loan behind `&`, which rustc makes only for a thread-local.
 */
function isExpressible({ facts }: Claims, point: Point, { loan, mode }: BorrowEdge, place: Place): boolean {
  if (!loan || loan.place.readOnly || !(isPrefix(loan.place, place) || isPrefix(place, loan.place)))
    return false;
  const holder = facts.places.accesses[loan.point].at(-1)?.place.local;
  return mode !== "reserved" || (holder !== undefined && facts.isLive(holder, point));
}

function inUnion(place: Place): boolean {
  return place.path.some(({ step }) => step?.kind === "field" && step.union);
}

function liesBehindPointer({ loan }: BorrowEdge, place: Place): boolean {
  return loan?.place.path.slice(place.path.length).some(({ step }) => step?.kind === "deref") === true;
}

/** The usable places at the end of a borrow's chains, and whether a call or loop lies on the way. */
function liveBlockers(pcg: Claims, state: ClaimsAt, point: Point, borrow: BorrowEdge): Map<Place, boolean> {
  const found = new Map<Place, boolean>();
  const reached = new Map<Node, boolean>(borrow.targets.map((node) => [node, borrow.loop !== undefined]));
  for (const [node, isAbstract] of reached) {
    if (node.kind === "projection" && !node.label && node.base.kind === "place") {
      const { place } = node.base;
      const capability = state.capability(place);
      if (pcg.facts.isLive(place.local, point) && (capability === "E" || capability === "R"))
        found.set(place, isAbstract);
    }
    for (const { edge } of state.edgesFrom(node)) {
      const abstracts = edge.kind === "abstraction" || (edge.kind === "borrow" && edge.loop !== undefined);
      for (const target of edge.targets)
        if (!reached.has(target)) reached.set(target, isAbstract || abstracts);
    }
  }
  return found;
}
