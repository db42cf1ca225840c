// Mutants share a copy of their body only where none can change the verdict on another.
import {
  type BorrowFacts,
  endOf,
  isPrefix,
  type Local,
  type Place,
  type Point,
  type Region,
} from "@pcg/rust-mir";
import type { Mutant } from "../mutant.js";

export interface Plan {
  readonly copies: readonly Mutant[][];
  readonly deadEnds: ReadonlySet<Mutant>;
}

export function planCopies(facts: BorrowFacts, mutants: readonly Mutant[]): Plan {
  const shared: Mutant[][] = [[]];
  const extending: { mutants: Mutant[]; locals: Set<Local> }[] = [];
  const deadEnds = new Set<Mutant>();
  const movedReads = new Map<Local, number>();
  for (const mutant of mutants) {
    const { point, place, access, mutator } = mutant;
    const isDefinition = access === "write" && !place.parent;
    const readsMoved = mutator !== "permitted" && movedParts(facts, point, place).length > 0;
    if (readsMoved) {
      // rustc reports each moved place once.
      deadEnds.add(mutant);
      const copy = movedReads.get(place.local) ?? 0;
      movedReads.set(place.local, copy + 1);
      if (!extendsBorrows(facts, point, place.local)) {
        shared[copy] = [...(shared[copy] ?? []), mutant];
        continue;
      }
    } else if (isDefinition || !extendsBorrows(facts, point, place.local)) {
      shared[0].push(mutant);
      continue;
    }
    // A longer borrow cannot cause a move error, so reads of moved places can share a copy among themselves.
    const copy = readsMoved
      ? extending.find(({ locals }) => locals.size > 0 && !locals.has(place.local))
      : undefined;
    copy?.mutants.push(mutant);
    copy?.locals.add(place.local);
    if (!copy) extending.push({ mutants: [mutant], locals: new Set(readsMoved ? [place.local] : []) });
  }
  return {
    copies: [...shared, ...extending.map((it) => it.mutants)].filter((it) => it?.length > 0),
    deadEnds,
  };
}

/** The paths that may be moved at a point, and overlap a place. */
export function movedParts(facts: BorrowFacts, point: Point, place: Place): Place[] {
  const block = facts.cfg.blockOf[point];
  const paths = facts.movedPaths(block);
  for (let at = facts.body.blocks[block].start; at < point; at++) paths.step();
  return paths.moved(place.local).filter((it) => isPrefix(it, place) || isPrefix(place, it));
}

/** Whether a new use of a local would make one of its regions live where it has not been. */
export function extendsBorrows(facts: BorrowFacts, point: Point, local: Local): boolean {
  const { body, cfg, places } = facts;
  const regions: readonly Region[] = body.locals[local].ty.regions;
  const defines = (at: Point): boolean =>
    places.accesses[at].some(({ kind, place }) => place === places.local(local) && DEFINITIONS.has(kind));
  const reached = new Set(regions.length > 0 ? [point] : []);
  for (const at of reached) {
    if (facts.isLive(local, at)) continue;
    if (regions.some((region) => !facts.extent(region).has(at))) return true;
    for (const previous of cfg.previous(at)) {
      // A call defines its result only on the way to its first successor.
      const unwinds =
        previous === endOf(body.blocks[cfg.blockOf[previous]]) && body.blocks[cfg.blockOf[at]].cleanup;
      if (unwinds || !defines(previous)) reached.add(previous);
    }
  }
  return false;
}

const DEFINITIONS: ReadonlySet<string> = new Set(["write", "result", "storageDead"]);
