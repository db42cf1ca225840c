// Samples of what `npm run judge-viper` runs in full, and a planted fault for each judge.
import { installVerifier, Verifier } from "@pcg/prusti-annotations";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Mutants } from "../dist/viper/mutants.js";
import { outcomeOf, readCases } from "../dist/viper/prusti-suite.js";
import { judgeResults } from "../dist/viper/results.js";
import { observeRuns } from "../dist/viper/runs.js";
import { judgeTwins } from "../dist/viper/twins.js";
import { probeReached } from "../dist/viper/vacuity.js";
import { folderWith, suite } from "./support.js";

let verifier: Verifier;
beforeAll(async () => {
  await installVerifier();
  verifier = await Verifier.start({ seconds: 120, cache: true });
});
afterAll(() => verifier?.close());

/** A proof whose methods start from a contradiction. */
function vacuous(proof) {
  const lines = proof.lines.flatMap((it) =>
    it.text === "{" ? [it, { text: "inhale false", line: 0 }] : [it],
  );
  expect(lines.length).toBeGreaterThan(proof.lines.length);
  return { ...proof, lines };
}
const credulous = { verify: (proofs) => verifier.verify(proofs.map(vacuous)) };

test("a program that rustc rejects is refused, and its accepted twin verifies", async () => {
  const twins = await judgeTwins(verifier, suite("viper/twins.rs"), (i) => i % 6 === 0);
  expect(twins.length).toBeGreaterThanOrEqual(20);
  expect(twins.filter((it) => it.accepted !== "verified" || it.rejected !== it.expected)).toEqual([]);
  expect(twins.map((it) => it.expected)).toContain("unsupported");
  expect(await judgeTwins(credulous, suite("viper/twins.rs"), (i) => i === 0)).toMatchObject([
    { rejected: "verified" },
  ]);
});

test("no mutant that rustc rejects verifies", async () => {
  const mutants = await Mutants.open(verifier, suite("paper/examples.rs"), folderWith({}));
  const judged = [];
  for (let round = 0; round < 12 && judged.length < 15; round++)
    judged.push(...(await mutants.round(`${round}`, 15)));
  expect(judged.length).toBeGreaterThanOrEqual(15);
  expect(judged.filter((it) => it.standing !== (it.code === "E0310" ? "unsupported" : "refused"))).toEqual(
    [],
  );
});

test("`assert false` fails in each block that a run reaches", async () => {
  const all = observeRuns(folderWith({}), [1], false);
  const observed = { ...all, reached: new Set([...all.reached].slice(0, 24)) };
  const { blocks, vacuous: lines } = await probeReached(verifier, observed);
  expect([blocks > 4, lines]).toEqual([true, []]);
  expect((await probeReached(verifier, observed, vacuous)).vacuous).toHaveLength(blocks);
});

test("no model or fact about a loop rules out a function's real result", async () => {
  const outcomesOf = async (...args) =>
    (await judgeResults(verifier, folderWith({}), ...args)).map((it) => it.outcome);
  const seeds = Array.from({ length: 12 }, (_, i) => i + 1);
  expect(await outcomesOf(seeds)).toEqual(seeds.map(() => "allowed"));
  expect(await outcomesOf([1], vacuous)).toEqual(["ruled out"]);
});

test("the marks of Prusti's tests are read, and only exactly those lines count", () => {
  const source =
    "#![feature(nll)]\na //~ ERROR might fail\nb\n//~^ ERROR postcondition\nc //~ ERROR not supported\nd";
  const cases = readCases(
    folderWith({ "fail/a.rs": source, "pass/b.rs": "#[pure] fn f() {}" }),
    folderWith({}),
  );
  expect(cases).toMatchObject([
    { mustPass: true, hasSpecifications: true },
    { mustPass: false, hasSpecifications: false, marked: [2, 3], optional: [5] },
  ]);
  const outcomes = [[], [2], [2, 3], [2, 3, 5], [2, 3, 6]].map((lines) =>
    outcomeOf(cases[1], { findings: lines.map((line) => ({ line })) }),
  );
  expect(outcomes).toEqual(["verifies", "other lines", "exact", "exact", "other lines"]);
});
