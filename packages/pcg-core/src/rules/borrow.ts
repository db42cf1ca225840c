// Sections 3.3 and 3.4: `p = &q` and `p = &mut q`. The borrow edge blocks q. If q holds borrows itself, they
// flow into p, and a mutable borrow also gives q future projections.
//
//     let v = vec![&a];   before:  a -> v↓'a
//     let r = &mut v;     after:   v -> r↓'r                               the borrow edge
//                                  a -> v↓'a at l -> r↓'a -> v↓'a future
//                                  v↓'a at l -> v↓'a future
import type { Access, Loan, Place, Rvalue } from "@pcg/rust-mir";
import { ALWAYS } from "../graph/condition.js";
import type { BorrowEdge } from "../graph/edges.js";
import type { Node } from "../graph/nodes.js";
import { edgesOfLoan } from "../graph/queries.js";
import { addEdgeInto, flowInto, regionsOutlivedBy } from "./assignment.js";
import type { Editor } from "./editor.js";
import { EvaluatedOperands } from "./evaluated.js";
import { linkToFutureProjections, suspend } from "./futures.js";
import { prepareExclusive, readOperand } from "./operands.js";
import { unpackTo } from "./unpack.js";

type Borrow = Rvalue & { kind: "ref" };

function modeOf({ borrow }: Borrow, loan: Loan | undefined): BorrowEdge["mode"] {
  if (borrow !== "mutable") return "shared";
  return loan?.activation ? "reserved" : "mutable";
}

/** Evaluates `&place`. A mutable borrow sets the place's own borrows aside behind future projections. */
export function evaluateBorrow(editor: Editor, rvalue: Borrow, place: Place, loan: Loan | undefined): void {
  editor.operands = new EvaluatedOperands();
  editor.operands.borrowedPlace = editor.nodes.place(place);
  const borrows = readOperand(editor, place, "copy");
  if (modeOf(rvalue, loan) !== "mutable") return;
  suspend(editor, place, place.ty.regions);
  for (const { region, futures } of borrows) futures.set(editor.nodes.future(place, region), ALWAYS);
}

/** Stores the reference that `evaluateBorrow` made. */
export function storeBorrow(editor: Editor, rvalue: Borrow, target: Place, loan: Loan | undefined): void {
  const { edges } = editor;
  const borrowed = editor.operands?.borrowedPlace as Node;
  const { ty } = target;
  // Overwriting the target may have packed a place that lies within it.
  if (borrowed.kind === "place" && !borrowed.label) unpackTo(editor, borrowed.place, "read");
  let regions = ty.kind === "ref" && ty.region !== undefined ? [ty.region] : ty.regions;
  // An `impl Trait` result can hide a `'static` reference.
  if (regions.length === 0 && loan) regions = [loan.region];
  for (const region of regions) {
    addEdgeInto(editor, target, region, ALWAYS, (to) =>
      edges.borrow(borrowed, to, modeOf(rvalue, loan), loan),
    );
  }
  const nested = ty.kind === "ref" ? ty.target.regions : ty.regions;
  flowInto(editor, target, nested, (source, to) => edges.flow(source, to, "value"));
}

/**
 * Turns a two-phase borrow into a mutable one at its first use. The paper has no such borrows.
 *
 *     v.push(v.len());    t = &mut v      reserved: v -> t↓'t, and v stays R
 *                         n = len(&v)
 *                         push(t, n)      mutable:  v -> t↓'t, and v gets its future projections
 */
export function activate(editor: Editor, loan: Loan): void {
  const { state, nodes, edges, facts } = editor;
  const { place } = loan;
  if (edgesOfLoan(state, loan).length === 0) return;
  prepareExclusive(editor, place);
  for (const edge of edgesOfLoan(state, loan)) {
    editor.add(edges.borrow(edge.source, edge.target, "mutable", loan), state.when(edge));
    if (edge.kind === "borrow" && edge.mode === "reserved") editor.remove(edge);
  }
  suspend(editor, place, place.ty.regions);
  const reference = (facts.places.accesses[loan.point].at(-1) as Access).place;
  const nested = reference.ty.kind === "ref" ? reference.ty.target.regions : [];
  // The constraints that relate the two types are those of the borrow.
  const now = editor.point;
  editor.point = loan.point;
  for (const region of place.ty.regions) {
    const futures = new Map([[nodes.future(place, region), ALWAYS]]);
    for (const target of regionsOutlivedBy(editor, region, nested)) {
      linkToFutureProjections(editor, reference, target, futures);
    }
  }
  editor.point = now;
}
