// A function that is analysed on its own knows nothing of its callers. Any two cells that it is handed, or
// finds in statics, may be one: `fn f(a: &Cell<u8>, b: &Cell<u8>)` can be called as `f(&c, &c)`.
import { BEYOND, CELL } from "../lower/operation.js";
import type { Location } from "../solve/location.js";
import type { PointsTo } from "../solve/points-to.js";
import { escapingAllocations } from "../solve/summary.js";

export function inputsThatMayAlias(pointsTo: PointsTo): (a: Location, b: Location) => boolean {
  let published: ReadonlyMap<Location, Location> | undefined;
  const isOutside = ({ kind, derefs, top }: Location): boolean => {
    if (kind !== "allocation") return kind === "static" || (kind === "argument" && derefs > 0);
    published ??= escapingAllocations(pointsTo, { throughResult: false });
    return published.has(top);
  };
  const isShared = (location: Location): boolean =>
    (location.isInCell || location.step === BEYOND) && isOutside(location);
  return (a, b) => {
    if (!isShared(a) || !isShared(b) || a.owner() === b.owner()) return false;
    // Two statics, or two allocations, are different memory. Only a pointer from outside can lead to either.
    if (a.derefs === 0 && b.derefs === 0) return false;
    return a.isVague || b.isVague || isState(a) === isState(b);
  };
}

/** A count of owners or a borrow flag, which holds no value. */
function isState({ steps }: Location): boolean {
  return steps[steps.lastIndexOf(CELL) - 1] === "state";
}
