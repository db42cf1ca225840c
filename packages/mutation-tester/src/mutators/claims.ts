import type { BorrowEdge, Pcg, PcgState } from "@pcg/pcg-core";
import { isPrefix, type Place, type Point } from "@pcg/rust-mir";
import type { LeftOutReason } from "../left-out.js";
import type { Mutant } from "../mutant.js";

/** The part of a PCG that mutants are read from. A test can put a faulty one in its place. */
export interface Claims extends Pick<Pcg, "body" | "facts"> {
  stateAt(point: Point): ClaimsAt;
}

export type ClaimsAt = Pick<PcgState, "capability" | "initialisation" | "blockers" | "edgesFrom" | "node">;

/** One point of a body, and what the PCG says there. */
export interface Moment {
  readonly facts: Claims["facts"];
  readonly point: Point;
  readonly state: ClaimsAt;
}

/** One claim of the PCG, as the mutant that tests it. */
export interface Candidate {
  readonly mutant: Mutant;
  /** Set if rustc's verdict on the mutant would say nothing of the claim. */
  readonly leftOut: LeftOutReason | undefined;
}

/** Why a borrow that blocks a place in the body does not block it in the skeleton, if it does not. */
export function whyNotInSkeleton(
  { facts, point }: Moment,
  { loan, mode }: BorrowEdge,
  place: Place,
): LeftOutReason | undefined {
  // Behind `&`, rustc makes a loan only of a thread-local.
  if (!loan || loan.place.readOnly) return "threadLocal";
  // A skeleton keeps `u.a` and `u.b` apart, and `[first, ..]` and `[.., last]` too.
  if (!isPrefix(loan.place, place) && !isPrefix(place, loan.place)) return "overlap";
  if (mode !== "reserved") return undefined;
  // A skeleton's reservation lasts only until the reference's first use, so there must be one.
  const reference = facts.places.accesses[loan.point].at(-1)?.place.local;
  return reference !== undefined && facts.isLive(reference, point) ? undefined : "reservation";
}

/** A claim that rests on several borrows can be judged if just one of them can. */
export function leftOutIfAll(reasons: readonly (LeftOutReason | undefined)[]): LeftOutReason | undefined {
  return reasons.includes(undefined) ? undefined : reasons[0];
}
