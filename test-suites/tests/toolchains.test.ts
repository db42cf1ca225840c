import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { fileWith, folderWith, manifest, pcg, pcgJson, wrappedRustc } from "./support.js";

const ONE = "pub fn f(x: &mut (u8, u8)) -> &mut u8 { &mut x.0 }\n";

function pretending(release, after = "") {
  const before = `[ "$1" = -vV ] && exec printf 'rustc ${release}\\nhost: x\\nrelease: ${release}\\n'`;
  return wrappedRustc({ before, after });
}

test("a compiler that is too old is named", async () => {
  const { stderr } = await pcg(["analyze", fileWith(ONE)], { env: { RUSTC: pretending("1.70.0") } });
  expect(stderr).toContain("rustc 1.70.0 is too old");
});

test("a newer one is tried, and named if its dump cannot be read", async () => {
  const analyzeWith = (RUSTC) => pcgJson(["analyze", fileWith(ONE)], { env: { RUSTC } });
  expect(await analyzeWith(pretending("1.200.0"))).toMatchObject({ analysed: 1 });
  const changed = await analyzeWith(pretending("1.201.0", `sed -i 's/return;/leave;/' "$dumps"/*.mir`));
  expect(changed).toMatchObject({
    ...{ status: 1, analysed: 0 },
    failures: [{ reason: expect.stringContaining("rustc 1.201.0 is newer than pcg knows") }],
  });
});

// Only rustup's `rustc` reads toolchain files, and another may come before it on the path.
const folders = process.env.PATH.split(delimiter);
const rustupFolder = folders.find((it) => ["rustup", "rustc"].every((tool) => existsSync(join(it, tool))));
const withRustup = test.runIf(rustupFolder);
const BY_RUSTUP = {
  RUSTC: undefined,
  RUSTUP_TOOLCHAIN: undefined,
  PATH: [rustupFolder, ...folders].join(delimiter),
};

withRustup("the target's rust-toolchain.toml applies", async () => {
  const root = folderWith({
    "rust-toolchain.toml": `[toolchain]\npath = ${JSON.stringify(join(pretending("1.71.0"), "../.."))}`,
    "Cargo.toml": manifest("pinned"),
    "src/lib.rs": ONE,
  });
  for (const target of [root, join(root, "src/lib.rs")]) {
    const { stderr } = await pcg(["analyze", target], {
      env: BY_RUSTUP,
    });
    expect(stderr).toContain("rustc 1.71.0 is too old");
  }
});

withRustup("a registry crate is built by the toolchain of the current folder", async () => {
  const real = (tool) => spawnSync("rustup", ["which", tool], { encoding: "utf8" }).stdout.trim();
  const bin = dirname(wrappedRustc({ before: `echo "$*" >> "$LOG"; exec "${real("rustc")}" "$@"` }));
  symlinkSync(real("cargo"), join(bin, "cargo"));
  const cwd = folderWith({ "rust-toolchain.toml": `[toolchain]\npath = ${JSON.stringify(dirname(bin))}` });
  const env = {
    ...BY_RUSTUP,
    PCG_CACHE: folderWith({}),
    LOG: join(cwd, "log"),
  };
  expect(await pcgJson(["analyze", "heck@0.5.0"], { cwd, env })).toMatchObject({ status: 0 });
  expect(readFileSync(env.LOG, "utf8")).toMatch(/--crate-name heck.*-Zdump-mir/);
});

async function analyzeConfigured(config) {
  const root = folderWith({ ".cargo/config.toml": config, "Cargo.toml": manifest("own"), "src/lib.rs": ONE });
  return { root, ...(await pcg(["analyze", root], { env: { RUSTC: undefined } })) };
}

test("the compiler in cargo's configuration applies", async () => {
  const { stderr } = await analyzeConfigured(`build.rustc = ${JSON.stringify(pretending("1.72.0"))}`);
  expect(stderr).toContain("rustc 1.72.0 is too old");
});

test("a malformed configuration is named", async () => {
  const { root, stderr, status } = await analyzeConfigured("[build");
  expect(stderr).toContain(join(root, ".cargo/config.toml"));
  expect(status).toBe(2);
});

test("the lifetimes that an opaque type hides are bound where the dump lists no constraint for them", async () => {
  const source = `pub fn lasting(r: &'static mut u8) -> impl Sized + use<> { &mut *r }
pub fn named<'a>(v: &'a mut [u8]) -> impl Iterator<Item = &'a mut u8> { let all = v.iter_mut(); all.skip(1) }`;
  const RUSTC = wrappedRustc({ after: `sed -i '/due to OpaqueType/d' "$dumps"/*.mir` });
  const result = await pcgJson(["mutate", fileWith(source), "--out", folderWith({})], { env: { RUSTC } });
  expect(result).toMatchObject({ status: 0, untranslated: 0, disagreements: [] });
  expect(result.mutators.AbstractExpiryOrder.killed).toBeGreaterThan(0);
  // In `lasting` the loan is for 'static, so rustc rejects an access even with no use after it.
  expect(result.leftOut.controlRejected).toBe(1);
});

test("a compiler that crashes after it has written its dataflow does not cost the check", async () => {
  // rustc 1.85 does so on an async closure.
  const RUSTC = wrappedRustc({ after: `case "$*" in *-Zdump-mir-dataflow*) exit 101;; esac` });
  const file = fileWith("pub fn f(mut x: u8) -> u8 { let r = &mut x; *r = 1; x }");
  const result = await pcgJson(["analyze", file, "--check"], { env: { RUSTC } });
  expect(result).toMatchObject({ status: 0, analysed: 1, failures: [] });
});

test("statics that refer to each other are analysed, although dumping them is a cycle for rustc 1.85", async () => {
  const file = fileWith(`pub struct Node(&'static Node, u8);
pub static A: Node = Node(&B, 1);
pub static B: Node = Node(&A, 2);
pub static OWN: Node = Node(&OWN, 3);
pub fn sum() -> u8 { A.0.1 + OWN.1 }`);
  const result = await pcgJson(["analyze", file, "--check"]);
  expect(result).toMatchObject({ status: 0, analysed: 4, failures: [] });
});

test("a true cycle of statics is the user's error", async () => {
  const { status, stderr } = await pcg(["analyze", fileWith("pub static A: u8 = B; pub static B: u8 = A;")]);
  expect(stderr).toMatch(/E0391|E0080/);
  expect(status).not.toBe(0);
});
