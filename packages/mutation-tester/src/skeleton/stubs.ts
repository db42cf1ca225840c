// A statement that relates lifetimes becomes a call to a stub whose bounds are rustc's constraints at that
// point. With `_1: &'?4 mut u8` and `_2: &'?6 mut u8`, the reborrow `_2 = &'?5 mut *_1` has the constraints
// `'?4: '?5` and `'?5: '?6`. The stub takes _1's marker and the borrow, and gives _2:
//
//     fn s4<'r0, 'r1, 'r2>(_: Inv<(&'r1 (),)>, _: &'r2 mut T0) -> T3<'r0>
//         where 'r1: 'r0, 'r1: 'r2, 'r2: 'r0 { loop {} }
//
//     t6 = _1.1;  t7 = &mut (*_1.0.1);  t8 = s4(t6, t7);  _2 = Move(t8);
import type { BorrowFacts, Local, Place, Point, Region } from "@pcg/rust-mir";
import type { Spell, Types } from "./types.js";

/** A place that a statement evaluates. A copy is a `&`: it must be allowed, and leaves the value there. */
export interface Input {
  readonly place: Place;
  readonly by: "move" | "&" | "&mut";
  /** The region of a borrow that the statement stores. */
  readonly region?: Region;
}

export interface Stub {
  /** Its text, with `#` for its name. */
  readonly template: string;
  /** The variables whose markers are its first parameters. */
  readonly markers: readonly Local[];
  /** The inputs that are its other parameters. */
  readonly borrows: readonly Input[];
  /** The target's whole variable, or only its marker if a part is assigned, or nothing. */
  readonly returns: "variable" | "marker" | "nothing";
  resultType(spell?: Spell): string;
}

/** The stub for a point, unless the point relates no lifetimes. */
export function stubFor(
  facts: BorrowFacts,
  types: Types,
  point: Point,
  inputs: readonly Input[],
  target: Place | undefined,
): Stub | undefined {
  // Reading or writing `(*r).count` involves none of r's lifetimes. Borrowing it does.
  const involved = inputs.filter(({ place, region }) => region !== undefined || place.ty.regions.length > 0);
  const markers = [...new Set(involved.map(({ place }) => place.local))].filter(
    (local) => types.regions(local).length > 0,
  );
  const targetRegions = target && target.ty.regions.length > 0 ? types.regions(target.local) : [];
  const borrowRegions = inputs.flatMap(({ region }) => region ?? []).filter((it) => !types.isStatic(it));
  const regions = [
    ...new Set([...targetRegions, ...markers.flatMap((local) => types.regions(local)), ...borrowRegions]),
  ];
  const spell: Spell = (region) => (types.isStatic(region) ? "'static" : `'r${regions.indexOf(region)}`);
  const bounds = regions.flatMap((longer) => {
    const outlived = facts.outlives.at(longer, point);
    return regions
      .filter((shorter) => shorter !== longer && outlived.has(shorter))
      .map((shorter) => `${spell(longer)}: ${spell(shorter)}`);
  });
  // Behind `&` a borrow is no loan, so there is nothing to pass on.
  const borrows = inputs.filter(({ place, region }) => region !== undefined && !place.readOnly);
  const lendsForEver = borrows.some(({ region }) => types.isStatic(region as Region));
  if (bounds.length === 0 && !lendsForEver) return undefined;

  let returns: Stub["returns"] = "nothing";
  if (target && targetRegions.length > 0) returns = target.parent ? "marker" : "variable";
  const resultType = (spelling?: Spell): string => {
    if (!target || returns === "nothing") return "()";
    return returns === "marker"
      ? types.markerType(target.local, spelling)
      : types.valueType(target, spelling);
  };
  const parameters = [
    ...markers.map((local) => `_: ${types.markerType(local, spell)}`),
    ...borrows.map(
      ({ place, by, region }) =>
        `_: &${spell(region as Region)} ${by === "&mut" ? "mut " : ""}${types.dataType(place)}`,
    ),
  ];
  const signature = `<${regions.map(spell).join(", ")}>(${parameters.join(", ")}) -> ${resultType(spell)}`;
  return {
    template: `fn #${signature} where ${bounds.join(", ")} { loop {} }`,
    markers,
    borrows,
    returns,
    resultType,
  };
}
