// NLL and Polonius both let a copy go on receiving what its original is given later:
//
//     let early = &*cursor;       // 'cursor: 'early
//     while .. {
//         use(early);             // Both say that early may hold the loan of b.
//         cursor = &b;
//     }
//
// No run of the program does that, and the PCG does not say so. This tells such a rejection from one that
// a missing edge causes. It reads rustc's constraints, and nothing of the PCG.
import { type BorrowFacts, type Loan, overlap, type Place, type Point, type Region } from "@pcg/rust-mir";
import { groupBy } from "../group-by.js";

/**
 * Whether rustc's constraints lead from the loans of `place` to `variable`, but only by way of a statement
 * that ran before the loan had reached its operand.
 */
export function reachesOnlyOutOfOrder(
  facts: BorrowFacts,
  point: Point,
  place: Place,
  variable: Place,
): boolean {
  const { regions } = variable.ty;
  const related = facts.loansInScope(point).filter((loan) => {
    if (overlap(loan.place, place) === "disjoint") return false;
    const outlived = facts.outlives.anywhere(loan.region);
    return regions.some((region) => outlived.has(region));
  });
  const reachesInOrder = (loan: Loan): boolean => {
    const holders = holdersInOrder(facts, loan).get(point);
    return regions.some((region) => holders?.has(region));
  };
  return related.length > 0 && !related.some(reachesInOrder);
}

/** The regions that may hold a loan on entry to each point, if each constraint acts when its statement runs. */
function holdersInOrder(facts: BorrowFacts, loan: Loan): Map<Point, Set<Region>> {
  const linkedFrom = lastingLinks(facts);
  const holdersAt = new Map<Point, Set<Region>>();
  const pending: [Point, Region][] = [[loan.point, loan.region]];
  for (const [point, holder] of pending) {
    const receivers = new Set(facts.outlives.at(holder, point));
    if (point !== loan.point) receivers.delete(holder);
    const overwritten = regionsOverwrittenAt(facts, point);
    for (const region of receivers) {
      // A variable that gets a new value leaves the links of its old one behind.
      if (overwritten.includes(region)) continue;
      for (const linked of linkedFrom(region, point)) {
        for (const other of facts.outlives.at(linked, point)) receivers.add(other);
      }
    }
    for (const next of facts.cfg.next(point)) {
      if (!loan.scope.has(next)) continue;
      const holders = holdersAt.get(next) ?? new Set();
      holdersAt.set(next, holders);
      for (const region of [holder, ...receivers]) {
        if (holders.has(region) || !facts.extent(region).has(next)) continue;
        holders.add(region);
        pending.push([next, region]);
      }
    }
  }
  return holdersAt;
}

function regionsOverwrittenAt({ places }: BorrowFacts, point: Point): Region[] {
  return places.accesses[point].flatMap(({ kind, place }) =>
    (kind === "write" || kind === "result") && !place.parent ? place.ty.regions : [],
  );
}

/**
 * Where else a loan goes that a region receives at a point, by statements that may have run before:
 *
 * - Along equalities. After `r = &mut list`, what r is given, the list gets.
 * - Within one variable's type. After `f = shorten::<'a, 'b>`, each call of f passes 'a on to 'b.
 */
function lastingLinks({ body, cfg, outlives }: BorrowFacts): (region: Region, at: Point) => Region[] {
  const byLonger = groupBy(body.regions.constraints, ({ longer }) => longer);
  const pointsUpTo = memoise((last: Point) => {
    const points = new Set([last]);
    for (const point of points) for (const previous of cfg.previous(point)) points.add(previous);
    return points;
  });
  const equalities = memoise((region: Region) =>
    (byLonger.get(region) ?? []).flatMap(({ shorter, point }) =>
      point !== undefined && outlives.at(shorter, point).has(region) ? [{ shorter, point }] : [],
    ),
  );
  const withinType = memoise((region: Region) => {
    const outlived = outlives.anywhere(region);
    const inSameType = body.locals.flatMap(({ ty }) => (ty.regions.includes(region) ? ty.regions : []));
    return inSameType.filter((other) => outlived.has(other));
  });
  return (region, at) => [
    ...equalities(region).flatMap(({ shorter, point }) => (pointsUpTo(at).has(point) ? [shorter] : [])),
    ...withinType(region),
  ];
}

function memoise<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}
