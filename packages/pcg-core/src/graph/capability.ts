// Capabilities are not stored. They follow from what is initialised and what borrow edges block.
import { initialisedBy, type Loan, overlap, type Place } from "@pcg/rust-mir";
import { type BorrowEdge, isPointerTarget, type StoredEdge } from "./edges.js";
import { hasMovedPart, isMoved, mayBeMovedElement } from "./initialisation.js";
import { borrowsWithin } from "./queries.js";
import type { Link, State } from "./state.js";

/** Exclusive, read, write, or nothing. */
export type Capability = "E" | "R" | "W" | "none";

/** A set of the three below. A reference with a shared reborrow can be read or written, but is not exclusive. */
export type Permissions = number;
export const READ = 1;
export const WRITE = 2;
export const EXCLUSIVE = 4;
export const ALL = READ | WRITE | EXCLUSIVE;

export function capabilityOf(permissions: Permissions): Capability {
  if (permissions & EXCLUSIVE) return "E";
  if (permissions & READ) return "R";
  return permissions & WRITE ? "W" : "none";
}

export type LoanLink = Link & { readonly edge: StoredEdge & BorrowEdge & { readonly loan: Loan } };

/** The borrow edges with loans that leave a local's current places. */
export function loansOf(state: State, local: Place): LoanLink[] {
  return borrowsWithin(state, local).filter(
    (it): it is LoanLink => it.edge.kind === "borrow" && !!it.edge.loan,
  );
}

/** Whether any loan, on any path, keeps a place from being exclusive. */
export function isBorrowed(state: State, place: Place): boolean {
  const overlapping = [place.path[0]];
  for (const other of overlapping) {
    for (const { edge } of state.links(state.nodes.place(other))) {
      if (edge.kind === "borrow" && edge.loan && leftBy(edge as LoanLink["edge"], place) !== ALL) return true;
      for (const part of edge.parts) if (overlap(part, place) !== "disjoint") overlapping.push(part);
    }
  }
  return false;
}

export function permissions(state: State, place: Place, loans: readonly LoanLink[]): Permissions {
  let allowed = byInitialisation(state, place) & (place.readOnly ? READ : ALL);
  for (const { edge } of loans) allowed &= leftBy(edge, place);
  return allowed;
}

function byInitialisation(state: State, place: Place): Permissions {
  const local = state.initialisation(place.local);
  const { parent } = initialisedBy(place);
  if ((parent && isMoved(local, parent)) || mayBeMovedElement(local, place)) return 0;
  if (local.expired) return place.owned ? WRITE : 0;
  return isMoved(local, place) || hasMovedPart(local, place) ? WRITE : ALL;
}

/** What a borrow edge leaves a place. */
export function leftBy({ mode, loan }: LoanLink["edge"], place: Place): Permissions {
  const relation = overlap(place, loan.place);
  if (relation === "disjoint") return ALL;
  if (relation === "within" && loan.kind === "fakeShallow") return ALL;
  const reads = mode === "mutable" ? 0 : READ;
  if (relation !== "contains") return reads;
  // Overwriting a pointer does not touch its target.
  const behindPointer = loan.place.path.some(
    (it) => isPointerTarget(it) && it.path.length > place.path.length,
  );
  return behindPointer ? reads | WRITE : reads;
}
