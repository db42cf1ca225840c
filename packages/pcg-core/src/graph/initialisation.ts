import { isPrefix, overlap, type Place } from "@pcg/rust-mir";

/** Which parts of a local hold no value on some path. */
export interface Initialisation {
  readonly empty: boolean;
  /** The outermost moved parts. */
  readonly moved: readonly Place[];
  /** A borrow in it has ended. */
  readonly expired: boolean;
}

export const EMPTY: Initialisation = { empty: true, moved: [], expired: false };
const FULL: Initialisation = { empty: false, moved: [], expired: false };
const EXPIRED: Initialisation = { empty: false, moved: [], expired: true };

function of(moved: readonly Place[], expired: boolean): Initialisation {
  if (moved.length > 0) return { empty: false, moved, expired };
  return expired ? EXPIRED : FULL;
}

/** Whether the place or something around it is moved. */
export function isMoved(local: Initialisation, place: Place): boolean {
  return local.empty || (local.moved.length > 0 && local.moved.some((it) => isPrefix(it, place)));
}

export function hasMovedPart(local: Initialisation, place: Place): boolean {
  return local.moved.length > 0 && local.moved.some((it) => it !== place && isPrefix(place, it));
}

/**
 * Whether a place shares elements with a moved one that is spelled differently. After `let [_, b, _] = row`,
 * that holds for `row[i]`, for all within it, and for the `rest` of `let [_, ref rest @ ..] = row`.
 */
export function mayBeMovedElement(local: Initialisation, place: Place): boolean {
  if (local.moved.length === 0) return false;
  // An index is checked against the whole array, whichever field of an element is then taken.
  const used = place.path.find(({ step }) => step?.kind === "index") ?? place;
  return local.moved.some(
    (it) => !isPrefix(it, used) && !isPrefix(used, it) && overlap(it, used) !== "disjoint",
  );
}

export function afterMove(local: Initialisation, place: Place): Initialisation {
  if (!place.parent) return EMPTY;
  if (isMoved(local, place)) return local;
  return of([...local.moved.filter((it) => !isPrefix(place, it)), place], local.expired);
}

export function afterExpiry(local: Initialisation): Initialisation {
  return local.empty || local.expired ? local : of(local.moved, true);
}

export function afterAssignment(local: Initialisation, place: Place): Initialisation {
  if (!place.parent) return FULL;
  if (local.moved.length === 0) return local;
  return of(
    local.moved.filter((it) => !isPrefix(place, it)),
    local.expired,
  );
}

export function weakest(a: Initialisation, b: Initialisation): Initialisation {
  if (b.empty) return b;
  return b.moved.reduce(afterMove, b.expired ? afterExpiry(a) : a);
}
