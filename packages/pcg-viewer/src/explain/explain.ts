import type { Capability, Pcg } from "@pcg/pcg-core";
import { instructionAt, isPrefix, type Loan, movePath, type Place, type Point } from "@pcg/rust-mir";
import { whyBorrowed } from "./borrowed.js";
import type { Explanation, Reason } from "./reason.js";
import { branchSteps, enclosingChoice, stepsAt, walk } from "./story.js";

const SUMMARIES: Record<Capability, string> = {
  E: "can be read, written and borrowed mutably",
  R: "can only be read",
  W: "can only be assigned",
  none: "cannot be used",
};

/** What a place can do just before a point, and why. */
export function explain(pcg: Pcg, point: Point, place: Place): Explanation {
  const state = pcg.stateAt(point);
  const name = (it: Place): string => `\`${pcg.printer.names.place(it)}\``;
  const capability = state.capability(place);
  const initialisation = state.initialisation(place);
  const reasons: Reason[] = [];
  if (initialisation === "moved" || initialisation === "partlyMoved")
    reasons.push(...whyEmpty(pcg, point, place));
  if (initialisation === "expired") reasons.push(whyExpired(pcg, point, place.path[0]));
  const blockers = state.blockers(place);
  for (const loan of new Set(blockers.map(({ edge }) => edge.loan as Loan))) {
    reasons.push(
      whyBorrowed(
        pcg,
        state,
        point,
        loan,
        blockers.filter(({ edge }) => edge.loan === loan),
      ),
    );
  }
  const pointer = place.path.find((it) => it.readOnly || it.unchecked)?.parent;
  if (pointer) {
    const message = `it lies behind the ${place.unchecked ? "raw pointer" : "shared reference"} ${name(pointer)}`;
    reasons.push(
      place.unchecked
        ? { kind: "unchecked", message: `${message}, where borrows are not checked`, steps: [] }
        : { kind: "behindShared", message, steps: [] },
    );
  }
  if (reasons.length === 0)
    reasons.push({ kind: "free", message: "it holds a value, and nothing borrows it", steps: [] });
  return { place, capability, summary: SUMMARIES[capability], reasons };
}

function whyEmpty(pcg: Pcg, point: Point, place: Place): Reason[] {
  const { body, facts, printer } = pcg;
  const moves = new Map<Place, Point[]>();
  let [isUnassigned, isSometimesFull] = [false, false];
  const atEntry = (): void => {
    if (place.local > 0 && place.local <= body.argCount) isSometimesFull = true;
    else isUnassigned = true;
  };
  if (point === 0) atEntry();
  walk(pcg, facts.cfg.previous(point), "previous", (at) => {
    for (const { kind, place: accessed } of facts.places.accesses[at].toReversed()) {
      const path = kind === "move" || kind === "drop" ? movePath(accessed) : undefined;
      if (path && (isPrefix(path, place) || isPrefix(place, path))) {
        moves.set(path, [...(moves.get(path) ?? []), at]);
        if (isPrefix(path, place)) return "stop";
      }
      if (!isPrefix(accessed, place) || !["write", "result", "storageLive", "storageDead"].includes(kind))
        continue;
      if (kind === "write" || kind === "result") isSometimesFull = true;
      else isUnassigned = true;
      return "stop";
    }
    if (at === 0) atEntry();
    return "go";
  });
  const state = pcg.stateAt(point);
  const reasons = [...moves]
    .filter(([path]) => state.initialisation(path) === "moved")
    .map(([path, points]): Reason => {
      const name = `\`${printer.names.place(path)}\``;
      const isConditional = isOnSomePathsOnly(pcg, point, path, points);
      const isCapture = points.some((at) => {
        const statement = instructionAt(body, at);
        return (
          statement.kind === "assign" &&
          statement.rvalue.kind === "aggregate" &&
          statement.rvalue.aggregate.kind === "closure"
        );
      });
      const branches = isConditional
        ? points.flatMap((at) => branchSteps(pcg, enclosingChoice(pcg, facts.cfg.blockOf[at])))
        : [];
      return {
        kind: "moved",
        message: `${name} was moved${isConditional ? " on some paths" : ""}`,
        steps: [
          ...branches,
          ...stepsAt(pcg, points, "moved", `${name} is moved${isCapture ? " into a closure" : ""} here`),
        ],
      };
    });
  const steps = [
    { kind: "declared", message: "it is declared here", span: body.locals[place.local].span } as const,
  ];
  if (isUnassigned)
    reasons.push({
      kind: "unassigned",
      message: `it has no value yet${isSometimesFull ? " on some paths" : ""}`,
      steps,
    });
  return reasons;
}

function isOnSomePathsOnly(pcg: Pcg, point: Point, path: Place, moves: readonly Point[]): boolean {
  let isAvoidable = false;
  walk(pcg, pcg.facts.cfg.previous(point), "previous", (at) => {
    if (moves.includes(at)) return "stop";
    const assigns = pcg.facts.places.accesses[at].some(
      ({ kind, place }) => (kind === "write" || kind === "result") && isPrefix(place, path),
    );
    isAvoidable ||= assigns || at === 0;
    return assigns ? "stop" : "go";
  });
  return isAvoidable;
}

function whyExpired(pcg: Pcg, point: Point, local: Place): Reason {
  const { facts, printer } = pcg;
  const uses: Point[] = [];
  walk(pcg, facts.cfg.previous(point), "previous", (at) => {
    const isUse = facts.places.accesses[at].some(({ place }) => place.local === local.local);
    if (isUse) uses.push(at);
    return isUse ? "stop" : "go";
  });
  const name = `\`${printer.names.place(local)}\``;
  return {
    kind: "expired",
    message: `${name} is no longer used, so its borrow has ended. It was neither moved nor borrowed: a later use would make the borrow last longer`,
    steps: stepsAt(pcg, uses, "lastUsed", `${name} was last used here`),
  };
}
