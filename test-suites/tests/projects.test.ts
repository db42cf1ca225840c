// Projects as people have them.
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BIN, CARGO, contentsOf, fileWith, folderWith, manifest, pcg, pcgJson, run } from "./support.js";

const ONE = "pub fn f(x: &mut (u8, u8)) -> &mut u8 { &mut x.0 }\n";

async function count(cwd, args = [], env = {}) {
  const { status, bodies, analysed } = await pcgJson(["analyze", "--check", ...args], { cwd, env });
  expect([status, analysed]).toEqual([0, bodies]);
  return bodies;
}

test("a virtual workspace with a path dependency, from its root and from a subfolder", async () => {
  const root = folderWith({
    "Cargo.toml": '[workspace]\nmembers = ["a", "b"]\nresolver = "2"',
    "a/Cargo.toml": manifest("a", '[dependencies]\nb = { path = "../b" }'),
    "a/src/lib.rs": "pub fn g(x: &mut (u8, u8)) { *b::f(x) = 1 }\npub fn h() {}",
    "b/Cargo.toml": manifest("b"),
    "b/src/lib.rs": ONE,
  });
  const before = contentsOf(root);
  expect([
    await count(root, ["--offline"]),
    await count(root, ["-p", "b"]),
    await count(join(root, "a/src")),
  ]).toEqual([3, 1, 2]);
  expect((await pcgJson(["explain", "lib.rs:1", "x"], { cwd: join(root, "b/src") })).function).toBe("f");
  expect(contentsOf(root)).toEqual(before);
});

test("a library and a binary of one name, with tests and an example", async () => {
  const root = folderWith({
    "Cargo.toml": manifest("same"),
    "src/lib.rs": ONE,
    "src/main.rs": "fn main() {}\nfn f() {}",
    "tests/it.rs": "#[test]\nfn works() {\n    let x = 1;\n}",
    "examples/demo.rs": "fn main() {\n    let y = 1;\n}",
  });
  expect([await count(root), await count(root, ["--lib"]), await count(root, ["--bin", "same"])]).toEqual([
    3, 1, 2,
  ]);
  const functionAt = async (position) => (await pcgJson(["explain", position], { cwd: root })).function;
  expect([await functionAt("tests/it.rs:3"), await functionAt("examples/demo.rs:2")]).toEqual([
    expect.stringMatching(/^works(#1)?$/),
    "main",
  ]);
  expect((await pcg(["show", "--function", "f"], { cwd: root })).stderr).toContain("--lib or --bin");
});

test("a procedural macro, a build script and generated code", async () => {
  const root = folderWith({
    "Cargo.toml": manifest("user", '[dependencies]\nmac = { path = "mac" }\n[workspace]'),
    "build.rs":
      'fn main() { std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", "pub fn made() {}").unwrap() }',
    "src/lib.rs": 'include!(concat!(env!("OUT_DIR"), "/made.rs"));\nmac::make!();',
    "mac/Cargo.toml": manifest("mac", "[lib]\nproc-macro = true"),
    "mac/src/lib.rs":
      '#[proc_macro]\npub fn make(_: proc_macro::TokenStream) -> proc_macro::TokenStream { "fn by_macro() {}".parse().unwrap() }',
  });
  expect([await count(root), await count(root, ["-p", "mac", "--function", "make"])]).toEqual([2, 1]);
});

test("a change of features, flags or source is never answered from the cache", async () => {
  const source = `#![no_std]\n#![deny(warnings)]\nfn unused() {}\n#[cfg(feature = "more")] pub fn g() {}\n#[cfg(mine)] pub fn h() {}\n`;
  const root = folderWith({ "Cargo.toml": manifest("flags", "[features]\nmore = []"), "src/lib.rs": source });
  const counts = [
    await count(root),
    await count(root, ["--features", "more"]),
    await count(root, [], { RUSTFLAGS: "--cfg mine" }),
    await count(root),
  ];
  writeFileSync(join(root, "src/lib.rs"), source + ONE);
  expect([...counts, await count(root)]).toEqual([1, 2, 2, 1, 2]);
});

test.each(["2015", "2018", "2021", "2024"])("edition %s", async (edition) => {
  expect(await count(folderWith({ "Cargo.toml": manifest("e", "", edition), "src/lib.rs": ONE }))).toBe(1);
});

test.each(["RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER"])(
  "%s runs, and the user's build stays fresh",
  async (variable) => {
    const root = folderWith({
      "Cargo.toml": manifest("own"),
      "src/lib.rs": ONE,
      "wrap.sh": '#!/bin/sh\necho "$*" >> "$0.log"\nexec "$@"\n',
    });
    chmodSync(join(root, "wrap.sh"), 0o755);
    const env = { [variable]: join(root, "wrap.sh"), CARGO_TARGET_DIR: join(root, "out") };
    await run(CARGO, ["check"], { cwd: root, env });
    const built = contentsOf(join(root, "out"));
    writeFileSync(join(root, "wrap.sh.log"), "");
    expect(await count(root, [], env)).toBe(1);
    expect(readFileSync(join(root, "wrap.sh.log"), "utf8")).toContain("--crate-name own");
    expect(contentsOf(join(root, "out"))).toEqual(built);
    expect((await run(CARGO, ["check", "-v"], { cwd: root, env })).stderr).toContain("Fresh own");
  },
);

const wrapping = (program) => `[build]\nrustc-workspace-wrapper = "${program}"\n`;

test.each([
  ["a parent folder", { ".cargo/config.toml": wrapping("./a.sh") }, "a"],
  ["cargo's home", { "home/config.toml": wrapping("./b.sh") }, "b"],
  ["two folders", { ".cargo/config.toml": wrapping("./a.sh"), "p/.cargo/config": wrapping("../b.sh") }, "b"],
  [
    "a folder that turns it off",
    { ".cargo/config.toml": wrapping("./a.sh"), "p/.cargo/config.toml": wrapping("") },
    "",
  ],
  ["a file with a BOM", { ".cargo/config.toml": `\uFEFF${wrapping("./a.sh")}` }, "a"],
  [
    "included files",
    {
      ".cargo/config.toml": 'include = ["a.toml", "b.toml"]',
      ".cargo/a.toml": wrapping("./a.sh"),
      ".cargo/b.toml": wrapping("./b.sh"),
    },
    undefined,
  ],
])("the workspace wrapper configured in %s is the one that cargo runs", async (_, files, expected) => {
  const script = (name) =>
    `#!/bin/sh\ncase "$*" in *"--crate-name own"*) printf ${name} >> "$LOG";; esac\nexec "$@"\n`;
  const root = folderWith({
    ...files,
    "p/Cargo.toml": manifest("own"),
    "p/src/lib.rs": ONE,
    "a.sh": script("a"),
    "b.sh": script("b"),
    cargo: "",
    pcg: "",
  });
  for (const name of ["a.sh", "b.sh"]) chmodSync(join(root, name), 0o755);
  const env = (log) => ({ CARGO_HOME: join(root, "home"), LOG: join(root, log) });
  await run(CARGO, ["check"], { cwd: join(root, "p"), env: env("cargo") });
  expect(await count(join(root, "p"), [], env("pcg"))).toBe(1);
  const [byCargo, byPcg] = ["cargo", "pcg"].map((log) => readFileSync(join(root, log), "utf8").slice(0, 1));
  // Whether files are included depends on cargo's version.
  expect([byCargo, byPcg]).toEqual([expected ?? byCargo, byCargo]);
});

test("a read-only tree", async () => {
  const root = folderWith({ "Cargo.toml": manifest("ro"), "src/lib.rs": ONE });
  await run(CARGO, ["generate-lockfile"], { cwd: root });
  const before = contentsOf(root);
  await run("chmod", ["-R", "a-w", root]);
  // Root can write anywhere, unless it gives up that right.
  const [program, ...args] = process.getuid() === 0 ? ["setpriv", "--bounding-set=-dac_override"] : ["env"];
  const touched = await run(program, [...args, "touch", "new"], { cwd: root });
  const { stdout } = await run(program, [...args, process.execPath, BIN, "analyze", "--json"], { cwd: root });
  await run("chmod", ["-R", "u+w", root]);
  expect(touched.stderr).toContain("Permission denied");
  expect([JSON.parse(stdout).analysed, contentsOf(root)]).toEqual([1, before]);
});

test("spaces, quotes and other scripts in paths and names", async () => {
  const folder = `it's a "dir" $HOME 日本`;
  const source =
    "pub struct Größe { 値: u8 }\npub fn größer(mut г: Größe) {\n    let r = &mut г.値;\n    *r = 1;\n}";
  const root = folderWith({
    [`${folder}/Cargo.toml`]: manifest("odd"),
    [`${folder}/src/lib.rs`]: source,
    [`lone ${folder}.rs`]: source,
  });
  const env = { PCG_CACHE: join(root, `cache ${folder}`) };
  for (const file of [`${folder}/src/lib.rs`, `lone ${folder}.rs`]) {
    const { function: name, places } = await pcgJson(["explain", `${file}:4`, "г.値"], { cwd: root, env });
    expect([name, places[0].capability]).toEqual(["größer", "none"]);
  }
});

test("positions survive a byte-order mark, CRLF, tabs and wide characters", async () => {
  const file = fileWith("\uFEFFpub fn f(a: u8) {\r\n\t/* 😀 */ let x = a;\r\n\tx;\r\n}\r\n");
  const { ranges } = await pcgJson(["slice", `${file}:3:2-3:3`]);
  expect(ranges.map(({ start, end }) => `${start.line}:${start.column}-${end.column}`)).toEqual([
    "1:10-15",
    "2:10-20",
    "3:2-4",
  ]);
});

test("an empty file has no bodies, and UTF-16 is refused with the reason", async () => {
  expect(await count(".", [fileWith("")])).toBe(0);
  const { status, stderr } = await pcg(["analyze", fileWith(Buffer.from(`\uFEFF${ONE}`, "utf16le"))]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("is UTF-16, and rustc reads only UTF-8")]);
});

test("a list with a byte-order mark, CRLF, blank lines, duplicates and no version", async () => {
  const cwd = folderWith({ "a.rs": ONE, "list.txt": "\uFEFFa.rs\r\n\r\n  a.rs  \r\n# note\r\neither\r\n" });
  expect(await pcgJson(["analyze", "--list", "list.txt"], { cwd })).toMatchObject({
    ...{ status: 1, bodies: 1 },
    unbuildable: [{ target: "either", reason: expect.stringContaining("needs a full version") }],
  });
});
