// The meaning of MIR statements in permissions, interleaved with the steps that the PCG gives.
import {
  instructionAt,
  movePath,
  type Operand,
  operandsOf,
  type Place,
  type Point,
  type Rvalue,
} from "@pcg/rust-mir";
import type { ProofStep } from "../annotations.js";
import type { Frame } from "./frame.js";
import type { Cell } from "./heap.js";
import { isTracked } from "./types.js";

export function applySteps(frame: Frame, steps: readonly ProofStep[]): void {
  const { heap } = frame;
  for (const step of steps) {
    if (step.kind === "expire") {
      const { loan, mode, sources } = step.edge;
      const lender = sources[0].kind === "remote" ? sources[0].argument : loan;
      const cell = lender === undefined || mode === "shared" ? undefined : frame.lent.get(lender);
      if (cell) heap.recover(cell);
      if (loan) frame.lent.delete(loan);
    } else if (step.kind === "exhale") {
      // The statement's own moves and writes are encoded with it.
      if (step.reason !== "join" && step.reason !== "loop") continue;
      const cell = step.place.path.every((it) => isTracked(it) && isKnownVariant(frame, it))
        ? frame.cell(step.place)
        : undefined;
      // What another path moved may be lent on this one. It goes when it is dropped or overwritten.
      if (!cell || [...frame.lent.values()].some((lent) => liesIn(lent, cell) || liesIn(cell, lent)))
        continue;
      heap.reach(cell);
      heap.discard(cell, false);
    } else if (step.kind === "fold" || step.kind === "unfold") {
      const [{ place, label }] = step.parts;
      if (label || !isTracked(place) || frame.isDirect(step.place.place)) continue;
      if (step.kind === "fold") heap.foldIfWhole(frame.cell(step.place.place));
      else if (place.path.every((it) => isKnownVariant(frame, it))) heap.reach(frame.cell(place));
    }
  }
}

function liesIn(cell: Cell | undefined, whole: Cell): boolean {
  return cell !== undefined && (cell.permission === whole.permission || liesIn(cell.parent, whole));
}

/** The graph may unpack to a variant that the value need not have. Only a real access shows that it has. */
export function isKnownVariant(frame: Frame, place: Place): boolean {
  return (
    place.step?.kind !== "downcast" ||
    frame.heap.has(frame.cell(place)) ||
    frame.heap.isUnfolded(frame.cell(place))
  );
}

/** Asserts the permission that reading or borrowing a place needs. Behind `&`, that of the reference. */
export function requireAccess(frame: Frame, place: Place): void {
  const tracked = place.path.findLast(isTracked) as Place;
  const reached = place.path.find((it) => !isTracked(it))?.parent ?? tracked;
  const cell = frame.cell(reached);
  frame.heap.arrange(cell);
  frame.emit({
    kind: "assert",
    assertion: frame.heap.cell(cell.type as NonNullable<Cell["type"]>, frame.address(reached)).permission,
  });
}

/** A value that may hold a stored borrow is used only while that borrow's token is there. */
export function requireTokens(frame: Frame, point: Point): void {
  const { facts } = frame.encoding.pcg;
  const used = facts.places.accesses[point].filter(({ kind }) =>
    ["copy", "move", "shared", "mutable"].includes(kind),
  );
  const needed = new Set<string>();
  for (const [loan, { permission }] of frame.tokens) {
    if (!loan.scope.has(point)) frame.tokens.delete(loan);
    else if (used.length > 0) {
      const outlived = facts.outlives.anywhere(loan.region);
      if (used.some(({ place }) => place.path[0].ty.regions.some((region) => outlived.has(region))))
        needed.add(permission);
    }
  }
  for (const assertion of needed) frame.emit({ kind: "assert", assertion });
}

/** Takes the value out of a place. Gives the target, if the place is a direct reference. */
export function takeValue(frame: Frame, place: Place): Cell | undefined {
  const path = movePath(place);
  if (!path) return void requireAccess(frame, place);
  const cell = frame.cell(path);
  frame.heap.arrange(cell);
  frame.heap.discard(cell, true);
  return frame.isDirect(place)
    ? frame.cell(frame.encoding.pcg.facts.places.deref(place) as Place)
    : undefined;
}

/** Gives up a place's old value. A local's storage is always there; any other place's must be held. */
export function clear(frame: Frame, place: Place): Cell | undefined {
  if (!isTracked(place)) return void requireAccess(frame, place);
  const union = place.path.find(({ step }) => step?.kind === "field" && step.union)?.parent;
  const isEmpty = (it: Place): boolean =>
    !frame.heap.has(frame.cell(it)) && !frame.heap.isUnfolded(frame.cell(it));
  const cell = frame.cell(union && union === place.parent && union.owned && isEmpty(union) ? union : place);
  frame.heap.reach(cell);
  frame.heap.discard(cell, cell.parent !== undefined || !place.owned);
  return cell;
}

export function encodeStatement(frame: Frame, point: Point): void {
  const { body, facts } = frame.encoding.pcg;
  const instruction = instructionAt(body, point);
  if (instruction.kind === "assign")
    assign(frame, point, facts.places.of(instruction.target), instruction.rvalue);
  else if (instruction.kind === "storageDead") {
    frame.heap.discard(frame.cell(facts.places.local(instruction.local)), false);
    frame.targets.delete(instruction.local);
  } else if (instruction.kind === "drop") drop(frame, facts.places.of(instruction.place));
  else
    for (const operand of instruction.kind === "assert" ? [instruction.condition] : operandsOf(instruction))
      evaluate(frame, operand);
}

function drop(frame: Frame, place: Place): void {
  const path = movePath(place);
  if (!path) requireAccess(frame, place);
  else {
    frame.heap.reach(frame.cell(path));
    frame.heap.discard(frame.cell(path), false);
  }
}

function evaluate(frame: Frame, operand: Operand): Cell | undefined {
  if (operand.kind === "constant") return undefined;
  const place = frame.encoding.pcg.facts.places.of(operand.place);
  if (operand.kind === "move") return takeValue(frame, place);
  requireAccess(frame, place);
  return undefined;
}

function assign(frame: Frame, point: Point, target: Place, rvalue: Rvalue): void {
  const { heap, encoding } = frame;
  const { facts } = encoding.pcg;
  const lent =
    rvalue.kind === "ref" && rvalue.borrow === "mutable"
      ? borrow(frame, point, facts.places.of(rvalue.place))
      : undefined;
  const operands = operandsOf({ kind: "assign", target: { local: 0, projections: [] }, rvalue });
  const source =
    operands.length === 1 && operands[0].kind === "move" ? facts.places.of(operands[0].place) : undefined;
  const unpacked =
    source && frame.isDirect(target) && !frame.isDirect(source) ? takeTarget(frame, source) : undefined;
  const isRead =
    (rvalue.kind === "ref" && rvalue.borrow === "shared") ||
    (rvalue.kind === "rawPtr" && rvalue.access !== "metadata");
  if (isRead) requireAccess(frame, facts.places.of(rvalue.place));
  const carried = lent
    ? [lent.cell]
    : unpacked
      ? [unpacked]
      : operands.flatMap((it) => evaluate(frame, it) ?? []);
  const address =
    lent?.address ?? (source && frame.isDirect(source) ? frame.pointerOf(source.local) : carried[0]?.term);
  if (!frame.isDirect(target)) for (const cell of carried) frame.lend(cell);
  else if (carried[0]?.type === encoding.types.of(facts.places.deref(target) as Place))
    frame.point(target.local, carried[0], address);
  else {
    const fresh = frame.newTarget(target);
    // Without an operand it is a constant or a static. With one, the same memory under another type.
    if (carried.length === 0) heap.inhale(fresh);
    else
      frame.call({
        name: "coerce",
        takes: carried,
        gives: [fresh],
        wands: [{ from: [fresh], to: carried }],
        results: [fresh.term],
      });
    frame.point(target.local, fresh);
  }
  const cell = clear(frame, target);
  if (cell) heap.inhale(cell);
  const content = rvalue.kind === "shallowInitBox" && facts.places.deref(target);
  if (content) takeValue(frame, content);
}

function borrow(frame: Frame, point: Point, place: Place): { cell: Cell; address: string } {
  const { heap, encoding } = frame;
  requireAccess(frame, place);
  if (!isTracked(place)) {
    const unchecked = heap.cell(encoding.types.of(place), encoding.ghost("unchecked"));
    heap.inhale(unchecked);
    return { cell: unchecked, address: unchecked.term };
  }
  const loan = encoding.pcg.facts.loans.find((it) => it.point === point);
  if (loan) frame.lent.set(loan, frame.cell(place));
  return { cell: frame.cell(place), address: frame.address(place) };
}

/** Moves a stored reference out of its place, and its target's permission with it. */
export function takeTarget(frame: Frame, reference: Place): Cell | undefined {
  const { heap } = frame;
  if (reference.ty.kind !== "ref" || !reference.ty.mutable || !movePath(reference)) return undefined;
  const target = frame.cell(frame.encoding.pcg.facts.places.deref(reference) as Place);
  heap.arrange(target);
  heap.discard(frame.cell(reference), true);
  return { ...target, parent: undefined };
}
