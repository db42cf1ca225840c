// rustc picks a free region for each lifetime that an opaque type hides. Older compilers, 1.85 among
// them, list no constraint for that choice: it shows only in the inferred values.
import type { Constraint } from "../model/body.js";
import type { Region } from "../model/ty.js";

/** The fewest constraints that, with those listed, explain the free regions in each region's value. */
export function recoverConstraints(
  listed: readonly Constraint[],
  outlived: readonly (readonly Region[])[],
  freeCount: number,
): Constraint[] {
  const longerThan: Region[][] = outlived.map(() => []);
  for (const { longer, shorter } of listed) longerThan[shorter]?.push(longer);
  const spread = (start: Region, reached: Set<Region>): boolean => {
    if (reached.has(start)) return false;
    reached.add(start);
    const pending = [start];
    for (const region of pending) {
      for (const longer of longerThan[region] ?? []) {
        if (!reached.has(longer)) pending.push(longer);
        reached.add(longer);
      }
    }
    return true;
  };
  const recovered: Constraint[] = [];
  for (let shorter = 0; shorter < freeCount; shorter++) {
    const holders = [...outlived.keys()].filter((region) => outlived[region].includes(shorter));
    const explained = new Set<Region>();
    for (const region of holders) if (region < freeCount) spread(region, explained);
    // The last start of a search outlives no earlier one, so going backwards finds the shortest regions.
    const searched = new Set(explained);
    for (const longer of holders.filter((region) => spread(region, searched)).reverse()) {
      if (!spread(longer, explained)) continue;
      recovered.push({ longer, shorter, point: undefined });
      longerThan[shorter].push(longer);
    }
  }
  return recovered;
}
