// Asks the PCG which of a reference's targets it can have at one point.
//
// `PointsTo` holds for a whole body, so after `r = &mut a; r = &mut b;` it has both for `r`. The PCG knows
// that only `b` is left, and that `first(&mut a, &b)` borrows only from `a`.
import type { Pcg } from "@pcg/pcg-core";
import type { Point } from "@pcg/rust-mir";
import { aliasesAt } from "../aliases/aliases.js";
import type { Program } from "../program/program.js";
import type { Scope } from "../program/scope.js";
import type { Narrow } from "./points-to.js";

/** `graph` is called only once a reference has targets in two roots. It gives nothing if the body has no PCG. */
export function narrowing(
  program: Program,
  scope: Scope,
  graph: () => Pcg | undefined,
): (point: Point) => Narrow {
  const known = new Map<string, ReadonlySet<number> | undefined>();
  const lendersOf = (point: Point, local: number): ReadonlySet<number> | undefined => {
    const pcg = graph();
    const target = pcg?.facts.places.deref(pcg.facts.places.local(local));
    if (!pcg || !target || !pcg.isReachable(pcg.facts.cfg.blockOf[point])) return undefined;
    const lenders = new Set<number>();
    for (const alias of aliasesAt(pcg, point).byBorrows(target)) {
      if (alias.kind === "static" || alias.kind === "unknown") return undefined;
      if (alias.kind === "place" && !alias.place.owned) continue;
      // A part of an `Rc` or of an iterator may be memory that it only points to.
      if (alias.part && program.contents.hasPointers(scope.typeOf(alias.place.ty))) return undefined;
      lenders.add(alias.place.local);
    }
    return lenders;
  };
  return (point) => (reference, targets) => {
    const { root, steps } = reference;
    if (typeof root !== "number" || steps.length > 0 || scope.body.locals[root]?.ty.kind !== "ref")
      return targets;
    const variables = targets.filter(({ location: { kind } }) => kind === "local" || kind === "argument");
    if (variables.every(({ location }) => location.root === variables[0].location.root)) return targets;
    const key = `${point} ${root}`;
    if (!known.has(key)) known.set(key, lendersOf(point, root));
    const lenders = known.get(key);
    const kept = targets.filter((it) => !variables.includes(it) || lenders?.has(it.location.root as number));
    return lenders && kept.some((it) => variables.includes(it)) ? kept : targets;
  };
}
