// The permissions that a statement must find for the places and borrows that it uses.
import type { Access, Loan, Place, Point } from "@pcg/rust-mir";
import type { Frame } from "./frame.js";
import { isTracked } from "./types.js";

/** Behind `&` or a raw pointer there is no permission to ask for, but that of the pointer. */
function lastTracked(place: Place): Place {
  return place.path.find((it) => !isTracked(it))?.parent ?? place;
}

/** Asserts permissions to a place, at its address as the MIR computes it, and to a reference on the way. */
function require(frame: Frame, place: Place, permissions: readonly string[]): void {
  const [root] = place.path;
  const pointer = place.parent && frame.isDirect(root) ? frame.borrows.toRead(frame.cell(root)) : [];
  const [term, address] = [frame.cell(place).term, frame.address(place)];
  const spelled = permissions.map((it) => it.replace(`(${term})`, () => `(${address})`));
  frame.assert([...pointer, ...permissions], [...pointer, ...spelled]);
}

export function requireRead(frame: Frame, place: Place): void {
  const tracked = lastTracked(place);
  const cell = frame.cell(tracked);
  // Of a reference that is only followed, the pointer is enough.
  const header = tracked === place ? undefined : frame.heap.unfolding(cell)?.header;
  require(frame, tracked, header ? [header.permission] : frame.borrows.toRead(cell));
}

export function requireWhole(frame: Frame, place: Place): void {
  if (!isTracked(place)) return void requireRead(frame, place);
  const cell = frame.cell(place);
  frame.expansions.obtain(cell);
  require(frame, place, [cell.permission]);
}

/** An enum's discriminant can be read while its fields are moved or lent. */
export function requireTag(frame: Frame, place: Place): void {
  const header = isTracked(place) ? frame.heap.unfolding(frame.cell(place))?.header : undefined;
  if (header) require(frame, place, [header.permission]);
  else requireRead(frame, place);
}

/** A value whose type may hold a loan is used only while that loan's proof is there. */
export function requireBorrows(frame: Frame, point: Point): void {
  const { places, outlives } = frame.encoding.pcg.facts;
  const isUse = ({ kind, place }: Access): boolean =>
    place.parent !== undefined || !["write", "result", "storageLive", "storageDead"].includes(kind);
  const regions = places.accesses[point].filter(isUse).flatMap(({ place }) => place.path[0].ty.regions);
  requireLoans(frame, point, (loan) => regions.some((region) => outlives.anywhere(loan.region).has(region)));
}

/** Asserts the proofs of some of the loans that are in scope at a point. */
export function requireLoans(frame: Frame, point: Point, isNeeded: (loan: Loan) => boolean): void {
  const { proofs } = frame.borrows;
  for (const loan of proofs.keys()) if (!loan.scope.has(point)) proofs.delete(loan);
  frame.assert([...proofs].flatMap(([loan, permissions]) => (isNeeded(loan) ? permissions : [])));
}
