// Polonius's naive rules, applied point by point. They know nothing of places or of the graph.
//
//   R1 subset(a, b, P)   :- subset_base(a, b, P).
//   R2 subset(a, c, P)   :- subset(a, b, P), subset(b, c, P).
//   R3 subset(a, b, Q)   :- subset(a, b, P), cfg_edge(P, Q), live(a, Q), live(b, Q).
//   R4 contains(a, L, P) :- loan_issued_at(a, L, P).
//   R5 contains(b, L, P) :- contains(a, L, P), subset(a, b, P).
//   R6 contains(a, L, Q) :- contains(a, L, P), !loan_killed_at(L, P), cfg_edge(P, Q), live(a, Q).
//
// A test holds this file equal to the `polonius-engine` crate.
import type { BlockId, Point, Region } from "@pcg/rust-mir";

/** One bit for each loan. */
export type LoanSet = bigint;
export const ANY_LOAN: LoanSet = -1n;

/** For each region, those that its loans pass into. */
export type Subsets = ReadonlyMap<Region, readonly Region[]>;

export interface PoloniusBlock {
  readonly first: Point;
  readonly last: Point;
  readonly successors: readonly BlockId[];
}

export interface PoloniusInput {
  readonly blocks: readonly PoloniusBlock[];
  /** The reachable blocks, the entry first. */
  readonly order: readonly BlockId[];
  /** What the regions contain on entry to the body. */
  readonly lentByCaller: ReadonlyMap<Region, LoanSet>;
  /** `subset_base` of every point. Its regions must be live everywhere. */
  readonly subsetEverywhere: Subsets;
  subsetBase(point: Point): Subsets | undefined;
  /** Subsets that R3 does not carry on to the next point. Polonius itself has none. */
  subsetOnlyAt(point: Point): Subsets | undefined;
  /** Whether R5 follows, at a statement, the subsets that R3 has carried there. In Polonius it always does. */
  followsCarriedSubsets(point: Point): boolean;
  /** Which subsets hold after a join: those of any way in, as in Polonius, or only those of every way. */
  readonly subsetsAfterJoin: "any" | "every";
  issuedAt(point: Point): { readonly region: Region; readonly loan: LoanSet } | undefined;
  killedAt(point: Point): LoanSet;
  isLive(region: Region, point: Point): boolean;
  /** At least the regions that are live on entry to a point, but not to the next of its block. */
  mayDieAt(point: Point): Iterable<Region>;
}

/** `subset` and `contains` on entry to one point. R2 is left implicit: `subset` is what its edges reach. */
export class Relations {
  /** If set, it collects the regions whose loans change. */
  changed: Set<Region> | undefined;
  private readonly contains = new Map<Region, LoanSet>();
  private readonly supersets = new Map<Region, Set<Region>>();
  private readonly subsets = new Map<Region, Set<Region>>();

  constructor(private readonly input: PoloniusInput) {}

  static onEntry(input: PoloniusInput): Relations {
    const relations = new Relations(input);
    for (const [region, loans] of input.lentByCaller) relations.addLoans(region, loans);
    relations.dropDead([...relations.contains.keys()], input.blocks[input.order[0]].first);
    return relations;
  }

  loansOf(region: Region): LoanSet {
    return this.contains.get(region) ?? 0n;
  }

  /** The regions that contain any of some loans. */
  regionsWith(loans: LoanSet): Region[] {
    return [...this.contains].flatMap(([region, held]) => ((held & loans) === 0n ? [] : [region]));
  }

  copy(): Relations {
    const copy = new Relations(this.input);
    for (const [region, loans] of this.contains) copy.contains.set(region, loans);
    for (const [region, others] of this.supersets) copy.supersets.set(region, new Set(others));
    for (const [region, others] of this.subsets) copy.subsets.set(region, new Set(others));
    return copy;
  }

  /** Applies a statement, and goes on to the next point of its block. */
  step(point: Point): void {
    const mentioned = this.apply(point);
    if (this.contains.size + this.supersets.size === 0) return;
    this.dropDead(mentioned, point + 1);
    this.dropDead(this.input.mayDieAt(point), point + 1);
  }

  /** R1, R4, R5 and the kills of R6. Gives the regions that the point's own facts reach. */
  apply(point: Point): Region[] {
    const { input } = this;
    const mentioned: Region[] = [];
    for (const [longer, shorter] of input.subsetBase(point) ?? []) {
      mentioned.push(longer);
      for (const region of shorter) {
        mentioned.push(region);
        this.addSubset(longer, region);
        this.addLoans(region, this.loansOf(longer), point);
      }
    }
    for (const [longer, shorter] of input.subsetOnlyAt(point) ?? []) {
      for (const region of shorter) {
        mentioned.push(region);
        this.addLoans(region, this.loansOf(longer), point);
      }
    }
    const issued = input.issuedAt(point);
    if (issued) {
      mentioned.push(issued.region);
      this.addLoans(issued.region, issued.loan, point);
    }
    const killed = input.killedAt(point);
    for (const region of killed === 0n ? [] : this.regionsWith(killed)) {
      this.contains.set(region, this.loansOf(region) & ~killed);
      this.changed?.add(region);
    }
    return mentioned;
  }

  /** R3 and R6 along a CFG edge, after `apply` of the terminator. */
  towards(successor: BlockId): Relations {
    const next = this.copy();
    for (const regions of [this.contains, this.supersets, this.subsets]) {
      next.dropDead(regions.keys(), this.input.blocks[successor].first);
    }
    return next;
  }

  /** Adds what another way into the same point brings. Returns whether anything changed. */
  join(other: Relations): boolean {
    let changed =
      this.input.subsetsAfterJoin === "any" ? this.addSubsetsOf(other) : this.keepSubsetsOf(other);
    for (const [region, loans] of other.contains) if (this.addLoans(region, loans)) changed = true;
    return changed;
  }

  private addSubsetsOf(other: Relations): boolean {
    let changed = false;
    for (const [longer, shorter] of other.supersets) {
      for (const region of shorter) {
        if (!this.addSubset(longer, region)) continue;
        this.addLoans(region, this.loansOf(longer));
        changed = true;
      }
    }
    return changed;
  }

  private keepSubsetsOf(other: Relations): boolean {
    let changed = false;
    for (const [longer, shorter] of this.supersets) {
      for (const region of shorter) {
        if (other.supersets.get(longer)?.has(region)) continue;
        shorter.delete(region);
        this.subsets.get(region)?.delete(longer);
        changed = true;
      }
    }
    return changed;
  }

  /** R5: the loans that are new to a region go on into every superset. `point` is absent at a join. */
  private addLoans(start: Region, loans: LoanSet, point?: Point): boolean {
    if ((loans & ~this.loansOf(start)) === 0n) return false;
    const { input } = this;
    const followsCarried =
      point === undefined ? input.subsetsAfterJoin === "any" : input.followsCarriedSubsets(point);
    const graphs = [
      followsCarried ? this.supersets : undefined,
      input.subsetEverywhere,
      point === undefined ? undefined : input.subsetOnlyAt(point),
    ];
    const pending: [Region, LoanSet][] = [[start, loans]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const region = next[0];
      const fresh = next[1] & ~this.loansOf(region);
      if (fresh === 0n) continue;
      this.contains.set(region, this.loansOf(region) | fresh);
      this.changed?.add(region);
      for (const graph of graphs)
        for (const superset of graph?.get(region) ?? []) pending.push([superset, fresh]);
    }
    return true;
  }

  private addSubset(longer: Region, shorter: Region): boolean {
    if (longer === shorter || this.supersets.get(longer)?.has(shorter)) return false;
    this.supersets.set(longer, (this.supersets.get(longer) ?? new Set<Region>()).add(shorter));
    this.subsets.set(shorter, (this.subsets.get(shorter) ?? new Set<Region>()).add(longer));
    return true;
  }

  /** Forgets the regions that are dead at a point. By R2, what led through one still leads past it. */
  private dropDead(candidates: Iterable<Region>, point: Point): void {
    for (const region of candidates) {
      const longer = this.subsets.get(region);
      const shorter = this.supersets.get(region);
      if (!(longer || shorter || this.contains.has(region)) || this.input.isLive(region, point)) continue;
      this.contains.delete(region);
      this.subsets.delete(region);
      this.supersets.delete(region);
      for (const other of shorter ?? []) this.subsets.get(other)?.delete(region);
      for (const first of longer ?? []) {
        this.supersets.get(first)?.delete(region);
        for (const last of shorter ?? []) this.addSubset(first, last);
      }
    }
  }
}

/** The relations on entry to each reachable block, at the rules' fixed point. */
export function solve(input: PoloniusInput, tick: () => void): (Relations | undefined)[] {
  const entries: (Relations | undefined)[] = input.blocks.map(() => undefined);
  entries[input.order[0]] = Relations.onEntry(input);
  const stale = new Set([input.order[0]]);
  while (stale.size > 0) {
    for (const id of input.order) {
      if (!stale.delete(id)) continue;
      tick();
      const { first, last, successors } = input.blocks[id];
      const relations = (entries[id] as Relations).copy();
      for (let point = first; point < last; point++) relations.step(point);
      relations.apply(last);
      for (const successor of successors) {
        const arriving = relations.towards(successor);
        const known = entries[successor];
        if (!known) entries[successor] = arriving;
        if (!known || known.join(arriving)) stale.add(successor);
      }
    }
  }
  return entries;
}
