// The caller of last resort. It runs each function that nothing in the workspace calls, so that a value
// which one of them leaves in a static reaches the others.
import { CallLowering } from "../lower/calls.js";
import { Code, siteAt, timed } from "../lower/code.js";
import { staticOf } from "../lower/constants.js";
import { SINK, Timing } from "../lower/operation.js";
import { offerCallbacks } from "../lower/unseen.js";
import type { Item } from "../program/items.js";
import { NO_BINDINGS } from "../program/scope.js";
import type { Node } from "../solve/graph.js";
import type { Instance, Instances } from "../solve/instances.js";

/** Statics are initialised first. A library's functions run in any order, any number of times. `main` runs once. */
const [INITIALISING, LIBRARY, MAIN] = [0, 1, 2];

export interface World {
  /** The graph of the caller of last resort. */
  readonly nodes: readonly Node[];
  /** All that it runs, directly or not. */
  readonly instances: ReadonlySet<Instance>;
}

export function solveWorld(instances: Instances): World {
  const { program } = instances;
  const calls = new CallLowering(program, true);
  const code = new Code({ next: 1 });
  const running = new Set<Instance>();
  const covered = new Set<Item>();
  const run = (root: Instance): void => {
    const { item, scope } = root;
    const { kind, argCount, locals } = scope.body;
    const own = code.addCallbacks();
    const point = kind === "static" ? INITIALISING : item.path === "main" ? MAIN : LIBRARY;
    const site = timed(siteAt(own, point, undefined), point === LIBRARY ? Timing.concurrent : Timing.before);
    const result = {
      access: kind === "static" ? staticOf(item) : code.temporary(),
      type: scope.typeOf(locals[0].ty),
    };
    const args = Array.from({ length: argCount }, () => code.temporary());
    const application = { site, item, bindings: NO_BINDINGS, args, result: result.access, onlySinks: false };
    code.applications.push(application);
    // Whoever is returned a future or a closure will run it.
    if (kind === "function")
      offerCallbacks(calls, site, {
        args: [result],
        result,
        types: [result.type],
        traits: () => false,
        entered: [],
        isForgotten: true,
      });
    const reached = new Set([root, ...instances.calleesOf(own)]);
    for (const instance of reached) {
      if (running.has(instance)) continue;
      instances.solve(instance);
      running.add(instance);
      for (const callee of instance.callees) reached.add(callee);
      covered.add(instance.item);
    }
  };
  const generic = program.items.all.flatMap((item) => instances.of(item, NO_BINDINGS, false) ?? []);
  const functions = generic.filter(({ item }) => !item.name.startsWith("{closure#"));
  // A generic function that has callers is judged with their types, and a closure with its captures.
  const called = new Set(generic.flatMap((it) => instances.directCalleesOf(it)).map(({ item }) => item));
  const isEntry = ({ item }: Instance): boolean => !called.has(item) && !item.impl?.trait;
  const inOrder = [
    ...functions.filter(isEntry),
    ...functions.filter(({ item }) => !called.has(item)),
    ...functions,
    ...generic,
  ];
  for (const root of inOrder) if (!covered.has(root.item)) run(root);
  const explicitOnly = program.settings.explicitOnly === true;
  const graph = instances.graphOf(code, { argCount: 0, locals: [] }, () => ({
    flow: undefined,
    explicitOnly,
  }));
  for (const operation of graph.operations) if (operation.target?.root === SINK) graph.nodeOf(operation);
  graph.close();
  return { nodes: graph.nodes, instances: running };
}
