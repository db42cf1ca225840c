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
import { requireRead, requireTag, requireWhole } from "./accesses.js";
import type { Frame } from "./frame.js";
import type { Cell } from "./heap.js";
import { applyPhase } from "./steps.js";
import { isTracked } from "./types.js";

/** Takes the value out of a place. Gives the target, if the place is a direct reference. */
export function takeValue(frame: Frame, place: Place): Cell | undefined {
  const path = movePath(place);
  if (!path) return void requireRead(frame, place);
  const cell = frame.cell(path);
  frame.expansions.obtain(cell);
  frame.discard(cell, "all");
  return frame.isDirect(place)
    ? frame.cell(frame.encoding.pcg.facts.places.deref(place) as Place)
    : undefined;
}

/** Gives up a place's old value. A local's storage is always there; any other place's must be held. */
export function clear(frame: Frame, place: Place): Cell | undefined {
  if (!isTracked(place)) return void requireRead(frame, place);
  const union = place.path.find(({ step }) => step?.kind === "field" && step.union)?.parent;
  const isEmptyUnion = union && union === place.parent && union.owned && !frame.heap.knows(frame.cell(union));
  const cell = frame.cell(isEmptyUnion ? union : place);
  frame.expansions.reach(cell);
  frame.discard(cell, cell.parent !== undefined || !place.owned ? "unmoved" : "none");
  return cell;
}

/** Encodes an instruction other than a call, from the third of its phases on. */
export function encodeStatement(frame: Frame, point: Point): void {
  const { body, facts } = frame.encoding.pcg;
  const instruction = instructionAt(body, point);
  if (instruction.kind === "assign")
    assign(frame, point, facts.places.of(instruction.target), instruction.rvalue);
  else if (instruction.kind === "storageDead") {
    applyPhase(frame, "applyEffect");
    frame.discard(frame.cell(facts.places.local(instruction.local)), "none");
    frame.targets.delete(instruction.local);
  } else if (instruction.kind === "drop") {
    drop(frame, facts.places.of(instruction.place));
    applyPhase(frame, "applyEffect");
  } else {
    for (const operand of instruction.kind === "assert" ? [instruction.condition] : operandsOf(instruction))
      evaluate(frame, operand);
  }
}

function drop(frame: Frame, place: Place): void {
  const path = movePath(place);
  if (!path) requireWhole(frame, place);
  else {
    // A drop is no evidence of a variant, and what it cannot reach goes with the value around it.
    frame.expansions.reach(frame.cell(path), false);
    frame.discard(frame.cell(path), "none");
  }
}

function evaluate(frame: Frame, operand: Operand): Cell | undefined {
  if (operand.kind === "constant") return undefined;
  const place = frame.encoding.pcg.facts.places.of(operand.place);
  return operand.kind === "move" ? takeValue(frame, place) : void requireRead(frame, place);
}

/** The targets of the references that an rvalue gives, and the address of the first as the MIR computes it. */
interface Carried {
  readonly cells: readonly Cell[];
  readonly address?: string;
}

function evaluateRvalue(frame: Frame, point: Point, target: Place, rvalue: Rvalue): Carried {
  const { places } = frame.encoding.pcg.facts;
  if (rvalue.kind === "ref") return borrow(frame, point, places.of(rvalue.place), rvalue.borrow);
  if (rvalue.kind === "discriminant") requireTag(frame, places.of(rvalue.place));
  if (rvalue.kind === "rawPtr" && rvalue.access !== "metadata")
    (rvalue.access === "mutable" ? requireWhole : requireRead)(frame, places.of(rvalue.place));
  const operands = operandsOf({ kind: "assign", target: { local: 0, projections: [] }, rvalue });
  const source =
    operands.length === 1 && operands[0].kind === "move" ? places.of(operands[0].place) : undefined;
  const unpacked = source && frame.isDirect(target) && !frame.isDirect(source) && takeTarget(frame, source);
  return {
    cells: unpacked ? [unpacked] : operands.flatMap((it) => evaluate(frame, it) ?? []),
    address: source && frame.isDirect(source) ? frame.pointerOf(source.local) : undefined,
  };
}

function assign(frame: Frame, point: Point, target: Place, rvalue: Rvalue): void {
  const { heap, encoding } = frame;
  const { places } = encoding.pcg.facts;
  const { cells, address } = evaluateRvalue(frame, point, target, rvalue);
  if (!frame.isDirect(target)) for (const cell of cells) frame.borrows.store(cell);
  applyPhase(frame, "prepareTarget");
  if (frame.isDirect(target) && cells[0]?.type === encoding.types.of(places.deref(target) as Place))
    frame.point(target.local, cells[0], address);
  else if (frame.isDirect(target)) {
    const fresh = frame.newTarget(target);
    // Without an operand it is a constant or a static. With one, the same memory under another type.
    if (cells.length === 0) heap.inhale(fresh);
    else {
      const wands = [{ from: [fresh], to: cells }];
      frame.call({ name: "coerce", takes: cells, gives: [fresh], wands, results: [fresh.term] });
    }
    frame.point(target.local, fresh);
  }
  const cell = clear(frame, target);
  if (cell) heap.inhale(cell);
  applyPhase(frame, "applyEffect");
  const content = rvalue.kind === "shallowInitBox" && places.deref(target);
  if (content) takeValue(frame, content);
}

function borrow(
  frame: Frame,
  point: Point,
  place: Place,
  kind: (Rvalue & { kind: "ref" })["borrow"],
): Carried {
  const { heap, encoding } = frame;
  const loan = encoding.loans.get(point);
  // A guard's fake borrow never runs, and may name a variant that the value does not have.
  if (kind !== "shared" && kind !== "mutable") return { cells: [] };
  (kind === "mutable" && !loan?.activation ? requireWhole : requireRead)(frame, place);
  if (loan && isTracked(place))
    frame.borrows.start(
      loan,
      kind === "shared" ? frame.contents(place) : [frame.cell(place)],
      kind === "shared",
    );
  if (kind === "shared") return { cells: [] };
  if (isTracked(place)) return { cells: [frame.cell(place)], address: frame.address(place) };
  const unchecked = heap.cell(encoding.types.of(place), encoding.ghost("unchecked"));
  heap.inhale(unchecked);
  return { cells: [unchecked] };
}

/** Moves a stored reference out of its place, and its target's permission with it. */
export function takeTarget(frame: Frame, reference: Place): Cell | undefined {
  if (reference.ty.kind !== "ref" || !reference.ty.mutable || !movePath(reference)) return undefined;
  const target = frame.cell(frame.encoding.pcg.facts.places.deref(reference) as Place);
  const cell = frame.cell(reference);
  frame.expansions.obtain(cell);
  frame.heap.unfoldTo(target);
  frame.discard(cell, "all");
  return { ...target, parent: undefined };
}
