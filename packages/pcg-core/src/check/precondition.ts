// Catches: `y = move x` where the graph gives `x` only R, or where `x`'s parent is still packed.
import type { Access, Loan } from "@pcg/rust-mir";
import { EXCLUSIVE, type LoanLink, loansOf, permissions, READ, WRITE } from "../graph/capability.js";
import { ALWAYS } from "../graph/condition.js";
import { isPointerTarget } from "../graph/edges.js";
import { pathsWherePresent } from "../graph/queries.js";
import type { State } from "../graph/state.js";
import type { Disagreement } from "./violation.js";

/** Once a statement has evaluated the temporary of a two-phase borrow, the borrow must be mutable. */
export function checkActivated(state: State, loan: Loan): Disagreement | undefined {
  const isReserved = state
    .links(state.nodes.place(loan.place))
    .some(({ edge }) => edge.kind === "borrow" && edge.loan === loan && edge.mode !== "mutable");
  return isReserved
    ? { place: loan.place, problem: "is only reserved by a borrow that has been used" }
    : undefined;
}

export function checkAccess(state: State, access: Access, issued: Loan | undefined): string | undefined {
  const { kind, place } = access;
  if (kind === "mention" || kind === "storageLive") return undefined;
  if (place.parent && pathsWherePresent(state, place) !== ALWAYS) return "is not in the graph on every path";
  const all = loansOf(state, place.path[0]);
  // A match guard's borrows forbid only changes to what is matched.
  const real = all.filter(({ edge }) => edge.loan.kind === "shared" || edge.loan.kind === "mutable");
  const has = (needed: number, loans: readonly LoanLink[]): boolean =>
    (permissions(state, place, loans) & needed) !== 0;
  // Behind a raw pointer rustc asks only that the pointer can be read, whatever its mutability.
  if (place.unchecked) {
    const pointer = place.path.find((it) => it.unchecked)?.parent ?? place;
    return permissions(state, pointer, real) & READ ? undefined : "lies behind a pointer that cannot be read";
  }
  switch (kind) {
    case "copy":
    case "shared":
      return has(READ, real) ? undefined : "cannot be read";
    case "mutable":
      if (issued?.activation) return has(READ, real) ? undefined : "cannot be reserved";
      return has(EXCLUSIVE, all) ? undefined : "cannot be borrowed mutably";
    case "move":
      return has(EXCLUSIVE, real) ? undefined : "cannot be moved";
    case "write":
    case "result":
      return has(WRITE, all) ? undefined : "cannot be written";
    case "fakeBorrow":
    case "fakeRead":
    case "discriminant":
    case "length":
      return permissions(state, place, []) !== 0 ? undefined : "holds no value";
    case "drop":
    case "storageDead": {
      const lent = real.some(({ edge: { loan } }) => {
        const below = loan.place.path.slice(place.path.length);
        return loan.place.path.includes(place) && !below.some(isPointerTarget);
      });
      return lent ? "is still borrowed" : undefined;
    }
  }
}
