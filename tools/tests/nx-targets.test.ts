// Nx may skip a package's tests only while nothing that they read has changed.
import { expect, test } from "vitest";
import { ROOT, run } from "../../test-suites/tests/support.js";

async function nx(...args) {
  const { status, stderr } = await run(process.execPath, ["tools/nx.js", ...args, "--json"], { cwd: ROOT });
  expect(status, stderr).toBe(0);
  return JSON.parse(stderr);
}

test("a package's tests depend on its code, its dependencies and their own files, and not on other packages", async () => {
  const { files } = await nx("show", "target", "inputs", "@pcg/pcg-viewer:test");
  expect(files).toEqual(
    expect.arrayContaining([
      "packages/pcg-viewer/assets/page.css",
      "packages/rust-mir/src/index.ts",
      "packages/pcg-cli/src/commands/view.ts",
      "test-suites/tests/view.test.ts",
      "test-suites/tests/support.ts",
      "test-suites/paper/examples.rs",
    ]),
  );
  expect(files.filter((it) => /^packages\/(?:mutation|prusti|flowistry)|mutate\.test/.test(it))).toEqual([]);
});

test.each([
  ["tools", ["docs/guide.md", "docs/contracts-tutorial.md", "packages/pcg-lsp/src/index.ts"]],
  ["test-suites", ["packages/pcg-lsp/src/index.ts"]],
  ["prusti-annotations", ["docs/contracts-tutorial.md"]],
])("a page of the manual reruns the tests of %s only if they read it", async (project, expected) => {
  const { files } = await nx("show", "target", "inputs", `@pcg/${project}:test`);
  const changes = ["docs/guide.md", "docs/contracts-tutorial.md", "packages/pcg-lsp/src/index.ts"];
  expect(changes.filter((it) => files.includes(it))).toEqual(expected);
});
