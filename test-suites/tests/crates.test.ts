import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, pcgJson } from "./support.js";

test.each(["semver@1.0.26", "either@1.15.0", "indexmap@2.8.0", "itertools@0.14.0", "regex-syntax@0.8.5"])(
  "every body of %s passes the check",
  async (target) => {
    const { bodies, analysed, failures, status } = await pcgJson(["analyze", target, "--check"]);
    expect(bodies).toBeGreaterThan(100);
    expect({ analysed, failures, status }).toEqual({ analysed: bodies, failures: [], status: 0 });
  },
);

test("a list resumes from the results of an earlier run, without its dumps", async () => {
  const env = { PCG_CACHE: folderWith({}) };
  const first = await pcgJson(["analyze", "itoa@1.0.15", "fnv@1.0.7"], { env });
  expect(first.analysed).toBeGreaterThan(20);
  const dumps = readdirSync(join(env.PCG_CACHE, "dumps"), { recursive: true });
  expect(dumps.filter((file) => file.endsWith(".mir"))).toEqual([]);
  expect(
    await pcgJson(["analyze", "itoa@1.0.15", "fnv@1.0.7"], { env: { ...env, CARGO: "/nowhere/cargo" } }),
  ).toEqual(first);
});
