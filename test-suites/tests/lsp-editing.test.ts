// `pcg lsp` while the code changes, in projects of several shapes, and when things go wrong.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { MODERN_CLIENT } from "../../tools/dist/lsp-client.js";
import { client, editing, messages, REJECTED, rebuilt, TOUR, textAt } from "./lsp-support.js";
import {
  contentsOf,
  fileWith,
  folderWith,
  manifest,
  processesIn,
  ROOT,
  until,
  wrappedRustc,
} from "./support.js";

const LENT = "Here `x` is mutably borrowed by `r` until line";
const MOVES = "pub fn twice(s: String) {\n    drop(s);\n    drop(s);\n}\n";

describe("before a save", () => {
  test("positions and line numbers are carried, and an edited function is stale", async () => {
    const file = fileWith(`${TOUR}${REJECTED}`);
    const editor = await editing(file);
    const hints = await editor.hintedLines(file);
    await editor.act("pcg.sliceBackward", file, "let ‸sum");
    const shown = () => editor.diagnostics(file).map(({ range }) => textAt(editor, file, range));
    const before = shown();
    // The new function's last lines are those of the one before it.
    await editor.type(file, "    x\n}\n", "    x\n}\n\nfn new() {\n    x\n}\n");
    await editor.type(file, "pub struct", "// 🦀\nfn half(\npub struct");
    expect(await editor.hover(file, "&mut ‸x;")).toMatch(new RegExp(`^${LENT} 17`));
    expect(await editor.hintedLines(file)).toEqual(hints);
    expect(shown()).toEqual(before);
    expect(editor.diagnostics(file)[0].message).toContain(
      `until line ${editor.positionOf(file, '‸"{word}').line + 1}`,
    );

    await editor.type(file, "    *r += 1;", "    let y = \n    *r += 1;");
    expect(await editor.hover(file, "&mut ‸x;")).toMatch(new RegExp(`^Stale: .*\n${LENT} 18`));
    expect(await editor.hover(file, "let ‸y")).toBeUndefined();
    expect(await editor.hintedLines(file)).toEqual(hints.slice(1));
    expect(await editor.act("pcg.sliceForward", file, "&mut ‸x;")).toBeNull();
    expect(messages(editor).at(-1)).toContain("`lend` has not been checked as it stands");

    await editor.type(file, "a * 2", "a * 3");
    await editor.type(file, '"{word}"', '"{word}!"');
    await until(() => editor.diagnostics(file)[0].message.startsWith("(stale) "));
    expect(shown()).toEqual(["line.clear()"]);
    await editor.type(file, "line.clear();", "");
    await until(() => shown().length === 0);
  });
});

describe("after a save", () => {
  test("answers are fresh, and errors elsewhere take nothing away", async () => {
    const folder = folderWith({
      "Cargo.toml": manifest("saved"),
      "src/lib.rs": `mod other;\n${TOUR}`,
      "src/other.rs": "pub fn pass(s: String) {\n    look(&s);\n    look(&s);\n}\nfn look(_: &String) {}\n",
    });
    const [file, other] = [join(folder, "src/lib.rs"), join(folder, "src/other.rs")];
    const editor = await editing(file);
    const save = async (old, text) => {
      await editor.type(file, old, text);
      await rebuilt(editor, () => editor.save(file));
    };
    await save("*r += 1;", "x = 5;\n    *r += 1;");
    expect(editor.diagnostics(file).map(({ code }) => code)).toEqual(["E0506"]);
    const fresh = await editor.hover(file, "&mut ‸x;");
    expect(fresh).toMatch(new RegExp(`^${LENT} 17`));
    const field = await editor.hover(file, "basket.‸total = ");
    expect(field).toContain("`basket.total` is assigned");

    // A type error, a half-typed line, and a type that keeps rustc from checking its users.
    for (const [old, text] of [
      ["a * 2", 'a * "2"'],
      ['a * "2";', "a * (;"],
      ["a * (;", "a * 2;"],
      ["pub total: u32", "pub total: u3"],
    ]) {
      await save(old, text);
      expect(await editor.hover(file, "&mut ‸x;")).toBe(fresh);
      expect(await editor.hover(file, "basket.‸total = ")).toBe(field);
      expect(editor.diagnostics(file).map(({ code }) => code)).toEqual(["E0506"]);
    }
    await editor.type(file, "pub total: u3", "pub total: u32");
    await save("x = 5;", "");
    expect(editor.diagnostics(file)).toEqual([]);
    expect(messages(editor)).toEqual([]);

    // Nobody tells the server of these, and the file is not open.
    const sound = readFileSync(other, "utf8");
    writeFileSync(other, MOVES);
    await until(() => editor.diagnostics(other)?.[0]?.code === "E0382");
    writeFileSync(other, sound);
    await until(() => editor.diagnostics(other).length === 0);
    expect(Object.keys(contentsOf(folder)).sort()).toEqual(["Cargo.toml", "src/lib.rs", "src/other.rs"]);
    expect(existsSync(join(folder, "target"))).toBe(false);
  });

  test("a command builds again if the cache has been cleared", async () => {
    const file = fileWith(TOUR);
    const cache = folderWith({});
    const editor = await editing(file, {}, { PCG_CACHE: cache });
    await editor.hintedLines(file);
    rmSync(join(cache, "dumps"), { recursive: true });
    expect((await editor.act("pcg.openExplorer", file, "&mut ‸x;")).uri).toContain("#function=lend");
  });

  test("an error in the library leaves a binary its answers, and each member gets its own features", async () => {
    const folder = folderWith({
      "Cargo.toml": '[workspace]\nmembers = ["app", "other"]\nresolver = "2"\n',
      "app/Cargo.toml": manifest("app", "[features]\nmine = []"),
      "app/src/lib.rs": "",
      "app/src/main.rs":
        '#[cfg(feature = "mine")]\nfn main() {\n    let s = String::new();\n    drop(s);\n}\n',
      "other/Cargo.toml": manifest("other", "[features]\ntheirs = []"),
      "other/src/lib.rs": "",
    });
    const file = join(folder, "app/src/main.rs");
    const editor = await editing(file, {
      initializationOptions: { features: ["mine", "theirs", "other/theirs"] },
    });
    await rebuilt(editor, () => {
      writeFileSync(join(folder, "app/src/lib.rs"), MOVES);
      return editor.save(file);
    });
    expect(await editor.hover(file, "drop(‸s")).toContain("`s` is moved into `drop`");
    expect(messages(editor)).toEqual([]);
    const settings = { features: ["misspelt"] };
    await editor.connection.sendNotification("workspace/didChangeConfiguration", { settings });
    await until(() => messages(editor)[0]?.includes("misspelt"));
  });
});

/** An editor whose next build hangs in a process that mentions `flag`. */
async function withHangingBuild(params) {
  const file = fileWith(TOUR);
  const flag = join(file, "../hang");
  // A hover may ask rustc about a type, in a probe that dumps too.
  const before = `case "$*" in *dumped*) ;; *dump-mir*) [ -e ${flag} ] && tail -f ${flag};; esac`;
  const editor = await editing(file, params, { RUSTC: wrappedRustc({ before }) });
  writeFileSync(flag, "");
  await editor.type(file, "a * 2", "a * 3");
  await editor.save(file);
  await until(() => processesIn(`tail -f ${flag}`).length > 0);
  return { editor, file, flag, hasEnded: () => processesIn(`tail -f ${flag}`).length === 0 };
}

describe("during a build", () => {
  test("questions are answered, and a newer save ends it", async () => {
    const { editor, file, flag, hasEnded } = await withHangingBuild();
    expect(await editor.hover(file, "&mut ‸x;")).toMatch(new RegExp(`^${LENT} 15`));
    expect(editor.all("$/progress").at(-1).value.kind).not.toBe("end");
    rmSync(flag);
    await editor.type(file, "pub fn sums", `${MOVES}pub fn sums`);
    await editor.save(file);
    await until(() => editor.diagnostics(file).length === 1);
    await until(hasEnded);
  });

  test("shutdown and exit end it, with status 0", async () => {
    const { editor, file, hasEnded } = await withHangingBuild();
    await editor.connection.sendRequest("shutdown");
    await expect(editor.hover(file, "&mut ‸x;")).rejects.toThrow("shut down");
    await editor.connection.sendNotification("exit");
    expect(await editor.exited).toBe(0);
    await until(hasEnded);
  });

  test.each([
    ["the editor's pipe closes", (editor) => editor.child.stdin.end()],
    ["the server is killed", (editor) => editor.child.kill("SIGKILL")],
    ["the server is asked to end", (editor) => editor.child.kill("SIGTERM")],
  ])("no process is left when %s", async (_, end) => {
    const { editor, hasEnded } = await withHangingBuild();
    end(editor);
    expect(await editor.exited).not.toBe(0);
    await until(hasEnded);
  });

  test("no process is left when the editor dies and its pipe stays open", async () => {
    const parent = client();
    const { editor, hasEnded } = await withHangingBuild({ processId: parent.child.pid });
    parent.child.kill("SIGKILL");
    expect(await editor.exited).toBe(1);
    await until(hasEnded);
  });
});

test.each([
  ["an exception", 'throw new Error("planted")'],
  ["the death of the thread", "process.exit(3)"],
])("%s in one body costs that body", async (_, fault) => {
  const explain = pathToFileURL(join(ROOT, "packages/pcg-explain/dist/index.js"));
  const plant = `import { Explainer } from "${explain}";
    const { subjectOf } = Explainer.prototype;
    Explainer.prototype.subjectOf = function (map) {
      if (map.name === "sums") ${fault};
      return subjectOf.call(this, map);
    };`;
  const file = fileWith(`${TOUR}${MOVES}`);
  const editor = await editing(file, {}, {}, ["--import", fileWith(plant, "plant.mjs")]);
  await editor.type(file, "pub struct", "\npub struct");
  expect(await editor.hover(file, "let ‸sum")).toBeUndefined();
  expect(JSON.stringify(editor.all("window/logMessage"))).toContain("`sums`");
  expect(await editor.hover(file, "&mut ‸x;")).toMatch(new RegExp(`^${LENT} 16`));
  expect(await editor.hintedLines(file)).toContain("consume(name«moved»);");
  expect(editor.diagnostics(file).map(({ range }) => textAt(editor, file, range))).toEqual(["s"]);
});

describe("projects", () => {
  test("a workspace's library, unit tests, tests and examples, beside a second root with its own features", async () => {
    const first = folderWith({
      "Cargo.toml": '[workspace]\nmembers = ["a"]\nresolver = "2"\n',
      "a/Cargo.toml": manifest("a"),
      "a/src/lib.rs": `${TOUR}#[cfg(test)]\nmod tests {\n#[test]\nfn unit() {\nlet t = String::new();\ndrop(t);\ndrop(t);\n}\n}\n`,
      "a/tests/it.rs": MOVES,
      "a/examples/demo.rs": `${MOVES}fn main() {}\n`,
    });
    const second = folderWith({
      "Cargo.toml": manifest("b", "[features]\nextra = []"),
      "src/lib.rs": `#[cfg(feature = "extra")]\n${MOVES}`,
    });
    const workspaceFolders = [first, second].map((it) => ({ name: it, uri: pathToFileURL(it).href }));
    let features = ["extra"];
    const editor = client();
    editor.handlers["workspace/configuration"] = ({ items }) =>
      items.map(({ scopeUri }) => (scopeUri === workspaceFolders[1].uri ? { features } : null));
    await editor.initialize({
      workspaceFolders,
      capabilities: { ...MODERN_CLIENT, workspace: { configuration: true } },
    });
    const files = ["a/src/lib.rs", "a/tests/it.rs", "a/examples/demo.rs"].map((it) => join(first, it));
    const gated = join(second, "src/lib.rs");
    for (const file of [...files, gated]) await editor.open(file);
    for (const file of [...files, gated]) await until(() => editor.diagnostics(file)?.[0]?.code === "E0382");
    expect(editor.diagnostics(files[0])).toHaveLength(1);
    expect(await editor.hover(files[0], "drop(‸t")).toContain("`t` is moved into `drop`");
    features = [];
    await editor.connection.sendNotification("workspace/didChangeConfiguration", { settings: null });
    await until(() => editor.diagnostics(gated).length === 0);
    expect(await editor.hover(gated, "drop(‸s")).toBeUndefined();
    expect(messages(editor)).toEqual([]);
  });

  test("a broken manifest gets one message, and mending it is noticed", async () => {
    const folder = folderWith({
      "Cargo.toml": "[package\n",
      "src/lib.rs": `mod other;\n#[cfg(feature = "extra")]\n${MOVES}`,
      "src/other.rs": "",
    });
    const file = join(folder, "src/lib.rs");
    const editor = await client().initialize();
    await editor.open(file);
    await editor.open(join(folder, "src/other.rs"));
    await rebuilt(editor, () => editor.save(file));
    expect(await editor.hover(file, "drop(‸s")).toBeUndefined();
    expect(messages(editor)).toEqual([expect.stringMatching(/^pcg: cannot build: .* at Cargo.toml:1:\d+$/)]);
    writeFileSync(
      join(folder, "Cargo.toml"),
      manifest("mended", '[features]\ndefault = ["extra"]\nextra = []'),
    );
    await until(() => editor.diagnostics(file)?.length === 1);
  });

  test.each([
    ["no Rust", {}, { PATH: "/nowhere", RUSTC: "" }, /cannot run rustc: it was not found. Install Rust/],
    ["an unknown target", { initializationOptions: { target: "no-such-target" } }, {}, /no-such-target/],
  ])("%s gets one message", async (_, params, env, expected) => {
    const file = fileWith(TOUR);
    const editor = await client(env).initialize(params);
    await editor.open(file);
    await rebuilt(editor, () => editor.save(file));
    expect(messages(editor)).toEqual([expect.stringMatching(expected)]);
    expect(await editor.stop()).toBe(0);
  });

  test("a dependency's source is not built", async () => {
    const home = folderWith({});
    mkdirSync(join(home, "registry"));
    writeFileSync(join(home, "registry/lib.rs"), MOVES);
    const editor = await client({ CARGO_HOME: home }).initialize();
    await editor.open(join(home, "registry/lib.rs"));
    expect(await editor.hover(join(home, "registry/lib.rs"), "drop(‸s")).toBeUndefined();
    expect(editor.received).toEqual([]);
  });
});

test("the code that a macro's call passes to a function has hovers", async () => {
  const file = fileWith(`macro_rules! named { ($name:ident, $code:block) => { pub fn $name() $code } }
named!(passed, {
    let mut x = 1;
    let r = &mut x;
    *r = 2;
});`);
  const editor = await editing(file);
  expect(await editor.hover(file, "&mut ‸x")).toContain(`${LENT} 5`);
});
