// Reports each way in which the result of `secret()` can reach a call of `sink()`.
// Run it with: node secret-flows.js FILE.rs
import { findFlows } from "@pcg/flowistry-alias";
import { dump } from "@pcg/rust-mir/toolchain";

const { flows } = await findFlows(await dump(process.argv[2]), { sources: ["secret"], sinks: ["sink"] });
for (const { source, path } of flows) {
  const lines = new Set(path.map((step) => step.line));
  console.log(`${source.function}: a secret reaches a sink by lines ${[...lines].join(" -> ")}`);
}
