import type { Body, Local, Point } from "../model/body.js";
import type { Cfg } from "../model/cfg.js";
import { NO_POINTS, PointSet } from "../model/point-set.js";
import type { Region } from "../model/ty.js";
import type { BorrowChecker } from "./borrow-checker.js";
import type { Liveness } from "./liveness.js";
import type { Outlives } from "./outlives.js";

type Variance = "covariant" | "contravariant" | "invariant";

/**
 * A loan travels through (region, point) pairs: along a constraint at that constraint's point, and
 * along control flow while the region is live. It goes forwards in a covariant region, backwards in a
 * contravariant one, such as the parameter of a function value, and both ways in an invariant one.
 */
export class Polonius implements BorrowChecker {
  private readonly owners = new Map<Region, Local>();
  private readonly lives = new Map<Region, PointSet>();
  private readonly variances = new Map<Region, Variance>();

  constructor(
    private readonly body: Body,
    private readonly cfg: Cfg,
    private readonly liveness: Liveness,
    private readonly outlives: Outlives,
  ) {
    body.locals.forEach(({ ty }, local) => {
      for (const region of ty.regions) this.owners.set(region, local);
    });
  }

  extent(region: Region): PointSet {
    return this.live(this.outlives.freeRegion(region) ?? region);
  }

  loanLiveness(issuing: Region, issuedAt: Point): PointSet {
    const { pointCount, regions } = this.body;
    const visited = new Set([issuing * pointCount + issuedAt]);
    const live = new Set<Point>();
    for (const node of visited) {
      const point = node % pointCount;
      const region = (node - point) / pointCount;
      const points = this.live(region);
      for (const shorter of this.outlives.direct(region, point)) visited.add(shorter * pointCount + point);
      for (const shorter of this.outlives.direct(region, undefined)) {
        visited.add(shorter * pointCount + point);
      }
      const variance = region < regions.free.length ? "covariant" : this.varianceOf(region);
      for (const next of variance === "contravariant" ? [] : this.cfg.next(point)) {
        if (points.has(next)) visited.add(region * pointCount + next);
      }
      if (!points.has(point)) continue;
      live.add(point);
      if (variance === "covariant") continue;
      for (const previous of this.cfg.previous(point)) visited.add(region * pointCount + previous);
    }
    return PointSet.of([...live].flatMap((point) => [point, point]));
  }

  private live(region: Region): PointSet {
    let points = this.lives.get(region);
    if (!points) {
      points = this.body.regions.live[region] ?? this.unrecorded(region);
      this.lives.set(region, points);
    }
    return points;
  }

  /** Compilers before 1.86 record no liveness for a region that outlives a free one. */
  private unrecorded(region: Region): PointSet {
    const local = this.owners.get(region);
    if (local === undefined) return NO_POINTS;
    const { values } = this.body.regions;
    if (values[region].runEnd(0) < this.body.pointCount - 1) return NO_POINTS;
    const uses = this.liveness.of(local);
    const mayRunDestructor = this.liveness.isDropped(local) && uses.runs.length > 0;
    return mayRunDestructor ? values[region] : uses;
  }

  /** The dump gives no variances, but they show in which way an assignment constrains its target's region. */
  private varianceOf(region: Region): Variance {
    let variance = this.variances.get(region);
    if (variance === undefined) {
      const local = this.owners.get(region);
      const definitions = local === undefined ? [] : this.liveness.definitionsOf(local);
      const backwards = definitions.filter((point) => this.outlives.direct(region, point).length > 0);
      const isTwoWay = (point: Point): boolean =>
        this.outlives
          .direct(region, point)
          .some((other) => this.outlives.direct(other, point).includes(region));
      variance =
        backwards.length === 0 ? "covariant" : backwards.some(isTwoWay) ? "invariant" : "contravariant";
      this.variances.set(region, variance);
    }
    return variance;
  }
}
