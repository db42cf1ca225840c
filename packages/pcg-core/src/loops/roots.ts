// Section 3.7: the loop borrow roots, the paper's FindRoots.
//
//     let mut at = &mut *list;          *list -> at↓'a
//     while .. { at = &mut at.next; }   the loop changes at↓'a, and leaves *list alone: *list is the root
import type { Local, Region } from "@pcg/rust-mir";
import { ALWAYS, type Condition } from "../graph/condition.js";
import type { BorrowEdge } from "../graph/edges.js";
import { isCurrent, isFuture, isOwnFuture, isSuspended, type Node, placeOf } from "../graph/nodes.js";
import { holders, origins, pathsWithEdges, subtree } from "../graph/queries.js";
import type { State } from "../graph/state.js";
import type { Editor } from "../rules/editor.js";
import type { Usage } from "./usage.js";

/** Something blocked that the loop leaves as it is: a borrowed place, or a projection. */
export interface Root {
  readonly node: Node;
  readonly when: Condition;
  /** How a place is borrowed. */
  readonly borrow?: Pick<BorrowEdge, "mode" | "loan">;
}

/** The nodes of a local and its parts that hold borrows for a region. */
export function heldBy(editor: Pick<Editor, "state" | "facts">, local: Local, region: Region): Set<Node> {
  const { state, facts } = editor;
  const found = new Set<Node>();
  for (const place of subtree(state, facts.places.local(local))) {
    if (!place.ty.regions.includes(region)) continue;
    for (const node of holders(state, place, region).keys()) found.add(node);
    // A loop may have lent a place to a future node directly.
    found.add(state.nodes.future(place, region));
  }
  return found;
}

/** The closest roots that some nodes block. All between them and the nodes is the loop's to cut. */
export function rootsOf(state: State, usage: Usage, start: ReadonlySet<Node>): Root[] {
  const roots: Root[] = [];
  const reached = new Set(start);
  for (const node of reached) {
    if (node.kind === "place") {
      for (const origin of origins(state, node)) reached.add(origin);
    } else if (node.kind === "projection" && node.base.kind !== "place" && !isFuture(node)) {
      roots.push({ node, when: ALWAYS });
    } else if (isStable(state, usage, node)) {
      roots.push({ node, when: pathsWithEdges(state, node) });
    } else {
      for (const { edge, when } of state.links(node)) {
        if (edge.target !== node) continue;
        const isRoot = edge.kind === "borrow" && (edge.source.kind !== "place" || !edge.source.label);
        if (isRoot) roots.push({ node: edge.source, when, borrow: edge });
        else reached.add(edge.source);
      }
    }
  }
  return roots;
}

/** Whether a projection outlasts the loop as it is, so that the invariant can hang from it. */
function isStable(state: State, usage: Usage, node: Node): boolean {
  const place = placeOf(node);
  if (node.kind !== "projection" || !place || usage.changed.get(place.local)?.has(node.region)) return false;
  if (isCurrent(node)) return true;
  // A projection that is only set aside is kept for its place anyway.
  return (
    isSuspended(node) &&
    state
      .links(node)
      .some(({ edge }) => isOwnFuture(node, edge.target) || (edge.via && isCurrent(edge.source)))
  );
}
