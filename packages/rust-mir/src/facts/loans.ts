import { type Body, endOf, type Local, type Point } from "../model/body.js";
import type { Cfg } from "../model/cfg.js";
import { PointSet } from "../model/point-set.js";
import type { Region } from "../model/ty.js";
import { overlap } from "../places/overlap.js";
import type { Place } from "../places/place.js";
import type { Places } from "../places/places.js";
import type { BorrowChecker } from "./borrow-checker.js";

export interface Loan {
  /** Its position in `BorrowFacts.loans`. */
  readonly id: number;
  /** The borrow that issues it. */
  readonly point: Point;
  readonly place: Place;
  readonly region: Region;
  /** A `fakeShallow` loan restricts the place and its prefixes, but not its parts. */
  readonly kind: "shared" | "mutable" | "fake" | "fakeShallow";
  /** The points on whose entry it is in scope. */
  readonly scope: PointSet;
  /** Present for a two-phase borrow: its first use, and the part of `scope` after that. */
  readonly activation: { readonly point: Point; readonly scope: PointSet } | undefined;
}

/** Computes where loans are in scope: from their borrow, while live, until an assignment kills them. */
export class LoanScopes {
  private readonly overwrites = new Map<Local, { point: Point; place: Place }[]>();
  private readonly visitedIn: Int32Array;
  private walks = 0;

  constructor(
    private readonly body: Body,
    private readonly cfg: Cfg,
    private readonly places: Places,
    private readonly checker: BorrowChecker,
  ) {
    this.visitedIn = new Int32Array(body.blocks.length);
    places.accesses.forEach((accesses, point) => {
      for (const { kind, place } of accesses) {
        // rustc kills loans at an assembly output, but not at a call's result.
        const kills =
          kind === "write" ||
          kind === "storageDead" ||
          (kind === "result" && body.blocks[cfg.blockOf[point]].terminator.kind === "inlineAsm");
        if (!kills) continue;
        const list = this.overwrites.get(place.local);
        if (list) list.push({ point, place });
        else this.overwrites.set(place.local, [{ point, place }]);
      }
    });
  }

  /** rustc's loans, and the borrows that it leaves out only because a constant's locals never die. */
  list(): Loan[] {
    const listed = new Set(this.body.regions.borrows);
    const loans: Loan[] = [];
    for (const block of this.body.blocks) {
      block.statements.forEach((statement, index) => {
        if (statement.kind !== "assign" || statement.rvalue.kind !== "ref") return;
        const point = block.start + index;
        const { region, borrow: kind } = statement.rvalue;
        const place = this.places.of(statement.rvalue.place);
        if (!listed.has(point) && (place.readOnly || place.unchecked)) return;
        const scope = this.after(point, place, this.checker.loanLiveness(region, point));
        loans.push({ id: loans.length, point, place, region, kind, scope, activation: undefined });
      });
    }
    return loans;
  }

  /** The points that a loan of `place` reaches after `from` without leaving `live`, `stop` at most. */
  after(from: Point, place: Place, live: PointSet, stop = -1): PointSet {
    const { blocks } = this.body;
    const walk = ++this.walks;
    const bounds: Point[] = [];
    const pending = this.firstKill(place, from, from) === from ? [] : this.cfg.next(from);
    for (let first = pending.pop(); first !== undefined; first = pending.pop()) {
      const block = this.cfg.blockOf[first];
      if (first === blocks[block].start) {
        if (this.visitedIn[block] === walk) continue;
        this.visitedIn[block] = walk;
      }
      const end = endOf(blocks[block]);
      const lastLive = Math.min(end, live.runEnd(first));
      if (lastLive < first) continue;
      let last = this.firstKill(place, first, lastLive);
      if (stop >= first && stop < last) last = stop;
      bounds.push(first, Math.min(last, lastLive));
      if (last > end)
        for (const successor of this.cfg.successors[block]) pending.push(blocks[successor].start);
    }
    return PointSet.of(bounds);
  }

  /** The first point from `first` to `last` that kills loans of `place`, or `last + 1`. */
  private firstKill(place: Place, first: Point, last: Point): Point {
    const overwrites = this.overwrites.get(place.local);
    if (!overwrites) return last + 1;
    let low = 0;
    for (let high = overwrites.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (overwrites[middle].point < first) low = middle + 1;
      else high = middle;
    }
    for (let i = low; i < overwrites.length && overwrites[i].point <= last; i++) {
      if (overlap(overwrites[i].place, place, true) !== "disjoint") return overwrites[i].point;
    }
    return last + 1;
  }
}
