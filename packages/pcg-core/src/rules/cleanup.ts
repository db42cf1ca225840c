// Section 3.3: the "iterative cleanup". It removes the edges into dead leaves, and packs places whose parts
// are all leaves. Each removal can make another leaf.
//
//     let r = &mut pos.x;
//     let s = &mut *r;      pos -> {pos.x, pos.y},  pos.x -> r↓'r,  {r, r↓'r} -> *r,  *r -> s↓'s
//     *s = 0;               then, in order:  expire *r -> s↓'s,  pack r,  expire pos.x -> r↓'r,  pack pos
import type { Loan, Local } from "@pcg/rust-mir";
import { isBorrowed } from "../graph/capability.js";
import { ALWAYS, and, type Condition, include, NEVER, or, without } from "../graph/condition.js";
import type { StoredEdge } from "../graph/edges.js";
import { hasMovedPart, isMoved } from "../graph/initialisation.js";
import {
  isCurrent,
  isFuture,
  isOwnFuture,
  type Node,
  type PlaceNode,
  type ProjectionNode,
} from "../graph/nodes.js";
import { edgesOfLoan, subtree } from "../graph/queries.js";
import type { Link } from "../graph/state.js";
import type { Editor } from "./editor.js";
import { resume } from "./futures.js";
import { LeavesFirst } from "./leaves-first.js";
import { pack } from "./pack.js";

/** Puts all nodes of a local on the worklist. */
export function scheduleCleanup(editor: Editor, local: Local): void {
  const { state, nodes, facts, cleanupWorklist } = editor;
  for (const place of subtree(state, facts.places.local(local))) {
    const isBlocked = state.links(nodes.place(place)).length > 0;
    if (place.parent) cleanupWorklist.push(nodes.place(place.parent));
    for (const region of place.ty.regions) {
      cleanupWorklist.push(nodes.current(place, region));
      if (isBlocked) cleanupWorklist.push(nodes.future(place, region));
    }
  }
}

/** Works off the editor's worklist, and all that this adds to it. */
export function removeDeadLeaves(editor: Editor): void {
  const { cleanupWorklist, state, nodes } = editor;
  if (cleanupWorklist.length === 0) return;
  const queue = new LeavesFirst();
  for (;;) {
    for (let node = cleanupWorklist.pop(); node; node = cleanupWorklist.pop()) {
      if (node.kind === "place" || (node.kind === "projection" && state.links(node).length > 0))
        queue.push(node);
    }
    const node = queue.pop();
    if (!node) return;
    if (node.kind === "projection") cleanUpProjection(editor, node);
    else if (cleanUpPlace(editor, node) && node.place.parent)
      queue.push(nodes.place(node.place.parent, node.label));
  }
}

/** Whether no statement can use what a projection holds any more. */
export function isDead(editor: Editor, { base, region, label }: ProjectionNode): boolean {
  if (base.kind !== "place") return label !== "future";
  if (typeof label === "object") return true;
  const { facts, state, point } = editor;
  const { local } = base.place;
  const initialisation = state.initialisation(local);
  // A variable can still be borrowed for one lifetime when another has ended. Nothing waits for that one.
  if (label === "future")
    return (initialisation.expired || initialisation.empty) && !facts.extent(region).has(point);
  // After `if c { drop(guard) }`, guard is W. On the other path its destructor is still to run.
  if (isMoved(initialisation, base.place))
    return !(facts.isDropped(local) && facts.body.regions.live[region]?.has(point));
  // A destructor still needs the borrows that have not ended.
  return initialisation.expired && !(facts.isDropped(local) && facts.extent(region).has(point));
}

function cleanUpProjection(editor: Editor, node: ProjectionNode): void {
  const links = editor.state.links(node);
  if (links.length === 0 || !isDead(editor, node)) return;
  let blocked = NEVER;
  let feedsFuture = NEVER;
  for (const { edge, when } of links) {
    if (edge.target === node) continue;
    if (isFuture(edge.target) && !isOwnFuture(node, edge.target)) feedsFuture = or(feedsFuture, when);
    else blocked = or(blocked, when);
    if (blocked === ALWAYS) return;
  }
  if (feedsFuture !== NEVER) {
    blocked = or(blocked, without(feedsFuture, pathsEnteredOnlyByFlows(node, links)));
  }
  const leaf = without(ALWAYS, blocked);
  if (feedsFuture !== NEVER) bypass(editor, node, links, leaf);
  for (const { edge } of links) {
    if (edge.target !== node) continue;
    const kept = pathsKeptByLoan(editor, edge);
    removeEdge(editor, edge, without(leaf, kept));
    if (kept !== NEVER && edge.kind === "borrow" && edge.loan && !isHeld(editor, edge.loan)) {
      editor.noteOverride("kept", edge.loan);
    }
  }
}

/**
 * Only such a node can be bypassed. A borrow edge or a call's edge cannot be redirected, and a node that
 * nothing enters, such as `remote(x)↓'a`, is itself where the borrows come from.
 */
function pathsEnteredOnlyByFlows(node: Node, links: readonly Link[]): Condition {
  let byFlow = NEVER;
  let byOther = NEVER;
  for (const { edge, when } of links) {
    if (edge.target !== node) continue;
    if (edge.kind === "borrowFlow") byFlow = or(byFlow, when);
    else byOther = or(byOther, when);
  }
  return without(byFlow, byOther);
}

/** Turns `a -> node -> v↓'a future` into `a -> v↓'a future`, so that the dead node can go. */
function bypass(editor: Editor, node: Node, links: readonly Link[], within: Condition): void {
  for (const out of links) {
    const bypassing = out.edge.target === node ? NEVER : and(within, out.when);
    if (bypassing === NEVER) continue;
    for (const { edge, when } of links) {
      if (edge.target !== node || edge.kind !== "borrowFlow") continue;
      editor.add(editor.edges.flow(edge.source, out.edge.target, "update"), and(bypassing, when));
    }
    editor.remove(out.edge, bypassing);
  }
}

/** The paths on which a borrow edge must stay, because it is the last of a loan that is in scope. */
function pathsKeptByLoan(editor: Editor, edge: StoredEdge): Condition {
  if (edge.kind !== "borrow" || !edge.loan?.scope.has(editor.point) || !isCurrent(edge.source)) return NEVER;
  let when = ALWAYS;
  for (const link of editor.state.links(edge.source)) {
    const other = link.edge;
    if (other !== edge && other.kind === "borrow" && other.loan === edge.loan)
      when = without(when, link.when);
  }
  return when;
}

/** Whether, on some path, an edge of a loan leads to more than a dead leaf. */
export function isHeld(editor: Editor, loan: Loan): boolean {
  const { state } = editor;
  return edgesOfLoan(state, loan).some((edge) => {
    const holder = edge.target as ProjectionNode;
    const leadsOn = (link: Link): boolean =>
      link.edge.target !== holder && and(link.when, state.when(edge)) !== NEVER;
    return !isDead(editor, holder) || state.links(holder).some(leadsOn);
  });
}

/**
 * Removes an edge. If it was the last to block a place, on any path, the place is restored:
 *
 *     let (a, b) = (&x, &x);
 *     eat(a);               expire x -> a↓'a
 *     eat(b);               expire x -> b↓'b,  restore x
 */
export function removeEdge(editor: Editor, edge: StoredEdge, when: Condition = ALWAYS): void {
  const removed = when === NEVER ? NEVER : and(when, editor.state.when(edge));
  if (removed === NEVER) return;
  editor.remove(edge, removed);
  if (editor.reason !== "unused" || edge.kind !== "borrow" || !edge.loan || !isCurrent(edge.source)) return;
  editor.deferredRestores ??= new Map();
  include(editor.deferredRestores, edge.loan.place, removed);
  for (const [place, condition] of editor.deferredRestores) {
    if (place.local !== edge.loan.place.local || isBorrowed(editor.state, place)) continue;
    editor.deferredRestores.delete(place);
    editor.restore(place, condition);
  }
}

/** Packs a place where it can. Returns whether it is a leaf on some path, so that its parent may be packed. */
function cleanUpPlace(editor: Editor, node: PlaceNode): boolean {
  const { state, cleanupWorklist } = editor;
  const { place, label } = node;
  const initialisation = state.initialisation(place.local);
  if (label || initialisation.expired || !hasMovedPart(initialisation, place)) {
    for (const link of state.links(node)) if (link.edge.parts.length > 0) pack(editor, link);
  }
  let blocked = NEVER;
  let changeable = NEVER;
  for (const { edge, when } of state.links(node)) {
    blocked = or(blocked, when);
    if (edge.kind !== "borrow" || edge.mode === "mutable") changeable = or(changeable, when);
    if (changeable === ALWAYS) return false;
  }
  if (!label && place.ty.regions.length > 0) {
    // A projection comes back unchanged only if its dead borrowers have gone first.
    const isDeadProjection = (it: Node): boolean =>
      it.kind === "projection" && state.links(it).length > 0 && isDead(editor, it);
    if (cleanupWorklist.some(isDeadProjection)) {
      cleanupWorklist.push(node);
      return false;
    }
    resume(editor, place, without(ALWAYS, changeable));
  }
  return blocked !== ALWAYS;
}
