// NLL lets every constraint hold everywhere. Polonius asks where it holds, so a borrow that is returned on one
// path has ended on the others:
//
//     if let Some(text) = table.get(&1) { return text; }
//     table.insert(1, String::new());    // only NLL rejects this
import type { Loan, Point } from "@pcg/rust-mir";
import { killsLoan, loansAgainst } from "../rules/loans.js";
import type { Subject } from "../subject.js";
import { holdingOf } from "../words/holders.js";
import type { Finding } from "./findings.js";

/** The graph follows each path, as Polonius does. So it accepts an access if nothing in the graph holds the loans against it. */
export function isAcceptedByPolonius({ subject, point, use }: Finding): boolean {
  const loans = subject.borrowChecker === "nll" ? loansAgainst(subject, point, use) : [];
  return (
    loans.length > 0 &&
    loans.every(
      (loan) =>
        loan.kind !== "fake" &&
        loan.kind !== "fakeShallow" &&
        holdingOf(subject, point, loan).isUnheld &&
        !escapesBefore(subject, loan, point),
    )
  );
}

/** Whether the loan is made to outlive the function on the way to a point, as by a `'static` bound. */
function escapesBefore(subject: Subject, loan: Loan, point: Point): boolean {
  const { regions } = subject;
  const onTheWay = new Set<Point>();
  subject.walk(subject.facts.cfg.previous(point), "previous", (at) => {
    if (killsLoan(subject, at, loan)) return "stop";
    onTheWay.add(at);
    return at === loan.point ? "stop" : "go";
  });
  return (
    regions.path(
      [loan.region],
      (it) => regions.isFree(it),
      (link) => link.point === undefined || onTheWay.has(link.point),
    ) !== undefined
  );
}
