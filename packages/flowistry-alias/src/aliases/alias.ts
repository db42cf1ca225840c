import type { Pcg } from "@pcg/pcg-core";
import type { Place, Region, SourceMap } from "@pcg/rust-mir";

interface AliasBase {
  /** The memory is an unknown part of this one, as after a call that reborrows. */
  readonly part: boolean;
  /** It is the same memory on every path. */
  readonly definite: boolean;
  /** No shared borrow lies between the two. */
  readonly mutable: boolean;
}

/** Another name for some memory. */
export type Alias = AliasBase &
  /** A place of the body as it is now. If it is `owned`, the chain of borrows ends in it. */
  (
    | { readonly kind: "place"; readonly place: Place }
    /**
     * The caller's memory, named as on entry. With `region` it is something that `place` holds a borrow
     * of for that region, where the type does not show a pointer to it.
     */
    | { readonly kind: "remote"; readonly place: Place; readonly region?: Region }
    | { readonly kind: "static"; readonly name: string }
    /** What a raw pointer points to, or a reference that no borrow in the body accounts for. */
    | { readonly kind: "unknown"; readonly place: Place | undefined }
  );

/** `x.0`, `part of v`, `*arg on entry`. */
export function describeAlias({ printer: { names } }: Pcg, alias: Alias): string {
  return describe(
    alias,
    (place) => names.place(place),
    (region) => ` for ${names.region(region)}`,
  );
}

/** The same as the source would write it: `self.items[_]`, `part of read(path)`. */
export function describeAliasInSource(map: SourceMap, alias: Alias): string {
  const temporary = (place: Place): string =>
    place.local === 0
      ? "the result"
      : `a temporary of line ${map.spanOfLocal(place.local)?.line ?? "unknown"}`;
  const lifetime = (region: Region): string | undefined => map.body.regions.free[region]?.name;
  return describe(
    alias,
    (place) => map.placeName(place) ?? temporary(place),
    (region) => (/^'[^_?]/.test(lifetime(region) ?? "") ? ` for ${lifetime(region)}` : ""),
  );
}

function describe(
  alias: Alias,
  nameOf: (place: Place) => string,
  forRegion: (region: Region) => string,
): string {
  const part = alias.part ? "part of " : "";
  switch (alias.kind) {
    case "place":
      return part + nameOf(alias.place);
    case "remote":
      if (alias.region === undefined) return `${part}${nameOf(alias.place)} on entry`;
      return `what ${nameOf(alias.place)} borrows${forRegion(alias.region)} on entry`;
    case "static":
      return `${part}static ${alias.name}`;
    case "unknown":
      return alias.place ? `unknown target ${nameOf(alias.place)}` : "unknown target";
  }
}

export function aliasKey(alias: Alias): string {
  const name = alias.kind === "static" ? alias.name : alias.place?.id;
  return `${alias.kind} ${name} ${alias.kind === "remote" ? alias.region : ""} ${alias.part}`;
}

/** The innermost target of a reference or raw pointer that a place lies in. */
export function lastTarget(place: Place): Place | undefined {
  return place.owned
    ? undefined
    : place.path.findLast(({ step }) => step?.kind === "deref" && step.pointer !== "box");
}
