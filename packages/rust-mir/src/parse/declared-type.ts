import type { Body, PlaceExpr } from "../model/body.js";
import { boxContent, type Ty } from "../model/ty.js";

/** A place's type as the dump prints it, for use while the body is too incomplete for `Places`. */
export function declaredType({ locals }: Body, { local, projections }: PlaceExpr): Ty | undefined {
  let ty: Ty | undefined = locals[local]?.ty;
  for (const projection of projections) {
    if (!ty) break;
    switch (projection.kind) {
      case "field":
      case "opaqueCast":
        ty = projection.ty;
        break;
      case "deref":
        ty = ty.kind === "ref" || ty.kind === "rawPtr" ? ty.target : boxContent(ty);
        break;
      case "index":
      case "constantIndex":
        ty = ty.kind === "array" || ty.kind === "slice" ? ty.element : undefined;
        break;
      case "downcast":
      case "subslice":
        break;
    }
  }
  return ty;
}
