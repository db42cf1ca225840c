// A loop without a `body_invariant!` has the invariant `true` behind its guard, as in Prusti. What follows the loop then
// knows that it either never ran or has just run its body: `while c { x = 1 }` leaves `x` as it was, or 1.
import type { LoopInvariant, Pcg } from "@pcg/pcg-core";
import type { BlockId, Point } from "@pcg/rust-mir";
import type { Assertion } from "../values/specification.js";

/** With `infers`, such a loop also keeps what pcg finds out about its numbers. Prusti would ask for an invariant. */
export function implicitInvariants(pcg: Pcg, written: readonly Assertion[], infers: boolean): Assertion[] {
  const { body, facts } = pcg;
  const loopAt = (point: Point): BlockId | undefined =>
    pcg.loops().findLast((it) => it.blocks.includes(facts.cfg.blockOf[point]))?.head;
  const specified = written.filter(({ kind }) => kind === "invariant").map(({ point }) => loopAt(point));
  return pcg.loops().flatMap((loop) => {
    const block = specified.includes(loop.head) ? undefined : behindGuard(pcg, loop);
    if (block === undefined) return [];
    return [{ kind: "invariant", point: body.blocks[block].start, isImplicit: infers, clauses: () => [] }];
  });
}

/** The block after the last way out that every iteration passes before it branches. */
function behindGuard(pcg: Pcg, { head, blocks }: LoopInvariant): BlockId | undefined {
  const { cfg } = pcg.facts;
  // The `None` arm of a `for` counts among its blocks, by an edge to the next arm that no run takes.
  const repeating = new Set([head]);
  for (const to of repeating)
    for (const from of cfg.predecessors[to])
      if (blocks.includes(from) && cfg.normalSuccessors(from).includes(to)) repeating.add(from);
  let found: BlockId | undefined;
  for (let block = head; ; ) {
    const successors = cfg.normalSuccessors(block);
    const [next, ...others] = successors.filter((it) => repeating.has(it));
    if (next === undefined || others.length > 0 || pcg.loops().some((it) => it.head === next)) return found;
    if (successors.length > 1 && pcg.body.blocks[block].terminator.kind === "switchInt") found = next;
    block = next;
  }
}
