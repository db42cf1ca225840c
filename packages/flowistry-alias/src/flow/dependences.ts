import type { Pcg } from "@pcg/pcg-core";
import { type BlockId, endOf, instructionAt, type Local, type Place, type Point } from "@pcg/rust-mir";
import { DirectedGraph } from "graphology";
import { aliasesAt } from "../aliases/aliases.js";
import type { Callees } from "./callees.js";
import { controlDependences } from "./control.js";
import { type Effect, Effects, type Summary } from "./effects.js";
import { type Location, Memory, type MemoryOptions, ownLocation, type Path } from "./memory.js";
import { ReachingWrites } from "./reaching.js";

export interface FlowOptions extends MemoryOptions {
  /** Enter the callees that this finds, instead of going by their signatures. */
  readonly callees?: Callees;
}

/** A value that others can depend on. One point can have several: one for each part that is read apart. */
export type Definition = { readonly id: number } & (
  | { readonly kind: "write" | "branch"; readonly point: Point }
  /** An argument or what it borrows on entry. Without `argument`, a static or a raw pointer's target. */
  | { readonly kind: "input"; readonly argument: Local | undefined }
);

export type DependenceGraph = DirectedGraph<{ definition: Definition }, { kind: "data" | "control" }>;

/** Deeper parts are not told apart, so that a loop that wraps a value again and again ends. */
const MAX_DEPTH = 6;

/** Computes what each write and branch of a body depends on. */
export function dependences(pcg: Pcg, options: FlowOptions = {}): Dependences {
  return new Dependences(pcg, options);
}

export class Dependences {
  private readonly all: Definition[] = [];
  private readonly inputs: Set<Definition>[] = [];
  private readonly byEffect = new Map<Effect, Map<string, Definition>>();
  private readonly byPoint = new Map<Point, Definition[]>();
  private readonly entries = new Map<string, Definition>();
  private readonly entryLocations = new Map<Definition, Location>();
  private readonly branches = new Map<Point, Effect>();
  private readonly unread: { definition: Definition; effect: Effect; within: Path }[] = [];
  private readonly reaching: ReachingWrites;
  private readonly effects: Effects;
  private readonly controllers: readonly (readonly BlockId[])[];

  /** @internal */
  constructor(
    readonly pcg: Pcg,
    options: FlowOptions,
  ) {
    const memory = new Memory(pcg, options);
    this.effects = new Effects(pcg, memory, (call) => options.callees?.summaryOf(call, options));
    this.reaching = new ReachingWrites(pcg);
    this.controllers = controlDependences(pcg);
    const points = this.effects.points();
    for (const point of points) {
      const instruction = instructionAt(pcg.body, point);
      const rvalue = instruction.kind === "assign" ? instruction.rvalue : undefined;
      if (rvalue?.kind === "ref" && options.aliasByType)
        memory.noteBorrow(pcg.facts.places.of(rvalue.place), aliasesAt(pcg, point));
      if (rvalue?.kind === "rawPtr" && rvalue.access !== "metadata")
        memory.expose(pcg.facts.places.of(rvalue.place), aliasesAt(pcg, point));
    }
    const effects = points.flatMap((point) => this.effects.at(point));
    for (const effect of effects) {
      this.reaching.add(effect);
      if (instructionAt(pcg.body, effect.point).kind === "switchInt") this.branches.set(effect.point, effect);
    }
    for (const effect of effects) this.define(effect, []);
    this.close();
  }

  /** The writes or the branch at a point. */
  at(point: Point): Definition[] {
    return [...(this.byPoint.get(point) ?? [])];
  }

  /** The inputs that belong to an argument. */
  ofArgument(argument: Local): Definition[] {
    this.entry(ownLocation(this.pcg.facts.places.local(argument)));
    return [...this.entries.values()].filter((it) => it.kind === "input" && it.argument === argument);
  }

  /** The definitions that make up a place's value just before a point, with all that it borrows. */
  ofPlace(point: Point, place: Place): Definition[] {
    const found = this.effects
      .readDeeply(place, aliasesAt(this.pcg, point))
      .flatMap((it) => this.seenBy(point, it));
    this.close();
    return [...new Set(found)];
  }

  /** The branches that directly decide whether a point runs. */
  controlling(point: Point): Definition[] {
    const { body, facts } = this.pcg;
    return this.controllers[facts.cfg.blockOf[point]].flatMap((block) => {
      const branch = this.branches.get(endOf(body.blocks[block]));
      return branch ? [this.define(branch, [])] : [];
    });
  }

  /** The given definitions and all that they depend on. */
  backward(from: Iterable<Definition>): Definition[] {
    const reached = new Set(from);
    for (const { id } of reached) for (const input of this.inputs[id]) reached.add(input);
    return [...reached];
  }

  /** The given definitions and all that depend on them. */
  forward(from: Iterable<Definition>): Definition[] {
    const users: Definition[][] = this.all.map(() => []);
    for (const user of this.all) for (const { id } of this.inputs[user.id]) users[id].push(user);
    const reached = new Set(from);
    for (const { id } of reached) for (const user of users[id]) reached.add(user);
    return [...reached];
  }

  /** A copy, keyed by definition id, whose edges run the way information flows. */
  toGraphology(): DependenceGraph {
    const graph: DependenceGraph = new DirectedGraph();
    for (const definition of this.all) graph.addNode(definition.id, { definition });
    for (const { id } of this.all) {
      for (const input of this.inputs[id])
        graph.addEdge(input.id, id, { kind: input.kind === "branch" ? "control" : "data" });
    }
    return graph;
  }

  /** @internal What a caller needs to know, unless raw pointers hide it. */
  summary(): Summary | undefined {
    const { body, facts } = this.pcg;
    const outside = this.reaching.outside();
    if (outside.some(({ target }) => target.alias.kind === "unknown")) return undefined;
    const sources = (from: readonly Definition[]): Location[] => {
      this.close();
      return this.backward(from).flatMap((it) => this.entryLocations.get(it) ?? []);
    };
    const returns = facts.cfg.order
      .map((id) => body.blocks[id])
      .filter(({ terminator }) => terminator.kind === "return");
    const result = ownLocation(facts.places.local(0));
    return {
      result: (path) => sources(returns.flatMap((block) => this.seenBy(endOf(block), { ...result, path }))),
      writes: outside.map(({ effect, target }) => ({ target, reads: sources([this.define(effect, [])]) })),
    };
  }

  private seenBy(point: Point, location: Location): Definition[] {
    const { writes, fromEntry } = this.reaching.before(point, location);
    const found = writes.map(({ effect, within }) => this.define(effect, within.slice(0, MAX_DEPTH)));
    return fromEntry ? [...found, this.entry(location)] : found;
  }

  private entry(location: Location): Definition {
    const { root, path, alias } = location;
    const key = `${root}/${path}`;
    let definition = this.entries.get(key);
    if (!definition) {
      const argument = alias.kind === "place" || alias.kind === "remote" ? alias.place.local : undefined;
      definition = this.add({ id: this.all.length, kind: "input", argument });
      this.entries.set(key, definition);
      this.entryLocations.set(definition, location);
    }
    return definition;
  }

  private define(effect: Effect, within: Path): Definition {
    const known = this.byEffect.get(effect) ?? new Map<string, Definition>();
    const key = within.length > 0 ? within.join() : "";
    let definition = known.get(key);
    if (!definition) {
      const { point } = effect;
      definition = this.add({
        id: this.all.length,
        kind: this.branches.has(point) ? "branch" : "write",
        point,
      });
      this.byEffect.set(effect, known.set(key, definition));
      this.byPoint.set(point, [...(this.byPoint.get(point) ?? []), definition]);
      this.unread.push({ definition, effect, within });
    }
    return definition;
  }

  private add(definition: Definition): Definition {
    this.all.push(definition);
    this.inputs.push(new Set());
    return definition;
  }

  private close(): void {
    for (let next = this.unread.pop(); next; next = this.unread.pop()) {
      const { definition, effect, within } = next;
      const inputs = this.inputs[definition.id];
      for (const location of effect.reads(within))
        for (const input of this.seenBy(effect.point, location)) inputs.add(input);
      for (const branch of this.controlling(effect.point)) inputs.add(branch);
    }
  }
}
