// Slices miss no flow that a real run shows. The inputs are in test-suites/flows.
import { readFileSync } from "node:fs";
import { aliasesAt, Callees, dependences, describeAlias, slice } from "@pcg/flowistry-alias";
import { instructionAt } from "@pcg/rust-mir";
import { compilerVersion } from "@pcg/rust-mir/toolchain";
import { describe, expect, test } from "vitest";
import { fileWith, load, run, suite } from "./support.js";

const loaded = new Map();
function open(name) {
  if (!loaded.has(name)) loaded.set(name, load(suite(`flows/${name}.rs`)));
  return loaded.get(name);
}

/** The three ways to treat a callee: by its body, by its signature, and with no crate at hand. */
function modesOf(crate) {
  const callees = new Callees(crate);
  return { entered: { callees }, signatures: { staticsFrom: callees }, alone: {} };
}

function rangeOf(lines, line, word) {
  const column = lines[line - 1].search(new RegExp(`\\b${word}\\b`)) + 1;
  return { start: { line, column }, end: { line, column: column + word.length } };
}

/** Whether the slice of a function's closing `out` holds its parameter. */
async function dependsOn(file, name, parameter, options) {
  const { lines } = file;
  const header = lines.findIndex((line) => line.includes(`fn ${name}(`)) + 1;
  const line = lines.findIndex((text, i) => i >= header && /^ {4}out\b/.test(text)) + 1;
  const graph = file.named(lines[header - 1].includes("async fn") ? `${name}::{closure#0}` : name);
  const ranges = await slice(dependences(graph, options), lines, rangeOf(lines, line, "out"));
  const { column } = rangeOf(lines, header, parameter).start;
  return ranges.some(
    ({ start, end }) => start.line === header && start.column <= column && column < end.column,
  );
}

const newer = (await compilerVersion()).startsWith("rustc 1.85") ? [] : ["constant-to-cell"];

describe.each(["callees", "hard-cases", ...newer])("%s.rs", (name) => {
  const source = readFileSync(suite(`flows/${name}.rs`), "utf8");
  const cases = [...source.matchAll(/\/\/ case: (\w+).*\npub fn (\w+)/g)].map(([, answer, it]) => [
    it,
    answer,
  ]);

  test("a real run confirms each case", async () => {
    const calls = cases.map(([it]) => `println!("{}", (1..6).any(|n| ${it}(n) != ${it}(0)));`);
    const path = fileWith(`${source}\nfn main() { ${calls.join("\n")} }`, "main.rs");
    const built = await run(process.env.RUSTC ?? "rustc", [path, "--edition=2021", "-o", `${path}.exe`]);
    expect(built.status, built.stderr).toBe(0);
    const differs = (await run(`${path}.exe`, [])).stdout.trim().split("\n");
    expect(cases.map(([it], i) => [it, differs[i]])).toEqual(
      cases.map(([it, answer]) => [it, `${answer === "flow"}`]),
    );
  });

  test.each(cases)("%s: %s", async (it, answer) => {
    const file = await open(name);
    const { entered, signatures, alone } = modesOf(file.crate);
    expect(await dependsOn(file, it, "secret", entered), "entered").toBe(answer === "flow");
    if (answer !== "entered")
      expect(await dependsOn(file, it, "secret", signatures), "signatures").toBe(answer === "flow");
    if (answer === "flow") expect(await dependsOn(file, it, "secret", alone), "alone").toBe(true);
  });
});

test.each([
  ["cell-not-named-in-type", 4],
  ["destructor-inside-container", 3],
  ["shared-owner-flows", 6],
])("in %s.rs every result depends on the seed", async (name, count) => {
  const file = await open(name);
  const functions = file.lines.flatMap((line) => /^fn (\w+)\(.*seed: i32\)/.exec(line)?.[1] ?? []);
  expect(functions).toHaveLength(count);
  for (const [mode, options] of Object.entries(modesOf(file.crate)))
    for (const it of functions)
      expect(await dependsOn(file, it, "seed", options), `${it}, ${mode}`).toBe(true);
});

test("one await does not depend on another", async () => {
  const file = await open("async-awaits-joined");
  for (const options of Object.values(modesOf(file.crate))) {
    expect(await dependsOn(file, "both", "seed", options)).toBe(true);
    expect(await dependsOn(file, "both", "other", options)).toBe(false);
  }
});

test("a function's own two cells may be one, but two fields of one struct are not", async () => {
  const file = await load(
    fileWith(`use std::cell::Cell;
pub fn two(a: &Cell<i32>, b: &Cell<i32>, secret: i32) -> i32 {
    a.set(secret);
    let out = b.get();
    out
}
pub fn fields(pair: &(Cell<i32>, Cell<i32>), secret: i32) -> i32 {
    pair.0.set(secret);
    let out = pair.1.get();
    out
}
pub fn unique(a: &mut Vec<i32>, b: &mut Vec<i32>, secret: i32) -> i32 {
    a.insert(0, secret);
    let out = b[0];
    out
}`),
  );
  const answers = ["two", "fields", "unique"].map((it) => dependsOn(file, it, "secret", {}));
  expect(await Promise.all(answers)).toEqual([true, false, false]);
});

function callOf({ body, facts }, name) {
  return facts.cfg
    .points({ cleanup: false })
    .find((it) => instructionAt(body, it).callee?.ty?.path?.name === name);
}

test("no answer depends on what was asked before", async () => {
  const { pcg, point, place } = (await open("query-order")).before("late_part", "let end");
  const flow = dependences(pcg);
  const size = flow.toGraphology().order;
  const tainted = new Set(flow.forward(flow.at(callOf(pcg, "secret"))));
  const isTainted = (text) => flow.ofPlace(point, place(text)).some((it) => tainted.has(it));
  expect(["copy.0", "copy.1", "copy", "copy.0"].map(isTainted)).toEqual([true, false, true, true]);
  expect(flow.toGraphology().order).toBe(size);
});

test("the parameters of an async fn are inputs by their own names", async () => {
  const pcg = (await open("query-order")).named("handler::{closure#0}");
  const flow = dependences(pcg);
  const sink = flow.at(callOf(pcg, "sink"));
  expect(flow.backward(sink).flatMap((it) => (it.kind === "input" ? [it.name] : []))).toEqual(["name"]);
  const reachesSink = (name) => flow.forward(flow.ofParameter(name)).some((it) => sink.includes(it));
  expect(["name", "password"].map(reachesSink)).toEqual([true, false]);
});

test("a reference that travels through a cell or a channel is among the aliases", async () => {
  const file = await open("reference-through-cell");
  for (const marker of ["// [a]", "// [b]"]) {
    const { pcg, point, place } = file.before("main", marker);
    const aliases = aliasesAt(pcg, point).may(place("*found"));
    expect(aliases.map((it) => describeAlias(pcg, it))).toContain("new");
    expect(aliases.filter((it) => it.definite)).toHaveLength(1);
  }
});
