// Mutants share a copy of their body only where none can change the verdict on another.
import type { BorrowFacts, Local } from "@pcg/rust-mir";
import { extendsBorrows } from "../facts/extends-borrows.js";
import { movedParts } from "../facts/moved-parts.js";
import type { Mutant } from "../mutant.js";

export interface Plan {
  /** The mutants of each copy. */
  readonly copies: readonly Mutant[][];
  /** The reads of moved places. Their paths end, so that the error is not carried into the body. */
  readonly deadEnds: ReadonlySet<Mutant>;
}

export function planCopies(facts: BorrowFacts, mutants: readonly Mutant[]): Plan {
  // rustc reports each moved place once, so the nth read of a moved local goes into the nth of these.
  const harmless: Mutant[][] = [[]];
  const readsOfMoved = new Map<Local, number>();
  // A longer borrow cannot cause a move error, so reads of different moved locals can share one of these.
  const extendingMovedReads: Map<Local, Mutant>[] = [];
  const alone: Mutant[][] = [];
  const deadEnds = new Set<Mutant>();
  for (const mutant of mutants) {
    const { point, place, access, mutator } = mutant;
    const { local } = place;
    if (mutator === "permitted" || movedParts(facts, point, place).length === 0) {
      const isDefinition = access === "write" && !place.parent;
      if (isDefinition || !extendsBorrows(facts, point, local)) harmless[0].push(mutant);
      else alone.push([mutant]);
      continue;
    }
    deadEnds.add(mutant);
    if (extendsBorrows(facts, point, local)) {
      const copy = extendingMovedReads.find((reads) => !reads.has(local));
      if (copy) copy.set(local, mutant);
      else extendingMovedReads.push(new Map([[local, mutant]]));
    } else {
      const earlierReads = readsOfMoved.get(local) ?? 0;
      readsOfMoved.set(local, earlierReads + 1);
      harmless[earlierReads] ??= [];
      harmless[earlierReads].push(mutant);
    }
  }
  const copies = [...harmless, ...extendingMovedReads.map((reads) => [...reads.values()]), ...alone];
  return { copies: copies.filter((copy) => copy.length > 0), deadEnds };
}
