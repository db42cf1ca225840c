// Sections 3.2 and 3.4: copies and moves. A move needs its place as an exclusive leaf, labels the place's
// projections, and leaves W.
//
//     let t = pair.0;     before:  a -> pair↓'a                                           pair: E
//                         after:   pair -> {pair.0, pair.1}                               pair.0: W
//                                  a -> pair↓'a at l -> pair.0↓'a at l -> t↓'t            pair.1: E
import { type Access, type Constant, type Loan, movePath, type Place } from "@pcg/rust-mir";
import { ALWAYS } from "../graph/condition.js";
import { isMoved } from "../graph/initialisation.js";
import { isFuture } from "../graph/nodes.js";
import { holders } from "../graph/queries.js";
import { scheduleCleanup } from "./cleanup.js";
import type { Editor } from "./editor.js";
import { EvaluatedOperands, futuresReachedFrom, type OperandBorrows } from "./evaluated.js";
import { labelProjections, makeLeaf } from "./pack.js";
import { unpackTo } from "./unpack.js";

/** Brings the graph into the shape that an operand's access needs. `loan` is the statement's own. */
export function prepareOperand(editor: Editor, { kind, place }: Access, loan: Loan | undefined): void {
  switch (kind) {
    case "move":
    case "drop":
      prepareExclusive(editor, place);
      break;
    case "mutable":
      if (loan?.activation) unpackTo(editor, place, "read");
      else prepareExclusive(editor, place);
      break;
    case "copy":
    case "shared":
    case "fakeBorrow":
    case "discriminant":
    case "length":
    case "fakeRead":
      unpackTo(editor, place, "read");
      break;
    // Targets are prepared after the operands are evaluated. The others need no capability.
    case "write":
    case "result":
    case "mention":
    case "storageLive":
    case "storageDead":
      break;
    default:
      kind satisfies never;
  }
}

/** Puts a place in the graph, as a leaf. */
export function prepareExclusive(editor: Editor, place: Place): void {
  unpackTo(editor, place, "write");
  makeLeaf(editor, place, editor.point);
}

/** Adds what a place holds to the statement's operands. A moved `&mut` takes its future projections along. */
export function readOperand(editor: Editor, place: Place, how: "copy" | "move"): OperandBorrows[] {
  if (place.ty.regions.length === 0) return [];
  const borrows = place.ty.regions.map((region) => ({
    region,
    holders: holders(editor.state, place, region),
    futures: how === "move" ? futuresReachedFrom(editor.state, place, region) : new Map(),
  }));
  editor.operands ??= new EvaluatedOperands();
  editor.operands.borrows.push(...borrows);
  return borrows;
}

/** A constant such as `"text"` holds borrows of a static. */
export function readConstant(editor: Editor, constant: Constant): void {
  if (!holdsBorrows(constant)) return;
  const root = editor.nodes.static(editor.context.names().constant(constant));
  editor.operands ??= new EvaluatedOperands();
  for (const region of constant.ty?.regions ?? []) {
    const holders = new Map([[editor.nodes.projection(root, region, undefined), ALWAYS]]);
    editor.operands.borrows.push({ region, holders, futures: new Map() });
  }
}

export function holdsBorrows({ ty }: Constant): boolean {
  return ty !== undefined && ty.regions.length > 0 && ty.kind !== "fnDef";
}

/** Takes the value out of a place, by a move or a drop. */
export function moveOut(editor: Editor, place: Place): void {
  const path = movePath(place);
  if (!path) return;
  const borrows = editor.reason === "move" && editor.operands ? editor.operands.borrows : [];
  labelProjections(editor, place);
  // Whoever receives the value takes over its edges to future projections.
  for (const { holders, futures } of borrows) {
    for (const holder of futures.size > 0 ? holders.keys() : []) {
      for (const { edge } of editor.state.links(holder)) {
        if (edge.source === holder && isFuture(edge.target) && futures.has(edge.target)) editor.remove(edge);
      }
    }
  }
  if (!isMoved(editor.state.initialisation(path.local), path)) editor.weaken(path);
  const isLeaf = editor.state.links(editor.nodes.place(place)).length === 0;
  if (path !== place || !isLeaf) scheduleCleanup(editor, path.local);
}
