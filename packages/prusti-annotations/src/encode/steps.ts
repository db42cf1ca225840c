// Carries out the PCG's steps on one path.
import type { Phase } from "@pcg/pcg-core";
import type { Place } from "@pcg/rust-mir";
import { stepsAndLabelsAt } from "../annotations/annotations.js";
import type { StepOrLabel } from "../annotations/steps.js";
import type { Frame } from "./frame.js";
import type { Cell } from "./heap.js";
import { isTracked } from "./types.js";

export function applyPhase(frame: Frame, phase: Phase): void {
  const { pcg, point } = frame.encoding;
  applySteps(frame, stepsAndLabelsAt(pcg, point, phase, frame.path));
}

/** Packages are left to the encodings of loops and returns, which know the wands' contracts. */
export function applySteps(frame: Frame, steps: readonly StepOrLabel[]): void {
  const { expansions, borrows } = frame;
  // A shared borrow of a reference covers its target too, so of all that ends at once, those end first.
  const endsFirst = (step: StepOrLabel): boolean =>
    step.kind === "expire" &&
    step.reason === "unused" &&
    step.edge.mode === "shared" &&
    borrows.find(step.edge) !== undefined;
  for (const step of new Set([...steps.filter(endsFirst), ...steps])) {
    switch (step.kind) {
      case "unfold": {
        const [{ place }] = step.parts;
        if (isTracked(place) && !frame.isDirect(step.place.place))
          expansions.unpack(place, frame.cell(place));
        break;
      }
      case "fold":
        expansions.pack(step.parts[0]);
        break;
      case "label":
        expansions.label(step.target);
        borrows.label(step.target);
        break;
      case "expire": {
        const borrow = borrows.find(step.edge);
        if (borrow) borrows.expire(borrow);
        break;
      }
      case "apply": {
        // A loop's wand is applied by the `expire` that follows.
        const { source } = step;
        if (step.of === "call" && source.kind === "projection" && source.base.kind === "place") {
          const { place } = source.base;
          if (place.ty.kind === "ref" && place.ty.region === source.region)
            borrows.applyCall(step.point, place.local);
        }
        break;
      }
      case "exhale":
        // The statement's own moves and writes are encoded with it.
        if (step.reason === "join" || step.reason === "loop")
          giveUp(frame, step.place, step.reason === "loop");
        break;
      case "package":
        // `LoopCut` and the return make each wand, with a ledger of their own.
        break;
      default:
        step satisfies never;
    }
  }
}

/** An invariant cannot promise a part of an untested variant, so before a loop the enum goes whole. */
function giveUp(frame: Frame, place: Place, isForLoop: boolean): void {
  const cells = place.path.filter(isTracked).map((it) => frame.cell(it));
  frame.expansions.reach(cells[cells.length - 1], false);
  const cell = isForLoop
    ? cells.findLast((it, i) =>
        i === place.path.length - 1
          ? frame.heap.knows(it)
          : frame.heap.has(it) && it.type?.kind === "variants",
      )
    : cells[place.path.length - 1];
  if (!cell || !frame.heap.knows(cell)) return;
  // What another path moved may be lent on this one. It goes when it is dropped or overwritten.
  const lent = frame.borrows.all().flatMap((it) => it.cells);
  if (!lent.some((it) => liesIn(it, cell) || liesIn(cell, it))) frame.discard(cell, "none");
}

function liesIn(cell: Cell | undefined, whole: Cell): boolean {
  return cell !== undefined && (cell.permission === whole.permission || liesIn(cell.parent, whole));
}
