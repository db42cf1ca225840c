// Section 3.7 asks the borrow checker which places block which at the loop's head. This answers from the
// loop's constraints. Each assignment to a variable is a value of its own, and only some reach the head:
//
//     while more() {
//         r = x;  eat(r);       x's borrows are in r here, and gone by the end of the iteration
//         r = y;                so at the head r holds y's borrows, and those that it had before the loop
//     }
import {
  type Access,
  type BlockId,
  type BorrowFacts,
  instructionAt,
  type Local,
  operandsOf,
  type Point,
  type Region,
} from "@pcg/rust-mir";
import { outlivedAt } from "../rules/assignment.js";
import type { Context } from "../rules/editor.js";
import type { Loop } from "./structure.js";

/** The point that assigns a value to a variable, or `BEFORE_LOOP`. */
type Definition = Point;
const BEFORE_LOOP: Definition = -1;
const ONLY_BEFORE_LOOP: readonly Definition[] = [BEFORE_LOOP];

/** One region of one value, as a number. */
type RegionOfValue = number;

export class LoopFlows {
  private readonly facts: BorrowFacts;
  private readonly assignments = new Map<Local, Point[]>();
  private readonly owners = new Map<Region, Local>();
  private readonly reachingBlocks = new Map<Local, Map<BlockId, Definition[]>>();
  private readonly edges = new Map<RegionOfValue, RegionOfValue[]>();
  private readonly reached = new Map<RegionOfValue, ReadonlySet<RegionOfValue>>();

  constructor(
    private readonly context: Context,
    private readonly loop: Loop,
    points: readonly Point[],
  ) {
    this.facts = context.facts;
    this.findAssignments(points);
    for (const point of points) this.addFlows(point);
  }

  /** Whether what `source` holds before the loop, or is lent in it, can be in `blocker` at the head. */
  reachesHead(source: Region, blocker: Region): boolean {
    return this.connects([this.node(source, BEFORE_LOOP)], this.atHead(blocker));
  }

  /** Whether borrows pass both ways, so that what is stored through `blocker` ends up where `source`'s do. */
  isTiedTo(blocker: Region, source: Region): boolean {
    const definitions = [BEFORE_LOOP, ...(this.assignments.get(this.owners.get(source) ?? -1) ?? [])];
    const values = definitions.map((definition) => this.node(source, definition));
    return this.connects(values, this.atHead(blocker)) && this.connects(this.atHead(blocker), values);
  }

  /** A temporary that is made and assigned once in an iteration has one value, and needs no definitions. */
  private findAssignments(points: readonly Point[]): void {
    const declaredInLoop = new Set<Local>();
    for (const point of points) {
      for (const { kind, place } of this.facts.places.accesses[point]) {
        if (place.parent || place.ty.regions.length === 0) continue;
        if (kind === "storageLive") declaredInLoop.add(place.local);
        if (kind !== "write" && kind !== "result") continue;
        const known = this.assignments.get(place.local);
        if (known) known.push(point);
        else this.assignments.set(place.local, [point]);
      }
    }
    for (const [local, assigning] of this.assignments) {
      if (assigning.length === 1 && declaredInLoop.has(local)) this.assignments.delete(local);
      else for (const region of this.facts.body.locals[local].ty.regions) this.owners.set(region, local);
    }
  }

  /** The same flows as the rules for assignments, calls and cells would draw at a point. */
  private addFlows(point: Point): void {
    const { body, places, outlives } = this.facts;
    const accesses = places.accesses[point];
    const isTarget = ({ kind }: Access): boolean => kind === "write" || kind === "result";
    const operands = accesses.filter((it) => !isTarget(it));
    const targets = accesses.filter(isTarget).flatMap(({ place }) => place.ty.regions);
    const instruction = instructionAt(body, point);
    if (targets.length === 0 && instruction.kind !== "call" && instruction.kind !== "assign") return;
    const inOperands = [
      ...operands.flatMap(({ place }) => place.ty.regions),
      ...operandsOf(instruction).flatMap((it) => (it.kind === "constant" && it.ty?.regions) || []),
    ];
    const before = (region: Region): RegionOfValue[] => this.valuesAt(region, point);
    const after = (region: Region): RegionOfValue[] =>
      this.assignments.get(this.owners.get(region) ?? -1)?.includes(point)
        ? [this.node(region, point)]
        : before(region);
    // `&mut *r` descends from r's own borrow, which the type of `*r` does not mention.
    const inputs = new Set([...inOperands, ...operands.flatMap(({ place }) => place.path[0].ty.regions)]);
    if (instruction.kind === "assign" && instruction.rvalue.kind === "ref")
      inputs.add(instruction.rvalue.region);
    for (const input of inputs) {
      const outlived = outlives.byPoint(input, point);
      const filled = inOperands.includes(input)
        ? outlivedAt(outlives, point, input, targets)
        : targets.filter((it) => outlived.has(it));
      for (const target of filled) {
        this.link(before(input), after(target));
        if (outlivedAt(outlives, point, target, [input]).length > 0) this.link(after(target), before(input));
      }
      for (const other of inOperands)
        if (other !== input && outlived.has(other)) this.link(before(input), before(other));
    }
    for (const stored of this.context.cells.storesAt(point)) {
      for (const { region } of this.context.cells.sharersAt(point, stored))
        this.link(before(stored), before(region));
    }
  }

  private atHead(region: Region): RegionOfValue[] {
    return this.valuesAt(region, this.facts.body.blocks[this.loop.head].start);
  }

  /** The values that a region's variable can have on entry to a point. */
  private valuesAt(region: Region, point: Point): RegionOfValue[] {
    const local = this.owners.get(region);
    if (local === undefined) return [this.node(region, BEFORE_LOOP)];
    const block = this.facts.cfg.blockOf[point];
    const { start } = this.facts.body.blocks[block];
    const inBlock = this.assignments.get(local)?.findLast((it) => it >= start && it < point);
    const reaching = inBlock === undefined ? this.reachingDefinitions(local).get(block) : [inBlock];
    return (reaching ?? ONLY_BEFORE_LOOP).map((definition) => this.node(region, definition));
  }

  /** For each block of the loop, the assignments to a variable that can be the last before it. */
  private reachingDefinitions(local: Local): Map<BlockId, Definition[]> {
    const known = this.reachingBlocks.get(local);
    if (known) return known;
    const { cfg } = this.facts;
    const reaching = new Map<BlockId, Definition[]>(this.loop.blocks.map((block) => [block, []]));
    const lastOfBlock = new Map(
      (this.assignments.get(local) ?? []).map((point) => [cfg.blockOf[point], point]),
    );
    const spread = (definition: Definition, first: readonly BlockId[]): void => {
      const blocks = new Set(first);
      for (const block of blocks) {
        this.context.tick();
        if (!reaching.get(block)?.push(definition) || lastOfBlock.has(block)) continue;
        for (const successor of cfg.successors[block]) blocks.add(successor);
      }
    };
    spread(BEFORE_LOOP, [this.loop.head]);
    for (const [block, point] of lastOfBlock) spread(point, cfg.successors[block]);
    this.reachingBlocks.set(local, reaching);
    return reaching;
  }

  private node(region: Region, definition: Definition): RegionOfValue {
    return (definition + 1) * this.facts.body.regions.values.length + region;
  }

  private link(sources: readonly RegionOfValue[], targets: readonly RegionOfValue[]): void {
    for (const source of sources) {
      const known = this.edges.get(source);
      if (known) known.push(...targets);
      else this.edges.set(source, [...targets]);
    }
  }

  private connects(sources: readonly RegionOfValue[], targets: readonly RegionOfValue[]): boolean {
    return sources.some((source) => {
      const reached = this.reached.get(source) ?? this.reach(source);
      return targets.some((target) => reached.has(target));
    });
  }

  private reach(source: RegionOfValue): ReadonlySet<RegionOfValue> {
    const reached = new Set([source]);
    for (const node of reached) for (const next of this.edges.get(node) ?? []) reached.add(next);
    this.reached.set(source, reached);
    return reached;
  }
}
