// While a place is mutably borrowed or unpacked for writing, its borrows can change behind its back.
// Its projection is then labelled, and a future node collects what it will hold. New edges enter
// only fresh nodes and future nodes, and a future node leads only to others: so no cycle can form.
import { isPrefix, type Place, type Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, or, without } from "../graph/condition.js";
import {
  isFuture,
  isSuspended,
  type Label,
  type Node,
  type ProjectionNode,
  placeOf,
} from "../graph/nodes.js";
import { linked, outerRegion, soFar, suspendedDerefs } from "../graph/queries.js";
import type { Editor } from "./editor.js";

export function suspend(editor: Editor, place: Place, regions: readonly Region[]): void {
  const { state, nodes, edges } = editor;
  let label: Label | undefined;
  for (const region of regions) {
    if (!place.ty.regions.includes(region)) continue;
    const future = nodes.future(place, region);
    const when = without(ALWAYS, linked(state, future));
    if (when === NEVER) continue;
    label ??= editor.newLabel(place.local, true);
    const current = nodes.current(place, region);
    const before = nodes.at(current, label);
    editor.label(current, before, when);
    passFutures(editor, before, future);
    editor.add(edges.flow(before, future, "update"), when);
    for (const link of state.links(nodes.place(place))) {
      for (const part of link.edge.parts) linkPart(editor, part, region, and(when, link.when));
    }
  }
}

/** Makes what a part holds flow into its parent's future. */
export function linkPart(editor: Editor, part: Place, region: Region, when: Condition): void {
  if (when === NEVER || !part.ty.regions.includes(region)) return;
  const { state, nodes, edges } = editor;
  const whole = nodes.future(part.parent as Place, region);
  const future = nodes.future(part, region);
  let current = without(when, linked(state, future));
  editor.add(edges.flow(future, whole, "update"), without(when, current));
  if (region === outerRegion(part)) {
    for (const link of suspendedDerefs(state, part)) {
      editor.add(edges.flow(link.edge.via as Node, whole, "update"), and(current, link.when));
      current = without(current, link.when);
    }
  }
  editor.add(edges.flow(nodes.current(part, region), whole, "update"), current);
}

/** Moves the future edges that leave `from` to `to`. */
export function passFutures(editor: Editor, from: Node, to: Node): void {
  for (const { edge, when } of editor.state.links(from)) {
    if (edge.source !== from || !isFuture(edge.target)) continue;
    editor.remove(edge);
    editor.add(editor.edges.flow(to, edge.target, "update"), when);
  }
}

/** Labels a current projection, and lets a fresh one that can take new edges continue it. */
export function renew(editor: Editor, current: ProjectionNode, when: Condition): void {
  if (when === NEVER || editor.state.links(current).length === 0) return;
  const before = editor.nodes.at(current, editor.newLabel((placeOf(current) as Place).local));
  editor.label(current, before, when);
  passFutures(editor, before, current);
  editor.add(editor.edges.flow(before, current, "value"), when);
}

/** Makes a place's future projections current. */
export function resume(editor: Editor, place: Place, within: Condition): void {
  for (const region of place.ty.regions) {
    const future = editor.nodes.future(place, region);
    const when = and(within, linked(editor.state, future));
    if (when === NEVER) continue;
    const current = editor.nodes.current(place, region);
    editor.value?.skip(editor.state, future, when);
    forwardBorrowers(editor, place, future, when);
    const unchanged = unchangedValues(editor, future, when);
    for (const [before, condition] of unchanged) {
      editor.remove(editor.edges.flow(before, future, "update"), condition);
    }
    editor.label(future, current, when);
    for (const [before, condition] of unchanged) editor.label(before, current, condition);
  }
}

/** Gives a `&mut` its projection back before its deref edges go. */
export function resumePointer(editor: Editor, pointer: Place, within: Condition): void {
  for (const link of suspendedDerefs(editor.state, pointer)) {
    const via = link.edge.via as ProjectionNode;
    const future = editor.nodes.future(pointer, via.region);
    const when = and(within, link.when);
    const lent = and(when, linked(editor.state, future));
    editor.add(editor.edges.flow(via, future, "update"), lent);
    editor.label(via, editor.nodes.current(pointer, via.region), without(when, lent));
  }
}

/** A borrower that outlasts its loan, which an assignment killed, can still store into the lenders. */
function forwardBorrowers(editor: Editor, place: Place, future: Node, within: Condition): void {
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
    if (!isFuture(source)) continue;
    editor.remove(edge, both);
    for (const [node, on] of soFar(state, source, both)) editor.add(edges.flow(node, future, "update"), on);
  }
}

/** The labelled projections that alone flow into their own future node. */
function unchangedValues(
  editor: Editor,
  future: ProjectionNode,
  when: Condition,
): [ProjectionNode, Condition][] {
  const kept: [ProjectionNode, Condition][] = [];
  let changed = NEVER;
  for (const link of editor.state.links(future)) {
    const { source, target, kind } = link.edge;
    if (target !== future) continue;
    const both = and(when, link.when);
    if (kind === "borrowFlow" && isOwnFuture(source, future)) {
      for (const [, other] of kept) changed = or(changed, and(other, both));
      kept.push([source as ProjectionNode, both]);
    } else changed = or(changed, both);
  }
  return kept.map(([node, condition]) => [node, without(condition, changed)]);
}

/** Whether `future` is the future of the very projection that `node` was set aside from. */
export function isOwnFuture(node: Node, future: Node): boolean {
  if (node.kind !== "projection" || future.kind !== "projection" || future.label !== "future") return false;
  return isSuspended(node) && node.base === future.base && node.region === future.region;
}
