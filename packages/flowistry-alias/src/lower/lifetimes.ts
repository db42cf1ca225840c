// Which borrows a call can pass on, by the outlives constraints that rustc records for it.
import type { Body, Point, Region, Ty } from "@pcg/rust-mir";
import { append } from "../program/items.js";
import { partsOf, type Scope } from "../program/scope.js";
import type { MayLend } from "./signature.js";

export class Lifetimes {
  private outlived: Map<Point | undefined, Body["regions"]["constraints"][number][]> | undefined;
  private everywhere = new Map<Region, Region[]>();

  constructor(private readonly scope: Scope) {}

  /** `fn get<'a>(map: &'a Map, key: &Key) -> &'a Value` lends the map to its result, but not the key. */
  atCall(point: Point, args: readonly (Ty | undefined)[], result: Ty): MayLend {
    return (from, as, into) => {
      const [source, holder] = [args[from], into === "result" ? result : args[into]];
      if (!source || !holder) return true;
      const lent: readonly (Region | undefined)[] =
        as === "outer"
          ? source.kind === "ref"
            ? [source.region]
            : []
          : as === "inner"
            ? innerRegions(source)
            : source.regions;
      if (as !== "outer" && this.hidesLifetimes(source)) return true;
      if (lent.length === 0 || lent.includes(undefined)) return as !== "handle";
      const held = into === "result" ? holder.regions : innerRegions(holder);
      const { length } = this.scope.body.regions.free;
      for (const region of this.reach(lent as Region[], point)) {
        // A region that the function's caller chose can be in a type parameter, or be `'static`.
        if (held.includes(region) || (region < length && (region === 0 || this.hidesLifetimes(holder))))
          return true;
      }
      return false;
    };
  }

  private hidesLifetimes(ty: Ty): boolean {
    const isHiding =
      ty.kind === "associated" || ty.kind === "opaque" || ty.kind === "closure" || ty.kind === "dyn";
    return isHiding || this.scope.isParameter(ty) || partsOf(ty).some((it) => this.hidesLifetimes(it));
  }

  private reach(start: readonly Region[], point: Point): Set<Region> {
    if (!this.outlived) {
      this.outlived = new Map();
      for (const it of this.scope.body.regions.constraints) {
        if (it.point === undefined) append(this.everywhere, it.longer, it.shorter);
        else append(this.outlived, it.point, it);
      }
    }
    const here = this.outlived.get(point) ?? [];
    const reached = new Set(start);
    for (const region of reached) {
      for (const { longer, shorter } of here) if (longer === region) reached.add(shorter);
      // `'static` outlives every region, which says nothing about where a borrow goes.
      for (const shorter of (region !== 0 && this.everywhere.get(region)) || []) reached.add(shorter);
    }
    return reached;
  }
}

function innerRegions(ty: Ty): readonly Region[] {
  return ty.kind === "ref" ? ty.target.regions : ty.regions;
}
