// Reads off a graph which loans a variable holds: those of the borrow edges that its projections descend
// from. It follows the edges as the paper defines them, and uses none of the engine's queries.
import type { BlockId, Local, Place, Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, or } from "../graph/condition.js";
import type { StoredEdge } from "../graph/edges.js";
import type { Node } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import type { LoanNumbers } from "./polonius/loan-numbers.js";
import type { LoanSet } from "./polonius/rules.js";

/** One way into a join. */
export interface WayIn {
  readonly from: BlockId;
  readonly to: BlockId;
}

/** An edge, read from its target: where it comes from, on which paths, and the loan that it carries. */
interface Ascent {
  readonly source: Node;
  readonly when: Condition;
  readonly loan: LoanSet;
}

/** With `way`, `state` is the one after that join, and only the edges that exist on that way count. */
export function loansHeld(
  state: State,
  variable: Place,
  region: Region,
  loanOn: (edge: StoredEdge) => LoanSet,
  way?: WayIn,
): LoanSet {
  let held = 0n;
  const reached = new Map<Node, Condition>();
  const ascend = (within: Condition, { source, when, loan }: Ascent): boolean => {
    const both = and(within, way ? onWay(when, way) : when);
    if (both === NEVER) return false;
    if (loan !== 0n) held |= loan;
    const before = reached.get(source) ?? NEVER;
    const after = or(before, both);
    reached.set(source, after);
    return after !== before;
  };
  const starts = projectionsOf(state, variable, region);
  for (const start of starts) ascend(ALWAYS, start);
  const order = targetsFirst(starts, (node) => ascentsFrom(state, node, loanOn));
  // One sweep is enough, unless edges of different paths form a ring.
  for (let again = true; again; ) {
    again = false;
    const swept = new Set<Node>();
    for (const { node, ascents } of order) {
      swept.add(node);
      const within = reached.get(node) ?? NEVER;
      for (const ascent of ascents) if (ascend(within, ascent) && swept.has(ascent.source)) again = true;
    }
  }
  return held;
}

/** The nodes that stand for what a variable and its parts hold for a region. */
function projectionsOf(state: State, variable: Place, region: Region): Ascent[] {
  const found: Ascent[] = [];
  const parts = new Set([variable]);
  for (const place of parts) {
    if (!place.ty.regions.includes(region)) continue;
    for (const source of [state.nodes.current(place, region), state.nodes.future(place, region)]) {
      if (state.links(source).length > 0) found.push({ source, when: ALWAYS, loan: 0n });
    }
    for (const { edge, when } of state.links(state.nodes.place(place))) {
      for (const part of edge.parts) parts.add(part);
      // While `*r` is written, r's own borrow is set aside under a label.
      if (edge.via?.region === region) found.push({ source: edge.via, when, loan: 0n });
    }
  }
  return found;
}

function ascentsFrom(state: State, node: Node, loanOn: (edge: StoredEdge) => LoanSet): Ascent[] {
  const found: Ascent[] = [];
  if (node.kind === "projection") {
    for (const { edge, when } of state.links(node)) {
      if (edge.target === node) found.push({ source: edge.source, when, loan: loanOn(edge) });
    }
  } else if (node.kind === "place" && node.place.parent) {
    for (const { edge, when } of state.links(state.nodes.place(node.place.parent, node.label))) {
      if (!edge.parts.includes(node.place)) continue;
      if (edge.via) found.push({ source: edge.via, when, loan: 0n });
      if (needsItsParent(node.place)) found.push({ source: edge.source, when, loan: 0n });
    }
  }
  return found;
}

/** The loan that an edge carries: one of rustc's, or what the caller lends. */
export function loanOfEdge(edge: StoredEdge, numbers: LoanNumbers): LoanSet {
  const { source } = edge;
  if (edge.kind === "borrow" && edge.loan) return numbers.issuedAt(edge.loan.point);
  if (source.kind === "remote") return numbers.lentThrough(source.argument);
  const isCallers = source.kind === "projection" && source.base.kind === "remote" && !source.label;
  return (isCallers && numbers.lentByCaller.get(source.region)) || 0n;
}

/** All nodes above the starts, each before its sources. In another order, conditions grow a path at a time. */
function targetsFirst(
  starts: readonly Ascent[],
  ascentsOf: (node: Node) => Ascent[],
): { node: Node; ascents: Ascent[] }[] {
  const finished: { node: Node; ascents: Ascent[] }[] = [];
  const seen = new Set<Node>();
  const stack: { node: Node; ascents?: Ascent[] }[] = starts.map(({ source }) => ({ node: source }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { node } = top;
    if (top.ascents) finished.push({ node, ascents: top.ascents });
    if (top.ascents || seen.has(node)) continue;
    seen.add(node);
    const ascents = ascentsOf(node);
    stack.push({ node, ascents });
    for (const { source } of ascents) if (!seen.has(source)) stack.push({ node: source });
  }
  return finished.reverse();
}

/** The variables whose loans can change with the edges of some nodes. */
export function variablesBelow(state: State, nodes: Iterable<Node>): Set<Local> {
  const variables = new Set<Local>();
  const reached = new Set(nodes);
  for (const node of reached) {
    const base = node.kind === "projection" ? node.base : node;
    if (base.kind === "place") variables.add(base.place.local);
    for (const { edge } of state.links(node)) {
      if (edge.target !== node) for (const target of edge.targets) reached.add(target);
    }
  }
  return variables;
}

/** With `p: &'a &'b T`, `&**p` needs only `'b`: the inner reference could have been copied out. */
function needsItsParent({ step }: Place): boolean {
  return step?.kind !== "deref" || step.pointer === "box" || step.pointer === "mutable";
}

/** What is left of a condition for the paths that take one way into its newest join. */
function onWay(condition: Condition, { from, to }: WayIn): Condition {
  let left = condition;
  while (left.decision?.block === to) {
    left = (left.decision.left.includes(from) ? left.left : left.right) as Condition;
  }
  return left;
}
