// One body, with all that the rules and the wording ask about it.
import type { Pcg } from "@pcg/pcg-core";
import {
  type Body,
  type BorrowCheckerName,
  type BorrowFacts,
  type Definitions,
  definitionsOf,
  erased,
  instructionAt,
  type Place,
  type Point,
  type SourceMap,
  type SourceVariable,
  type Span,
  type Statement,
  type Terminator,
  type Ty,
  type WrittenPlace,
} from "@pcg/rust-mir";
import { RegionGraph } from "./region-graph.js";

export class Subject {
  readonly body: Body;
  readonly facts: BorrowFacts;
  readonly definitions: Definitions;
  private regionGraph: RegionGraph | undefined;

  /** `parent` gives the body that creates this closure. */
  constructor(
    readonly pcg: Pcg,
    readonly map: SourceMap,
    readonly borrowChecker: BorrowCheckerName,
    readonly parent: () => Subject | undefined,
  ) {
    this.body = pcg.body;
    this.facts = pcg.facts;
    this.definitions = definitionsOf(pcg.body);
  }

  get regions(): RegionGraph {
    this.regionGraph ??= new RegionGraph(this.body);
    return this.regionGraph;
  }

  at(point: Point): Statement | Terminator {
    return instructionAt(this.body, point);
  }

  spanAt(point: Point): Span | undefined {
    return this.map.spanAt(point);
  }

  isCleanup(point: Point): boolean {
    return this.body.blocks[this.facts.cfg.blockOf[point]].cleanup;
  }

  /** A place in backticks, or words for one that has no name. */
  quote(place: Place): string {
    const name = this.map.placeName(place);
    if (name !== undefined) return `\`${name}\``;
    if (place.local === 0) return "the result";
    return place.local <= this.body.argCount ? "a parameter" : "a temporary value";
  }

  /** The user's variable that a place lies in. */
  variableOf(place: Place): SourceVariable | undefined {
    return this.map.variables.find((it) => place.path.includes(it.place));
  }

  isCopy(ty: Ty | undefined): boolean | undefined {
    return ty && (this.definitions.implements(ty, "Copy") ?? this.isCopiedInBody(ty));
  }

  /** rustc copies a variable just if its type is `Copy`, and drops no `Copy` value. It moves temporaries either way. */
  private isCopiedInBody(ty: Ty): boolean | undefined {
    const text = erased(ty);
    for (const { kind, place } of this.facts.places.accesses.flat()) {
      const isEvidence = kind === "drop" || ((kind === "copy" || kind === "move") && this.variableOf(place));
      if (isEvidence && erased(place.ty) === text) return kind === "copy";
    }
    return undefined;
  }

  /** A place of this body, linked to the same place in each enclosing body if it is captured. */
  written(place: Place): WrittenPlace {
    const own = { place, hops: [], ty: place.ty };
    const capture = this.map.creation?.captures.find(({ inner }) => place.path.includes(inner));
    const parent = capture && this.parent();
    if (!capture || !parent) return own;
    const outer = place.path
      .slice(capture.inner.path.length)
      .reduce<Place | undefined>(
        (base, part) => base && parent.facts.places.counterpart(base, part),
        capture.outer,
      );
    return outer ? { ...own, captured: { outer: parent.written(outer), capture } } : own;
  }

  /** Visits points from `start` on, each once, and does not go past those for which `visit` says `stop`. */
  walk(
    start: readonly Point[],
    direction: "next" | "previous",
    visit: (point: Point) => "stop" | "go",
  ): void {
    const reached = new Set(start);
    for (const point of reached) {
      if (visit(point) === "stop") continue;
      for (const other of this.neighbours(point, direction)) reached.add(other);
    }
  }

  /** Without the ways that only a panic, or the drop of a suspended future, takes. */
  neighbours(point: Point, direction: "next" | "previous"): Point[] {
    const others = this.facts.cfg[direction](point);
    const instruction = this.at(point);
    const cancelled =
      direction === "next" && "successors" in instruction
        ? instruction.successors
            .filter(({ label }) => label === "drop")
            .map(({ block }) => this.body.blocks[block].start)
        : [];
    return others.filter((it) => (!this.isCleanup(it) || this.isCleanup(point)) && !cancelled.includes(it));
  }
}
