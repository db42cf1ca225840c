import { type Access, type Constant, type Loan, movePath, type Place } from "@pcg/rust-mir";
import { ALWAYS } from "../graph/condition.js";
import { isMoved } from "../graph/initialisation.js";
import { isFuture } from "../graph/nodes.js";
import { holders } from "../graph/queries.js";
import type { Editor } from "./editor.js";
import { revisit } from "./expiry.js";
import { collapse, labelProjections } from "./pack.js";
import { obtain } from "./unpack.js";
import { type Held, lendersOf, Value } from "./value.js";

/** Brings the graph into the shape that an operand's access needs. */
export function prepareOperand(editor: Editor, { kind, place }: Access, loan: Loan | undefined): void {
  switch (kind) {
    case "move":
    case "drop":
    case "mutable":
      if (kind === "mutable" && loan?.activation) obtain(editor, place, "read");
      else prepareExclusive(editor, place);
      break;
    case "copy":
    case "shared":
    case "fakeBorrow":
    case "discriminant":
    case "length":
    case "fakeRead":
      obtain(editor, place, "read");
      break;
  }
}

export function prepareExclusive(editor: Editor, place: Place): void {
  obtain(editor, place, "write");
  collapse(editor, place, editor.point);
}

/** Adds what a place holds to the value being evaluated. */
export function read(editor: Editor, place: Place, moving: boolean): Held[] {
  if (place.ty.regions.length === 0) return [];
  const held = place.ty.regions.map((region) => ({
    region,
    holders: holders(editor.state, place, region),
    lenders: moving ? lendersOf(editor.state, place, region) : new Map(),
  }));
  editor.value ??= new Value();
  editor.value.held.push(...held);
  return held;
}

export function readConstant(editor: Editor, constant: Constant): void {
  if (!holdsBorrows(constant)) return;
  const root = editor.nodes.static(editor.context.names().constant(constant));
  editor.value ??= new Value();
  for (const region of constant.ty?.regions ?? []) {
    const holders = new Map([[editor.nodes.projection(root, region, undefined), ALWAYS]]);
    editor.value.held.push({ region, holders, lenders: new Map() });
  }
}

export function holdsBorrows({ ty }: Constant): boolean {
  return ty !== undefined && ty.regions.length > 0 && ty.kind !== "fnDef";
}

/** Takes the value out of a place, by a move or a drop. */
export function consume(editor: Editor, place: Place): void {
  const path = movePath(place);
  if (!path) return;
  const held = editor.reason === "move" && editor.value ? editor.value.held : [];
  labelProjections(editor, place);
  // Whoever receives the value takes over its promises to future nodes.
  for (const { holders, lenders } of held) {
    for (const holder of lenders.size > 0 ? holders.keys() : []) {
      for (const { edge } of editor.state.links(holder)) {
        if (edge.source === holder && isFuture(edge.target) && lenders.has(edge.target)) editor.remove(edge);
      }
    }
  }
  if (!isMoved(editor.state.initialisation(path.local), path)) editor.weaken(path);
  if (path !== place || editor.state.links(editor.nodes.place(place)).length > 0) revisit(editor, path.local);
}
