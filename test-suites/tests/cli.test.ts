import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fileWith, folderWith, pcg, pcgJson, ROOT, suite } from "./support.js";

const EXAMPLE = join(ROOT, "examples/larger.rs");
const SHOW = ["show", EXAMPLE, "--function", "reset_larger"];

describe("analyze", () => {
  test("counts the bodies of a file", async () => {
    expect(await pcgJson(["analyze", EXAMPLE, "--check"])).toMatchObject({
      ...{ status: 0, format: "pcg-analyze", version: 1 },
      ...{ bodies: 2, analysed: 2, failures: [], unbuildable: [] },
    });
  });

  test("takes the package in the current folder, and leaves it as it was", async () => {
    const cwd = folderWith({
      "Cargo.toml": '[package]\nname = "here"\nversion = "0.1.0"\nedition = "2021"\n',
      "src/lib.rs":
        "pub struct List(Vec<u8>);\nimpl List { pub fn push(&mut self) { self.0.retain(|_| true) } }\nfn f() {}",
    });
    expect(await pcgJson(["analyze"], { cwd })).toMatchObject({ status: 0, analysed: 3 });
    expect(await pcgJson(["analyze", "--function", "List::push"], { cwd })).toMatchObject({ analysed: 2 });
    expect(readdirSync(cwd)).toEqual(["Cargo.toml", "src"]);
  });

  test("passes arguments to rustc", async () => {
    const file = fileWith("#[cfg(fast)] pub fn f() {}\npub fn g() {}");
    expect((await pcg(["analyze", file, "--json", "--", "--cfg", "fast"])).stdout).toContain('"bodies": 2');
  });

  test.each([
    ["--max-statements", "3", "over the limit of 3 statements"],
    ["--max-type-depth", "2", "over the limit of 2 levels in a type"],
    ["--max-seconds", "1e-30", "over the limit of 1e-30 seconds"],
  ])("refuses a body over %s, and names the flag", async (flag, value, message) => {
    const file = fileWith("pub fn f(x: &&&&u8) -> u8 { let y = x; ****y }");
    const { status, failures } = await pcgJson(["analyze", file, flag, value]);
    expect([status, failures[0].reason]).toEqual([1, `${message}: raise it with ${flag}`]);
  });

  test("in a list, a target that does not build or runs out of time costs only itself", async () => {
    const cwd = folderWith({
      "good.rs": "pub fn f() {}",
      "bad.rs": "pub fn f() -> u8 { missing }",
      "slow/Cargo.toml": '[package]\nname = "slow"\nversion = "0.1.0"\nedition = "2021"\n',
      "slow/build.rs": "fn main() { loop { std::thread::park() } }",
      "slow/src/lib.rs": "",
      "list.txt": "# targets\nbad.rs\nslow\ngood.rs # fine\n",
    });
    const env = { PCG_CACHE: folderWith({}) };
    expect(await pcgJson(["analyze", "--list", "list.txt", "--timeout", "10"], { cwd, env })).toMatchObject({
      ...{ status: 1, analysed: 1, failures: [] },
      unbuildable: [{ target: "bad.rs", reason: expect.stringContaining("E0425") }],
      abandoned: [{ target: "slow", reason: expect.stringContaining("--timeout") }],
    });
  });
});

describe("show", () => {
  test("prints source names", async () => {
    const { stdout } = await pcg([...SHOW, "--at", "12"]);
    expect(stdout).toContain("unpack: pos -> {pos.x, pos.y}");
    expect(stdout).toMatch(/pos\.x: none.*max: E/);
  });

  test("gives JSON whose edges refer to its nodes", async () => {
    const { version, nodes, points } = await pcgJson(SHOW);
    const text = (id) => nodes.find((node) => node.id === id).text;
    const unpacks = points.flatMap(({ graph }) => graph.edges.filter(({ kind }) => kind === "unpack"));
    expect([version, unpacks[0].sources.map(text), unpacks[0].targets.map(text)]).toEqual([
      1,
      ["pos"],
      ["pos.x", "pos.y"],
    ]);
    expect(points.flatMap(({ annotations }) => annotations.map(({ kind }) => kind))).toContain("expire");
  });

  test("filters by path", async () => {
    const args = ["show", suite("paper/examples.rs"), "--function", "dec_max", "--at", "bb6"];
    expect((await pcg(args)).stdout).toMatch(/borrow: z -> max3\S+ {2}if bb3->bb4/);
    expect((await pcg([...args, "--path", "bb3:bb5"])).stdout).not.toContain("borrow: z");
  });

  test("draws, and keeps the user's text as text", async () => {
    expect((await pcg([...SHOW, "--format", "dot"])).stdout).toMatch(/^digraph "reset_larger"/);
    const file = fileWith(
      "pub struct S;\nimpl From<&u8> for S { fn from(x: &u8) -> S { let y = &*x; drop(y); S } }",
    );
    const { stdout } = await pcg(["show", file, "--function", "S::from", "--format", "svg"]);
    expect(stdout).toMatch(/^<\?xml[\s\S]*&lt;S as From.*&gt;::from, line 2[\s\S]*<\/svg>\n$/);
  });
});

describe("what cannot run ends with 2 and a short message", () => {
  test.each([
    ["a compile error", () => [["analyze", fileWith("fn f() -> u8 { missing }")]], /error\[E0425\].*missing/],
    [
      "an unknown function",
      () => [["show", EXAMPLE, "--function", "reset_lager"]],
      /Did you mean:\n {2}reset_larger/,
    ],
    [
      "a missing rustc",
      () => [["analyze", EXAMPLE], { env: { RUSTC: "/nowhere/rustc" } }],
      /cannot run .*rustc/,
    ],
    ["a missing file", () => [["analyze", "nothing.rs"]], /no such file or folder: nothing.rs/],
    ["a folder without a package", () => [["analyze", folderWith({})]], /could not find `Cargo.toml`/],
    ["a bad option", () => [["analyze", "--jobs", "0"]], /whole number above 0/],
    ["a line without code", () => [[...SHOW, "--at", "2"]], /no statement on line 2/],
  ])("%s", async (_, invocation, message) => {
    const { status, stdout, stderr } = await pcg(...invocation());
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at .*\.js/m);
  });
});

test("help has examples", async () => {
  expect(await pcg(["show", "--help"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Examples:\n  pcg show"),
  });
});
