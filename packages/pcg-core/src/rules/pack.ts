// Sections 3.2 and 3.3: pack, and the substitution σ for what cannot be packed because it is still borrowed.
//
//     pos.x = 0;          before:  pos -> {pos.x, pos.y}
//     eat(pos);           after:   no edges
//
//     let s = &mut *r;    before:  {r, r↓'r at k} -> *r,  *r -> s↓'s
//     r = &mut b;         after:   {r at l, r↓'r at l} -> *r at l,  *r at l -> s↓'s,  b -> r↓'r
import type { Place, Point, Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, or, without } from "../graph/condition.js";
import { isDetachedTarget } from "../graph/edges.js";
import { isFuture, type Label, type PlaceNode } from "../graph/nodes.js";
import { borrowsWithin, downstream, expansionsTo, pathsWithEdges, subtree } from "../graph/queries.js";
import type { Link } from "../graph/state.js";
import type { Editor } from "./editor.js";
import { resume, resumePointer } from "./futures.js";

/** Packs an unpack or deref edge on the paths where all its parts are leaves. */
export function pack(editor: Editor, { edge, when: exists }: Link): void {
  const { place, label } = edge.source as PlaceNode;
  let when = exists;
  for (const part of edge.parts) {
    when = without(when, pathsWithEdges(editor.state, editor.nodes.place(part, label)));
    if (when === NEVER) return;
  }
  if (label) {
    editor.remove(edge, when);
    return;
  }
  for (const part of edge.parts) {
    if (part.ty.regions.length === 0) continue;
    resume(editor, part, when);
    for (const region of part.ty.regions) handOverToParent(editor, part, region, when);
  }
  if (edge.via) resumePointer(editor, place, when);
  // Resuming may have renamed the edge's projection.
  for (const link of editor.state.links(edge.source)) {
    if (link.edge.parts[0] === edge.parts[0]) editor.remove(link.edge, when);
  }
}

/** Ends a part's projection. It stays, under a label, only if it was changed or something descends from it. */
function handOverToParent(editor: Editor, part: Place, region: Region, when: Condition): void {
  const { state, nodes, edges } = editor;
  const node = nodes.current(part, region);
  const parentFuture = nodes.future(part.parent as Place, region);
  let changed = NEVER;
  for (const { edge, when: on } of state.links(node)) {
    const isInherited = edge.kind === "borrowFlow" && edge.flow === "unpack";
    if (edge.target === node && !isInherited) changed = or(changed, on);
  }
  let needed = changed;
  for (const { edge, when: on } of state.links(node)) {
    if (edge.target === node) continue;
    if (edge.target === parentFuture) editor.remove(edge, without(when, changed));
    else needed = or(needed, on);
    if (edge.target === parentFuture || !isFuture(edge.target)) continue;
    // After `pair.0 = &mut v`, what is stored through `pair` ends up in v.
    const passing = and(and(when, on), pathsWithEdges(state, parentFuture));
    if (!downstream(state, edge.target).has(parentFuture)) {
      editor.add(edges.flow(parentFuture, edge.target, "update"), passing);
    }
  }
  // The current statement may have read the node, and be about to add edges from it.
  const kept = editor.operands ? when : and(when, needed);
  for (const { edge } of state.links(node)) editor.remove(edge, without(when, kept));
  if (kept !== NEVER) editor.label(node, nodes.at(node, editor.newLabel(part.local)), kept);
}

/**
 * Makes a place a leaf, as moving, overwriting or mutably borrowing it requires. What is still
 * borrowed through its pointers is labelled, unless a loan in scope at `next` goes on naming it.
 */
export function makeLeaf(editor: Editor, place: Place, next: Point): void {
  const { state, nodes } = editor;
  const node = nodes.place(place);
  for (const { edge } of state.links(node)) {
    if (edge.parts.length === 0 || state.when(edge) === NEVER) continue;
    if (edge.kind === "deref" && !hasLoanInScope(editor, edge.parts[0], next)) {
      labelTarget(editor, edge.parts[0]);
      continue;
    }
    for (const part of edge.parts) makeLeaf(editor, part, next);
    pack(editor, { edge, when: state.when(edge) });
  }
  if (place.ty.regions.length > 0) resume(editor, place, without(ALWAYS, pathsWithEdges(state, node)));
}

/** Whether a loan of a place or of one of its parts is in scope at a point. */
export function hasLoanInScope(editor: Editor, place: Place, point: Point): boolean {
  return borrowsWithin(editor.state, place).some(
    ({ edge }) => edge.kind === "borrow" && edge.loan?.scope.has(point),
  );
}

/**
 * With `m: &mut &T` or `m: &&T`, `let s = &**m` may outlive m. When m expires or is overwritten, `**m` gets
 * a label of its own, so that `*m` can be packed and given back while s lives. Raw pointers are alike.
 */
export function labelTargetsThatOutlive(editor: Editor, place: Place): void {
  if (editor.state.links(editor.nodes.place(place)).length === 0) return;
  for (const part of subtree(editor.state, place).reverse()) {
    const outlives = part !== place && isDetachedTarget(part) && !(part.parent as Place).owned;
    if (!outlives || hasLoanInScope(editor, part, editor.point)) continue;
    labelSubtree(editor, part);
    editor.cleanupWorklist.push(editor.nodes.place(part.parent?.parent as Place));
  }
}

/** σ: a pointer's target, with its parts and projections, goes on under a label. */
export function labelTarget(editor: Editor, target: Place): void {
  labelTargetsThatOutlive(editor, target);
  keepOuterBorrows(editor, target);
  labelSubtree(editor, target);
}

/**
 * A labelled target no longer hangs below the references that led to its pointer. For rustc, what was
 * borrowed through them still holds their loans, so a flow takes the place of that way.
 *
 *     let outer = &mut holder;
 *     let s = &mut *outer.field;
 *     outer.field = other;          outer↓'o -> s↓'s, since holder stays borrowed for as long as s lives
 */
function keepOuterBorrows(editor: Editor, target: Place): void {
  const { state, nodes, edges } = editor;
  if (isDetachedTarget(target) || target.parent?.owned) return;
  const borrows = borrowsWithin(state, target);
  for (let part = target.parent; part?.parent; part = part.parent) {
    for (const deref of expansionsTo(state, nodes.place(part))) {
      const { via } = deref.edge;
      if (!via) continue;
      for (const { edge, when } of borrows)
        editor.add(edges.flow(via, edge.target, "update"), and(deref.when, when));
    }
    if (isDetachedTarget(part)) break;
  }
}

function labelSubtree(editor: Editor, target: Place): void {
  const { nodes } = editor;
  const places = subtree(editor.state, target);
  const label: Label = editor.newLabel(target.local);
  // Their loans have ended, and may have been all that kept these borrowers.
  for (const { edge } of borrowsWithin(editor.state, target)) editor.cleanupWorklist.push(edge.target);
  for (let i = places.length - 1; i >= 0; i--) resume(editor, places[i], ALWAYS);
  resumePointer(editor, target.parent as Place, ALWAYS);
  for (const place of places) {
    const node = nodes.place(place);
    if (place === target || editor.state.links(node).length > 0) editor.label(node, nodes.at(node, label));
    else editor.operands?.followLabel(node, nodes.at(node, label), ALWAYS);
    labelProjections(editor, place, label);
  }
}

/** A place that can no longer be read has no current projections (section 3.4). */
export function labelProjections(editor: Editor, place: Place, label?: Label): void {
  let at = label;
  for (const region of place.ty.regions) {
    const node = editor.nodes.current(place, region);
    if (!editor.operands && editor.state.links(node).length === 0) continue;
    at ??= editor.newLabel(place.local);
    editor.label(node, editor.nodes.at(node, at));
  }
}
