import { type BorrowFacts, isPrefix, type Place, type Point } from "@pcg/rust-mir";

/**
 * The places that may be moved on entry to a point, and contain `place` or lie within it.
 * After `drop(pair.0)` that is `pair.0` for `pair`, and nothing for `pair.1`.
 */
export function movedParts(facts: BorrowFacts, point: Point, place: Place): Place[] {
  const block = facts.cfg.blockOf[point];
  const paths = facts.movedPaths(block);
  for (let at = facts.body.blocks[block].start; at < point; at++) paths.step();
  return paths.moved(place.local).filter((moved) => isPrefix(moved, place) || isPrefix(place, moved));
}
