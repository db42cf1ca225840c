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

/** What can be called within a type and has lifetimes to relate. An opaque type may hide such a thing. */
function functionsIn(ty: Ty): Ty[] {
  if (ty.regions.length < 2) return [];
  const inArgument = (arg: GenericArg): Ty[] =>
    arg.kind === "type" ? functionsIn(arg.ty) : arg.kind === "binding" ? inArgument(arg.value) : [];
  switch (ty.kind) {
    case "closure":
    case "fnDef":
    case "fnPtr":
    case "dyn":
    case "opaque":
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
    case "associated":
      return [...ty.path.args.flatMap(inArgument), ...(ty.path.self ? functionsIn(ty.path.self) : [])];
    case "pattern":
      return functionsIn(ty.base);
    case "primitive":
    case "anonymous":
      return [];
  }
}

/** Reachability over a body's outlives constraints. Every region outlives itself. */
export class Outlives {
  private readonly located = new Map<Point, Graph>();
  private readonly everywhere: Graph = new Map();
  private whole: Graph | undefined;
  private readonly completed = new Map<Point, Graph>();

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

  /** What `region` outlives by the constraints that one point makes, and at a call by all that the callee may rely on. */
  byPoint(region: Region, point: Point): ReadonlySet<Region> {
    return reach(region, this.graphAt(point), undefined);
  }

  /** What `region` outlives at a point: by its constraints and those that hold everywhere. */
  at(region: Region, point: Point): ReadonlySet<Region> {
    return reach(region, this.graphAt(point), this.everywhere);
  }

  /** What `region` outlives by the constraints of all points together, and by the signature's bounds. */
  anywhere(region: Region): ReadonlySet<Region> {
    if (!this.whole) {
      this.whole = new Map();
      for (const { longer, shorter } of this.body.regions.constraints) link(this.whole, longer, shorter);
      this.addDeclaredBounds(this.whole);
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
   * A point's constraints. A call has two more kinds, which rustc does not repeat there:
   * - the declared and implied bounds of the signature, since `F: Fn(&'a u8) -> &'b u8` may rely on `'a: 'b`;
   * - those within each function among its operands, which rustc records at `let f = |x| ..` or `let f = shorten`.
   */
  private graphAt(point: Point): Graph | undefined {
    const own = this.located.get(point);
    if (!own) return undefined;
    let graph = this.completed.get(point);
    if (graph) return graph;
    const instruction = instructionAt(this.body, point);
    graph = own;
    if (instruction.kind === "call" || instruction.kind === "tailCall") {
      const functions = operandsOf(instruction).flatMap((it) =>
        it.kind === "constant" ? [] : functionsIn(this.body.locals[it.place.local].ty),
      );
      const mentionsFree = this.body.regions.free.some((_, region) => own.has(region));
      if (functions.length > 0 || mentionsFree)
        graph = new Map([...own].map(([region, list]) => [region, [...list]]));
      if (mentionsFree) this.addDeclaredBounds(graph);
      for (const { regions } of functions) {
        for (const longer of regions) {
          const outlived = this.anywhere(longer);
          for (const shorter of regions) if (outlived.has(shorter)) link(graph, longer, shorter);
        }
      }
    }
    this.completed.set(point, graph);
    return graph;
  }

  private addDeclaredBounds(graph: Graph): void {
    this.body.regions.free.forEach(({ outlives }, longer) => {
      for (const shorter of outlives) link(graph, longer, shorter);
    });
  }
}
