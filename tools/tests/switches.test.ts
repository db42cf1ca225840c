import { expect, test } from "vitest";
import { folderWith } from "../../test-suites/tests/support.js";
import { openSwitches } from "../dist/switches.js";

test.each([
  ['switch (it.kind) { case "a": return 1; case "b": return 2; }', true],
  ['switch (it.kind) { case "a": run(); break; default: it satisfies never; } run();', true],
  ['switch (text) { case "a": return 1; default: return 2; }', true],
  ['switch (it.kind) { case "a": return 1; default: return 2; }', false],
  ['switch (it.kind) { case "a": return 1; } return 2;', false],
  ['switch (it.kind) { case "a": run(); break; }', false],
  ['switch (it.kind) { case "a": run(() => { return 1; }); }', false],
])("%s", (code, isAllowed) => {
  const root = folderWith({ "packages/one/src/index.ts": `function f(it, text) { ${code} }` });
  expect(openSwitches(root)).toHaveLength(isAllowed ? 0 : 1);
});
