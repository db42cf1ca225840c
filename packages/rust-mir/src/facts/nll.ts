import type { Body } from "../model/body.js";
import type { BorrowChecker } from "./borrow-checker.js";

/** NLL ignores where a constraint arose: a loan is live wherever its region is. */
export function nll(body: Body): BorrowChecker {
  const { values } = body.regions;
  return { extent: (region) => values[region], loanLiveness: (region) => values[region] };
}
