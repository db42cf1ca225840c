import { readFileSync } from "node:fs";
import { dump } from "@pcg/rust-mir/toolchain";
import { expect, test } from "vitest";
import { checkGenerated, damageDumps, generateProgram, WITH_CELLS } from "../dist/index.js";
import { fileWith, suite } from "./support.js";

test("generated programs pass the check under both borrow checkers", async () => {
  const file = fileWith("");
  generateProgram(file, { seed: 1, functions: 60 });
  expect(readFileSync(file, "utf8").match(/= &mut|either\(|while/g).length).toBeGreaterThan(500);
  for (const checker of ["nll", "polonius"])
    expect((await checkGenerated(file, checker)).failures).toEqual([]);
});

test("so do programs that store borrows through cells", async () => {
  const file = fileWith("");
  generateProgram(file, { seed: 2, functions: 40, ...WITH_CELLS });
  expect(readFileSync(file, "utf8").match(/\.set\(|borrow_mut|\.send\(/g).length).toBeGreaterThan(50);
  expect((await checkGenerated(file, "nll")).failures).toEqual([]);
});

test.each(["graphs/closures.rs", "graphs/opaque-and-unsafe.rs", "paper/examples.rs"])(
  "damaged dumps of %s",
  async (name) => {
    const [crate] = await dump(fileWith(readFileSync(suite(name))));
    expect(damageDumps(crate, 1, 700).failures).toEqual([]);
  },
);
