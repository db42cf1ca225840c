// A borrow edge lasts exactly as long as rustc's loan, whatever the rest of the graph says. That could hide a
// missing edge, so each disagreement is counted, and Polonius's upper bound says why it arose.
import type { Loan, Point } from "@pcg/rust-mir";
import type { Analysis } from "../analysis.js";
import { Bounds } from "./polonius/bounds.js";
import { LiveVariables } from "./polonius/live-variables.js";
import { LoanNumbers } from "./polonius/loan-numbers.js";
import { type Relations, solve } from "./polonius/rules.js";

/** A loan on which rustc overruled the graph, at the first point where it did. */
export interface Override {
  readonly loan: Loan;
  readonly point: Point;
  /**
   * In the first three, rustc keeps a loan that nothing in the graph holds.
   * - `locationInsensitive`: nothing holds it by Polonius's rules either. NLL keeps it for another path's sake.
   * - `lentToCaller`: it was lent for one of the signature's lifetimes, which last beyond the body.
   * - `sameLifetime`: a live variable has its lifetime, but no statement can have stored it there.
   * - `endedWhileHeld`: rustc ends a loan that something in the graph still holds.
   */
  readonly cause: "locationInsensitive" | "lentToCaller" | "sameLifetime" | "endedWhileHeld";
}

export function overridesOf({ facts, overruled, tick }: Analysis): Override[] {
  const found = [...overruled.ended].map(
    ([loan, point]): Override => ({ loan, point, cause: "endedWhileHeld" }),
  );
  if (overruled.kept.size === 0) return found;
  const { body, cfg } = facts;
  const numbers = new LoanNumbers(body);
  const bounds = new Bounds(facts, numbers, new LiveVariables(facts));
  const entries = solve(bounds.upper(), tick);
  let cursor: { point: Point; relations: Relations } | undefined;
  for (const [loan, point] of [...overruled.kept].sort((a, b) => a[1] - b[1])) {
    const block = cfg.blockOf[point];
    if (!cursor || cfg.blockOf[cursor.point] !== block) {
      cursor = { point: body.blocks[block].start, relations: (entries[block] as Relations).copy() };
    }
    while (cursor.point < point) cursor.relations.step(cursor.point++);
    const holders = cursor.relations.regionsWith(numbers.issuedAt(loan.point));
    // rustc does not track a constant's borrows of its own locals, which are lent for `'static`.
    const isLentToCaller =
      numbers.issuedAt(loan.point) === 0n || holders.some((it) => it < body.regions.free.length);
    const isInLiveRegion = holders.some((it) => bounds.isInLiveVariable(it, point));
    const cause = isLentToCaller ? "lentToCaller" : isInLiveRegion ? "sameLifetime" : "locationInsensitive";
    found.push({ loan, point, cause });
  }
  return found.sort((a, b) => a.point - b.point);
}
