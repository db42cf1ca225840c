// Finds a shortest way from each call of a source to each call of a sink.
//
// A value first leaves functions, to any of their callers, and then enters callees, from which it never
// returns: what a callee gives back to its caller is already in the caller's graph, by its summary. So no path
// enters `id` from one call and leaves it to another (Horwitz, Reps and Binkley).
import { SINK, SOURCE } from "../lower/operation.js";
import { append } from "../program/items.js";
import type { Node } from "../solve/graph.js";
import type { Instance } from "../solve/instances.js";
import type { World } from "./world.js";

/** A node with the function that it is in. Above all functions there is none. */
export interface Stop {
  readonly instance: Instance | undefined;
  readonly node: Node;
}

interface Visit extends Stop {
  readonly isDescending: boolean;
  readonly previous: Visit | undefined;
}

export interface Search {
  /** From a source's call to a sink's. */
  readonly paths: readonly (readonly Stop[])[];
  /** All that depends on a source and can have an effect. */
  readonly reached: readonly Stop[];
}

export function searchFlows(world: World): Search {
  const graphs = new Map<Instance | undefined, readonly Node[]>([[undefined, world.nodes]]);
  for (const instance of world.instances) graphs.set(instance, instance.nodes);
  const returns = new Map<Node, Stop[]>();
  const sources: Stop[] = [];
  for (const [instance, nodes] of graphs) {
    for (const node of nodes) {
      const { passage, called, sources: read } = node.operation ?? {};
      if (called !== undefined && read?.[0]?.root === SOURCE) sources.push({ instance, node });
      if (passage?.kind !== "out") continue;
      for (const port of (passage.callee as Instance).summary.ports.get(passage.port) ?? [])
        append(returns, port, { instance, node });
    }
  }
  const users = new Map<Node, Node[]>();
  const indexed = new Set<Instance | undefined>();
  const usersOf = ({ instance, node }: Stop): readonly Node[] => {
    if (!indexed.has(instance))
      for (const user of graphs.get(instance) ?? [])
        for (const input of user.inputs) append(users, input, user);
    indexed.add(instance);
    return users.get(node) ?? [];
  };
  const paths: Stop[][] = [];
  const reached = new Map<Node, Stop>();
  for (const source of sources) {
    const seen = [new Set<Node>([source.node]), new Set<Node>()];
    // A step within one point costs nothing, so each round holds the visits of one length.
    for (let round: Visit[] = [{ ...source, isDescending: false, previous: undefined }]; round.length > 0; ) {
      const next: Visit[] = [];
      for (const visit of round) {
        const { instance, node, isDescending } = visit;
        const step = (to: Stop, descends: boolean): void => {
          if (seen[0].has(to.node) || seen[+descends].has(to.node)) return;
          seen[+descends].add(to.node);
          const isFree =
            !to.node.operation ||
            (to.instance === instance && to.node.operation.point === node.operation?.point);
          (isFree ? round : next).push({ ...to, isDescending: descends, previous: visit });
        };
        reached.set(node, visit);
        const { passage, called, target } = node.operation ?? {};
        if (called !== undefined && target?.root === SINK) paths.push(pathTo(visit));
        for (const user of usersOf(visit)) step({ instance, node: user }, isDescending);
        for (const caller of isDescending ? [] : (returns.get(node) ?? [])) step(caller, false);
        if (!passage || passage.kind === "out") continue;
        const callee = passage.callee as Instance;
        for (const port of callee.summary.ports.get(passage.port) ?? [])
          step({ instance: callee, node: port }, true);
      }
      round = next;
    }
  }
  return { paths, reached: [...reached.values()] };
}

function pathTo(last: Visit): Stop[] {
  const path: Stop[] = [];
  for (let visit: Visit | undefined = last; visit; visit = visit.previous) path.push(visit);
  return path.reverse();
}
