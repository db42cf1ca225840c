// A reference that is stored in a cell through one owner can be read through another, with no borrow
// between the two for the graph to follow:
//
//   let second = Rc::clone(&first);
//   second.set(&new);
//   let found = first.get();      // `*found` is `new`
//
// Its type still has one lifetime for all owners. So what comes out of a cell may be anything that is lent for it.
import type { Pcg } from "@pcg/pcg-core";
import { definitionsOf, type Region, type Ty } from "@pcg/rust-mir";
import { modelTable } from "../models/std.js";
import { withArguments } from "../program/definitions.js";
import { partsOf } from "../program/scope.js";
import { isStandard, normalPath } from "../program/type.js";

const known = new WeakMap<Pcg, readonly Region[]>();

/** The lifetimes of references in cells from which a reference for `region` may have been read. */
export function cellRegionsInto(pcg: Pcg, region: Region): Region[] {
  const all = known.get(pcg) ?? regionsInCells(pcg);
  known.set(pcg, all);
  return all.filter((it) => pcg.facts.outlives.anywhere(it).has(region));
}

function regionsInCells({ body }: Pcg): Region[] {
  const definitions = definitionsOf(body);
  const found = new Set<Region>();
  const visit = (ty: Ty, around: readonly string[]): void => {
    if (ty.regions.length === 0) return;
    let inner = ty.kind === "closure" ? ty.captures : partsOf(ty);
    let held: readonly Region[] = [];
    if (ty.kind === "dyn") held = ty.regions.filter((it) => it !== ty.region);
    else if (ty.kind === "opaque" || ty.kind === "associated") held = inner.flatMap(({ regions }) => regions);
    else if (ty.kind === "named") {
      const path = normalPath(ty.path.name);
      const model = modelTable().ofType(path);
      const definition =
        body.layouts.has(ty.path.name) && !around.includes(path) ? definitions.of(ty) : undefined;
      if (definition) inner = definition.variants.flatMap(({ fields }) => fields.map((field) => field.ty));
      else if (
        model
          ? model.parts?.some(({ steps }) => steps.includes("cell") || steps.includes("*")) &&
            !/::(?:Rc|Arc|Weak)$/.test(path)
          : !around.includes(path) &&
            definitions.holds(
              withArguments(ty, ty.path.name, () => "u8"),
              "cell",
            ) !== false
      )
        // The lifetime of one of std's guards is that of its lock.
        held = isStandard(path) ? inner.flatMap(({ regions }) => regions) : ty.regions;
    }
    for (const region of held) found.add(region);
    for (const it of inner) visit(it, ty.kind === "named" ? [...around, normalPath(ty.path.name)] : around);
  };
  for (const { ty } of body.locals) visit(ty, []);
  return [...found];
}
