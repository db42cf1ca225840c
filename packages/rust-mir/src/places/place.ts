import type { Local, Projection } from "../model/body.js";
import type { Ty } from "../model/ty.js";

/** How a place extends its parent. */
export type Step =
  /** `name` is the index where the type's definition is unknown. */
  | { readonly kind: "field"; readonly index: number; readonly name: string; readonly union: boolean }
  | { readonly kind: "deref"; readonly pointer: "box" | "mutable" | "shared" | "raw" }
  /** `[_]`: every element. */
  | { readonly kind: "index" }
  /** The fields or elements that the body does not mention, where they cannot be listed. */
  | { readonly kind: "rest" }
  | Extract<Projection, { kind: "downcast" | "constantIndex" | "subslice" | "opaqueCast" }>;

/** A place of one body. There is one object for each place, so `===` compares them. */
export interface Place {
  /** Dense within the body; a local's id is its number. */
  readonly id: number;
  readonly local: Local;
  readonly parent: Place | undefined;
  readonly step: Step | undefined;
  /** Its local, each place on the way, and itself. */
  readonly path: readonly Place[];
  /** Its type, in the regions of its local's type. */
  readonly ty: Ty;
  /** No reference or raw pointer lies on the way to it. */
  readonly owned: boolean;
  /** It lies behind `&` or `*const`. */
  readonly readOnly: boolean;
  /** It lies behind a raw pointer, where the borrow checker does not look. */
  readonly unchecked: boolean;
}

export function extend(id: number, parent: Place, step: Step, ty: Ty): Place {
  const pointer = step.kind === "deref" ? step.pointer : undefined;
  const path = parent.path.slice();
  const place: Place = {
    id,
    local: parent.local,
    parent,
    step,
    path,
    ty,
    owned: parent.owned && (pointer === undefined || pointer === "box"),
    readOnly: parent.ty.kind === "rawPtr" ? !parent.ty.mutable : parent.readOnly || pointer === "shared",
    unchecked: parent.unchecked || pointer === "raw",
  };
  path.push(place);
  return place;
}

export function localPlace(local: Local, ty: Ty): Place {
  const path: Place[] = [];
  const place: Place = {
    id: local,
    local,
    parent: undefined,
    step: undefined,
    path,
    ty,
    owned: true,
    readOnly: false,
    unchecked: false,
  };
  path.push(place);
  return place;
}

/** Whether `place` is `prefix` or lies within it. */
export function isPrefix(prefix: Place, place: Place): boolean {
  return place.path[prefix.path.length - 1] === prefix;
}

/** The place whose initialisation a move out of `place` ends, if rustc tracks one. */
export function movePath(place: Place): Place | undefined {
  if (!place.owned) return undefined;
  for (const { step, parent } of place.path) {
    if (step?.kind === "index") return undefined;
    if (step?.kind === "field" && step.union) return parent;
  }
  return place;
}

/** The place that an assignment to `place` initialises: for a union's field, the union. */
export function initialisedBy(place: Place): Place {
  return place.parent && place.step?.kind === "field" && place.step.union ? place.parent : place;
}
