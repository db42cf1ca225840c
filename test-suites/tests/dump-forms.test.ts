// What the dump of MIR prints ambiguously, or leaves out. rustc's other outputs are the judge.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { analyse } from "@pcg/pcg-core";
import { borrowFacts, importBody, Names, parseBody } from "@pcg/rust-mir";
import { compilerVersion, dump } from "@pcg/rust-mir/toolchain";
import { expect, test } from "vitest";
import { fileWith, run, suite } from "./support.js";
import { compareTwoPhase, thirBodies } from "./thir.js";

async function rustc(file, ...flags) {
  const args = [file, "--edition=2021", "--crate-type=lib", "--cap-lints=allow", ...flags];
  const options = { env: { RUSTC_BOOTSTRAP: "1" }, cwd: dirname(file) };
  const { stdout, stderr, status } = await run(process.env.RUSTC ?? "rustc", args, options);
  expect([status, stderr]).toEqual([0, ""]);
  return stdout;
}

async function bodiesOf(file, options) {
  const [crate] = await dump(file, options);
  const reimported = (entry) => importBody(crate.exportBody(entry), new Map(crate.layouts));
  return { direct: crate.bodies.map((entry) => crate.body(entry)), imported: crate.bodies.map(reimported) };
}

function rvaluesOf(body) {
  return body.blocks.flatMap(({ statements }) => statements.flatMap(({ rvalue }) => rvalue ?? []));
}

test("the two-phase borrows are those of THIR", async () => {
  const file = suite("forms/two-phase.rs");
  const thir = thirBodies(await rustc(file, "-Zunpretty=thir-flat"));
  const { direct, imported } = await bodiesOf(file);
  const judge = (bodies, factsOf = borrowFacts) => {
    const results = bodies.map((body) => compareTwoPhase(body, factsOf(body), thir.get(body.id) ?? ""));
    return { missed: results.flatMap((it) => it.missed), invented: results.flatMap((it) => it.invented) };
  };
  expect(judge(direct)).toEqual({ missed: [], invented: [] });
  expect(judge(imported)).toEqual({ missed: [], invented: [] });
  const planted = (activation) => (body) => ({
    loans: borrowFacts(body).loans.map((it) => ({ ...it, activation })),
  });
  expect(judge(direct, planted(undefined)).missed.length).toBeGreaterThan(30);
  expect(judge(direct, planted({})).invented.length).toBeGreaterThan(30);
  for (const body of direct) expect(analyse(body).conflicts()).toEqual([]);
});

test("a written `&mut` is not two-phase, even where the body would need it to be", async () => {
  const file = fileWith("fn any<T>(_: T, _: u8) {}\npub fn rejected(mut x: u8) { any(&mut x, x); }");
  const body = (await bodiesOf(file, { keepRejected: true })).direct.find(({ name }) => name === "rejected");
  expect(borrowFacts(body).loans.map(({ activation }) => activation)).toEqual([undefined]);
  expect(analyse(body).conflicts()).toHaveLength(1);
});

test("a closure's operands are those of stable MIR, which prints them all", async () => {
  const file = suite("forms/captures.rs");
  const stable = await rustc(file, "-Zunpretty=stable-mir", "-Zmir-opt-level=0");
  // Locals are numbered differently there, so an operand is its mode and its fields: `move.2.0`.
  const stated = [...stable.matchAll(/= \{closure@.*?\}\((.*)\);/g)].map(([, operands]) =>
    operands
      .split(/, (?=move |\(*_\d)/)
      .map((it) => (it.startsWith("move ") ? "move" : "copy") + (it.match(/\.\d+/g) ?? []).join("")),
  );
  const found = (bodies) =>
    bodies
      .flatMap(rvaluesOf)
      .filter(({ aggregate }) => aggregate?.kind === "closure")
      .map(({ operands }) =>
        operands.map(
          ({ kind, place }) =>
            kind + place.projections.map(({ index }) => (index === undefined ? "" : `.${index}`)).join(""),
        ),
      );
  const { direct, imported } = await bodiesOf(file);
  expect(stated).toContainEqual(["move.1", "move.2"]);
  expect(found(direct).sort()).toEqual(stated.sort());
  expect(found(imported).sort()).toEqual(stated);
  const twice = direct.find(({ name }) => name === "bound_twice_by_a_macro");
  const roots = rvaluesOf(twice).flatMap(({ aggregate, operands }) =>
    aggregate?.kind === "closure" ? [new Set(operands.map(({ place }) => place.local)).size] : [],
  );
  expect(roots).toEqual([1, 1]);
});

test("every rare form of the dump is read", async () => {
  const { direct } = await bodiesOf(suite("forms/rare.rs"));
  expect(direct.length).toBeGreaterThan(25);
  for (const body of direct) analyse(body);
  const [returned] = rvaluesOf(direct.find(({ name }) => name === "returned_async_closure"));
  expect(returned.operands.map(({ place }) => place.projections[0].index)).toEqual([0, 1]);
  const built = rvaluesOf(direct.find(({ name }) => name === "words_of_mir"));
  expect(built.flatMap(({ aggregate }) => aggregate?.path?.name ?? []).join(" ")).toBe(
    "copy Offset Add Not Len discriminant ShallowInitBox SizeOf deref_copy ConstValue",
  );
  expect(built.filter(({ kind }) => kind === "operator").map(({ name }) => name)).toEqual(["Not"]);
});

test("a call of a safe `#[target_feature]` function is read", async ({ skip }) => {
  skip(
    process.arch !== "x64" || (await compilerVersion()).startsWith("rustc 1.85"),
    "needs x86-64 and rustc 1.86",
  );
  const { direct } = await bodiesOf(
    fileWith(`#[target_feature(enable = "avx2")] fn first(xs: &[u32]) -> u32 { xs[0] }
#[target_feature(enable = "avx2")] pub fn twice(xs: &[u32]) -> u32 { let f = first; first(xs) + f(xs) }
pub fn dispatch(xs: &[u32]) -> u32 { if is_x86_feature_detected!("avx2") { unsafe { twice(xs) } } else { 0 } }`),
  );
  const body = direct.find(({ name }) => name === "dispatch");
  const callees = body.blocks.flatMap(({ terminator }) =>
    terminator.callee ? new Names(body).constant(terminator.callee) : [],
  );
  expect([direct.length, callees.at(-1)]).toEqual([3, "twice"]);
});

test("the markers of branch coverage are passed over", async () => {
  const file = fileWith("pub fn sign(x: i8) -> i8 { if x < 0 { -1 } else { 1 } }");
  const coverage = ["-Cinstrument-coverage", "-Zcoverage-options=branch", "-Zno-profiler-runtime"];
  const dumping = [
    "-Zdump-mir=nll",
    "-Zverbose-internals",
    "-Zdump-mir-exclude-pass-number",
    "--emit=metadata",
  ];
  await rustc(file, ...coverage, ...dumping);
  const body = parseBody(readFileSync(join(dirname(file), "mir_dump/lib.sign.nll.0.mir"), "utf8"));
  expect(body.blocks.flatMap(({ statements }) => statements).some(({ name }) => name === "Coverage")).toBe(
    true,
  );
});
