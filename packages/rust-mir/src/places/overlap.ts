import type { Place, Step } from "./place.js";

/** How one place stands to another. `same` also covers places that may share only a part. */
export type Overlap = "disjoint" | "same" | "contains" | "within";

/**
 * rustc's test for conflicting places. Two elements at unknown indices may be one, unless
 * `certain` asks only for overlap that always holds.
 */
export function overlap(a: Place, b: Place, certain = false): Overlap {
  if (a === b && !certain) return "same";
  if (a.local !== b.local) return "disjoint";
  const shared = Math.min(a.path.length, b.path.length);
  for (let i = 1; i < shared; i++) {
    const x = a.path[i].step as Step;
    const y = b.path[i].step as Step;
    if (x.kind === "field" && y.kind === "field" && x.union && x.index !== y.index) return "same";
    if (!stepsMeet(x, y, certain)) return "disjoint";
  }
  if (a.path.length === b.path.length) return "same";
  return a.path.length < b.path.length ? "contains" : "within";
}

function stepsMeet(x: Step, y: Step, certain: boolean): boolean {
  if (x.kind === "index" || y.kind === "index") return !certain;
  if (x === y) return true;
  switch (x.kind) {
    case "field":
      return y.kind === "field" && x.index === y.index;
    case "downcast":
      return y.kind === "downcast" && x.variant === y.variant;
    case "constantIndex":
      if (y.kind === "subslice") return elementInSubslice(x, y);
      if (y.kind !== "constantIndex") return false;
      if (x.fromEnd === y.fromEnd) return x.offset === y.offset;
      return x.offset + y.offset >= Math.max(x.minLength, y.minLength);
    case "subslice":
      if (y.kind === "constantIndex") return elementInSubslice(y, x);
      return y.kind === "subslice" && (x.fromEnd || y.fromEnd || (x.from < y.to && y.from < x.to));
    case "deref":
    case "opaqueCast":
    case "rest":
      return x.kind === y.kind;
  }
}

function elementInSubslice(
  element: Step & { kind: "constantIndex" },
  slice: Step & { kind: "subslice" },
): boolean {
  if (element.fromEnd) return element.offset > slice.to;
  return element.offset >= slice.from && (slice.fromEnd || element.offset < slice.to);
}
