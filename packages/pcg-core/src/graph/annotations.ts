import type { Place } from "@pcg/rust-mir";
import type { Condition } from "./condition.js";
import type { Edge } from "./edges.js";
import type { PlaceNode, ProjectionNode } from "./nodes.js";

/** Why a state changed. */
export type Reason =
  /** The statement needs a place. */
  | "access"
  | "move"
  | "drop"
  | "storageDead"
  | "assignment"
  | "borrow"
  /** A two-phase borrow is first used. */
  | "activation"
  | "call"
  /** No later statement uses the borrows. */
  | "unused"
  | "join"
  | "loop";

interface AnnotationBase {
  readonly reason: Reason;
  readonly condition: Condition;
}

/** `unpack`, `deref` and `addEdge` add an edge. `pack`, `expire` (a borrow) and `removeEdge` remove one. */
export interface EdgeAnnotation extends AnnotationBase {
  readonly kind: "unpack" | "deref" | "addEdge" | "pack" | "expire" | "removeEdge";
  readonly edge: Edge;
}

/** The edges of one node pass to another form of it: current, labelled or future. */
export interface LabelAnnotation extends AnnotationBase {
  readonly kind: "label";
  readonly from: PlaceNode | ProjectionNode;
  readonly to: PlaceNode | ProjectionNode;
}

/** `weaken` gives up a place's value. `restore` follows an assignment or the end of a loan. */
export interface CapabilityAnnotation extends AnnotationBase {
  readonly kind: "weaken" | "restore";
  readonly place: Place;
  /** For `weaken`: the value is still there, but a borrow in it has ended. */
  readonly expired: boolean;
}

export type Annotation = EdgeAnnotation | LabelAnnotation | CapabilityAnnotation;
