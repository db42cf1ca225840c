// Removes what no longer blocks anything, leaves first, and packs as far as possible.
import type { Loan, Local } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, or, without } from "../graph/condition.js";
import type { StoredEdge } from "../graph/edges.js";
import { hasMovedPart, isMoved } from "../graph/initialisation.js";
import { isCurrent, isFuture, type PlaceNode, type ProjectionNode } from "../graph/nodes.js";
import { subtree } from "../graph/queries.js";
import type { Editor } from "./editor.js";
import { isOwnFuture, resume } from "./futures.js";
import { LeavesFirst } from "./leaves-first.js";
import { detachTargets, pack } from "./pack.js";

/** Brings the state up to date with what has ended on entry to the editor's point. */
export function expire(editor: Editor): void {
  const { facts, state, point } = editor;
  editor.reason = "unused";
  for (const local of facts.localsExpiringAt(point)) {
    const { empty, expired } = state.initialisation(local);
    if (!empty && !expired) editor.weaken(facts.places.local(local), true);
    detachTargets(editor, facts.places.local(local));
    revisit(editor, local);
  }
  const ending = facts.loansEndingAt(point);
  for (const loan of ending) for (const edge of edgesOf(editor, loan)) editor.untidy.push(edge.target);
  tidy(editor);
  // The compiler has the last word, even where the graph cannot tell that nothing holds the loan.
  for (const loan of ending) for (const edge of edgesOf(editor, loan)) removeEdge(editor, edge, ALWAYS);
  tidy(editor);
}

/** Marks all nodes of a local as possibly removable. */
export function revisit(editor: Editor, local: Local): void {
  for (const place of subtree(editor.state, editor.facts.places.local(local))) {
    if (place.parent) editor.untidy.push(editor.nodes.place(place.parent));
    for (const region of place.ty.regions) editor.untidy.push(editor.nodes.current(place, region));
  }
}

export function tidy(editor: Editor): void {
  const { untidy } = editor;
  if (untidy.length === 0) return;
  const queue = new LeavesFirst();
  for (;;) {
    for (let node = untidy.pop(); node; node = untidy.pop()) {
      if (node.kind === "place" || (node.kind === "projection" && editor.state.links(node).length > 0))
        queue.push(node);
    }
    const node = queue.pop();
    if (!node) return;
    if (node.kind === "projection") tidyProjection(editor, node);
    else if (tidyPlace(editor, node) && node.place.parent)
      queue.push(editor.nodes.place(node.place.parent, node.label));
  }
}

/** Whether no statement can use what a projection holds any more. */
export function isDead(editor: Editor, { base, region, label }: ProjectionNode): boolean {
  if (label === "future") return false;
  if (label || base.kind !== "place") return true;
  const { facts, state, point } = editor;
  const { local } = base.place;
  const initialisation = state.initialisation(local);
  if (isMoved(initialisation, base.place)) return true;
  return initialisation.expired && !(facts.isDropped(local) && facts.extent(region).has(point));
}

function tidyProjection(editor: Editor, node: ProjectionNode): void {
  const links = editor.state.links(node);
  if (links.length === 0 || !isDead(editor, node)) return;
  let blocked = NEVER;
  let promised = NEVER;
  for (const { edge, when } of links) {
    if (edge.target === node) continue;
    if (isFuture(edge.target) && !isOwnFuture(node, edge.target)) promised = or(promised, when);
    else blocked = or(blocked, when);
    if (blocked === ALWAYS) return;
  }
  // A node that only passes borrows on to a future is skipped. One that borrows start from stays.
  if (promised !== NEVER) {
    let [passed, added] = [NEVER, NEVER];
    for (const { edge, when } of links) {
      if (edge.target === node && edge.kind === "borrowFlow") passed = or(passed, when);
      else if (edge.target === node) added = or(added, when);
    }
    if (node.base.kind !== "remote") blocked = or(blocked, without(promised, without(passed, added)));
  }
  const leaf = without(ALWAYS, blocked);
  for (const out of promised === NEVER ? [] : links) {
    const skipping = out.edge.target === node ? NEVER : and(leaf, out.when);
    if (skipping === NEVER) continue;
    for (const { edge, when } of links) {
      if (edge.target !== node || edge.kind !== "borrowFlow") continue;
      editor.add(editor.edges.flow(edge.source, out.edge.target, "update"), and(skipping, when));
    }
    editor.remove(out.edge, skipping);
  }
  for (const { edge } of links) {
    if (edge.target === node) removeEdge(editor, edge, without(leaf, pinned(editor, edge)));
  }
}

/** The paths on which a borrow edge must stay, because its loan is in scope and no loop took it over. */
function pinned(editor: Editor, edge: StoredEdge): Condition {
  if (edge.kind !== "borrow" || !edge.loan?.scope.has(editor.point) || !isCurrent(edge.source)) return NEVER;
  if (editor.reason !== "loop" || edge.loop === editor.point) return ALWAYS;
  let when = ALWAYS;
  for (const link of editor.state.links(edge.source)) {
    const other = link.edge;
    if (other.kind === "borrow" && other.loan === edge.loan && other.loop === editor.point) {
      when = without(when, link.when);
    }
  }
  return when;
}

function removeEdge(editor: Editor, edge: StoredEdge, when: Condition): void {
  const removed = when === NEVER ? NEVER : and(when, editor.state.when(edge));
  if (removed === NEVER) return;
  editor.remove(edge, removed);
  const { source } = edge;
  if (source.kind !== "place" || source.label || editor.reason !== "unused") return;
  if (edge.kind === "borrow" && edge.loan) editor.restore(source.place, removed);
}

/** Returns whether the place is a leaf on some path, so that its parent may be packed. */
function tidyPlace(editor: Editor, node: PlaceNode): boolean {
  const { state } = editor;
  const { place, label } = node;
  const initialisation = state.initialisation(place.local);
  if (label || initialisation.expired || !hasMovedPart(initialisation, place)) {
    for (const link of state.links(node)) if (link.edge.parts.length > 0) pack(editor, link);
  }
  let busy = NEVER;
  let changeable = NEVER;
  for (const { edge, when } of state.links(node)) {
    busy = or(busy, when);
    if (edge.kind !== "borrow" || edge.mode === "mutable") changeable = or(changeable, when);
    if (changeable === ALWAYS) return false;
  }
  if (!label && place.ty.regions.length > 0) {
    // What the packs left untidy must go first.
    if (
      editor.untidy.some((it) => it.kind === "projection" && state.links(it).length > 0 && isDead(editor, it))
    ) {
      editor.untidy.push(node);
      return false;
    }
    resume(editor, place, without(ALWAYS, changeable));
  }
  return busy !== ALWAYS;
}

export function edgesOf(editor: Editor, loan: Loan): StoredEdge[] {
  const found: StoredEdge[] = [];
  for (const { edge } of editor.state.links(editor.nodes.place(loan.place))) {
    if (edge.kind === "borrow" && edge.loan === loan) found.push(edge);
  }
  return found;
}
