import {
  type AccessKind,
  type BorrowFacts,
  type Constant,
  instructionAt,
  type Loan,
  type Local,
  operandsOf,
  type Point,
  type Region,
} from "@pcg/rust-mir";
import { holdsBorrows } from "../rules/operands.js";
import { type Loop, pointsOf } from "./structure.js";

/** What a loop's body does, read off its statements without running the rules. */
export interface Usage {
  /** The locals that it mentions, or whose borrows end in it. */
  readonly locals: ReadonlySet<Local>;
  /** For each local, the regions whose borrows the loop may replace. */
  readonly changed: ReadonlyMap<Local, ReadonlySet<Region>>;
  /** Its loans that last into the next iteration. */
  readonly carried: readonly Loan[];
  readonly constants: readonly Constant[];
  /** What a region outlives by the loop's constraints. */
  readonly outlived: (region: Region) => ReadonlySet<Region>;
}

const CHANGES: ReadonlySet<AccessKind> = new Set(["write", "result", "mutable", "move", "drop"]);

export function usageOf(facts: BorrowFacts, loop: Loop, issued: ReadonlyMap<Point, Loan>): Usage {
  const points = pointsOf(facts, loop);
  const head = facts.body.blocks[loop.head].start;
  const locals = new Set<Local>();
  const changed = new Map<Local, Set<Region>>();
  const carried: Loan[] = [];
  const constants: Constant[] = [];
  for (const point of points) {
    for (const local of facts.localsExpiringAt(point)) locals.add(local);
    for (const { kind, place } of facts.places.accesses[point]) {
      locals.add(place.local);
      if (!CHANGES.has(kind) || place.ty.regions.length === 0) continue;
      const regions = changed.get(place.local) ?? new Set();
      for (const region of place.ty.regions) regions.add(region);
      changed.set(place.local, regions);
    }
    const loan = issued.get(point);
    if (loan?.scope.has(head)) carried.push(loan);
    for (const operand of operandsOf(instructionAt(facts.body, point))) {
      if (operand.kind === "constant" && holdsBorrows(operand)) constants.push(operand);
    }
  }
  return { locals, changed, carried, constants, outlived: facts.outlives.within(points) };
}
