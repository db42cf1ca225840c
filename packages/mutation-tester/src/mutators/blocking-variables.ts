// Follows the graph's edges from a borrow to the variables that hold it.
//
//     let a = &mut x;     // x -> a↓'a            a blocks x by a borrow edge,
//     let b = Some(a);    // a↓'a at l -> b↓'b    b by a flow edge,
//     let c = f(b);       // b↓'b at l -> c↓'c    and c by a call edge.
//
// Conditions are not looked at: like rustc, this asks what a variable may hold on some path.
import type { BorrowEdge, Edge, Node } from "@pcg/pcg-core";
import type { Local } from "@pcg/rust-mir";
import { TESTED_EDGES, type TestedEdge } from "../mutant.js";
import type { ClaimsAt } from "./claims.js";

/**
 * The kinds of edge on a chain, as one bit for each of `TESTED_EDGES`. Of two chains to a node, the one
 * with the smaller number does without the later kinds, and is the one that counts.
 */
export type Chain = number;

/** The variables that hold some of the borrows now, or will once they are accessible again. */
export function blockingVariables(state: ClaimsAt, borrows: readonly BorrowEdge[]): Map<Local, Chain> {
  const chains = new Map<Node, Chain>();
  const pending: Node[] = [];
  const follow = (edge: Edge, before: Chain): void => {
    const chain = before | bitOf(kindOf(edge));
    for (const target of edge.targets) {
      if (chain >= (chains.get(target) ?? Infinity)) continue;
      chains.set(target, chain);
      pending.push(target);
    }
  };
  for (const borrow of borrows) follow(borrow, 0);
  for (const node of pending) {
    for (const { edge } of state.edgesFrom(node)) {
      if (!leavesPointerBehind(node, edge)) follow(edge, chains.get(node) as Chain);
    }
  }
  const variables = new Map<Local, Chain>();
  for (const [node, chain] of chains) {
    const local = variableOf(node);
    if (local !== undefined) variables.set(local, Math.min(chain, variables.get(local) ?? Infinity));
  }
  return variables;
}

/** The kind under which a chain is counted: the last of `TESTED_EDGES` that it has. */
export function testedEdgeOf(chain: Chain): TestedEdge {
  return TESTED_EDGES[31 - Math.clz32(chain)];
}

/** Whether a chain passes through what the paper calls an abstraction edge: a call or a loop. */
export function isAbstract(chain: Chain): boolean {
  return (chain & (bitOf("call") | bitOf("loop"))) !== 0;
}

function bitOf(kind: TestedEdge): Chain {
  return 1 << TESTED_EDGES.indexOf(kind);
}

function kindOf(edge: Edge): TestedEdge {
  switch (edge.kind) {
    case "borrow":
      return edge.loop === undefined ? "borrow" : "loop";
    // These lead from a reference to the place that is borrowed again, as in `&mut (*r).field`.
    case "deref":
    case "unpack":
    case "alias":
      return "borrow";
    // An `update` edge enters a future projection, which may have become current since.
    case "borrowFlow":
      return edge.flow === "update" ? "future" : "flow";
    case "abstraction":
      return edge.of;
  }
}

/** With `m: &mut &T`, `s = &**m` holds what the inner `&` holds, and nothing of m's own borrow. */
function leavesPointerBehind(from: Node, edge: Edge): boolean {
  if (edge.kind !== "deref" || from.kind !== "place") return false;
  const { ty } = from.place;
  return ty.kind === "rawPtr" || (ty.kind === "ref" && !ty.mutable);
}

/** The variable that a node is a part of. A labelled node is an old value, which no variable has. */
function variableOf(node: Node): Local | undefined {
  switch (node.kind) {
    case "place":
      return node.label ? undefined : node.place.local;
    case "projection":
      return node.label === undefined || node.label === "future" ? variableOf(node.base) : undefined;
    case "remote":
    case "static":
      return undefined;
  }
}
