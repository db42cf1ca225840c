// The outlives constraints as a graph whose edges know where they come from.
import { type Body, type Constraint, type Region, regionOrigins, type Span } from "@pcg/rust-mir";

export interface Link extends Constraint {
  /** rustc's word for the cause, such as `Return` or `CallArgument`. */
  readonly category: string;
  readonly span: Span | undefined;
}

export const STATIC: Region = 0;

export class RegionGraph {
  readonly links: readonly Link[];
  /** In a closure, the free regions that belong to the function around it. */
  readonly external: ReadonlySet<Region>;
  private readonly freeCount: number;
  private readonly from = new Map<Region, Link[]>();
  private readonly into = new Map<Region, Link[]>();

  constructor(body: Body) {
    const origins = regionOrigins(body);
    this.external = origins.external;
    this.freeCount = body.regions.free.length;
    this.links = body.regions.constraints.map((constraint, index) => ({
      ...constraint,
      category: origins.constraints[index]?.category ?? "OpaqueType",
      span: origins.constraints[index]?.span,
    }));
    for (const link of this.links) {
      append(this.from, link.longer, link);
      append(this.into, link.shorter, link);
    }
  }

  isFree(region: Region): boolean {
    return region < this.freeCount;
  }

  /** The shortest chain of constraints from one of `starts` to a region that `isGoal` accepts. */
  path(
    starts: readonly Region[],
    isGoal: (region: Region) => boolean,
    mayUse: (link: Link) => boolean = () => true,
  ): Link[] | undefined {
    const reachedBy = new Map<Region, Link | undefined>(starts.map((it) => [it, undefined]));
    for (const region of reachedBy.keys()) {
      if (isGoal(region)) {
        const path: Link[] = [];
        for (let link = reachedBy.get(region); link; link = reachedBy.get(link.longer)) path.unshift(link);
        return path;
      }
      for (const link of this.from.get(region) ?? [])
        if (!reachedBy.has(link.shorter) && mayUse(link)) reachedBy.set(link.shorter, link);
    }
    return undefined;
  }

  /** The regions that one of these must outlive, themselves included. */
  shorterThan(regions: readonly Region[]): Set<Region> {
    const reached = new Set(regions);
    for (const region of reached) for (const link of this.from.get(region) ?? []) reached.add(link.shorter);
    return reached;
  }

  /** The regions that must outlive one of these, themselves included. */
  longerThan(regions: readonly Region[]): Set<Region> {
    const reached = new Set(regions);
    for (const region of reached) for (const link of this.into.get(region) ?? []) reached.add(link.longer);
    return reached;
  }
}

function append(links: Map<Region, Link[]>, region: Region, link: Link): void {
  const list = links.get(region);
  if (list) list.push(link);
  else links.set(region, [link]);
}
