import type { Access, Loan, Place, Rvalue } from "@pcg/rust-mir";
import { ALWAYS } from "../graph/condition.js";
import type { Node } from "../graph/nodes.js";
import { flowInto, outlived, promise, store } from "./assignment.js";
import type { Editor } from "./editor.js";
import { edgesOf } from "./expiry.js";
import { suspend } from "./futures.js";
import { prepareExclusive, read } from "./operands.js";
import { obtain } from "./unpack.js";
import { Value } from "./value.js";

type Borrow = Rvalue & { kind: "ref" };

function modeOf({ borrow }: Borrow, loan: Loan | undefined): "shared" | "mutable" | "reserved" {
  if (borrow !== "mutable") return "shared";
  return loan?.activation ? "reserved" : "mutable";
}

/** Evaluates `&place`. A mutable borrow sets the place's own borrows aside behind future nodes. */
export function lend(editor: Editor, rvalue: Borrow, place: Place, loan: Loan | undefined): void {
  editor.value = new Value();
  editor.value.lent = editor.nodes.place(place);
  const held = read(editor, place, false);
  if (modeOf(rvalue, loan) !== "mutable") return;
  suspend(editor, place, place.ty.regions);
  for (const { region, lenders } of held) lenders.set(editor.nodes.future(place, region), ALWAYS);
}

/** Stores the reference that `lend` evaluated. */
export function storeBorrow(editor: Editor, rvalue: Borrow, target: Place, loan: Loan | undefined): void {
  const { edges } = editor;
  const lent = editor.value?.lent as Node;
  const { ty } = target;
  // Overwriting the target may have packed a place that lies within it.
  if (lent.kind === "place" && !lent.label) obtain(editor, lent.place, "read");
  let regions = ty.kind === "ref" && ty.region !== undefined ? [ty.region] : ty.regions;
  // An `impl Trait` result can hide a `'static` reference.
  if (regions.length === 0 && loan) regions = [loan.region];
  for (const region of regions) {
    store(editor, target, region, ALWAYS, (to) => edges.borrow(lent, to, modeOf(rvalue, loan), loan));
  }
  const nested = ty.kind === "ref" ? ty.target.regions : ty.regions;
  flowInto(editor, target, nested, (source, to) => edges.flow(source, to, "value"));
}

/** Turns a two-phase borrow into a mutable one at its first use. */
export function activate(editor: Editor, loan: Loan): void {
  const { state, nodes, edges, facts } = editor;
  const { place } = loan;
  const reserved = edgesOf(editor, loan);
  if (reserved.length === 0) return;
  prepareExclusive(editor, place);
  for (const edge of reserved) {
    editor.add(edges.borrow(edge.source, edge.target, "mutable", loan), state.when(edge));
    if (edge.kind === "borrow" && edge.mode === "reserved") editor.remove(edge);
  }
  suspend(editor, place, place.ty.regions);
  const holder = (facts.places.accesses[loan.point].at(-1) as Access).place;
  const nested = holder.ty.kind === "ref" ? holder.ty.target.regions : [];
  const now = editor.point;
  editor.point = loan.point;
  for (const region of place.ty.regions) {
    const lenders = new Map([[nodes.future(place, region), ALWAYS]]);
    for (const target of outlived(editor, region, nested)) promise(editor, holder, target, lenders);
  }
  editor.point = now;
}
