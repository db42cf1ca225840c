// Catches: a loan that ends a point early or late, one that survives `p = ..` although it borrows `*p`,
// and a two-phase borrow that stays reserved after its use. The expected side is rustc's own dataflow.
import { type BorrowFacts, endOf, type Loan, type LoanDataflow, type Point } from "@pcg/rust-mir";

export interface ScopeDisagreement {
  readonly point: Point;
  readonly loan: Loan;
  readonly problem: string;
}

/** The first point of each block at which a loan's scope differs from rustc's. */
export function checkLoanScopes(
  facts: BorrowFacts,
  dataflow: LoanDataflow,
  tick: () => void,
): ScopeDisagreement[] {
  const loans = new Map(facts.loans.map((loan) => [loan.point, loan]));
  const found: ScopeDisagreement[] = [];
  // Polonius's scopes lie within NLL's. If rustc followed the other checker, that is all there is to compare.
  const mayEndEarlier = facts.borrowChecker === "polonius" && !dataflow.byLocation;
  const mayEndLater = facts.borrowChecker === "nll" && dataflow.byLocation;
  for (const id of facts.cfg.order) {
    const block = facts.body.blocks[id];
    const reaching = new Set(dataflow.entries[id]);
    let gone: readonly Point[] = [];
    let first: ScopeDisagreement | undefined;
    for (let point = block.start; point <= endOf(block) && !first; point++) {
      tick();
      const { added = [], removed = [] } = dataflow.changes.get(point) ?? {};
      const expect = (issued: Point, isInScope: boolean): void => {
        const loan = loans.get(issued) as Loan;
        if (loan.scope.has(point) === isInScope || (isInScope ? mayEndEarlier : mayEndLater)) return;
        first ??= {
          point,
          loan,
          problem: isInScope ? "has ended, but not for rustc" : "has ended for rustc",
        };
      };
      for (const issued of gone) if (!reaching.has(issued)) expect(issued, false);
      for (const issued of removed) {
        reaching.delete(issued);
        if (!mayKill(facts, point, loans.get(issued) as Loan)) expect(issued, false);
      }
      // A borrow in a loop may have ended its last loan just before it issues the next.
      for (const issued of reaching) if (issued !== point) expect(issued, true);
      for (const issued of added) reaching.add(issued);
      gone = loans.has(point) && facts.body.regions.borrows.includes(point) ? [...removed, point] : removed;
    }
    if (first) found.push(first);
  }
  return found;
}

/** rustc prints a loan that a point kills like one that ended just before, so either answer stands there. */
function mayKill({ places }: BorrowFacts, point: Point, loan: Loan): boolean {
  return places.accesses[point].some(
    ({ kind, place }) =>
      place.local === loan.place.local && (kind === "write" || kind === "result" || kind === "storageDead"),
  );
}

/** The point that uses the temporary of each two-phase borrow, found without the facts' own `activation`. */
export function activatingUses({ loans, places }: BorrowFacts): Map<Point, Loan[]> {
  const byTemporary = new Map(
    loans.flatMap((loan) =>
      loan.activation ? [[places.accesses[loan.point].at(-1)?.place.local, loan] as const] : [],
    ),
  );
  const uses = new Map<Point, Loan[]>();
  if (byTemporary.size === 0) return uses;
  places.accesses.forEach((accesses, point) => {
    for (const { kind, place } of accesses) {
      const loan = byTemporary.get(place.local);
      if (!loan || point === loan.point || kind === "storageLive" || kind === "storageDead") continue;
      uses.set(point, [...(uses.get(point) ?? []), loan]);
    }
  });
  return uses;
}

/** A two-phase borrow must be active from just after the use of its temporary, and not on the way there. */
export function checkActivations(
  { loans, cfg }: BorrowFacts,
  uses: ReadonlyMap<Point, readonly Loan[]>,
  tick: () => void,
): ScopeDisagreement[] {
  const found: ScopeDisagreement[] = [];
  for (const loan of loans) {
    if (!loan.activation) continue;
    const isUse = (point: Point): boolean => uses.get(point)?.includes(loan) === true;
    const follow = (starts: readonly Point[], stopsAtUse: boolean): Set<Point> => {
      const reached = new Set(starts.flatMap((it) => cfg.next(it)).filter((it) => loan.scope.has(it)));
      for (const point of reached) {
        tick();
        if (stopsAtUse && isUse(point)) continue;
        for (const next of cfg.next(point)) if (loan.scope.has(next)) reached.add(next);
      }
      return reached;
    };
    const reserved = [...follow([loan.point], true)];
    const active = follow(reserved.filter(isUse), false);
    const point = [...reserved, ...active].find((it) => loan.activation?.scope.has(it) !== active.has(it));
    if (point === undefined) continue;
    found.push({
      point,
      loan,
      problem: active.has(point) ? "is reserved after its use" : "is active before its use",
    });
  }
  return found;
}
