import { instantiate } from "../definitions/instantiate.js";
import type { Constraint } from "../model/body.js";
import { layoutOf, type TypeContext } from "../model/layouts.js";
import { type Region, STATIC_REGION, type Ty } from "../model/ty.js";
import { typeFromText } from "../parse/types.js";

export function mapRegions(ty: Ty, map: (region: Region) => Region): Ty {
  if (ty.regions.every((region) => map(region) === region)) return ty;
  return typeFromText(ty.text.replace(/'\?(\d+)/g, (_, region: string) => `'?${map(+region)}`));
}

/**
 * The type on a field projection has fresh regions. The constraints at that point tie each to a
 * region of the parent: the nearest one is its origin, and one with none is `'static`.
 */
export function originOf(
  region: Region,
  parent: ReadonlyMap<Region, Region>,
  constraints: readonly Constraint[],
): Region {
  const known = parent.get(region);
  if (known !== undefined) return known;
  let reached = [region];
  const seen = new Set(reached);
  while (reached.length > 0) {
    const next: Region[] = [];
    // Against the flow first: that is the direction of a covariant read.
    for (const forwards of [false, true]) {
      for (const { longer, shorter } of constraints) {
        const other = forwards ? shorter : longer;
        if (!reached.includes(forwards ? longer : shorter) || seen.has(other)) continue;
        const origin = parent.get(other);
        if (origin !== undefined) return origin;
        seen.add(other);
        next.push(other);
      }
    }
    if (seen.has(STATIC_REGION)) break;
    reached = next;
  }
  return STATIC_REGION;
}

export interface Definition {
  readonly union: boolean;
  readonly names: readonly string[];
  fieldType(index: number): Ty;
}

/** The fields of a tuple, closure or defined type, or of one variant of it. */
export function definitionOf(
  ty: Ty,
  variant: string | undefined,
  context: TypeContext,
): Definition | undefined {
  if (ty.kind === "tuple" || ty.kind === "closure") {
    const fields = ty.kind === "tuple" ? ty.fields : ty.captures;
    return { union: false, names: fields.map((_, i) => `${i}`), fieldType: (i) => fields[i] };
  }
  if (ty.kind !== "named") return undefined;
  const layout = layoutOf(context, ty);
  // MIR takes the fields of a one-variant enum with or without a downcast.
  const fields =
    variant === undefined && layout?.variants.length === 1
      ? layout.variants[0].fields
      : layout?.variants.find((it) => it.name === variant)?.fields;
  if (!layout || !fields) return undefined;
  return {
    union: layout.kind === "union",
    names: fields.map((field) => field.name),
    fieldType: (index) => instantiate(fields[index].type, layout, ty.path),
  };
}
