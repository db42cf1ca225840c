// Section 3.4: future projections. While a place is mutably borrowed or unpacked for writing, its borrows
// can change behind its back. Its projection is labelled, and a future one collects what it will hold.
//
//     let r = &mut v;     suspend:  v↓'a at l -> v↓'a future,  v↓'a at l -> r↓'a -> v↓'a future
//     *r = vec![&b];                b -> .. -> v↓'a future
//     eat(v);             resume:   v↓'a at l -> v↓'a,  b -> .. -> v↓'a
//
// New edges enter only fresh nodes and future nodes, and a future node leads only to other future nodes.
// So no cycle can form.
import { isPrefix, type Place, type Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, or, without } from "../graph/condition.js";
import {
  isFuture,
  isOwnFuture,
  type Label,
  type Node,
  type ProjectionNode,
  placeOf,
} from "../graph/nodes.js";
import {
  downstream,
  outerRegion,
  pathsWithEdges,
  sourcesOfFuture,
  suspendedDerefs,
} from "../graph/queries.js";
import type { Editor } from "./editor.js";

/** The paper's point (1): labels a place's projections, and gives it future ones where it has none. */
export function suspend(editor: Editor, place: Place, regions: readonly Region[]): void {
  const { state, nodes, edges } = editor;
  let label: Label | undefined;
  for (const region of regions) {
    if (!place.ty.regions.includes(region)) continue;
    const future = nodes.future(place, region);
    const when = without(ALWAYS, pathsWithEdges(state, future));
    if (when === NEVER) continue;
    label ??= editor.newLabel(place.local, true);
    const current = nodes.current(place, region);
    const before = nodes.at(current, label);
    editor.label(current, before, when);
    moveFutureEdges(editor, before, future);
    editor.add(edges.flow(before, future, "update"), when);
    for (const link of state.links(nodes.place(place))) {
      for (const part of link.edge.parts) linkPartToParentFuture(editor, part, region, and(when, link.when));
    }
  }
}

/** Point (2). After `r = &mut v`, a borrow stored through r ends up in v, so add `r↓'a -> v↓'a future`. */
export function linkToFutureProjections(
  editor: Editor,
  place: Place,
  region: Region,
  futures: ReadonlyMap<Node, Condition>,
): void {
  const { state, nodes, edges } = editor;
  const ownFuture = nodes.future(place, region);
  const suspended = pathsWithEdges(state, ownFuture);
  for (const [future, when] of futures) {
    const waiting = and(when, pathsWithEdges(state, future));
    editor.add(edges.flow(nodes.current(place, region), future, "update"), without(waiting, suspended));
    if (suspended === NEVER || downstream(state, future).has(ownFuture)) continue;
    editor.add(edges.flow(ownFuture, future, "update"), and(waiting, suspended));
  }
}

/** Point (2) for an unpack: whatever `pair.0` holds when it is packed, `pair` will hold. */
export function linkPartToParentFuture(editor: Editor, part: Place, region: Region, when: Condition): void {
  if (when === NEVER || !part.ty.regions.includes(region)) return;
  const { state, nodes, edges } = editor;
  const parentFuture = nodes.future(part.parent as Place, region);
  const future = nodes.future(part, region);
  let current = without(when, pathsWithEdges(state, future));
  editor.add(edges.flow(future, parentFuture, "update"), without(when, current));
  if (region === outerRegion(part)) {
    for (const link of suspendedDerefs(state, part)) {
      editor.add(edges.flow(link.edge.via as Node, parentFuture, "update"), and(current, link.when));
      current = without(current, link.when);
    }
  }
  editor.add(edges.flow(nodes.current(part, region), parentFuture, "update"), current);
}

/** Lets the edges from one node to future projections start at another. */
export function moveFutureEdges(editor: Editor, from: Node, to: Node): void {
  for (const { edge, when } of editor.state.links(from)) {
    if (edge.source !== from || !isFuture(edge.target)) continue;
    editor.remove(edge);
    editor.add(editor.edges.flow(to, edge.target, "update"), when);
  }
}

/**
 * Turns `v↓'a` into `v↓'a at l -> v↓'a`. What was copied out of v so far descends from the labelled node,
 * and so does not get the borrows that are added to the fresh one.
 */
export function continueInFreshNode(editor: Editor, current: ProjectionNode, when: Condition): void {
  if (when === NEVER || editor.state.links(current).length === 0) return;
  const before = editor.nodes.at(current, editor.newLabel((placeOf(current) as Place).local));
  editor.label(current, before, when);
  moveFutureEdges(editor, before, current);
  editor.add(editor.edges.flow(before, current, "value"), when);
}

/** Point (3): makes a place's future projections current. One that nothing has changed loses its label. */
export function resume(editor: Editor, place: Place, within: Condition): void {
  for (const region of place.ty.regions) {
    const future = editor.nodes.future(place, region);
    const when = and(within, pathsWithEdges(editor.state, future));
    if (when === NEVER) continue;
    const current = editor.nodes.current(place, region);
    editor.operands?.bypassFuture(editor.state, future, when);
    redirectRemainingBorrowers(editor, place, future, when);
    const unchanged = unchangedValues(editor, future, when);
    for (const [before, condition] of unchanged) {
      editor.remove(editor.edges.flow(before, future, "update"), condition);
    }
    editor.label(future, current, when);
    for (const [before, condition] of unchanged) editor.label(before, current, condition);
  }
}

/** Section 3.3, pack for a reference: a `&mut` gets its own projection back before its deref edge goes. */
export function resumePointer(editor: Editor, pointer: Place, within: Condition): void {
  for (const link of suspendedDerefs(editor.state, pointer)) {
    const via = link.edge.via as ProjectionNode;
    const future = editor.nodes.future(pointer, via.region);
    const when = and(within, link.when);
    const lent = and(when, pathsWithEdges(editor.state, future));
    editor.add(editor.edges.flow(via, future, "update"), lent);
    editor.label(via, editor.nodes.current(pointer, via.region), without(when, lent));
  }
}

/**
 * A borrower can outlast its loan, and must go on reaching the futures beyond the one that resumes:
 *
 *     let mut r = &mut v;
 *     let s = &mut *r;      s↓'a -> (*r)↓'a future -> r↓'a future -> v↓'a future
 *     r = &mut w;           s↓'a -> v↓'a future
 */
function redirectRemainingBorrowers(editor: Editor, place: Place, future: Node, within: Condition): void {
  const { state, edges } = editor;
  const links = state.links(future);
  for (const { edge, when } of links) {
    const { source } = edge;
    if (source === future || source.kind !== "projection" || typeof source.label === "object") continue;
    const both = and(when, within);
    const borrower = placeOf(source);
    if (both === NEVER || !borrower) continue;
    if (!isPrefix(place, borrower)) {
      for (const onward of links) {
        if (onward.edge.source !== future || onward.edge.target === source) continue;
        editor.add(edges.flow(source, onward.edge.target, "update"), and(both, onward.when));
      }
    }
    // No edge may lead from a future node to a current one, so its sources take its place.
    if (!isFuture(source)) continue;
    editor.remove(edge, both);
    for (const [node, on] of sourcesOfFuture(state, source, both)) {
      editor.add(edges.flow(node, future, "update"), on);
    }
  }
}

/** The labelled projections that alone flow into their own future node, each with the paths on which it does. */
function unchangedValues(
  editor: Editor,
  future: ProjectionNode,
  when: Condition,
): [ProjectionNode, Condition][] {
  const own: [ProjectionNode, Condition][] = [];
  let changed = NEVER;
  for (const link of editor.state.links(future)) {
    const { source, target, kind } = link.edge;
    if (target !== future) continue;
    const both = and(when, link.when);
    if (kind === "borrowFlow" && isOwnFuture(source, future)) {
      for (const [, other] of own) changed = or(changed, and(other, both));
      own.push([source as ProjectionNode, both]);
    } else changed = or(changed, both);
  }
  return own.map(([node, condition]) => [node, without(condition, changed)]);
}
