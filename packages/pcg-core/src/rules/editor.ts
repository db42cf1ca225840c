import type { BorrowFacts, Loan, Local, Names, Place, Point } from "@pcg/rust-mir";
import type { Annotation, Reason } from "../graph/annotations.js";
import { ALWAYS, and, type Condition, NEVER, without } from "../graph/condition.js";
import type { Edges, StoredEdge } from "../graph/edges.js";
import type { Label, Node, Nodes, PlaceNode, ProjectionNode } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import type { CellSharing } from "./cell-sharing.js";
import type { EvaluatedOperands } from "./evaluated.js";

/** For each loan on which rustc has overruled the graph, the first point at which it did. */
export interface Overruled {
  /** In scope, although the graph has nothing that holds it. */
  readonly kept: Map<Loan, Point>;
  /** Out of scope, although the graph has something that holds it. */
  readonly ended: Map<Loan, Point>;
}

/** What the rules share for one body. */
export interface Context {
  readonly facts: BorrowFacts;
  readonly cells: CellSharing;
  readonly names: () => Names;
  /** Throws once the time limit has passed. */
  readonly tick: () => void;
  /** How many labels each local has had at each point. */
  readonly versions: Map<number, number>;
  readonly overruled: Overruled;
}

/** The only way in which a rule changes a state: each change is an annotation, and is recorded. */
export class Editor {
  readonly facts: BorrowFacts;
  readonly nodes: Nodes;
  readonly edges: Edges;
  point: Point = 0;
  /** Goes on each annotation. */
  reason: Reason = "access";
  /** The nodes that may have become dead leaves. `removeDeadLeaves` looks at no others. */
  cleanupWorklist: Node[] = [];
  /** The operands of the current statement, if they hold borrows. */
  operands: EvaluatedOperands | undefined;
  /** The places whose loans have ended at this point, but which another loan still blocks. */
  deferredRestores: Map<Place, Condition> | undefined;

  constructor(
    readonly context: Context,
    readonly state: State,
    readonly annotations: Annotation[] = [],
  ) {
    this.facts = context.facts;
    this.nodes = state.nodes;
    this.edges = state.edges;
  }

  /** An editor for one successor of a block, with a copy of the state and no annotations yet. */
  fork(): Editor {
    const editor = new Editor(this.context, this.state.fork());
    editor.point = this.point;
    editor.cleanupWorklist = this.cleanupWorklist.slice();
    editor.operands = this.operands?.copy();
    return editor;
  }

  newLabel(local: Local, suspended = false): Label {
    const key = this.point * this.facts.body.locals.length + local;
    const version = this.context.versions.get(key) ?? 0;
    this.context.versions.set(key, version + 1);
    return { point: this.point, version, suspended };
  }

  /** Adds an edge on those of the paths that lack it. */
  add(edge: StoredEdge, when: Condition = ALWAYS): void {
    const condition = when === NEVER ? NEVER : without(when, this.state.when(edge));
    if (condition === NEVER) return;
    const kind = edge.kind === "unpack" || edge.kind === "deref" ? edge.kind : "addEdge";
    this.apply({ kind, reason: this.reason, condition, edge });
  }

  /** Removes an edge on those of the paths that have it. Its sources may then be leaves. */
  remove(edge: StoredEdge, when: Condition = ALWAYS): void {
    const condition = when === NEVER ? NEVER : and(when, this.state.when(edge));
    if (condition === NEVER) return;
    const expires = edge.kind === "borrow" && this.reason === "unused";
    const kind = edge.parts.length > 0 ? "pack" : expires ? "expire" : "removeEdge";
    this.apply({ kind, reason: this.reason, condition, edge });
    this.cleanupWorklist.push(edge.source);
    if (edge.via) this.cleanupWorklist.push(edge.via);
  }

  /** The paper's substitution σ: the edges of one node pass to another form of it. */
  label<T extends PlaceNode | ProjectionNode>(from: T, to: T, condition: Condition = ALWAYS): void {
    if (condition === NEVER) return;
    this.operands?.followLabel(from, to, condition);
    if (from.kind === "projection" && this.state.links(from).length === 0) return;
    this.apply({ kind: "label", reason: this.reason, condition, from, to });
    this.cleanupWorklist.push(to);
  }

  weaken(place: Place, expired = false): void {
    this.apply({ kind: "weaken", reason: this.reason, condition: ALWAYS, place, expired });
  }

  restore(place: Place, condition: Condition = ALWAYS): void {
    this.apply({ kind: "restore", reason: this.reason, condition, place, expired: false });
  }

  /** Records that rustc's scope of a loan, and not the graph, has decided about its edge. */
  noteOverride(how: keyof Overruled, loan: Loan): void {
    const points = this.context.overruled[how];
    if (!points.has(loan)) points.set(loan, this.point);
  }

  private apply(annotation: Annotation): void {
    this.context.tick();
    this.state.apply(annotation);
    this.annotations.push(annotation);
  }
}
