import type { Loan, Place, Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, or, without } from "./condition.js";
import { gives, type StoredEdge } from "./edges.js";
import { isFuture, isSuspended, type Node, type PlaceNode, type ProjectionNode } from "./nodes.js";
import type { Link, State } from "./state.js";

/** The paths on which a node has any edge. For a place, those on which it is no leaf. */
export function pathsWithEdges(state: State, node: Node): Condition {
  let when = NEVER;
  for (const link of state.links(node)) {
    when = or(when, link.when);
    if (when === ALWAYS) break;
  }
  return when;
}

/** The unpack or deref edges that give a place. */
export function expansionsTo(state: State, { place, label }: PlaceNode): Link[] {
  if (!place.parent) return [];
  return state.links(state.nodes.place(place.parent, label)).filter(({ edge }) => gives(edge, place));
}

/** The paths on which a current place is in the graph. */
export function pathsWherePresent(state: State, place: Place): Condition {
  if (!place.parent) return ALWAYS;
  let when = NEVER;
  for (const link of state.links(state.nodes.place(place.parent))) {
    if (gives(link.edge, place)) when = or(when, link.when);
  }
  return when;
}

/** A current place and all that it is expanded into, parents first. */
export function subtree(state: State, root: Place): Place[] {
  const places = [root];
  for (let i = 0; i < places.length; i++) {
    let seen: readonly Place[] | undefined;
    for (const { edge } of state.links(state.nodes.place(places[i]))) {
      // Derefs through differently labelled projections give the same place.
      if (edge.parts.length === 0 || edge.parts[0] === seen?.[0]) continue;
      seen = edge.parts;
      for (const part of edge.parts) places.push(part);
    }
  }
  return places;
}

/** The borrow edges from a current place and all that it is expanded into. */
export function borrowsWithin(state: State, root: Place): Link[] {
  const found: Link[] = [];
  for (const place of subtree(state, root)) {
    for (const link of state.links(state.nodes.place(place)))
      if (link.edge.kind === "borrow") found.push(link);
  }
  return found;
}

/** The borrow edges of a loan that leave its place as it is now. */
export function edgesOfLoan(state: State, loan: Loan): StoredEdge[] {
  const found: StoredEdge[] = [];
  for (const { edge } of state.links(state.nodes.place(loan.place))) {
    if (edge.kind === "borrow" && edge.loan === loan) found.push(edge);
  }
  return found;
}

/** The region of a `&mut` itself, unless its target mentions it too. Nothing can change its borrows. */
export function outerRegion({ ty }: Place): Region | undefined {
  if (ty.kind !== "ref" || !ty.mutable || ty.region === undefined) return undefined;
  return ty.target.regions.includes(ty.region) ? undefined : ty.region;
}

/** The deref edges of a `&mut` whose projection is labelled until they are packed. */
export function suspendedDerefs(state: State, place: Place): Link[] {
  if (outerRegion(place) === undefined) return [];
  return state.links(state.nodes.place(place)).filter(({ edge }) => edge.via && isSuspended(edge.via));
}

/** The current and labelled projections that flow into a future one, directly or through other futures. */
export function sourcesOfFuture(state: State, future: Node, when: Condition): Map<ProjectionNode, Condition> {
  const found = new Map<ProjectionNode, Condition>();
  const visit = (node: Node, within: Condition): void => {
    for (const link of state.links(node)) {
      const { source, target } = link.edge;
      if (target !== node || source.kind !== "projection") continue;
      const both = and(within, link.when);
      if (both === NEVER) continue;
      if (isFuture(source)) visit(source, both);
      else found.set(source, or(found.get(source) ?? NEVER, both));
    }
  };
  visit(future, when);
  return found;
}

/** The nodes that stand for what a place holds for a region now, each on its own paths. */
export function holders(state: State, place: Place, region: Region): Map<ProjectionNode, Condition> {
  const future = state.nodes.future(place, region);
  const suspended = pathsWithEdges(state, future);
  const found =
    suspended === NEVER ? new Map<ProjectionNode, Condition>() : sourcesOfFuture(state, future, ALWAYS);
  let current = without(ALWAYS, suspended);
  if (region === outerRegion(place)) {
    for (const { edge, when } of suspendedDerefs(state, place)) {
      found.set(edge.via as ProjectionNode, when);
      current = without(current, when);
    }
  }
  if (current !== NEVER) found.set(state.nodes.current(place, region), current);
  return found;
}

/** The nodes of a place and its parts that hold borrows for a region. */
export function holdersWithin(state: State, root: Place, region: Region): Set<Node> {
  const found = new Set<Node>();
  for (const place of subtree(state, root)) {
    if (!place.ty.regions.includes(region)) continue;
    for (const node of holders(state, place, region).keys()) found.add(node);
    // A loop may have lent a place to a future node directly.
    found.add(state.nodes.future(place, region));
  }
  return found;
}

/** A node and all that block it, directly or not, on any path. */
export function downstream(state: State, start: Node): Set<Node> {
  const reached = new Set([start]);
  for (const node of reached) {
    for (const { edge } of state.links(node)) {
      if (edge.target !== node) for (const target of edge.targets) reached.add(target);
    }
  }
  return reached;
}
