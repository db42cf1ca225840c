// A callee is known by a contract, whose wands are the call's abstraction edges.
import type { Node } from "@pcg/pcg-core";
import { type BlockId, endOf, erased, operandsOf, type Place } from "@pcg/rust-mir";
import type { StepOrLabel } from "../annotations/steps.js";
import { wandsOfCall } from "../annotations/wands.js";
import { requireRead } from "./accesses.js";
import type { Frame } from "./frame.js";
import { type Cell, type HeldWand, token } from "./heap.js";
import { clear, takeValue } from "./statements.js";
import { applyPhase, applySteps } from "./steps.js";

/** Whether a node is the one borrow of a direct reference. */
export function directPlaceOf(frame: Frame, node: Node): Place | undefined {
  if (node.kind !== "projection" || node.base.kind !== "place" || node.label === "future") return undefined;
  const { place } = node.base;
  return frame.isDirect(place) && place.ty.kind === "ref" && place.ty.region === node.region
    ? place
    : undefined;
}

/** `returning` are the steps that clear the way for the result. */
export function encodeCall(frame: Frame, block: BlockId, returning: readonly StepOrLabel[]): void {
  const { pcg } = frame.encoding;
  const { terminator } = pcg.body.blocks[block];
  const { places } = pcg.facts;
  const references = new Map<Place, Cell>();
  const takes: Cell[] = [];
  const addresses = new Map<Cell, string>();
  for (const operand of operandsOf(terminator)) {
    const place = operand.kind === "constant" ? undefined : places.of(operand.place);
    if (place && operand.kind === "move" && !place.parent) takes.push(frame.cell(place));
    else if (place && operand.kind === "move") takeValue(frame, place);
    else if (place) requireRead(frame, place);
    if (!place || !frame.isDirect(place)) continue;
    const target = frame.cell(places.deref(place) as Place);
    references.set(place, target);
    addresses.set(target, frame.pointerOf(place.local));
  }
  applyPhase(frame, "prepareTarget");
  applySteps(frame, returning);
  const [result, ...others] = places.accesses[endOf(pcg.body.blocks[block])]
    .filter(({ kind }) => kind === "result")
    .map(({ place }) => place);
  const gives: Cell[] = [];
  const results: string[] = [];
  const reborrow = result && frame.isDirect(result) ? frame.newTarget(result) : undefined;
  const wands = wandsOf(frame, block, references, result, reborrow);
  for (const cell of new Set([...(reborrow ? [reborrow] : []), ...wands.map(({ from }) => from[0])])) {
    gives.push(cell);
    results.push(cell.term);
  }
  gives.push(...[...references.values()].filter((cell) => !wands.some(({ to }) => to.includes(cell))));
  // A result that goes into a local of its own is part of the contract. Any other is stored afterwards.
  const isFresh = result && !result.parent && !takes.some(({ term }) => term === `_${result.local}`);
  if (isFresh) gives.push(clear(frame, result) as Cell);
  const callee = terminator.kind === "call" || terminator.kind === "tailCall" ? terminator.callee : undefined;
  const name =
    callee?.kind === "constant" ? erased({ text: pcg.printer.names.constant(callee) }) : terminator.kind;
  frame.call({ name, takes: [...takes, ...references.values()], gives, wands, results }, addresses);
  for (const cell of takes) frame.discard(cell, "none");
  for (const { from, to } of wands) if (!from[0].type) frame.borrows.standFor(to, from[0].permission);
  for (const place of isFresh || !result ? others : [result, ...others]) {
    const cell = clear(frame, place);
    if (cell) frame.heap.inhale(cell);
  }
  if (reborrow) frame.point(result.local, reborrow);
  applyPhase(frame, "applyEffect");
}

/** What the result alone blocks comes back for its target. Anything else comes back for a token. */
function wandsOf(
  frame: Frame,
  block: BlockId,
  references: ReadonlyMap<Place, Cell>,
  result: Place | undefined,
  reborrow: Cell | undefined,
): HeldWand[] {
  const { pcg, point, ghost } = frame.encoding;
  const lent = new Map<Cell, Place[]>();
  for (const { from, to } of references.size > 0 ? wandsOfCall(pcg, block) : []) {
    const places = to.flatMap((node) => directPlaceOf(frame, node) ?? []).filter((it) => references.has(it));
    if (places.length === 0) continue;
    const isReborrow = reborrow && from.length === 1 && directPlaceOf(frame, from[0]) === result;
    const price = isReborrow ? reborrow : token(ghost("token"));
    lent.set(price, [...(lent.get(price) ?? []), ...places]);
  }
  return [...lent].map(([price, places]) => ({
    from: [price],
    to: places.map((it) => references.get(it) as Cell),
    call: { point, args: places.map(({ local }) => local) },
  }));
}
