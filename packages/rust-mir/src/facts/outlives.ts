import type { Body, Point } from "../model/body.js";
import type { Region } from "../model/ty.js";

type Graph = Map<Region, Region[]>;

function link(graph: Graph, longer: Region, shorter: Region): void {
  const list = graph.get(longer);
  if (!list) graph.set(longer, [shorter]);
  else if (list[list.length - 1] !== shorter) list.push(shorter);
}

function reach(start: Region, first: Graph | undefined, second: Graph | undefined): Set<Region> {
  const reached = new Set([start]);
  for (const region of reached) {
    const near = first?.get(region);
    if (near) for (const shorter of near) reached.add(shorter);
    const far = second?.get(region);
    if (far) for (const shorter of far) reached.add(shorter);
  }
  return reached;
}

/** Reachability over a body's outlives constraints. Every region outlives itself. */
export class Outlives {
  private readonly located = new Map<Point, Graph>();
  private readonly everywhere: Graph = new Map();
  private whole: Graph | undefined;

  /** @internal */
  constructor(private readonly body: Body) {
    for (const { longer, shorter, point } of body.regions.constraints) {
      let graph = point === undefined ? this.everywhere : this.located.get(point);
      if (!graph) {
        graph = new Map();
        this.located.set(point as Point, graph);
      }
      link(graph, longer, shorter);
    }
  }

  /** What `region` outlives by the constraints that one point makes. */
  byPoint(region: Region, point: Point): ReadonlySet<Region> {
    return reach(region, this.located.get(point), undefined);
  }

  /** What `region` outlives at a point: by its constraints and those that hold everywhere. */
  at(region: Region, point: Point): ReadonlySet<Region> {
    return reach(region, this.located.get(point), this.everywhere);
  }

  /** What `region` outlives by the constraints of all points together. */
  anywhere(region: Region): ReadonlySet<Region> {
    if (!this.whole) {
      this.whole = new Map();
      for (const { longer, shorter } of this.body.regions.constraints) link(this.whole, longer, shorter);
    }
    return reach(region, this.whole, undefined);
  }

  /** What `region` outlives by the constraints of some points, and those that hold everywhere. */
  within(points: Iterable<Point>): (region: Region) => ReadonlySet<Region> {
    const graph: Graph = new Map();
    for (const point of points) {
      for (const [longer, list] of this.located.get(point) ?? []) {
        for (const shorter of list) link(graph, longer, shorter);
      }
    }
    const known = new Map<Region, Set<Region>>();
    return (region) => {
      const reached = known.get(region) ?? reach(region, graph, this.everywhere);
      known.set(region, reached);
      return reached;
    };
  }

  /** The free region that the signature equates with `region`, if any. */
  freeRegion(region: Region): Region | undefined {
    const freeCount = this.body.regions.free.length;
    if (region < freeCount) return region;
    return this.everywhere
      .get(region)
      ?.find((other) => other < freeCount && this.everywhere.get(other)?.includes(region));
  }

  /** @internal The direct constraints of a region at a point, or everywhere. */
  direct(region: Region, point: Point | undefined): readonly Region[] {
    return (point === undefined ? this.everywhere : this.located.get(point))?.get(region) ?? [];
  }
}
