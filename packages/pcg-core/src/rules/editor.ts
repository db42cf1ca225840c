import type { BorrowFacts, Local, Names, Place, Point } from "@pcg/rust-mir";
import type { Annotation, Reason } from "../graph/annotations.js";
import { ALWAYS, and, type Condition, NEVER, without } from "../graph/condition.js";
import type { Edges, StoredEdge } from "../graph/edges.js";
import type { Label, Node, Nodes, PlaceNode, ProjectionNode } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import type { Value } from "./value.js";

/** What the rules share for one body. */
export interface Context {
  readonly facts: BorrowFacts;
  readonly names: () => Names;
  /** Throws once the time limit has passed. */
  readonly tick: () => void;
  /** How many labels each local has had at each point. */
  readonly versions: Map<number, number>;
}

/** Changes a state by annotations, and records them. */
export class Editor {
  readonly facts: BorrowFacts;
  readonly nodes: Nodes;
  readonly edges: Edges;
  point: Point = 0;
  reason: Reason = "access";
  /** The nodes that may have become removable. */
  untidy: Node[] = [];
  /** The value being evaluated, which must follow its nodes when they are labelled. */
  value: Value | undefined;

  constructor(
    readonly context: Context,
    readonly state: State,
    readonly annotations: Annotation[] = [],
  ) {
    this.facts = context.facts;
    this.nodes = state.nodes;
    this.edges = state.edges;
  }

  fork(): Editor {
    const editor = new Editor(this.context, this.state.fork());
    editor.point = this.point;
    editor.untidy = this.untidy.slice();
    editor.value = this.value?.copy();
    return editor;
  }

  newLabel(local: Local, suspended = false): Label {
    const key = this.point * this.facts.body.locals.length + local;
    const version = this.context.versions.get(key) ?? 0;
    this.context.versions.set(key, version + 1);
    return { point: this.point, version, suspended };
  }

  add(edge: StoredEdge, when: Condition = ALWAYS): void {
    const condition = when === NEVER ? NEVER : without(when, this.state.when(edge));
    if (condition === NEVER) return;
    const kind = edge.kind === "unpack" || edge.kind === "deref" ? edge.kind : "addEdge";
    this.apply({ kind, reason: this.reason, condition, edge });
  }

  remove(edge: StoredEdge, when: Condition = ALWAYS): void {
    const condition = when === NEVER ? NEVER : and(when, this.state.when(edge));
    if (condition === NEVER) return;
    const expires = edge.kind === "borrow" && this.reason === "unused";
    const kind = edge.parts.length > 0 ? "pack" : expires ? "expire" : "removeEdge";
    this.apply({ kind, reason: this.reason, condition, edge });
    this.untidy.push(edge.source);
    if (edge.via) this.untidy.push(edge.via);
  }

  label<T extends PlaceNode | ProjectionNode>(from: T, to: T, condition: Condition = ALWAYS): void {
    if (condition === NEVER) return;
    this.value?.follow(from, to, condition);
    if (from.kind === "projection" && this.state.links(from).length === 0) return;
    this.apply({ kind: "label", reason: this.reason, condition, from, to });
    this.untidy.push(to);
  }

  weaken(place: Place, expired = false): void {
    this.apply({ kind: "weaken", reason: this.reason, condition: ALWAYS, place, expired });
  }

  restore(place: Place, condition: Condition = ALWAYS): void {
    this.apply({ kind: "restore", reason: this.reason, condition, place, expired: false });
  }

  private apply(annotation: Annotation): void {
    this.context.tick();
    this.state.apply(annotation);
    this.annotations.push(annotation);
  }
}
