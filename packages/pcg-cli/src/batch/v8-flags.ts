import { setFlagsFromString } from "node:v8";

/** V8 complains of a flag that it lacks, so these are set only on the version that they were measured on. */
const NODE_20_FLAGS = [
  // Optimisations whose compile time a short run does not earn back.
  "--no-turbo-loop-peeling",
  "--no-turbo-loop-rotation",
  "--no-turbo-inline-array-builtins",
  // Nor does it for code that is only lukewarm.
  "--interrupt-budget=130000",
  // Everything dies with its body, and each guess that it will not discards compiled code.
  "--no-allocation-site-pretenuring",
  // rustc has the other cores.
  "--no-parallel-scavenge",
];

/** Suits V8 to a run of a few seconds beside rustc. */
export function tuneForOneCrate(): void {
  // On one crate of usual size, V8 spends more on inlining large functions than it gets back.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=0");
  if (process.versions.node.startsWith("20.")) for (const flag of NODE_20_FLAGS) setFlagsFromString(flag);
}
