// Catches: an invariant that says `cursor` borrows only from `a`, where an iteration ends with
// `cursor = &mut b`; or one that takes for initialised what an iteration moves.
import type { BorrowFacts, Loan, Local, Point, Region } from "@pcg/rust-mir";
import { loansOf } from "../graph/capability.js";
import type { StoredEdge } from "../graph/edges.js";
import { isMoved } from "../graph/initialisation.js";
import { isCurrent, isFuture, type Node, placeOf } from "../graph/nodes.js";
import { origins } from "../graph/queries.js";
import type { State } from "../graph/state.js";
import { heldBy } from "../loops/roots.js";
import type { Disagreement } from "./violation.js";

export function checkBackEdge(
  facts: BorrowFacts,
  head: Point,
  state: State,
  invariant: State,
): Disagreement | undefined {
  let found: Disagreement | undefined;
  const report = (local: Local, problem: string): void => {
    found ??= { place: facts.places.local(local), problem };
  };
  state.compareLocals(invariant, (local, mine, promised) => {
    const weaker =
      mine.empty || (mine.expired && !promised.expired) || mine.moved.some((it) => !isMoved(promised, it));
    if (weaker && !promised.empty) report(local, "is less initialised than the invariant says");
  });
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
      const promised = lenders(facts, invariant, local, region);
      for (const lender of lenders(facts, state, local, region)) {
        if (!promised.has(lender)) report(local, "holds a borrow that the invariant does not let it hold");
      }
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

/** The loans and arguments that a local's borrows come from. */
function lenders(facts: BorrowFacts, state: State, local: Local, region: Region): Set<Loan | Node> {
  const found = new Set<Loan | Node>();
  const reached = heldBy({ state, facts }, local, region);
  for (const node of reached) {
    if (node.kind === "remote" || (node.kind === "projection" && node.base.kind === "remote"))
      found.add(node);
    for (const { edge } of state.links(node)) {
      if (edge.kind === "borrow" && edge.target === node && edge.loan && isCurrent(edge.source))
        found.add(edge.loan);
    }
    for (const origin of origins(state, node)) reached.add(origin);
  }
  return found;
}
