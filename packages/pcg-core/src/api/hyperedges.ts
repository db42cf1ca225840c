import type { Point } from "@pcg/rust-mir";
import { type Condition, NEVER, or } from "../graph/condition.js";
import type { Node } from "../graph/nodes.js";
import type { Link } from "../graph/state.js";

/** Sources that a call or loop gives back together, once all its targets have expired: a magic wand's shape. */
export interface Hyperedge {
  readonly of: "call" | "loop";
  readonly point: Point;
  readonly sources: readonly Node[];
  readonly targets: readonly Node[];
  readonly condition: Condition;
}

/** Groups the sources of each call and loop by the targets that block them. */
export function hyperedgesOf(links: readonly Link[]): Hyperedge[] {
  const bySource = new Map<string, Hyperedge>();
  for (const { edge, when } of links) {
    const point = edge.kind === "abstraction" ? edge.point : edge.kind === "borrow" ? edge.loop : undefined;
    if (point === undefined) continue;
    const of = edge.kind === "abstraction" ? edge.of : "loop";
    const key = `${of} ${point} ${edge.source.id}`;
    const { targets = [], condition = NEVER } = bySource.get(key) ?? {};
    const all = [...new Set([...targets, edge.target])].sort((a, b) => a.id - b.id);
    bySource.set(key, { of, point, sources: [edge.source], targets: all, condition: or(condition, when) });
  }
  const byTargets = new Map<string, Hyperedge>();
  for (const edge of bySource.values()) {
    const key = `${edge.of} ${edge.point} ${edge.condition.id} ${edge.targets.map((it) => it.id)}`;
    byTargets.set(key, { ...edge, sources: [...(byTargets.get(key)?.sources ?? []), ...edge.sources] });
  }
  return [...byTargets.values()];
}
