import type { Loan, Place, Point } from "@pcg/rust-mir";
import type { Node, Nodes, PlaceNode, ProjectionNode } from "./nodes.js";

interface EdgeBase {
  /** The nodes that it blocks. */
  readonly sources: readonly Node[];
  /** The nodes that block them. */
  readonly targets: readonly Node[];
}

/** A place, remote place or static is lent to a lifetime projection. */
export interface BorrowEdge extends EdgeBase {
  readonly kind: "borrow";
  /** `reserved` is a two-phase borrow before its first use. */
  readonly mode: "shared" | "mutable" | "reserved";
  /** rustc has no loan behind `&` or a raw pointer, nor of a remote place or static. */
  readonly loan: Loan | undefined;
  /** Set in a loop invariant: the target holds borrows of unknown parts of the source. */
  readonly loop: Point | undefined;
}

/** A place is split into its fields, one variant, its elements or the content of its `Box`. */
export interface UnpackEdge extends EdgeBase {
  readonly kind: "unpack";
}

/** A pointer and, unless it is raw, its projection give access to its target. */
export interface DerefEdge extends EdgeBase {
  readonly kind: "deref";
}

/** The borrows of one projection pass into another. */
export interface BorrowFlowEdge extends EdgeBase {
  readonly kind: "borrowFlow";
  /**
   * `value`: all of them, by a move, copy, cast or borrow. `aggregate`: into a larger value.
   * `unpack`: some of them, into a part. `update`: into what a place holds after a change.
   */
  readonly flow: "value" | "aggregate" | "unpack" | "update";
}

/** Borrows may pass through a call or loop, in a way that only its signature or invariant describes. */
export interface AbstractionEdge extends EdgeBase {
  readonly kind: "abstraction";
  readonly of: "call" | "loop";
  /** The call, or the first point of the loop's head. */
  readonly point: Point;
}

/** The target of a reference is known to be the source. */
export interface AliasEdge extends EdgeBase {
  readonly kind: "alias";
}

export type Edge = BorrowEdge | UnpackEdge | DerefEdge | BorrowFlowEdge | AbstractionEdge | AliasEdge;

/** An edge that states store: one source and one target, with `via` for a deref. */
export type StoredEdge = Exclude<Edge, AliasEdge> & {
  readonly source: Node;
  /** For an unpack, its first part. */
  readonly target: Node;
  readonly via: ProjectionNode | undefined;
  /** The places that an unpack or deref gives; empty for other edges. */
  readonly parts: readonly Place[];
};

const NO_PARTS: readonly Place[] = [];

/** One shape for all kinds keeps the engine's hot loops monomorphic. */
class AnyEdge {
  sibling: AnyEdge | undefined;

  constructor(
    readonly kind: StoredEdge["kind"],
    readonly source: Node,
    readonly target: Node,
    readonly via: ProjectionNode | undefined,
    readonly parts: readonly Place[],
    readonly detail: string | undefined,
    readonly loan: Loan | undefined,
    readonly point: Point | undefined,
    private readonly nodes: Nodes,
  ) {}

  get sources(): readonly Node[] {
    return this.via ? [this.source, this.via] : [this.source];
  }

  get targets(): readonly Node[] {
    if (this.parts.length < 2) return [this.target];
    return this.parts.map((part) => this.nodes.place(part, (this.source as PlaceNode).label));
  }

  get mode(): string | undefined {
    return this.detail;
  }

  get flow(): string | undefined {
    return this.detail;
  }

  get of(): string | undefined {
    return this.detail;
  }

  get loop(): Point | undefined {
    return this.point;
  }
}

/** Interns the edges of one body. */
export class Edges {
  private readonly bySource: (Map<Node, AnyEdge> | undefined)[] = [];

  constructor(private readonly nodes: Nodes) {}

  borrow(source: Node, target: Node, mode: BorrowEdge["mode"], loan?: Loan, loop?: Point): StoredEdge {
    return this.intern("borrow", source, target, undefined, NO_PARTS, mode, loan, loop);
  }

  flow(source: Node, target: Node, flow: BorrowFlowEdge["flow"]): StoredEdge {
    return this.intern("borrowFlow", source, target, undefined, NO_PARTS, flow);
  }

  abstraction(source: Node, target: Node, of: AbstractionEdge["of"], point: Point): StoredEdge {
    return this.intern("abstraction", source, target, undefined, NO_PARTS, of, undefined, point);
  }

  expansion(source: PlaceNode, parts: readonly Place[], via?: ProjectionNode): StoredEdge {
    const kind = isPointerTarget(parts[0]) ? "deref" : "unpack";
    return this.intern(kind, source, this.nodes.place(parts[0], source.label), via, parts);
  }

  /** The same edge with `to` in the place of `from`. */
  replace(edge: StoredEdge, from: Node, to: Node): StoredEdge {
    const { kind, source, target, via, parts, detail, loan, point } = edge as unknown as AnyEdge;
    const start = source === from ? to : source;
    if (parts.length > 0) {
      return this.expansion(start as PlaceNode, parts, via === from ? (to as ProjectionNode) : via);
    }
    return this.intern(kind, start, target === from ? to : target, via, parts, detail, loan, point);
  }

  private intern(
    kind: StoredEdge["kind"],
    source: Node,
    target: Node,
    via: ProjectionNode | undefined,
    parts: readonly Place[],
    detail?: string,
    loan?: Loan,
    point?: Point,
  ): StoredEdge {
    while (this.bySource.length <= source.id) this.bySource.push(undefined);
    const known = this.bySource[source.id] ?? new Map<Node, AnyEdge>();
    this.bySource[source.id] = known;
    const first = known.get(target);
    let edge = first;
    while (edge) {
      const alike = edge.kind === kind && edge.via === via && edge.detail === detail;
      if (alike && edge.loan === loan && edge.point === point) return edge as unknown as StoredEdge;
      edge = edge.sibling;
    }
    edge = new AnyEdge(kind, source, target, via, parts, detail, loan, point, this.nodes);
    edge.sibling = first;
    known.set(target, edge);
    return edge as unknown as StoredEdge;
  }
}

/** Whether a place is what a reference or raw pointer points to. A `Box` owns its content instead. */
export function isPointerTarget({ step }: Place): boolean {
  return step?.kind === "deref" && step.pointer !== "box";
}

/** Whether a place is the target of `&` or a raw pointer, whose own access asks nothing of the pointer. */
export function isDetachedTarget({ step }: Place): boolean {
  return step?.kind === "deref" && (step.pointer === "shared" || step.pointer === "raw");
}

const wideParts = new WeakMap<readonly Place[], ReadonlySet<Place>>();

/** Whether a place is one of the parts of an unpack or deref. */
export function gives({ parts }: StoredEdge, place: Place): boolean {
  if (parts.length <= 16) return parts.includes(place);
  const set = wideParts.get(parts) ?? new Set(parts);
  wideParts.set(parts, set);
  return set.has(place);
}
