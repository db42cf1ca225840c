// In `v.push(v.len())` the borrow of `v` is two-phase: it only reserves `v`, which can still be read, until
// its one use activates it. The parser marks such borrows. Where it cannot tell, a borrow is two-phase if
// the body would not compile otherwise, because its place is read or already lent before that use.
import { type Body, instructionAt, type Local } from "../model/body.js";
import { NO_POINTS, type PointSet } from "../model/point-set.js";
import type { Access } from "../places/accesses.js";
import { overlap } from "../places/overlap.js";
import type { Place } from "../places/place.js";
import type { Places } from "../places/places.js";
import { type Liveness, lastBefore } from "./liveness.js";
import type { Loan, LoanScopes } from "./loans.js";

const READS: ReadonlySet<Access["kind"]> = new Set(["copy", "shared", "discriminant", "length"]);

export function inferTwoPhase(
  body: Body,
  loans: readonly Loan[],
  { places, liveness, scopes }: { places: Places; liveness: Liveness; scopes: LoanScopes },
): Loan[] {
  const named = new Set(body.variables.map((variable) => variable.place.local));
  const sharedLoans = new Map<Local, Loan[]>();
  for (const loan of loans) {
    if (loan.kind === "mutable") continue;
    const list = sharedLoans.get(loan.place.local);
    if (list) list.push(loan);
    else sharedLoans.set(loan.place.local, [loan]);
  }
  const isLent = ({ place, point }: Loan): boolean =>
    (sharedLoans.get(place.local) ?? []).some(
      (other) =>
        other.kind === "shared" && other.scope.has(point) && overlap(other.place, place) !== "disjoint",
    );
  const isRead = (place: Place, { runs }: PointSet): boolean => {
    const uses = liveness.usesOf(place.local);
    for (let i = 0; i < runs.length; i += 2) {
      for (let use = lastBefore(uses, runs[i + 1] + 1); use >= runs[i]; use = lastBefore(uses, use)) {
        if (places.accesses[use].some((access) => reads(access, place))) return true;
      }
    }
    return false;
  };
  return loans.map((loan) => {
    if (loan.kind !== "mutable") return loan;
    const statement = instructionAt(body, loan.point);
    const marked =
      statement.kind === "assign" && statement.rvalue.kind === "ref" ? statement.rvalue.twoPhase : undefined;
    if (marked === false) return loan;
    const holder = (places.accesses[loan.point].at(-1) as Access).place;
    const uses = liveness.usesOf(holder.local);
    if (holder.parent || named.has(holder.local) || uses.length > 1) return loan;
    // With no use at all, the call was cut off by an argument that never returns.
    const point = uses[0] ?? -1;
    if (!marked && !isLent(loan)) {
      if (point === loan.point + 1 && !places.accesses[point].some((it) => reads(it, loan.place)))
        return loan;
      if (!isRead(loan.place, scopes.after(loan.point, loan.place, loan.scope, point))) return loan;
    }
    const scope = scopes.after(
      point < 0 ? loan.point : point,
      loan.place,
      point < 0 ? NO_POINTS : loan.scope,
    );
    return { ...loan, activation: { point, scope } };
  });
}

/** Whether a mutable loan of `lent` would forbid this read. */
function reads({ kind, place }: Access, lent: Place): boolean {
  if (!READS.has(kind)) return false;
  const relation = overlap(lent, place);
  if (relation !== "within") return relation !== "disjoint";
  if (kind === "length") return false;
  return (
    kind !== "discriminant" || lent.path.slice(place.path.length).every((it) => it.step?.kind !== "deref")
  );
}
