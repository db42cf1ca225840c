import { and, type Condition, include, NEVER } from "../graph/condition.js";
import type { AliasEdge } from "../graph/edges.js";
import { type Node, placeOf } from "../graph/nodes.js";
import type { Link, State } from "../graph/state.js";

/** The alias edges into a deref's target: one from each borrow that the reference is a plain copy of. */
export function aliasesInto(state: State, deref: Link): { edge: AliasEdge; condition: Condition }[] {
  const borrowed = new Map<Node, Condition>();
  const reached = new Map<Node, Condition>();
  const pending: [Node, Condition][] = deref.edge.via ? [[deref.edge.via, deref.when]] : [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, within] = next;
    const known = reached.get(node);
    include(reached, node, within);
    if (reached.get(node) === known || !isReference(node)) continue;
    for (const { edge, when } of state.links(node)) {
      const both = edge.target === node ? and(within, when) : NEVER;
      if (edge.kind === "borrow" && edge.loop === undefined) include(borrowed, edge.source, both);
      else if (edge.kind === "borrowFlow" && edge.flow === "value") pending.push([edge.source, both]);
    }
  }
  return [...borrowed].map(([source, condition]) => ({
    edge: { kind: "alias", sources: [source], targets: [deref.edge.target] },
    condition,
  }));
}

/** Whether a projection holds just the one borrow of a reference. */
function isReference(node: Node): boolean {
  const ty = placeOf(node)?.ty;
  if (node.kind !== "projection" || ty?.kind !== "ref") return false;
  return ty.region === node.region && !ty.target.regions.includes(node.region);
}
