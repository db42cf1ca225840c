// Mutants that test the edges. Each borrows a borrowed place mutably, uses one live variable, and ends
// the path. Nothing else is live then, so rustc objects just if that variable holds the borrow.
//
//     let a = id(&mut x);
//     let b = &mut y;
//     if .. { &mut x; use(a); unreachable }   // An order mutant: a blocks x, so it must be rejected.
//     if .. { &mut x; use(b); unreachable }   // A permitted use: b does not, so it must compile.
//     if .. { &mut x; unreachable }           // The control of both, without which neither counts.
//     use(a, b);
import type { BorrowEdge } from "@pcg/pcg-core";
import type { Place } from "@pcg/rust-mir";
import { extendsBorrows } from "../facts/extends-borrows.js";
import type { LeftOutReason } from "../left-out.js";
import type { Mutant } from "../mutant.js";
import { blockingVariables, isAbstract, testedEdgeOf } from "./blocking-variables.js";
import { type Candidate, type Moment, whyNotInSkeleton } from "./claims.js";

/** For each of `places` that a borrow edge leaves, one mutant for each live variable that can hold borrows. */
export function orderMutants(moment: Moment, places: readonly Place[]): Candidate[] {
  const { facts, point, state } = moment;
  const borrowed = places.filter((place) =>
    state.blockers(place).some(({ edge }) => edge.loan?.place === place),
  );
  if (borrowed.length === 0) return [];
  const variables = facts.body.locals.flatMap(({ ty }, local) =>
    ty.regions.length > 0 && facts.isLive(local, point) ? [facts.places.local(local)] : [],
  );
  return borrowed.flatMap((place) => mutantsOfPlace(moment, place, variables));
}

function mutantsOfPlace(moment: Moment, place: Place, variables: readonly Place[]): Candidate[] {
  const { state, point } = moment;
  const borrows = state.blockers(place).map(({ edge }) => edge);
  // In a skeleton, a two-phase borrow reaches its reference only at the first use.
  const whyNotHeld = (edge: BorrowEdge): LeftOutReason | undefined =>
    edge.mode === "reserved" ? "reservation" : whyNotInSkeleton(moment, edge, place);
  const judgeable = borrows.filter((edge) => whyNotHeld(edge) === undefined);
  const others = borrows.filter((edge) => whyNotHeld(edge) !== undefined);
  const blockers = blockingVariables(state, judgeable);
  const otherBlockers = blockingVariables(state, others);
  const whyNotPlace = judgeable.length === 0 ? whyNotHeld(others[0]) : whyNoAccess(moment, place);
  const access = {
    point,
    access: "borrowMutably",
    place,
    capability: state.capability(place),
  } as const;

  // The access itself uses the place's own variable, so the control covers that one.
  return variables
    .filter(({ local }) => local !== place.local)
    .map((variable): Candidate => {
      const chain = blockers.get(variable.local) ?? otherBlockers.get(variable.local);
      if (chain === undefined) {
        return { mutant: { ...access, mutator: "permitted", bystander: variable }, leftOut: whyNotPlace };
      }
      const mutant: Mutant = {
        ...access,
        mutator: isAbstract(chain) ? "AbstractExpiryOrder" : "BorrowExpiryOrder",
        blocker: variable,
        edge: testedEdgeOf(chain),
      };
      const whyNotBorrow = blockers.has(variable.local) ? undefined : whyNotHeld(others[0]);
      return { mutant, leftOut: whyNotPlace ?? whyNotBorrow };
    });
}

/** Why rustc may object to `&mut place`, or to the body around it, whatever is used afterwards. */
function whyNoAccess({ facts, point, state }: Moment, place: Place): LeftOutReason | undefined {
  const initialisation = state.initialisation(place);
  if (initialisation === "moved" || initialisation === "partlyMoved") return "movedOnSomePath";
  return extendsBorrows(facts, point, place.local) ? "expiredVariable" : undefined;
}
