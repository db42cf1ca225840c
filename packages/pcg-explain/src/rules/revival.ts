// A borrow ends with the last use of what holds it, so one more use makes it last longer.
//
//     let seen = &level;
//     print(seen);
//     level = 2;      // allowed, since `seen` is dead
//     // here: `seen` can no longer be used, because that would keep `level` borrowed across the assignment
import type { Loan, Place, Point } from "@pcg/rust-mir";
import type { Subject } from "../subject.js";
import { followLoan, type LaterConflict } from "./loans.js";

export interface Revival extends LaterConflict {
  readonly loan: Loan;
}

/** The access that would be an error if a variable were used at a point where it is dead. */
export function revivalConflict(subject: Subject, point: Point, variable: Place): Revival | undefined {
  const { body, facts } = subject;
  if (variable.ty.regions.length === 0 || facts.isLive(variable.local, point)) return undefined;
  const newlyLive = new Set<Point>();
  subject.walk(facts.cfg.previous(point), "previous", (at) => {
    const defines = facts.places.accesses[at].some(
      ({ kind, place }) =>
        place === variable && ["write", "result", "storageLive", "storageDead"].includes(kind),
    );
    if (!defines) newlyLive.add(at);
    return defines ? "stop" : "go";
  });
  const extended = subject.regions.longerThan(variable.ty.regions);
  for (const loan of facts.loans.filter(({ region }) => extended.has(region))) {
    const lasts = (at: Point): boolean => newlyLive.has(at) || body.regions.values[loan.region].has(at);
    const { conflict } = followLoan(subject, loan, lasts, (at) => loan.scope.has(at));
    if (conflict) return { ...conflict, loan };
  }
  return undefined;
}
