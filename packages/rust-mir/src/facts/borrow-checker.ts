import type { Point } from "../model/body.js";
import type { PointSet } from "../model/point-set.js";
import type { Region } from "../model/ty.js";

export type BorrowCheckerName = "nll" | "polonius";

/** What NLL and Polonius answer differently. */
export interface BorrowChecker {
  /** The points at which the borrows in a region have not ended. */
  extent(region: Region): PointSet;
  /** The points at which something may hold the loan that `point` issues in `region`. */
  loanLiveness(region: Region, point: Point): PointSet;
}
