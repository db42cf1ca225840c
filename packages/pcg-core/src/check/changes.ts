import type { Local, Place } from "@pcg/rust-mir";
import type { Annotation } from "../graph/annotations.js";
import type { StoredEdge } from "../graph/edges.js";
import { isCurrent, isFuture, type Node, placeOf } from "../graph/nodes.js";
import type { State } from "../graph/state.js";

/** What has changed since it was last checked. Checking all of every state would be quadratic. */
export class Changes {
  /** Their capabilities may differ. */
  readonly locals = new Set<Local>();
  /** Their nodes may differ. */
  readonly places = new Set<Place>();
  /** What they descend from may differ. */
  readonly nodes = new Set<Node>();

  /** Takes note of an annotation that `state` has just had. */
  noteAnnotation(annotation: Annotation, state: State): void {
    switch (annotation.kind) {
      case "weaken":
      case "restore":
        this.locals.add(annotation.place.local);
        break;
      case "label":
        this.noteNode(annotation.from);
        this.noteNode(annotation.to);
        this.nodes.add(annotation.from).add(annotation.to);
        break;
      case "unpack":
      case "deref":
      case "addEdge":
      case "pack":
      case "expire":
      case "removeEdge":
        this.noteEdge(annotation.edge as StoredEdge, state);
        break;
      default:
        annotation satisfies never;
    }
  }

  noteNode(node: Node): void {
    const place = isCurrent(node) || isFuture(node) ? placeOf(node) : undefined;
    if (!place) return;
    this.places.add(place);
    if (node.kind === "place") this.locals.add(place.local);
  }

  /** Adds the places and locals of another. Nodes are checked on the CFG edge, and need not be handed on. */
  inherit(other: Changes): void {
    for (const local of other.locals) this.locals.add(local);
    for (const place of other.places) this.places.add(place);
  }

  clear(): void {
    if (this.locals.size > 0) this.locals.clear();
    if (this.places.size > 0) this.places.clear();
    if (this.nodes.size > 0) this.nodes.clear();
  }

  private noteEdge(edge: StoredEdge, state: State): void {
    const { source, target, parts } = edge;
    this.noteNode(source);
    this.nodes.add(target);
    if (parts.length === 0) this.noteNode(target);
    if (source.kind !== "place") return;
    for (const part of parts) {
      const node = state.nodes.place(part, source.label);
      const hasEdges = state.links(node).length > 0;
      if (hasEdges) this.nodes.add(node);
      if (!source.label && (hasEdges || part.ty.regions.length > 0)) this.places.add(part);
    }
  }
}
