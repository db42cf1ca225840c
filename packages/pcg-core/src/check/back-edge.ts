// Catches: an invariant that says `cursor` borrows only from `a`, where an iteration ends with
// `cursor = &mut b`; or one that takes for initialised what an iteration moves.
import type { BorrowFacts, Loan, Local, Point } from "@pcg/rust-mir";
import { loansOf } from "../graph/capability.js";
import type { StoredEdge } from "../graph/edges.js";
import { isMoved } from "../graph/initialisation.js";
import { isCurrent, isFuture, placeOf } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import { loanOfEdge, loansHeld } from "./held-loans.js";
import type { LoanNumbers } from "./polonius/loan-numbers.js";
import type { LoanSet } from "./polonius/rules.js";
import type { Disagreement } from "./violation.js";

export function checkBackEdge(
  facts: BorrowFacts,
  numbers: LoanNumbers,
  head: Point,
  state: State,
  invariant: State,
): Disagreement | undefined {
  let found: Disagreement | undefined;
  const report = (local: Local, problem: string): void => {
    found ??= { place: facts.places.local(local), problem };
  };
  state.compareLocals(invariant, (local, mine, expected) => {
    const weaker =
      mine.empty || (mine.expired && !expected.expired) || mine.moved.some((it) => !isMoved(expected, it));
    if (weaker && !expected.empty) report(local, "is less initialised than the invariant says");
  });
  // An invariant forgets the loans that an assignment has killed, whose places are labelled.
  const loanOn = (edge: StoredEdge): LoanSet =>
    edge.source.kind === "place" && edge.source.label ? 0n : loanOfEdge(edge, numbers);
  const locals = new Set<Local>();
  state.compareNodes(invariant, (node) => {
    const place = isCurrent(node) || isFuture(node) ? placeOf(node) : undefined;
    if (place) locals.add(place.local);
  });
  for (const local of locals) {
    for (const loan of loansFrom(facts, state, local)) {
      if (!loansFrom(facts, invariant, local).has(loan)) report(local, "has a loan that the invariant lacks");
    }
    if (!facts.isLive(local, head) || invariant.initialisation(local).empty) continue;
    for (const region of facts.body.locals[local].ty.regions) {
      const [held, allowed] = [state, invariant].map((it) =>
        loansHeld(it, facts.places.local(local), region, loanOn),
      );
      if ((held & ~allowed) !== 0n) report(local, "holds a borrow that the invariant does not let it hold");
    }
  }
  return found;
}

/** An edge that two states do not have on the same paths. */
export function edgeThatDiffers(state: State, other: State): StoredEdge | undefined {
  let found: StoredEdge | undefined;
  state.compareNodes(other, (node) => {
    const links = [...state.links(node), ...other.links(node)];
    found ??= links.find(({ edge }) => state.when(edge) !== other.when(edge))?.edge;
  });
  return found;
}

function loansFrom(facts: BorrowFacts, state: State, local: Local): Set<Loan> {
  return new Set(loansOf(state, facts.places.local(local)).map(({ edge }) => edge.loan));
}
