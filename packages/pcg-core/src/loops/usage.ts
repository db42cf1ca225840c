import {
  type AccessKind,
  type Constant,
  instructionAt,
  type Loan,
  type Local,
  operandsOf,
  type Point,
  type Region,
} from "@pcg/rust-mir";
import type { Context } from "../rules/editor.js";
import { holdsBorrows } from "../rules/operands.js";
import { LoopFlows } from "./flows.js";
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
  readonly flows: LoopFlows;
}

const CHANGES: ReadonlySet<AccessKind> = new Set(["write", "result", "mutable", "move", "drop"]);

export function usageOf(context: Context, loop: Loop, issued: ReadonlyMap<Point, Loan>): Usage {
  const { facts, cells } = context;
  const points = pointsOf(facts, loop);
  const head = facts.body.blocks[loop.head].start;
  const locals = new Set<Local>();
  const changed = new Map<Local, Set<Region>>();
  const carried: Loan[] = [];
  const constants: Constant[] = [];
  const markChanged = (local: Local, region: Region): void => {
    changed.set(local, (changed.get(local) ?? new Set<Region>()).add(region));
  };
  for (const point of points) {
    for (const local of facts.localsExpiringAt(point)) locals.add(local);
    for (const { kind, place } of facts.places.accesses[point]) {
      locals.add(place.local);
      if (CHANGES.has(kind)) for (const region of place.ty.regions) markChanged(place.local, region);
    }
    // A store through a cell changes variables that the loop does not mention.
    for (const stored of cells.storesAt(point)) {
      for (const { local, region } of cells.sharersAt(point, stored)) {
        locals.add(local);
        markChanged(local, region);
      }
    }
    const loan = issued.get(point);
    if (loan?.scope.has(head)) carried.push(loan);
    for (const operand of operandsOf(instructionAt(facts.body, point))) {
      if (operand.kind === "constant" && holdsBorrows(operand)) constants.push(operand);
    }
  }
  return { locals, changed, carried, constants, flows: new LoopFlows(context, loop, points) };
}
