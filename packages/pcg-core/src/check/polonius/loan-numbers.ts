import type { Body, Local, Point, Region } from "@pcg/rust-mir";
import type { LoanSet } from "./rules.js";

/** What the caller lends through one lifetime of an argument. */
export interface CallerLoan {
  readonly argument: Local;
  readonly region: Region;
}

/** Gives a bit to each loan that the caller lends, and to each of rustc's. */
export class LoanNumbers {
  readonly lentByCaller = new Map<Region, LoanSet>();
  private readonly issued = new Map<Point, LoanSet>();
  private readonly loans: (CallerLoan | Point)[] = [];

  constructor(private readonly body: Body) {
    const { argCount, locals, regions } = body;
    for (let argument = 1; argument <= argCount; argument++) {
      for (const region of locals[argument].ty.regions) {
        this.lentByCaller.set(region, this.number({ argument, region }));
      }
    }
    for (const point of regions.borrows) this.issued.set(point, this.number(point));
  }

  get count(): number {
    return this.loans.length;
  }

  /** Empty for a borrow that rustc does not track, such as one behind `&`. */
  issuedAt(point: Point): LoanSet {
    return this.issued.get(point) ?? 0n;
  }

  /** The loan of an argument that is a reference, apart from those behind it. */
  lentThrough(argument: Local): LoanSet {
    const { ty } = this.body.locals[argument];
    return (ty.kind === "ref" && ty.region !== undefined && this.lentByCaller.get(ty.region)) || 0n;
  }

  /** One loan of a set that has any: the caller's, or the point that issues it. */
  anyOf(loans: LoanSet): CallerLoan | Point {
    return this.loans[loans.toString(2).length - 1];
  }

  private number(loan: CallerLoan | Point): LoanSet {
    return 1n << BigInt(this.loans.push(loan) - 1);
  }
}
