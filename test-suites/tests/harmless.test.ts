// pcg never writes to a project, never waits for ever, and leaves no program behind.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  CARGO,
  fileWith,
  folderWith,
  manifest,
  pcg,
  pcgJson,
  processesIn,
  run,
  start,
  until,
  wrappedRustc,
} from "./support.js";

const ONE = "pub fn one() -> u8 { 1 }\n";

/** A package whose build script waits until the file `go` exists, in a folder outside the package. */
function waiting(files = {}) {
  const signals = folderWith({});
  const build = `fn main() {
    let at = std::path::Path::new(${JSON.stringify(signals)});
    std::fs::write(at.join("started"), format!("{:?}", std::env::var_os("RUSTC_BOOTSTRAP"))).unwrap();
    while !at.join("go").exists() { std::thread::sleep(std::time::Duration::from_millis(20)) }
}`;
  const cwd = folderWith({ "Cargo.toml": manifest("demo"), "build.rs": build, "src/lib.rs": ONE, ...files });
  return {
    options: { cwd, env: { PCG_CACHE: folderWith({}) } },
    started: () =>
      until(() => existsSync(join(signals, "started")) && readFileSync(join(signals, "started"), "utf8")),
    go: () => writeFileSync(join(signals, "go"), ""),
  };
}

/** Changes if a file is written, or made even for a moment. */
function stampsOf(folder) {
  return [".", ...readdirSync(folder, { recursive: true })].map((it) => [
    it,
    statSync(join(folder, it)).ctimeMs,
  ]);
}

test("a change that the user makes to Cargo.lock meanwhile stays", async () => {
  const { options, started, go } = waiting();
  await run(CARGO, ["generate-lockfile"], options);
  const { ended } = start(["analyze"], options);
  await started();
  writeFileSync(join(options.cwd, "Cargo.toml"), manifest("demo").replace("0.1.0", "0.2.0"));
  await run(CARGO, ["generate-lockfile"], options);
  go();
  expect((await ended).status).toBe(0);
  expect(readFileSync(join(options.cwd, "Cargo.lock"), "utf8")).toContain('version = "0.2.0"');
});

test.each([
  ["no lock file", {}],
  [
    "a lock file that is out of date",
    { "Cargo.lock": 'version = 3\n[[package]]\nname = "demo"\nversion = "0.0.1"\n' },
  ],
])("with %s, kill -9 leaves the project untouched, no program running and no lock held", async (_, files) => {
  const config = '[build]\ntarget-dir = "out"\nbuild-dir = "scratch"\n';
  const { options, started, go } = waiting({ ...files, ".cargo/config.toml": config });
  const before = stampsOf(options.cwd);
  const { child, ended } = start(["analyze"], options);
  // A build script must not take the compiler for a nightly one.
  expect(await started()).toBe("None");
  expect(processesIn(options.env.PCG_CACHE)).not.toEqual([]);
  child.kill("SIGKILL");
  await ended;
  const locks = () => readdirSync(join(options.env.PCG_CACHE, "locks")).filter((it) => it.endsWith(".lock"));
  await until(() => processesIn(options.env.PCG_CACHE).length + locks().length === 0);
  go();
  expect(await pcgJson(["analyze"], options)).toMatchObject({ status: 0, analysed: 1 });
  expect(stampsOf(options.cwd)).toEqual(before);
});

test("the versions in a lock file that is out of date still hold", async () => {
  const cwd = folderWith({
    "Cargo.toml": manifest("pinned", '[dependencies]\nitoa = "=1.0.1"'),
    "src/lib.rs": "pub fn f() {}",
  });
  await run(CARGO, ["generate-lockfile"], { cwd });
  writeFileSync(join(cwd, "Cargo.toml"), manifest("renamed", '[dependencies]\nitoa = "1"'));
  const { dump } = await import("@pcg/rust-mir/toolchain");
  const doing = [];
  await dump(cwd, { onProgress: (it) => doing.push(it) });
  expect(doing).toEqual(expect.arrayContaining(["checking itoa v1.0.1", "checking renamed v0.1.0"]));
});

test("a compiler that never ends is stopped, with what it started, and the wait is shown", async () => {
  const marker = fileWith("");
  const RUSTC = wrappedRustc({ before: `[ "$1" = -vV ] || tail -f ${marker}` });
  const env = { RUSTC, PCG_PROGRAM_SECONDS: "3", PCG_PROGRESS: "always" };
  const { status, stderr } = await pcg(["show", fileWith(ONE), "--function", "one"], { env });
  expect(stderr).toMatch(
    /lib\.rs: checking lib \(\d+ s\)\nerror: .*rustc did not end within 3 s: .*PCG_PROGRAM_SECONDS/,
  );
  expect([status, processesIn(marker)]).toEqual([2, []]);
});

test("a run whose definitions were cut short is not kept", async () => {
  const file = fileWith(
    "pub struct Spot { pub east: u8 }\npub fn f(mut spot: Spot) {\n    let held = &mut spot.east;\n    *held = 1;\n}",
  );
  const RUSTC = wrappedRustc({ before: 'case "$CUT $*" in 1*unpretty*) kill -INT $$;; esac' });
  const ask = ["explain", `${file}:4`, "spot.east"];
  expect((await pcg(ask, { env: { RUSTC, CUT: "1" } })).status).toBe(2);
  expect((await pcgJson(ask, { env: { RUSTC } })).places[0].capability).toBe("none");
});

test("kill -9 ends a question about a foreign type that never ends, and removes its files", async () => {
  const marker = fileWith("");
  const RUSTC = wrappedRustc({ before: `case "$*" in *pcg_probe*) tail -f ${marker};; esac` });
  const file = fileWith(
    "pub fn f(mut span: std::ops::Range<u8>) {\n    let held = &mut span.end;\n    *held = 1;\n}",
  );
  const env = { RUSTC, PCG_CACHE: folderWith({}), TMPDIR: folderWith({}) };
  const { child, ended } = start(["explain", `${file}:3`], { env });
  await until(() => processesIn(marker).length > 0);
  child.kill("SIGKILL");
  await ended;
  await until(() => processesIn(marker).length + processesIn(env.TMPDIR).length === 0);
  await until(() => readdirSync(env.TMPDIR).length === 0);
  expect(processesIn(RUSTC)).toEqual([]);
});
