import type { Body, PlaceExpr, Projection } from "../model/body.js";
import { boxContent, type Ty } from "../model/ty.js";

/** A place's type as the dump prints it, for use while the body is too incomplete for `Places`. */
export function declaredType({ locals }: Body, { local, projections }: PlaceExpr): Ty | undefined {
  let ty: Ty | undefined = locals[local]?.ty;
  for (const projection of projections) ty = ty && projected(ty, projection);
  return ty;
}

function projected(ty: Ty, projection: Projection): Ty | undefined {
  switch (projection.kind) {
    case "field":
    case "opaqueCast":
      return projection.ty;
    case "deref":
      return ty.kind === "ref" || ty.kind === "rawPtr" ? ty.target : boxContent(ty);
    case "index":
    case "constantIndex":
      return ty.kind === "array" || ty.kind === "slice" ? ty.element : undefined;
    case "downcast":
    case "subslice":
      return ty;
  }
}
