// Catches: `got = f(x)` with no edge from x to got, an edge from `y` that no lifetime allows, and a join
// after which `r` borrows `a` on the branch that borrowed `b`. Capabilities would be right in all three.
import { type BlockId, endOf, type Local, type MovedPaths, type Point, type Region } from "@pcg/rust-mir";
import type { Analysis } from "../analysis.js";
import type { Node } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import { loanOfEdge, loansHeld, variablesBelow, type WayIn } from "./held-loans.js";
import { Bounds } from "./polonius/bounds.js";
import { LiveVariables } from "./polonius/live-variables.js";
import type { LoanNumbers } from "./polonius/loan-numbers.js";
import { ANY_LOAN, type LoanSet, type Relations, solve } from "./polonius/rules.js";
import type { Disagreement } from "./violation.js";

interface LowerAndUpper {
  readonly lower: Relations;
  readonly upper: Relations;
}

/**
 * Walks a block beside the replay, and holds the loans of each live variable between Polonius's two
 * bounds. A variable is asked again whenever a bound, or an edge above it, has changed.
 */
export class LoanBounds {
  private readonly variables: LiveVariables;
  private readonly bounds: Bounds;
  private readonly entries: { readonly [K in keyof LowerAndUpper]: readonly (Relations | undefined)[] };
  private readonly changedRegions = new Set<Region>();
  private readonly stale = new Set<Local>();
  private now: LowerAndUpper;

  constructor(
    private readonly analysis: Analysis,
    private readonly numbers: LoanNumbers,
  ) {
    const { facts, loops, tick } = analysis;
    this.variables = new LiveVariables(facts);
    const bounds = new Bounds(facts, this.numbers, this.variables);
    this.bounds = bounds;
    this.entries = { lower: solve(bounds.lower(loops.size > 0), tick), upper: solve(bounds.upper(), tick) };
    this.now = this.onEntryTo(0);
  }

  enter(block: BlockId): void {
    const { lower, upper } = this.onEntryTo(block);
    this.now = { lower: lower.copy(), upper: upper.copy() };
    this.now.lower.changed = this.changedRegions;
    this.now.upper.changed = this.changedRegions;
    this.changedRegions.clear();
    this.stale.clear();
    // With one way in, that way has been asked already.
    if (block !== 0 && this.analysis.facts.cfg.predecessors[block].length === 1) return;
    for (const local of this.variables.onEntryTo(block)) this.stale.add(local);
    for (const region of lower.regionsWith(ANY_LOAN)) this.changedRegions.add(region);
  }

  /** Checks the state before a statement. `touched` are the nodes whose edges have changed since the last. */
  checkBefore(
    point: Point,
    state: State,
    touched: ReadonlySet<Node>,
    paths: MovedPaths,
  ): Disagreement | undefined {
    if (touched.size + this.stale.size + this.changedRegions.size === 0) return undefined;
    const asked = this.staleVariables(state, touched);
    this.stale.clear();
    this.changedRegions.clear();
    for (const local of asked) {
      const found = this.compare(state, local, point, paths);
      if (found) return found;
    }
    return undefined;
  }

  /** Applies a point to the bounds. */
  advance(point: Point): void {
    const { body, cfg, places } = this.analysis.facts;
    const isTerminator = point === endOf(body.blocks[cfg.blockOf[point]]);
    for (const relations of [this.now.lower, this.now.upper]) {
      if (isTerminator) relations.apply(point);
      else relations.step(point);
    }
    const target = places.accesses[point].at(-1);
    const isAssigned = target?.kind === "write" || target?.kind === "result";
    if (isAssigned && target.place.ty.regions.length > 0) this.stale.add(target.place.local);
  }

  /** Checks the state on a CFG edge and, at a join, the part of the joined state that belongs to it. */
  checkWay(
    way: WayIn,
    state: State,
    touched: Iterable<Node>,
    joined: State | undefined,
  ): Disagreement | undefined {
    const { facts } = this.analysis;
    const point = facts.body.blocks[way.to].start;
    const paths = { moved: (local: Local) => facts.movedPaths(way.to).moved(local) };
    for (const local of this.staleVariables(state, touched)) {
      const found = this.compare(state, local, point, paths);
      if (found) return found;
    }
    if (!joined) return undefined;
    const differing: Node[] = [];
    state.compareNodes(joined, (node) => differing.push(node));
    for (const local of variablesBelow(joined, differing)) {
      const found = this.compare(joined, local, point, paths, way);
      if (found)
        return { ...found, problem: `${found.problem}, on the way from bb${way.from} to bb${way.to}` };
    }
    return undefined;
  }

  private onEntryTo(block: BlockId): LowerAndUpper {
    return { lower: this.entries.lower[block] as Relations, upper: this.entries.upper[block] as Relations };
  }

  private staleVariables(state: State, touched: Iterable<Node>): Set<Local> {
    const locals = variablesBelow(state, touched);
    for (const local of this.stale) locals.add(local);
    for (const region of this.changedRegions) {
      const owner = this.bounds.owners.get(region);
      if (owner !== undefined) locals.add(owner);
    }
    return locals;
  }

  private compare(
    state: State,
    local: Local,
    point: Point,
    paths: Pick<MovedPaths, "moved">,
    way?: WayIn,
  ): Disagreement | undefined {
    const { facts, names, tick } = this.analysis;
    const { lower, upper } = this.now;
    const place = facts.places.local(local);
    for (const region of place.ty.regions) {
      if (!this.bounds.isInLiveVariable(region, point)) continue;
      tick();
      const held = loansHeld(state, place, region, (edge) => loanOfEdge(edge, this.numbers), way);
      const invented = held & ~upper.loansOf(region);
      const missing = lower.loansOf(region) & ~held;
      if (invented !== 0n) {
        const loan = `${this.describe(invented)} for ${names().region(region)}`;
        return { place, problem: `holds ${loan} in the graph, which Polonius's rules exclude` };
      }
      // Polonius does not know that a loan leaves a variable with the part that is moved out.
      if (missing !== 0n && paths.moved(local).length === 0) {
        const loan = `${this.describe(missing)} for ${names().region(region)}`;
        return { place, problem: `holds ${loan} by Polonius's rules, but not in the graph` };
      }
    }
    return undefined;
  }

  private describe(loans: LoanSet): string {
    const { facts, names } = this.analysis;
    const loan = this.numbers.anyOf(loans);
    if (typeof loan === "number") return `the loan of ${names().point(loan)}`;
    return `the caller's loan in ${names().place(facts.places.local(loan.argument))}↓${names().region(loan.region)}`;
  }
}
