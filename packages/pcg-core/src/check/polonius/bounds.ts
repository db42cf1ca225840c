// Two inputs for Polonius's rules. Which loans a live variable holds in the graph must lie between them.
//
// The upper bound has all constraints, and kills no loan, since the graph keeps a killed loan under a label.
//
// The lower bound has only what a statement's own constraints demand. It kills loans only in a body with
// loops, whose invariants forget labels. And it carries a subset past its statement only from a borrower
// back to its lender, and past a join only if every way has it. Polonius is coarser than the graph should be:
//
//     let first = v[0];                                 'v: 'first lasts, so for Polonius `first` holds b
//     v.push(&b);
//
//     let r = if c { &mut v } else { &mut w };          'v = 'r = 'w, so for Polonius v holds w's loans
import {
  type BorrowFacts,
  endOf,
  instructionAt,
  type Local,
  type Place,
  type Point,
  type Region,
} from "@pcg/rust-mir";
import type { LiveVariables } from "./live-variables.js";
import type { LoanNumbers } from "./loan-numbers.js";
import type { LoanSet, PoloniusInput, Subsets } from "./rules.js";

type Graph = Map<Region, Region[]>;
const NO_SUBSETS: Subsets = new Map();

export class Bounds {
  /** The variable in whose type a region stands. */
  readonly owners = new Map<Region, Local>();
  private readonly located = new Map<Point, Graph>();
  private readonly everywhere: Graph = new Map();
  private readonly declared: Graph = new Map();

  constructor(
    private readonly facts: Pick<BorrowFacts, "body" | "cfg" | "places">,
    private readonly loans: LoanNumbers,
    private readonly variables: LiveVariables,
  ) {
    const { locals, regions } = facts.body;
    locals.forEach(({ ty }, local) => {
      for (const region of ty.regions) this.owners.set(region, local);
    });
    for (const { longer, shorter, point } of regions.constraints) {
      if (point !== undefined && !this.located.has(point)) this.located.set(point, new Map());
      link(point === undefined ? this.everywhere : (this.located.get(point) as Graph), longer, shorter);
    }
    regions.free.forEach(({ outlives }, longer) => {
      for (const shorter of outlives) {
        link(this.declared, longer, shorter);
        link(this.everywhere, longer, shorter);
      }
    });
  }

  upper(): PoloniusInput {
    // Polonius repeats these constraints at every point. Keeping their regions live has the same effect, or more.
    const alwaysLive = new Set([...this.everywhere].flat(2));
    return {
      ...this.common(),
      subsetEverywhere: this.everywhere,
      subsetBase: (point) => this.located.get(point),
      subsetOnlyAt: () => undefined,
      followsCarriedSubsets: () => true,
      subsetsAfterJoin: "any",
      killedAt: () => 0n,
      isLive: (region, point) => alwaysLive.has(region) || this.isInLiveVariable(region, point),
    };
  }

  lower(hasLoops: boolean): PoloniusInput {
    const own = new Map(
      [...this.located].map(([point, graph]) => [point, this.ownConstraints(point, graph)]),
    );
    const lasting = new Map([...own].map(([point, graph]) => [point, this.lastingSubsets(point, graph)]));
    const kills = hasLoops ? this.kills() : undefined;
    return {
      ...this.common(),
      subsetEverywhere: NO_SUBSETS,
      subsetBase: (point) => lasting.get(point),
      subsetOnlyAt: (point) => own.get(point),
      followsCarriedSubsets: (point) => this.mayStoreBehindPointer(point),
      subsetsAfterJoin: "every",
      killedAt: (point) => kills?.get(point) ?? 0n,
      isLive: (region, point) => this.isInLiveVariable(region, point),
    };
  }

  private common(): Pick<PoloniusInput, "blocks" | "order" | "lentByCaller" | "issuedAt" | "mayDieAt"> {
    const { body, cfg, places } = this.facts;
    return {
      blocks: body.blocks.map((block, id) => ({
        first: block.start,
        last: endOf(block),
        successors: cfg.successors[id],
      })),
      order: cfg.order,
      lentByCaller: this.loans.lentByCaller,
      issuedAt: (point) => {
        const loan = this.loans.issuedAt(point);
        const statement = loan === 0n ? undefined : instructionAt(body, point);
        if (statement?.kind !== "assign" || statement.rvalue.kind !== "ref") return undefined;
        return { region: statement.rvalue.region, loan };
      },
      mayDieAt: (point) => {
        const accesses = places.accesses[point];
        if (accesses.length === 1) return accesses[0].place.path[0].ty.regions;
        const regions: Region[] = [];
        for (const { place } of accesses) regions.push(...place.path[0].ty.regions);
        return regions;
      },
    };
  }

  /** rustc's own liveness adds what a destructor needs. It leaves out what outlives the body. */
  isInLiveVariable(region: Region, point: Point): boolean {
    const owner = this.owners.get(region);
    if (owner === undefined) return false;
    return this.variables.isLive(owner, point) || this.facts.body.regions.live[region]?.has(point) === true;
  }

  /** A callee may rely on the signature's `'a: 'b`. No other statement can move a borrow along it. */
  private ownConstraints(point: Point, graph: Graph): Graph {
    if (instructionAt(this.facts.body, point).kind !== "call") return graph;
    const free = [...graph.values()].flat().filter((it) => this.declared.has(it));
    if (free.length === 0) return graph;
    const extended = new Map(graph);
    for (const region of free) {
      extended.set(region, [...(graph.get(region) ?? []), ...(this.declared.get(region) ?? [])]);
    }
    return extended;
  }

  /** `pair.0 = x` changes `pair` alone, whatever else has its lifetime. */
  private mayStoreBehindPointer(point: Point): boolean {
    const last = this.facts.places.accesses[point].at(-1);
    return !(last?.kind === "write" && last.place.owned);
  }

  /**
   * The subsets that last beyond their statement:
   * - from the target back to an operand, as `'r: 'v` for `r: &mut Vec<&'r T> = &mut v`;
   * - those of a function item, as `'a: 'b` for `f: fn(&'a T) -> &'b T = shorten`.
   */
  private lastingSubsets(point: Point, graph: Graph): Graph {
    const lasting: Graph = new Map();
    const accesses = this.facts.places.accesses[point];
    const target = accesses.at(-1);
    if (target?.kind !== "write" && target?.kind !== "result") return lasting;
    const { ty } = target.place;
    if (ty.kind === "fnDef") return graph;
    const operands = new Set(accesses.slice(0, -1).flatMap(({ place }) => place.ty.regions));
    const reached = new Map([...operands].map((region) => [region, reachable(graph, region)]));
    for (const region of operands.size > 0 ? ty.regions : []) {
      for (const other of reachable(graph, region))
        if (reached.get(other)?.has(region)) link(lasting, region, other);
    }
    return lasting;
  }

  /** An assignment kills the loans of whatever it leads to, and the end of storage those of the variable. */
  private kills(): Map<Point, LoanSet> {
    const { body, places } = this.facts;
    const lent = new Map<Place, LoanSet>();
    for (const point of body.regions.borrows) {
      const { place } = places.accesses[point].at(-2) as { place: Place };
      for (const prefix of place.path)
        lent.set(prefix, (lent.get(prefix) ?? 0n) | this.loans.issuedAt(point));
    }
    const kills = new Map<Point, LoanSet>();
    places.accesses.forEach((accesses, point) => {
      const last = accesses.at(-1);
      if (last?.kind === "write" || last?.kind === "result" || last?.kind === "storageDead") {
        kills.set(point, lent.get(last.place) ?? 0n);
      }
    });
    return kills;
  }
}

function link(graph: Graph, longer: Region, shorter: Region): void {
  const known = graph.get(longer);
  if (known) known.push(shorter);
  else graph.set(longer, [shorter]);
}

function reachable(graph: Graph, start: Region): Set<Region> {
  const reached = new Set([start]);
  for (const region of reached) for (const next of graph.get(region) ?? []) reached.add(next);
  return reached;
}
