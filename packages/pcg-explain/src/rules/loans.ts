// Which loans forbid an access. The same rule serves accesses that are in the body and those that are only asked about.
import { type AccessKind, type Loan, overlap, type Place, type Point, type Region } from "@pcg/rust-mir";
import type { Subject } from "../subject.js";

/**
 * `reserve` and `activate` are the two halves of a two-phase borrow, as in `v.push(v.len())`.
 * `exit` is the end of the function, which its parameters do not survive.
 */
export type UseKind = AccessKind | "reserve" | "activate" | "exit";

export interface Use {
  readonly kind: UseKind;
  readonly place: Place;
  /** The two-phase loan that an activation starts, which is no obstacle to itself. */
  readonly activates?: Loan;
}

/** A loan, or one that an added access would make. */
export type Lending = Pick<Loan, "point" | "place" | "kind" | "region">;

/** What a point does to places, with two-phase borrows in their two halves. */
export function usesAt({ facts }: Subject, point: Point): Use[] {
  const uses: Use[] = [];
  let isReservation = false;
  for (const loan of facts.loans) {
    if (loan.activation?.point === point) uses.push({ kind: "activate", place: loan.place, activates: loan });
    isReservation ||= loan.point === point && loan.activation !== undefined;
  }
  for (const access of facts.places.accesses[point])
    uses.push(isReservation && access.kind === "mutable" ? { kind: "reserve", place: access.place } : access);
  return uses;
}

export function loansAgainst(subject: Subject, point: Point, use: Use): Loan[] {
  return subject.facts.loans.filter((loan) => {
    if (loan.place.local !== use.place.local || loan === use.activates || !loan.scope.has(point))
      return false;
    const isReserved = loan.activation !== undefined && !loan.activation.scope.has(point);
    return forbids(subject, loan, isReserved, use);
  });
}

function forbids(subject: Subject, loan: Lending, isReserved: boolean, { kind, place }: Use): boolean {
  const isMutable = loan.kind === "mutable";
  switch (kind) {
    case "fakeRead":
    case "mention":
    case "storageLive":
    case "fakeBorrow":
      return false;
    case "copy":
    case "shared":
      return isMutable && !isReserved && touches(subject, loan, place, "deep");
    case "discriminant":
      return isMutable && !isReserved && touches(subject, loan, place, "shallow");
    case "length":
      return (
        isMutable &&
        !isReserved &&
        overlap(place, loan.place) !== "contains" &&
        touches(subject, loan, place, "shallow")
      );
    case "reserve":
      return isMutable && touches(subject, loan, place, "deep");
    case "move":
      return loan.kind !== "fakeShallow" && touches(subject, loan, place, "deep");
    case "mutable":
    case "activate":
      return touches(subject, loan, place, "deep");
    case "write":
    case "result":
    case "exit":
    case "storageDead":
      return touches(subject, loan, place, "shallow");
    case "drop":
      return touches(subject, loan, place, "drop");
  }
}

/**
 * Whether an access reaches what is lent. With `*r` lent, `r = other` does not, since it stops at the pointer.
 * Dropping `r` does not either, but dropping a `Box`, or a type with a destructor, reaches all that is in it.
 */
function touches(subject: Subject, loan: Lending, place: Place, depth: "deep" | "shallow" | "drop"): boolean {
  const relation = overlap(place, loan.place);
  if (relation === "disjoint") return false;
  if (relation === "within") return loan.kind !== "fakeShallow";
  if (depth === "deep") return true;
  for (const { step, parent } of loan.place.path.slice(place.path.length)) {
    if (step?.kind === "deref" && (depth === "shallow" || step.pointer !== "box")) return false;
    const hasPointerBelow = !loan.place.owned;
    if (
      depth === "drop" &&
      hasPointerBelow &&
      step?.kind === "field" &&
      parent &&
      hasDestructor(subject, parent)
    )
      return true;
  }
  return true;
}

export function hasDestructor({ definitions }: Subject, { ty }: Place): boolean | undefined {
  return ty.kind === "named" && definitions.implements(ty, "Drop");
}

/** After `at = next`, a loan of `*at` says nothing about what `at` points to now. */
export function killsLoan({ facts }: Subject, point: Point, loan: Lending): boolean {
  return facts.places.accesses[point].some(
    ({ kind, place }) =>
      (kind === "write" || kind === "storageDead") && overlap(place, loan.place, true) !== "disjoint",
  );
}

export interface LaterConflict {
  readonly point: Point;
  readonly use: Use;
}

/**
 * Follows a loan from its borrow for as long as `lasts` holds, as rustc would if it had that loan, and gives
 * the first access that it would forbid. `isExempt` points are not checked.
 */
export function followLoan(
  subject: Subject,
  loan: Lending,
  lasts: (point: Point) => boolean,
  isExempt: (point: Point) => boolean,
): { conflict: LaterConflict | undefined; reached: ReadonlySet<Point> } {
  const { cfg } = subject.facts;
  const kills = (point: Point): boolean => killsLoan(subject, point, loan);
  const reached = new Set(kills(loan.point) ? [] : cfg.next(loan.point));
  for (const point of reached) {
    if (!lasts(point)) continue;
    const uses = isExempt(point) ? [] : usesAt(subject, point);
    if (subject.at(point).kind === "return") uses.push({ kind: "exit", place: loan.place.path[0] });
    const use = uses.find((it) => it.activates?.point !== loan.point && forbids(subject, loan, false, it));
    if (use) return { conflict: { point, use }, reached };
    if (!kills(point)) for (const next of cfg.next(point)) reached.add(next);
  }
  return { conflict: undefined, reached };
}

/** The region of the borrow at a point. rustc has no loan for a borrow behind `&`, but it has the region. */
export function regionOfBorrow(subject: Subject, point: Point): Region | undefined {
  const statement = subject.at(point);
  return statement.kind === "assign" && statement.rvalue.kind === "ref" ? statement.rvalue.region : undefined;
}
