// A sample of `npm run leaks`: generated programs are run, and each output that differs must be reported.
import { beforeAll, expect, test } from "vitest";
import { judgeLeaks, MODES, observeLeaks } from "../dist/leaks/judge.js";
import { folderWith } from "./support.js";

let observed: Awaited<ReturnType<typeof observeLeaks>>;
beforeAll(async () => {
  observed = await observeLeaks(
    folderWith({}),
    Array.from({ length: 40 }, (_, i) => i + 1),
  );
});

test.each(MODES)("%s misses no flow", async (mode) => {
  const { missed, spurious } = await judgeLeaks(observed, mode);
  const constant = observed.programs.flatMap((it) => it.outputs).length - observed.differing.size;
  expect(missed).toEqual([]);
  expect(Math.min(constant, observed.differing.size)).toBeGreaterThan(20);
  if (mode !== "slice") expect(spurious.length).toBeLessThanOrEqual(constant / 5);
});

test.each([
  [
    "a clone of an Arc shares nothing",
    {
      functions: [
        { paths: ["<std::{rc::Rc,sync::Arc} as std::clone::Clone>::clone"], effects: ["result = &new"] },
      ],
    },
  ],
  ["a message is lost", { functions: [{ paths: ["std::sync::mpsc::Sender::send"], effects: [] }] }],
  ["a cell is not written", { functions: [{ paths: ["std::cell::Cell::set"], effects: [] }] }],
  ["a thread does not run", { functions: [{ paths: ["std::thread::spawn"], effects: [] }] }],
])("the judge sees it if %s", async (_, fault) => {
  for (const mode of MODES) expect((await judgeLeaks(observed, mode, [fault])).missed, mode).not.toEqual([]);
});
