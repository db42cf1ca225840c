// Each change is made to a small package, and the record of its API must say whether a client would break.
import { expect, test } from "vitest";
import { folderWith } from "../../test-suites/tests/support.js";
import { apiReports, breakingLines } from "../dist/api-report.js";

const RELEASED = `interface Unexported { readonly depth: number; }
export interface RunOptions { readonly seed?: number; }
export interface Result { readonly inner: Unexported; readonly name: string; }
export declare class Runner { private cache; stop(): void; }
export declare function run(options: RunOptions): Result;
export {};`;

function reportOf(declarations) {
  const root = folderWith({
    "packages/one/package.json": '{ "exports": { ".": "./dist/index.js" } }',
    "packages/one/dist/index.d.ts": declarations,
  });
  return apiReports(root).get("one");
}

test.each([
  ["private cache;", "private store;", "the same"],
  ["export {};", "export declare function walk(): void; export {};", "an addition"],
  ["readonly name: string;", "readonly name: string; readonly id: number;", "an addition"],
  ["readonly seed?: number;", "readonly seed?: number; readonly limit?: number;", "an addition"],
  ["readonly seed?: number;", "readonly seed?: number; readonly limit: number;", "a break"],
  ["readonly seed?: number;", "readonly seed: number;", "a break"],
  ["export declare function", "declare function", "a break"],
  ["options: RunOptions", "options: RunOptions, more: number", "a break"],
  ["stop(): void;", "", "a break"],
  ["depth: number", "depth: string", "a break"],
])("from `%s` to `%s` is %s", (from, to, expected) => {
  const [before, after] = [RELEASED, RELEASED.replace(from, to)].map(reportOf);
  const breaks = breakingLines(before, after).length > 0;
  expect(breaks ? "a break" : before === after ? "the same" : "an addition").toBe(expected);
});
