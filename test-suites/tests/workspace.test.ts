// A workspace that stays open while its code is edited.
import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DamagedCacheError, Workspace } from "@pcg/rust-mir/toolchain";
import { expect, test } from "vitest";
import { editAtRandom } from "../dist/index.js";
import { folderWith, manifest, processesIn, until } from "./support.js";

const FIRST = "pub fn first(x: &mut u8) { *x = 1 }\n";

function dumpsOfLastRun({ handle }) {
  const [folder] = JSON.parse(handle);
  return readdirSync(folder).flatMap((it) => (it.endsWith(".nll.0.mir") ? [join(folder, it)] : []));
}

test("after random edits, every body, span and error is that of a fresh cache", async () => {
  const { difference, bodies, kept } = await editAtRandom(folderWith({}), 1, 22);
  expect(difference?.open, difference?.edits.join("; ")).toEqual(difference?.fresh);
  // Dumping everything each time would agree too.
  expect(kept).toBeGreaterThan(bodies / 4);
});

test("it compiles only after a change, and dumps only what changed", async () => {
  const root = folderWith({
    "Cargo.toml": manifest("open"),
    "src/lib.rs": `mod other;\n${FIRST}pub fn gone() {}`,
    "src/other.rs": "pub fn other() {}",
  });
  const file = join(root, "src/lib.rs");
  const doing = [];
  const workspace = new Workspace({ onProgress: (it) => doing.push(it) });
  const [[found], [again]] = await Promise.all([1, 2].map(() => workspace.bodiesAt(file, { line: 2 })));
  expect(workspace.body(again)).toBe(workspace.body(found));
  // A cargo of another test may hold the lock on the downloads for a moment.
  expect(doing.filter((it) => !it.startsWith("waiting for file lock"))).toEqual(["checking open v0.1.0"]);

  // It is not told of this edit.
  writeFileSync(file, `mod other;\n\n${FIRST}`);
  const [moved] = await workspace.bodiesAt(file, { line: 3 });
  expect(workspace.body(moved).locals[1].span.line).toBe(3);
  expect(moved.crate.bodies.map(({ name }) => name)).toEqual(["first", "other::other"]);
  expect(dumpsOfLastRun(moved.crate)).toEqual([expect.stringContaining("open.first.")]);
  expect([found.crate.isCurrent(), moved.crate.isCurrent()]).toEqual([false, true]);

  writeFileSync(join(root, "Cargo.toml"), manifest("renamed"));
  workspace.changed();
  const [renamed] = await workspace.bodiesAt(file, { line: 3 });
  expect(renamed.crate.name).toBe("renamed");

  for (const path of dumpsOfLastRun(renamed.crate)) rmSync(path);
  expect(() => workspace.body(renamed)).toThrow(DamagedCacheError);
  expect(workspace.body((await workspace.bodiesAt(file, { line: 3 }))[0]).name).toBe("first");
  await workspace.close();
  await expect(workspace.crates(root)).rejects.toThrow("the workspace is closed");
});

test("the compiler stops when the last question is given up", async () => {
  const build =
    'fn main() { std::fs::write("started", "").unwrap(); while !std::path::Path::new("go").exists() { std::thread::sleep(std::time::Duration::from_millis(20)) } }';
  const root = folderWith({ "Cargo.toml": manifest("given-up"), "build.rs": build, "src/lib.rs": FIRST });
  const workspace = new Workspace();
  const askers = [new AbortController(), new AbortController()];
  const questions = askers.map(({ signal }) => workspace.crates(root, { signal }));
  await until(() => existsSync(join(root, "started")));
  askers[0].abort(new Error("first"));
  await expect(questions[0]).rejects.toThrow("first");
  expect(processesIn("build/given-up-")).toHaveLength(1);
  askers[1].abort(new Error("second"));
  await expect(questions[1]).rejects.toThrow("second");
  await until(() => processesIn("build/given-up-").length === 0);
  writeFileSync(join(root, "go"), "");
  expect((await workspace.crates(root))[0].bodies).toHaveLength(1);
});

test("deleting one of two logging calls drops its static, and dumps no other file again", async () => {
  const source = (calls) => `macro_rules! log { () => { (|| { static SITE: fn() -> u8 = || 1; SITE() })() } }
mod other;
pub fn f() { ${calls} }`;
  const root = folderWith({ "lib.rs": source("log!(); log!();"), "other.rs": "pub fn other() {}" });
  const workspace = new Workspace();
  const [before] = await workspace.crates(join(root, "lib.rs"));
  // The other call moves, so rustc dumps its static again, which shows that this is the one that is left.
  writeFileSync(join(root, "lib.rs"), `\n${source("log!();")}`);
  const [after] = await workspace.crates(join(root, "lib.rs"));
  expect([before.bodies.length, after.bodies.length, dumpsOfLastRun(after).length]).toEqual([8, 5, 4]);
});
