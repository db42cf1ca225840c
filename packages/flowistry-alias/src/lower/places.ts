// MIR's places as accesses. A `Box` is not told apart from its content, nor one element from another.
import type { Place, PlaceExpr, Projection, Ty } from "@pcg/rust-mir";
import type { Program } from "../program/program.js";
import { partsOf, type Scope } from "../program/scope.js";
import type { Value } from "./code.js";
import { type Access, at, CELL, DEREF, ELEMENT, SOMEWHERE } from "./operation.js";

/** A place, with the type that rustc printed for it. */
export interface PlaceValue extends Value {
  readonly ty: Ty;
}

/** `indices` receives the locals that the place is indexed with. */
export function placeValue(
  program: Program,
  scope: Scope,
  { local, projections }: PlaceExpr,
  indices: Access[],
): PlaceValue {
  let { ty } = scope.body.locals[local];
  const steps: string[] = [];
  for (const projection of projections) {
    switch (projection.kind) {
      case "deref":
        // Anyone may hold a copy of a raw pointer, so its target is shared as a cell's content is.
        if (ty.kind === "ref" || ty.kind === "rawPtr")
          steps.push(DEREF, ...(ty.kind === "rawPtr" ? [CELL] : []));
        ty = partsOf(ty)[0] ?? ty;
        break;
      case "field":
        if (ty.kind !== "named" || !program.contents.unwrapped(scope.typeOf(ty)))
          steps.push(isUnion(scope, ty) ? SOMEWHERE : `${projection.index}`);
        ty = projection.ty;
        break;
      case "downcast":
        steps.push(`as ${projection.variant}`);
        break;
      case "index":
      case "constantIndex":
        if (projection.kind === "index") indices.push(at(projection.local));
        steps.push(ELEMENT);
        ty = partsOf(ty)[0] ?? ty;
        break;
      case "subslice":
        break;
      case "opaqueCast":
        ty = projection.ty;
        break;
      default:
        projection satisfies never;
    }
  }
  return { access: { root: local, steps }, type: scope.typeOf(ty), ty };
}

export function isUnion(scope: Scope, ty: Ty): boolean {
  return ty.kind === "named" && scope.body.layouts.get(ty.path.name)?.kind === "union";
}

/** A place as a statement would spell it. The fields that a body does not mention stand for their parent. */
export function expressionOf({ local, path }: Place): PlaceExpr {
  const projections = path.flatMap(({ step, ty }): Projection[] => {
    if (!step || step.kind === "rest") return [];
    if (step.kind === "field") return [{ kind: "field", index: step.index, ty }];
    return [
      step.kind === "index" ? { kind: "constantIndex", offset: 0, minLength: 0, fromEnd: false } : step,
    ];
  });
  return { local, projections };
}
