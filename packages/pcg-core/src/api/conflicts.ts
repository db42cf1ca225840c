import type { AccessKind, BorrowFacts, Place, Point } from "@pcg/rust-mir";
import { checkAccess } from "../check/precondition.js";
import type { Capability } from "../graph/capability.js";
import type { PcgState } from "./pcg-state.js";

/** An access that the graph does not allow. */
export interface Conflict {
  readonly point: Point;
  readonly access: AccessKind;
  readonly place: Place;
  readonly needs: Capability;
  readonly has: Capability;
}

const NEEDS: Partial<Record<AccessKind, Capability>> = {
  move: "E",
  mutable: "E",
  write: "W",
  result: "W",
  drop: "W",
  storageDead: "W",
};

export function conflictsOf(
  facts: BorrowFacts,
  stateAt: (point: Point, phase: "prepareOperands" | "prepareTarget") => PcgState,
): Conflict[] {
  const issued = new Map(facts.loans.map((loan) => [loan.point, loan]));
  const conflicts: Conflict[] = [];
  for (const point of facts.cfg.points({ cleanup: true })) {
    for (const access of facts.places.accesses[point]) {
      const { kind, place } = access;
      const { state } = stateAt(
        point,
        kind === "write" || kind === "result" ? "prepareTarget" : "prepareOperands",
      );
      if (checkAccess(state, access, issued.get(point)) === undefined) continue;
      conflicts.push({
        point,
        access: kind,
        place,
        needs: NEEDS[kind] ?? "R",
        has: stateAt(point, "prepareOperands").capability(place),
      });
    }
  }
  return conflicts;
}
