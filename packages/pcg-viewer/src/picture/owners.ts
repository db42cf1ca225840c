// Which of a state's nodes a picture in Rust's words shows, and under what name.
//
//     let max = larger(&mut pos.x, &mut pos.y);
//
// The graph has `pos`, `pos.x`, `pos.y` and `max↓'a`, and twelve nodes of temporaries between them. A projection
// is drawn as the variable that holds it, and the temporaries are not drawn.
import type { Node, Pcg, PcgState, PlaceNode, ProjectionNode } from "@pcg/pcg-core";
import {
  isCoroutine,
  isPrefix,
  type Local,
  type Place,
  type SourceMap,
  type SourceVariable,
} from "@pcg/rust-mir";
import { statusOf } from "../words/status.js";
import type { PictureNode } from "./picture.js";

export class Owners {
  /** By name and declaration, so that an enum and the inside of its variant are one node. */
  private readonly drawn = new Map<string, PictureNode>();
  private readonly shownTemporaries = new Set<Local>();
  private readonly futures: ProjectionNode[];

  constructor(
    private readonly pcg: Pcg,
    private readonly map: SourceMap,
    private readonly state: PcgState,
  ) {
    const edges = state.edges().map(({ edge }) => edge);
    const targets = edges.flatMap((edge) => (edge.kind === "alias" ? [] : edge.targets));
    this.futures = targets.filter(
      (node): node is ProjectionNode => node.kind === "projection" && node.label === "future",
    );
    // A temporary is shown where a borrow starts or ends in it, as in `&String::new()` and a `for` loop's iterator.
    for (const { kind, sources } of edges) {
      const [source] = sources;
      if (kind === "borrow" && source.kind === "place" && (source.place.owned || source.place.unchecked))
        this.shownTemporaries.add(source.place.local);
    }
    for (const node of targets) {
      if (node.kind !== "projection" || node.base.kind !== "place" || node.label === "future") continue;
      const { local } = node.base.place;
      if (state.edgesFrom(node).length === 0 || (!node.label && this.isLoopIterator(local)))
        this.shownTemporaries.add(local);
    }
  }

  /** The drawn node that stands for a node of the graph. Nothing if edges just pass through it. */
  of(node: Node): PictureNode | undefined {
    switch (node.kind) {
      case "static":
        return undefined;
      case "remote":
        return this.ofPlace(this.pcg.facts.places.local(node.argument));
      case "place":
        return node.label ? undefined : this.ofPlace(node.place);
      case "projection":
        return node.base.kind === "place" ? this.ofProjection(node, node.base) : this.of(node.base);
    }
  }

  ofPlace(place: Place): PictureNode | undefined {
    const variable = this.variableOf(place);
    return variable ? this.ofVariable(variable, place) : this.ofTemporary(place);
  }

  /** A labelled projection is a variable's past, unless the variable is only lent out and will get it back. */
  private ofProjection(node: ProjectionNode, base: PlaceNode): PictureNode | undefined {
    const leaving = this.state.edgesFrom(node);
    if (leaving.length === 0) return this.ofPlace(base.place);
    if (typeof node.label !== "object") return this.of(base);
    const pointer = leaving.find(({ edge }) => edge.kind === "deref")?.edge.sources[0];
    if (pointer) return this.of(pointer);
    const isLent = this.futures.some((it) => it.base === base && it.region === node.region);
    return isLent ? this.of(base) : undefined;
  }

  private ofVariable(variable: SourceVariable, part: Place): PictureNode {
    const text = this.map.placeName(part) ?? variable.name;
    const key = `${text} ${variable.span?.line}:${variable.span?.column}`;
    const known = this.drawn.get(key);
    if (known) return known;
    // An `async fn` has each parameter twice: captured, and moved from there into a variable.
    const twin = this.map.variables.findLast(
      (it) =>
        it.name === text &&
        it.span?.line === variable.span?.line &&
        it.span?.column === variable.span?.column &&
        !it.isGuardView &&
        this.state.initialisation(it.place) !== "moved",
    );
    const place =
      twin?.place ??
      part.path.find((it) => isPrefix(variable.place, it) && this.map.placeName(it) === text) ??
      part;
    const node: PictureNode = {
      id: this.state.node(place).id,
      text,
      shape: "place",
      tense: "current",
      place,
      ...statusOf(this.state, place),
    };
    this.drawn.set(key, node);
    return node;
  }

  private ofTemporary(place: Place): PictureNode | undefined {
    const { body, facts } = this.pcg;
    const { local } = place;
    const isParameter = local > 0 && local <= body.argCount;
    // What a closure captures has its own names. An `async` body's second parameter is the compiler's.
    if (isParameter && (body.kind === "coroutine" || (body.kind === "closure" && local === 1)))
      return undefined;
    if (!(isParameter || this.shownTemporaries.has(local)) || !(place.owned || place.unchecked))
      return undefined;
    const root = facts.places.local(local);
    const { text, status } = this.temporaryName(place.unchecked ? place : root);
    const node: PictureNode = this.drawn.get(text) ?? {
      id: this.state.node(root).id,
      text,
      status,
      shape: "temporary",
      tense: "current",
      capability: undefined,
    };
    this.drawn.set(text, node);
    return node;
  }

  /** The temporary for the receiver of `v.push(1)` is written `v`, and its status tells it from the variable. */
  private temporaryName(place: Place): Pick<PictureNode, "text" | "status"> {
    const { local, ty } = place;
    if (local === 0) return { text: "the result" };
    const span = this.map.spanOfLocal(local);
    if (this.isLoopIterator(local)) return { text: `the for loop on line ${span?.line}` };
    if (ty.kind === "closure" && span)
      return {
        text: `the ${isCoroutine(ty) ? "async block" : "closure"} on line ${span.line}`,
      };
    const text = this.map.placeName(place);
    const kind = local <= this.pcg.body.argCount ? "parameter" : "temporary value";
    if (text === undefined) return { text: `a ${kind}` };
    return {
      text,
      status: place.unchecked
        ? "behind a raw pointer"
        : ty.kind === "ref" && local > this.pcg.body.argCount
          ? "temporary reference"
          : kind,
    };
  }

  private isLoopIterator(local: Local): boolean {
    return (
      this.pcg.body.variables.some(({ name, place }) => name === "iter" && place.local === local) &&
      this.map
        .nodesAround(this.pcg.body.locals[local].span)
        .some(({ field, parent }) => field === "value" && parent?.type === "for_expression")
    );
  }

  private variableOf(place: Place): SourceVariable | undefined {
    return this.map.variables.findLast((it) => place.path.includes(it.place));
  }
}
