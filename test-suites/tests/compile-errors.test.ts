// An error costs only the functions that rustc could not check, and is quoted in rustc's usual words.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { BuildError, dump } from "@pcg/rust-mir/toolchain";
import { expect, test } from "vitest";
import { CARGO, fileWith, folderWith, manifest, pcg, pcgJson, run } from "./support.js";

const FINE = "pub fn bump(mut list: Vec<u32>) {\n    let slot = &mut list[0];\n    *slot += 1;\n}\n";

async function verdicts(source, options) {
  const [crate] = await dump(fileWith(source), options);
  return Object.fromEntries(
    crate.bodies.map(({ name, unchecked, rejections = [] }) => [
      name,
      [...(unchecked ? ["unchecked"] : []), ...rejections.map(({ code }) => code)].join(" "),
    ]),
  );
}

test("each error of the borrow checker rejects only its function", async () => {
  const source = `${FINE}use std::fmt::Debug;
pub fn named<'a, T: Debug>(item: T) -> Box<dyn Debug + 'a> { Box::new(item) }
pub fn forever<T: Debug>(item: T) -> Box<dyn Debug> { Box::new(item) }
pub fn unnamed<T: Debug>(item: T, _: &u8) -> Box<dyn Debug + '_> { Box::new(item) }
pub fn hidden(all: &[u8]) -> impl Sized { all.iter() }`;
  expect(await verdicts(source, { keepRejected: true })).toEqual({
    bump: "",
    named: "E0309",
    forever: "E0310",
    unnamed: "E0311",
    hidden: "E0700",
  });
});

test("a type error or an unknown name leaves only the bodies that it reaches unchecked", async () => {
  const source = `${FINE}pub struct Holder { pub inner: Missing }
pub fn unfinished() -> u32 { "later" }
pub fn outer() {
    fn inner() -> u8 {
        (|| nowhere)()
    }
}
pub fn innocent(holder: Holder) { let _inner = holder.inner; }
pub const fn early() -> usize { String::from("a").len() }
pub const LITERAL: u8 = "one";`;
  expect(await verdicts(source, { keepUnchecked: true })).toEqual({
    bump: "",
    outer: "",
    unfinished: "unchecked E0308",
    "outer::inner": "unchecked E0425",
    innocent: expect.stringMatching(/^unchecked E04(12|25)$/),
    early: expect.stringMatching(/^unchecked E0/),
    LITERAL: "unchecked E0308",
  });
  await expect(verdicts(source, { keepRejected: true })).rejects.toThrow(BuildError);
});

test("the commands answer for the other functions, and say which they could not", async () => {
  const file = fileWith(
    `${FINE}pub fn unfinished() -> u32 {\n    "later"\n}\nimpl Default for Local {}\npub struct Local;`,
  );
  const answer = await pcg(["explain", `${file}:3`, "list", "--json"]);
  expect([answer.status, JSON.parse(answer.stdout).places[0].capability]).toEqual([0, "none"]);
  expect(answer.stderr).toMatch(/does not compile: E0046.*\n.*could not check `unfinished`: E0308/);
  expect(await pcg(["explain", `${file}:6`])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /expected `u32`, found `&str`[\s\S]*error: rustc could not check `unfinished`\n$/,
    ),
  });
  expect(await pcgJson(["analyze", file])).toMatchObject({
    status: 1,
    analysed: 1,
    failures: [{ function: "unfinished", status: "rejected by the compiler" }],
    compileErrors: [{ reason: expect.stringContaining("E0046") }],
  });
});

test("an error outside every function is a failure, though all bodies are analysed", async () => {
  const result = await pcgJson(["analyze", fileWith(`${FINE}pub struct S;\nimpl Default for S {}`)]);
  expect(result).toMatchObject({ status: 1, bodies: 1, analysed: 1 });
});

test("errors are in the words of a plain cargo check, without colours", async () => {
  const wrong =
    "pub fn t(v: Vec<&str>) -> [u8; 2] {\n    let _n: u8 = v.iter().map(|s| s.len());\n    let _ = try { 1 };\n    [1, 2, 3]\n}\n";
  const moved = "pub fn m(s: String) -> (String, String) { (s, s) }\n";
  const cwd = folderWith({ "Cargo.toml": manifest("words"), "src/lib.rs": wrong + moved });
  const errorsOfCargo = async () =>
    (await run(CARGO, ["check", "-q", "--color=never"], { cwd })).stderr
      .match(/^error\[[\s\S]*?\n\n/gm)
      .sort();
  const [crate] = await dump(cwd, { keepUnchecked: true });
  const quoted = crate.bodies.flatMap(({ rejections = [] }) => rejections.map(({ rendered }) => rendered));
  expect(quoted.sort()).toEqual(await errorsOfCargo());
  writeFileSync(join(cwd, "src/lib.rs"), wrong);
  const { status, stderr } = await pcg(["analyze"], { cwd });
  expect([status, stderr.match(/^error\[[\s\S]*?\n\n/gm).sort()]).toEqual([2, await errorsOfCargo()]);
});

test("making the file of a missing module is noticed", async () => {
  const root = folderWith({ "lib.rs": `${FINE}mod later;` });
  const analyze = async () => (await pcg(["analyze", join(root, "lib.rs")])).status;
  expect(await analyze()).not.toBe(0);
  writeFileSync(join(root, "later.rs"), "");
  expect(await analyze()).toBe(0);
});

test("an error in the code that a macro's call passes is that of the function which the macro writes", async () => {
  const file =
    fileWith(`macro_rules! named { ($name:ident, $($code:tt)*) => { pub fn $name() { $($code)* } } }
named!(sound, let text = String::new(); drop(text););
pub fn between() {}
named!(twice, let text = String::new(); drop(text); drop(text););`);
  const { failures, compileErrors, analysed } = await pcgJson(["analyze", file]);
  expect([failures.map((it) => it.function), compileErrors, analysed]).toEqual([["twice"], [], 2]);
});
