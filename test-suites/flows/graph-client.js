// A client of the first release, which walks the graph of dependences itself. It must go on working.
import { dependences } from "@pcg/flowistry-alias";
import { analyse } from "@pcg/pcg-core";
import { instructionAt } from "@pcg/rust-mir";
import { dump } from "@pcg/rust-mir/toolchain";

const [crate] = await dump(process.argv[2]);
for (const entry of crate.bodies) {
  const body = crate.body(entry);
  const graph = dependences(analyse(body)).toGraphology();
  const instructionOf = (node) => {
    const { definition } = graph.getNodeAttributes(node);
    return definition.kind === "input" ? undefined : instructionAt(body, definition.point);
  };
  const calls = (node, name) => instructionOf(node)?.callee?.ty?.path?.name === name;
  // A breadth-first search, which keeps the shortest path to each definition.
  const paths = new Map(graph.filterNodes((node) => calls(node, "secret")).map((node) => [node, [node]]));
  for (const [node, path] of paths) {
    for (const next of graph.outNeighbors(node)) if (!paths.has(next)) paths.set(next, [...path, next]);
    if (!calls(node, "sink")) continue;
    const lines = new Set(path.map((step) => instructionOf(step).span.line));
    console.log(`${body.name}: a secret reaches a sink by lines ${[...lines].join(" -> ")}`);
  }
}
