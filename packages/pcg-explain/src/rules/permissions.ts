// What would stand in the way of an access that is not in the body, if it were written at a point.
import { isPrefix, type Loan, type Place, type Point, typeName, type WrittenPlace } from "@pcg/rust-mir";
import type { Permission, Restriction } from "../model.js";
import type { Subject } from "../subject.js";
import { isCaptured, whyTraitForbids } from "./closures.js";
import { comesRoundAgain, earlierAssignments, emptyPlacesAgainst, emptyPlacesAt } from "./initialisation.js";
import { followLoan, type LaterConflict, loansAgainst, regionOfBorrow, type Use } from "./loans.js";
import { whyImmovable, whyUnsized } from "./moving-out.js";
import { declaringBody, whyImmutable } from "./mutability.js";
import { type Revival, revivalConflict } from "./revival.js";

export type Obstacle =
  | { readonly kind: "loan"; readonly loan: Loan }
  | { readonly kind: "empty"; readonly place: Place }
  | { readonly kind: "revival"; readonly revival: Revival }
  | { readonly kind: "restriction"; readonly restriction: Restriction }
  /** The closure would have to capture more, which the body around it does not allow. */
  | {
      readonly kind: "capture";
      readonly outer: Subject;
      readonly place: Place;
      readonly later: LaterConflict | undefined;
    };

export function verdictOf(obstacles: readonly Obstacle[]): boolean | null {
  const isDoubt = (it: Obstacle): boolean => it.kind === "restriction" && it.restriction.kind === "unknown";
  if (obstacles.length === 0) return true;
  return obstacles.every(isDoubt) ? null : false;
}

export function obstaclesTo(
  subject: Subject,
  point: Point,
  written: WrittenPlace,
  permission: Permission,
): Obstacle[] {
  if (permission !== "move") return obstaclesToAccess(subject, point, written, permission);
  const unsized = whyUnsized(subject, written.ty);
  const isCopy = unsized?.kind === "unsized" ? false : subject.isCopy(written.ty);
  const toCopy = obstaclesToAccess(subject, point, written, "read");
  if (isCopy) return toCopy;
  const toMove = [...obstaclesToAccess(subject, point, written, "move"), ...restricted(unsized)];
  if (isCopy === false || toMove.length === 0 || verdictOf(toCopy) === false) return toMove;
  return unknown(
    `pcg does not know whether ${written.ty ? `\`${typeName(written.ty)}\`` : "its type"} is \`Copy\``,
  );
}

function restricted(restriction: Restriction | undefined): Obstacle[] {
  return restriction ? [{ kind: "restriction", restriction }] : [];
}

function unknown(message: string): Obstacle[] {
  return restricted({ kind: "unknown", message, steps: [] });
}

function obstaclesToAccess(
  subject: Subject,
  point: Point,
  written: WrittenPlace,
  permission: Permission,
): Obstacle[] {
  const { place } = written;
  const uses = usesFor(written, permission);
  const empty = emptyPlacesAt(subject, point, place);
  const loans = new Set(uses.flatMap((use) => loansAgainst(subject, point, use)));
  const lacking = new Set(uses.flatMap((use) => emptyPlacesAgainst(subject, empty, use)));
  const replacesVariable = permission === "assign" && !place.parent && written.hops.length === 0;
  return [
    ...[...lacking].map((it): Obstacle => ({ kind: "empty", place: it })),
    ...[...loans].map((loan): Obstacle => ({ kind: "loan", loan })),
    ...(replacesVariable || lacking.size > 0 ? [] : obstaclesToReviving(subject, point, place.path[0])),
    ...(replacesVariable
      ? obstaclesToReplacing(subject, point, written)
      : obstaclesByDeclaration(subject, written, permission)),
    ...(permission === "assign" ? restricted(whyUnsized(subject, written.ty)) : []),
    ...(permission === "move" && lacking.size === 0 ? obstaclesToRepeating(subject, point, written) : []),
    ...obstaclesToCapturing(subject, written, permission),
  ];
}

/** `guard.field = 1` calls `deref_mut(&mut guard)`, so past a hop the container is borrowed as a whole. */
function usesFor({ place, hops }: WrittenPlace, permission: Permission): Use[] {
  if (permission === "read" || hops.some(({ kind }) => kind === "raw")) return [{ kind: "shared", place }];
  if (permission === "move") return [{ kind: "move", place }];
  if (permission === "borrowMutably" || hops.length > 0) return [{ kind: "mutable", place }];
  return [
    { kind: "drop", place },
    { kind: "write", place },
  ];
}

function obstaclesToReviving(subject: Subject, point: Point, variable: Place): Obstacle[] {
  const revival = revivalConflict(subject, point, variable);
  if (!revival) return [];
  if (subject.borrowChecker === "nll") return [{ kind: "revival", revival }];
  return unknown(
    "NLL would refuse to make this borrow last longer, and pcg cannot tell whether Polonius would",
  );
}

/** `let x; x = 1;` needs no `mut`, as long as that is the only assignment on every path. */
function obstaclesToReplacing(subject: Subject, point: Point, written: WrittenPlace): Obstacle[] {
  const { place } = written;
  const immutable = whyImmutable(subject, written);
  const isFirst =
    place.local > subject.body.argCount && earlierAssignments(subject, point, place).length === 0;
  return isFirst && !comesRoundAgain(subject, point, place, false) ? [] : restricted(immutable);
}

function obstaclesByDeclaration(subject: Subject, written: WrittenPlace, permission: Permission): Obstacle[] {
  if (permission === "read") return [];
  if (!written.captured && isCaptured(subject, written.place))
    return unknown("pcg cannot see how the enclosing function declares this variable");
  const declared = declaringBody(subject, written);
  return restricted(
    (permission === "move" ? whyImmovable : whyImmutable)(declared.subject, declared.written),
  );
}

function obstaclesToRepeating(subject: Subject, point: Point, { place, hops }: WrittenPlace): Obstacle[] {
  if (!place.owned || hops.length > 0 || !comesRoundAgain(subject, point, place, true)) return [];
  return restricted({
    kind: "repeated",
    message: "the next iteration of the loop would move it again",
    steps: [],
  });
}

const MODES = ["shared", "mutable", "value"] as const;

/**
 * A closure captures what its body needs, so a new access can change the capture. In `|| words.len()`,
 * `words.clear()` is allowed if the closure may be an `FnMut` and the function can lend `words` mutably.
 */
function obstaclesToCapturing(subject: Subject, written: WrittenPlace, permission: Permission): Obstacle[] {
  const outerSubject = subject.parent();
  const { creation } = subject.map;
  if (!written.captured || !outerSubject || !creation) return [];
  const { outer, capture } = written.captured;
  const onlyReads = permission === "read" || outer.place.unchecked;
  const mode = onlyReads ? "shared" : permission === "move" ? "value" : "mutable";
  const trait = whyTraitForbids(
    subject,
    ({ shared: "Fn", mutable: "FnMut", value: "FnOnce" } as const)[mode],
    false,
  );
  const isCovered = isPrefix(capture.outer, outer.place);
  if (trait?.kind === "captured" || (isCovered && MODES.indexOf(mode) <= MODES.indexOf(capture.mode)))
    return restricted(trait);
  const merged = creation.captures.filter((it) => it === capture || isPrefix(outer.place, it.outer));
  const region = regionOfBorrow(outerSubject, capture.point);
  if (region === undefined || merged.some((it) => it.mode === "value"))
    return unknown(
      "the closure would capture more by value, and pcg cannot tell whether the function allows that",
    );
  const place = isCovered ? capture.outer : outer.place;
  const kind = mode === "shared" && merged.every((it) => it.mode === "shared") ? "shared" : "mutable";
  const start = Math.min(...merged.map(({ point }) => point));
  const use: Use = { kind: mode === "value" ? "move" : kind, place };
  const isRefused =
    loansAgainst(outerSubject, start, use).length > 0 ||
    emptyPlacesAgainst(outerSubject, emptyPlacesAt(outerSubject, start, place), use).length > 0 ||
    (mode === "value" && comesRoundAgain(outerSubject, start, place, true));
  const { values } = outerSubject.body.regions;
  const later =
    mode === "value" || place.readOnly
      ? undefined
      : followLoan(
          outerSubject,
          { point: capture.point, place, kind, region },
          (at) => values[region].has(at),
          (at) => at >= start && at <= creation.point,
        ).conflict;
  const refusal: Obstacle[] =
    isRefused || later ? [{ kind: "capture", outer: outerSubject, place, later }] : [];
  const outerPermission = mode === "value" ? "move" : kind === "shared" ? "read" : "borrowMutably";
  return [...restricted(trait), ...refusal, ...obstaclesToCapturing(outerSubject, outer, outerPermission)];
}
