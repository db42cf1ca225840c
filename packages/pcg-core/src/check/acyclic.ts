// Catches: `x -> r↓'a -> *r -> x↓'b -> ... -> x` on one path, which could never be unblocked.
// Edges that exist on different paths may form a cycle together.
import { ALWAYS, and, type Condition, NEVER, or, without } from "../graph/condition.js";
import type { Node } from "../graph/nodes.js";
import type { State } from "../graph/state.js";

export function liesOnCycle(state: State, start: Node): boolean {
  // Most new edges end at a leaf.
  if (state.links(start).every(({ edge }) => edge.target === start && edge.source !== start)) return false;
  const reached = new Map<Node, Condition>();
  const pending: [Node, Condition][] = [[start, ALWAYS]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, within] = next;
    for (const { edge, when } of state.links(node)) {
      const both = edge.source === node || edge.via === node ? and(within, when) : NEVER;
      if (both === NEVER) continue;
      for (const target of edge.targets) {
        if (target === start) return true;
        const known = reached.get(target) ?? NEVER;
        const fresh = without(both, known);
        if (fresh === NEVER) continue;
        reached.set(target, or(known, fresh));
        pending.push([target, fresh]);
      }
    }
  }
  return false;
}
