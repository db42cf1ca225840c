// Mutants that test a place's capability: one access that it allows, and those that it forbids.
//
//     let r = &pair.0;   // pair.0 is R:  `&pair.0` must compile; `&mut pair.0` and `pair.0 = ..` must not.
//     drop(pair.1);      // pair.1 is W:  `pair.1 = ..` must compile; `&pair.1` must not.
//     use(r);
import type { BorrowEdge } from "@pcg/pcg-core";
import { movePath, type Place } from "@pcg/rust-mir";
import { movedParts } from "../facts/moved-parts.js";
import type { LeftOutReason } from "../left-out.js";
import type { Mutant } from "../mutant.js";
import { type Candidate, leftOutIfAll, type Moment, whyNotInSkeleton } from "./claims.js";

export function capabilityMutants(moment: Moment, place: Place): Candidate[] {
  const { state, point } = moment;
  const capability = state.capability(place);
  const candidate = (
    mutator: Mutant["mutator"],
    access: Mutant["access"],
    leftOut?: LeftOutReason,
  ): Candidate => ({ mutant: { mutator, point, access, place, capability }, leftOut });
  if (capability === "E") return [candidate("permitted", "borrowMutably")];

  const borrows = state.blockers(place).map(({ edge }) => edge);
  const mutableBorrows = borrows.filter(({ mode }) => mode === "mutable");
  const whyNone = (edges: readonly BorrowEdge[]): LeftOutReason | undefined =>
    leftOutIfAll(edges.map((edge) => whyNotInSkeleton(moment, edge, place)));
  const initialisation = state.initialisation(place);
  const isMoved = initialisation === "moved" || initialisation === "partlyMoved";
  const moves =
    !isMoved && mutableBorrows.length > 0 && movePath(place) === place
      ? [candidate("MoveFromBorrowed", "move", whyNone(mutableBorrows))]
      : [];

  switch (capability) {
    case "R": {
      const whyNoWrite = leftOutIfAll(
        borrows.map((edge) =>
          isBehindPointer(edge, place) ? "pointerOverwritten" : whyNotInSkeleton(moment, edge, place),
        ),
      );
      return [
        candidate("permitted", "read"),
        candidate("MutablyLendShared", "borrowMutably", whyNone(borrows)),
        candidate("WriteToShared", "write", place.readOnly ? undefined : whyNoWrite),
      ];
    }
    case "W": {
      // A use of an expired variable would extend its borrow. An assignment to all of it is no use.
      const whyNoUse = hasExpired(moment, place) ? "expiredVariable" : undefined;
      let whyNoRead: LeftOutReason | undefined;
      if (isMoved) whyNoRead = isMovedByOverlap(moment, place) ? "overlap" : undefined;
      else if (mutableBorrows.length > 0) whyNoRead = whyNone(mutableBorrows);
      else whyNoRead = whyNoUse;
      return [
        candidate("permitted", "write", place.parent ? whyNoUse : undefined),
        candidate("ReadFromWriteOnly", "read", whyNoRead),
        ...moves,
      ];
    }
    case "none":
      return moves;
  }
}

/** Whether a borrow in the place's variable has ended. The graph does not say so of a partly moved one. */
function hasExpired({ facts, point, state }: Moment, { local, path }: Place): boolean {
  if (state.initialisation(path[0]) === "expired") return true;
  const { regions } = facts.body.locals[local].ty;
  return !facts.isLive(local, point) && regions.some((region) => !facts.extent(region).has(point));
}

/** After `let [_, second] = row`, `row[_]` is partly moved only because it overlaps `row[1]`. */
function isMovedByOverlap({ facts, point }: Moment, place: Place): boolean {
  const canOverlap = place.path.some(
    ({ step }) =>
      step?.kind === "index" ||
      step?.kind === "constantIndex" ||
      step?.kind === "subslice" ||
      (step?.kind === "field" && step.union),
  );
  return canOverlap && movedParts(facts, point, place).length === 0;
}

/** In MIR, `r = ..` leaves a borrow of `*r` alone. Even a `Box` is dropped by a statement of its own. */
function isBehindPointer({ loan }: BorrowEdge, place: Place): boolean {
  return loan?.place.path.slice(place.path.length).some(({ step }) => step?.kind === "deref") === true;
}
