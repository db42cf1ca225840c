import { type AccessKind, type BorrowFacts, endOf, type Local, type Point } from "@pcg/rust-mir";

const DEFINITIONS: ReadonlySet<AccessKind> = new Set<AccessKind>(["write", "result", "storageDead"]);

/**
 * Whether a new use of a local would make one of its regions live where it has not been. Such a mutant
 * can cause an error on a line other than its own:
 *
 *     let r = &mut x;
 *     x = 1;   // An error only once the mutant is there.
 *     &r;      // The mutant.
 */
export function extendsBorrows(facts: BorrowFacts, point: Point, local: Local): boolean {
  const { body, cfg, places } = facts;
  const { regions } = body.locals[local].ty;
  const defines = (at: Point): boolean =>
    places.accesses[at].some(({ kind, place }) => place === places.local(local) && DEFINITIONS.has(kind));
  // Walks back from the new use to where the local is live already, or is defined.
  const newlyLive = new Set(regions.length > 0 ? [point] : []);
  for (const at of newlyLive) {
    if (facts.isLive(local, at)) continue;
    if (regions.some((region) => !facts.extent(region).has(at))) return true;
    for (const previous of cfg.previous(at)) {
      // A call defines its result only on the way to its first successor.
      const unwinds =
        previous === endOf(body.blocks[cfg.blockOf[previous]]) && body.blocks[cfg.blockOf[at]].cleanup;
      if (unwinds || !defines(previous)) newlyLive.add(previous);
    }
  }
  return false;
}
