import { type Body, instructionAt, type Point } from "../model/body.js";
import { operandsOf } from "../model/operands.js";
import type { GenericArg, Region, Ty } from "../model/ty.js";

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

/** The closures, function pointers and trait objects within a type that have lifetimes to relate. */
function functionsIn(ty: Ty): Ty[] {
  if (ty.regions.length < 2) return [];
  const inArgument = (arg: GenericArg): Ty[] =>
    arg.kind === "type" ? functionsIn(arg.ty) : arg.kind === "binding" ? inArgument(arg.value) : [];
  switch (ty.kind) {
    case "closure":
    case "fnPtr":
    case "dyn":
      return [ty];
    case "ref":
    case "rawPtr":
      return functionsIn(ty.target);
    case "tuple":
      return ty.fields.flatMap(functionsIn);
    case "array":
    case "slice":
      return functionsIn(ty.element);
    case "named":
    case "opaque":
    case "associated":
      return [...ty.path.args.flatMap(inArgument), ...(ty.path.self ? functionsIn(ty.path.self) : [])];
    default:
      return [];
  }
}

/** Reachability over a body's outlives constraints. Every region outlives itself. */
export class Outlives {
  private readonly located = new Map<Point, Graph>();
  private readonly everywhere: Graph = new Map();
  private whole: Graph | undefined;
  private readonly completed = new Map<Point, Graph | undefined>();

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

  /** What `region` outlives by the constraints that one point makes, or that the functions it is given bring. */
  byPoint(region: Region, point: Point): ReadonlySet<Region> {
    return reach(region, this.graphAt(point), undefined);
  }

  /** What `region` outlives at a point: by its constraints and those that hold everywhere. */
  at(region: Region, point: Point): ReadonlySet<Region> {
    return reach(region, this.graphAt(point), this.everywhere);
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
      for (const [longer, list] of this.graphAt(point) ?? []) {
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

  /**
   * rustc records how a closure's result borrows from its parameters where the closure is made. Those
   * constraints take effect where it is called, so a call has them for each function among its operands.
   */
  private graphAt(point: Point): Graph | undefined {
    if (this.completed.has(point)) return this.completed.get(point);
    const own = this.located.get(point);
    const instruction = instructionAt(this.body, point);
    const operands = own && instruction.kind === "call" ? operandsOf(instruction) : [];
    const functions = operands.flatMap((it) =>
      it.kind === "constant" ? [] : functionsIn(this.body.locals[it.place.local].ty),
    );
    const graph =
      functions.length > 0 ? new Map([...(own ?? [])].map(([region, list]) => [region, [...list]])) : own;
    for (const { regions } of functions) {
      for (const longer of regions) {
        const outlived = this.anywhere(longer);
        for (const shorter of regions) if (outlived.has(shorter)) link(graph as Graph, longer, shorter);
      }
    }
    this.completed.set(point, graph);
    return graph;
  }
}
