// Whether a place holds a value, and where it lost it.
import { initialisedBy, isPrefix, movePath, overlap, type Place, type Point } from "@pcg/rust-mir";
import type { Subject } from "../subject.js";
import { hasDestructor, type Use } from "./loans.js";

/** The places of a local that some path to a point leaves moved or unassigned. */
export function emptyPlacesAt({ body, facts }: Subject, point: Point, place: Place): Place[] {
  const block = facts.cfg.blockOf[point];
  const paths = facts.movedPaths(block);
  for (let at = body.blocks[block].start; at < point; at++) paths.step();
  return paths.moved(place.local);
}

/** Those of the empty places that an access needs to be full. */
export function emptyPlacesAgainst(subject: Subject, empty: readonly Place[], { kind, place }: Use): Place[] {
  // `row[i]` uses the whole array, whichever element a pattern has moved.
  const indexed = place.path.find(({ step }) => step?.kind === "index")?.parent;
  const overlapping = (used: Place): Place[] => empty.filter((it) => overlap(it, used) !== "disjoint");
  switch (kind) {
    case "copy":
    case "move":
    case "shared":
    case "mutable":
    case "reserve":
    case "fakeRead":
      return overlapping(indexed ?? place);
    case "discriminant":
    case "length":
    case "fakeBorrow":
      return empty.filter((it) => isPrefix(it, place));
    case "write":
    case "result": {
      if (indexed) return overlapping(indexed);
      // `pair.x = 1` needs `pair` to exist, and all of it if it has a destructor.
      const { parent } = initialisedBy(place);
      if (!parent || empty.length === 0) return [];
      const whole = parent.path.find(
        (it) => it.owned && hasDestructor(subject, it) && !subject.facts.places.deref(it),
      );
      return empty.filter((it) => isPrefix(it, parent) || (whole !== undefined && isPrefix(whole, it)));
    }
    case "activate":
    case "mention":
    case "drop":
    case "storageLive":
    case "storageDead":
    case "exit":
      return [];
  }
}

export interface History {
  /** The moves that reach the point. */
  readonly moves: readonly Point[];
  /** The assignments that reach it. */
  readonly assignments: readonly Point[];
  /** On some path it has had no value since its declaration. */
  readonly isUnassigned: boolean;
  /** On some path it has a value. */
  readonly isSometimesFull: boolean;
}

/** What last happened to a place, on each path to a point. */
export function historyOf(subject: Subject, point: Point, path: Place): History {
  const moves: Point[] = [];
  const assignments: Point[] = [];
  let isUnassigned = false;
  let reachesEntry = point === 0;
  subject.walk(subject.facts.cfg.previous(point), "previous", (at) => {
    for (const { kind, place } of subject.facts.places.accesses[at].toReversed()) {
      const moved = kind === "move" || kind === "drop" ? movePath(place) : undefined;
      if (moved && isPrefix(moved, path)) moves.push(at);
      else if (!isPrefix(initialisedBy(place), path)) continue;
      else if (kind === "write" || kind === "result") assignments.push(at);
      else if (kind === "storageLive" || kind === "storageDead") isUnassigned = true;
      else continue;
      return "stop";
    }
    reachesEntry ||= at === 0;
    return "go";
  });
  const isParameter = path.local > 0 && path.local <= subject.body.argCount;
  return {
    moves,
    assignments,
    isUnassigned: isUnassigned || (reachesEntry && !isParameter),
    isSometimesFull: assignments.length > 0 || (reachesEntry && isParameter),
  };
}

/** The earlier assignments to a variable that reach a point. Only a variable with none may go without `mut`. */
export function earlierAssignments(subject: Subject, point: Point, variable: Place): Point[] {
  const found: Point[] = [];
  subject.walk(subject.facts.cfg.previous(point), "previous", (at) => {
    const kinds = subject.facts.places.accesses[at]
      .filter(({ place }) => place === variable)
      .map(({ kind }) => kind);
    if (kinds.includes("write") || kinds.includes("result")) found.push(at);
    return found.at(-1) === at || kinds.includes("storageDead") || kinds.includes("storageLive")
      ? "stop"
      : "go";
  });
  return found;
}

/** Whether a loop comes back to a point before the place has been declared anew or, with `untilAssigned`, refilled. */
export function comesRoundAgain(
  subject: Subject,
  point: Point,
  place: Place,
  untilAssigned: boolean,
): boolean {
  let comesRound = false;
  subject.walk([point], "next", (at) => {
    const isReset = subject.facts.places.accesses[at].some(
      ({ kind, place: other }) =>
        isPrefix(other, place) &&
        (kind === "storageDead" || (untilAssigned && (kind === "write" || kind === "result"))),
    );
    comesRound ||= !isReset && subject.neighbours(at, "next").includes(point);
    return isReset ? "stop" : "go";
  });
  return comesRound;
}
