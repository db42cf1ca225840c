// Every answer is for the code that was asked about, and every body is analysed or reported.
import { createHash } from "node:crypto";
import { mkdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compilerVersion, dump } from "@pcg/rust-mir/toolchain";
import { expect, test } from "vitest";
import { fileWith, folderWith, manifest, pcg, pcgJson, wrappedRustc } from "./support.js";

async function namesIn(target, options) {
  return (await dump(target, options)).flatMap(({ bodies }) => bodies.map(({ name }) => name));
}

test("two checkouts of one package do not share generated code", async () => {
  const checkouts = ["a", "b"].map((name) =>
    folderWith({
      "Cargo.toml": manifest("app"),
      "build.rs": `fn main() {
    std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", "pub fn from_${name}() {}").unwrap();
    println!("cargo::rerun-if-changed=build.rs");
}`,
      "src/lib.rs": 'include!(concat!(env!("OUT_DIR"), "/made.rs"));',
    }),
  );
  expect([await namesIn(checkouts[0]), await namesIn(checkouts[1])]).toEqual([["from_a"], ["from_b"]]);
});

test("an edit that keeps a file's time is seen", async () => {
  const root = folderWith({ "Cargo.toml": manifest("timeless"), "src/lib.rs": "pub fn old() {}" });
  const file = join(root, "src/lib.rs");
  const { mtime } = statSync(file);
  await dump(root);
  writeFileSync(file, "pub fn new() {}");
  utimesSync(file, mtime, mtime);
  expect(await namesIn(root)).toEqual(["new"]);
});

test("an edit made while rustc runs is seen", async () => {
  const file = fileWith("pub fn old() {}");
  const RUSTC = wrappedRustc({ after: `grep -q new ${file} || echo 'pub fn new() {}' > ${file}` });
  expect(await pcgJson(["analyze", file, "--function", "new"], { env: { RUSTC } })).toMatchObject({
    analysed: 1,
  });
});

test("a crate that was last compiled for another's sake is dumped again", async () => {
  const root = folderWith({
    "Cargo.toml": '[workspace]\nmembers = ["top", "middle", "maker"]\nresolver = "2"',
    "top/Cargo.toml": manifest("top", '[dependencies]\nmiddle = { path = "../middle" }'),
    "top/src/lib.rs": "pub fn top() {}",
    "middle/Cargo.toml": manifest("middle", '[dependencies]\nmaker = { path = "../maker" }'),
    "middle/src/lib.rs": "maker::make!();",
    "maker/Cargo.toml": manifest("maker"),
    "maker/src/lib.rs": "#[macro_export] macro_rules! make { () => { pub fn old() {} } }",
  });
  expect(await namesIn(root, { packages: ["middle"] })).toEqual(["old"]);
  writeFileSync(
    join(root, "maker/src/lib.rs"),
    "#[macro_export] macro_rules! make { () => { pub fn new() {} } }",
  );
  expect(await namesIn(root, { packages: ["top"] })).toEqual(["top"]);
  expect(await namesIn(root, { workspace: true, exclude: ["t*"] })).toEqual(["new"]);
});

test("the result of a registry crate is kept for one configuration", async () => {
  const analyze = (env) => pcgJson(["analyze", "fnv@1.0.7", "-j1"], { env: { PCG_CACHE: cache, ...env } });
  const cache = folderWith({});
  const { bodies } = await analyze({});
  expect(await analyze({ CARGO_BUILD_TARGET: "no-such-platform" })).toMatchObject({ status: 2, bodies: 0 });
  mkdirSync(join(cache, ".cargo"));
  writeFileSync(join(cache, ".cargo/config.toml"), 'build.rustflags = ["--cfg", "test"]');
  expect((await analyze({})).bodies).toBeGreaterThan(bodies);
});

test("what the first release left in the cache is not read", async () => {
  const keyOf = (text) => createHash("sha256").update(text).digest("hex").slice(0, 24);
  // It kept a copy of each crate here, perhaps with the lock file of a fetch that had failed.
  const copy = `crates/${keyOf(await compilerVersion())}/fnv-1.0.7`;
  const PCG_CACHE = folderWith({
    [`${copy}/Cargo.toml`]: manifest("fnv", "[workspace]"),
    [`${copy}/src/lib.rs`]: "pub fn planted() {}",
  });
  const { stderr } = await pcg(["show", "fnv@1.0.7", "--function", "planted"], { env: { PCG_CACHE } });
  expect(stderr).toContain("no function is called `planted`");
});

test("a module and a function of one name each keep their bodies", async () => {
  const file = fileWith(`pub mod parse {
    pub fn helper(x: &mut (u8, u8)) -> u8 { (|| x.0 + x.1)() }
}
pub fn parse() -> u8 {
    fn helper(y: &u8) -> u8 { (|z: u8| *y + z)(1) }
    helper(&1)
}`);
  const [crate] = await dump(file, { dataflow: true });
  const variablesOn = (line) =>
    crate
      .bodiesAt(file, { line })
      .filter(({ name }) => name.includes("helper"))
      .map((entry) => crate.body(entry))
      .map(({ variables, dataflow }) => [
        variables.map(({ name }) => name[0]).join(),
        dataflow !== undefined,
      ]);
  expect(crate.bodies).toHaveLength(5);
  expect([variablesOn(2), variablesOn(5)]).toEqual([
    [
      ["x,x", true],
      ["x", true],
    ],
    [
      ["z,y", true],
      ["y", true],
    ],
  ]);
});

test("names that differ only in case stay apart where the file system takes them for one", async () => {
  const file = fileWith(`pub struct Level(pub u8);
impl Level {
    pub const MAX: Level = Level(9);
    pub fn max(&mut self) -> &mut u8 { &mut self.0 }
}`);
  // As on macOS, the file keeps its first name and gets the last content.
  const fold = 'for f in "$dumps"/*-max.*; do cat "$f" > "$(echo "$f" | sed s/-max/-MAX/)"; rm "$f"; done';
  const env = { RUSTC: wrappedRustc({ after: `case $dumps in *namesakes) ;; *) ${fold};; esac` }) };
  const shown = async (name) =>
    (await pcg(["show", file, "--function", name], { env })).stdout.split("\n")[0];
  expect(await pcgJson(["analyze", file, "--check"], { env })).toMatchObject({ status: 0, analysed: 2 });
  expect([await shown("MAX"), await shown("max")]).toEqual(["constant Level::MAX", "function Level::max"]);
});

test("a function whose dump is missing is reported by name", async () => {
  const long = "f".repeat(250);
  const file = fileWith(`pub fn kept() { fn ${long}() {} }\npub fn lost() {}`);
  const env = { RUSTC: wrappedRustc({ after: 'rm "$dumps"/*.lost.*' }) };
  expect(await pcgJson(["analyze", file], { env })).toMatchObject({
    status: 1,
    bodies: 3,
    failures: [
      { function: `kept::${long}`, reason: expect.stringContaining("too long for a file name") },
      { function: "lost", reason: "rustc wrote no dump" },
    ],
  });
});
