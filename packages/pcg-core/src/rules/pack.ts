import type { Place, Point, Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, or, without } from "../graph/condition.js";
import { isDetachedTarget } from "../graph/edges.js";
import { isFuture, type Label, type PlaceNode } from "../graph/nodes.js";
import { borrowsWithin, downstream, linked, subtree } from "../graph/queries.js";
import type { Link } from "../graph/state.js";
import type { Editor } from "./editor.js";
import { resume, resumePointer } from "./futures.js";

/** Packs an unpack or deref edge on the paths where all its parts are leaves. */
export function pack(editor: Editor, { edge, when: exists }: Link): void {
  const { place, label } = edge.source as PlaceNode;
  let when = exists;
  for (const part of edge.parts) {
    when = without(when, linked(editor.state, editor.nodes.place(part, label)));
    if (when === NEVER) return;
  }
  if (label) {
    editor.remove(edge, when);
    return;
  }
  for (const part of edge.parts) {
    if (part.ty.regions.length === 0) continue;
    resume(editor, part, when);
    for (const region of part.ty.regions) absorb(editor, part, region, when);
  }
  if (edge.via) resumePointer(editor, place, when);
  // Resuming may have renamed the edge's projection.
  for (const link of editor.state.links(edge.source)) {
    if (link.edge.parts[0] === edge.parts[0]) editor.remove(link.edge, when);
  }
}

/** Hands a part's projection over to its parent. */
function absorb(editor: Editor, part: Place, region: Region, when: Condition): void {
  const { state, nodes, edges } = editor;
  const node = nodes.current(part, region);
  const whole = nodes.future(part.parent as Place, region);
  let changed = NEVER;
  for (const { edge, when: on } of state.links(node)) {
    if (edge.target === node && (edge.kind !== "borrowFlow" || edge.flow !== "unpack"))
      changed = or(changed, on);
  }
  let used = changed;
  for (const { edge, when: on } of state.links(node)) {
    if (edge.target === node) continue;
    if (edge.target === whole) editor.remove(edge, without(when, changed));
    else used = or(used, on);
    if (edge.target === whole || !isFuture(edge.target)) continue;
    const passing = and(and(when, on), linked(state, whole));
    if (!downstream(state, edge.target).has(whole))
      editor.add(edges.flow(whole, edge.target, "update"), passing);
  }
  const kept = editor.value ? when : and(when, used);
  for (const { edge } of state.links(node)) editor.remove(edge, without(when, kept));
  if (kept !== NEVER) editor.label(node, nodes.at(node, editor.newLabel(part.local)), kept);
}

/**
 * Makes a place a leaf, as moving, overwriting or mutably borrowing it requires. What is still
 * borrowed through its pointers is labelled, unless a loan in scope at `next` goes on naming it.
 */
export function collapse(editor: Editor, place: Place, next: Point): void {
  const { state, nodes } = editor;
  const node = nodes.place(place);
  for (const { edge } of state.links(node)) {
    if (edge.parts.length === 0 || state.when(edge) === NEVER) continue;
    if (edge.kind === "deref" && !isOnLoan(editor, edge.parts[0], next)) {
      labelTarget(editor, edge.parts[0]);
      continue;
    }
    for (const part of edge.parts) collapse(editor, part, next);
    pack(editor, { edge, when: state.when(edge) });
  }
  if (place.ty.regions.length > 0) resume(editor, place, without(ALWAYS, linked(state, node)));
}

export function isOnLoan(editor: Editor, place: Place, point: Point): boolean {
  return borrowsWithin(editor.state, place).some(
    ({ edge }) => edge.kind === "borrow" && edge.loan?.scope.has(point),
  );
}

/**
 * What is borrowed through a `&` or raw pointer can outlast the `&mut` that led to that pointer. Such
 * targets get labels of their own, so that the `&mut`'s target can be packed and given back.
 */
export function detachTargets(editor: Editor, place: Place): void {
  if (editor.state.links(editor.nodes.place(place)).length === 0) return;
  for (const part of subtree(editor.state, place)) {
    const outlasts = part !== place && isDetachedTarget(part) && isBehindMutable(part.parent as Place);
    if (!outlasts || isOnLoan(editor, part, editor.point)) continue;
    labelTarget(editor, part);
    editor.untidy.push(editor.nodes.place(part.parent?.parent as Place));
  }
}

function isBehindMutable(place: Place): boolean {
  return !place.owned && !place.readOnly && !place.unchecked;
}

export function labelTarget(editor: Editor, target: Place): void {
  const { nodes } = editor;
  if (isBehindMutable(target)) detachTargets(editor, target);
  const places = subtree(editor.state, target);
  const label: Label = editor.newLabel(target.local);
  for (let i = places.length - 1; i >= 0; i--) resume(editor, places[i], ALWAYS);
  resumePointer(editor, target.parent as Place, ALWAYS);
  for (const place of places) {
    const node = nodes.place(place);
    if (place === target || editor.state.links(node).length > 0) editor.label(node, nodes.at(node, label));
    else editor.value?.follow(node, nodes.at(node, label), ALWAYS);
    labelProjections(editor, place, label);
  }
}

export function labelProjections(editor: Editor, place: Place, label?: Label): void {
  let at = label;
  for (const region of place.ty.regions) {
    const node = editor.nodes.current(place, region);
    if (!editor.value && editor.state.links(node).length === 0) continue;
    at ??= editor.newLabel(place.local);
    editor.label(node, editor.nodes.at(node, at));
  }
}
