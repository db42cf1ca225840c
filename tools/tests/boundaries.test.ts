import { expect, test } from "vitest";
import { folderWith } from "../../test-suites/tests/support.js";
import { boundaryViolations } from "../dist/boundaries.js";

const manifest = JSON.stringify({
  exports: { ".": "x", "./toolchain": "y" },
  dependencies: { "@pcg/rust-mir": "*", "@pcg/pcg-viewer": "*" },
});

test.each([
  ['import "@pcg/rust-mir";', undefined],
  ['import "@pcg/pcg-viewer";', "runs against the architecture"],
  ['export * from "@pcg/rust-mir/dist/names.js";', "is not a public entry point"],
  ['await import("../../rust-mir/src/names.js");', "reaches into another package"],
  ['import "node:fs";', "does I/O"],
  ['import "@pcg/rust-mir/toolchain";', "does I/O"],
  ['import "left-pad";', "is not among the package's dependencies"],
])("in pcg-core, %s", (line, problem) => {
  const root = folderWith({
    "packages/pcg-core/package.json": manifest,
    "packages/rust-mir/package.json": manifest,
    "packages/pcg-core/src/index.ts": line,
  });
  expect(boundaryViolations(root)).toEqual(problem ? [expect.stringContaining(problem)] : []);
});

test("a folder of the toolchain imports only from those before it", () => {
  const root = folderWith({
    "packages/rust-mir/src/toolchain/cargo/a.ts": 'import "../dumps/b.js";',
    "packages/rust-mir/src/toolchain/dumps/b.ts": 'import "../cargo/a.js";',
  });
  expect(boundaryViolations(root)).toEqual([expect.stringMatching(/dumps.b\.ts.*toolchain's layers/)]);
});
