import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  BIN,
  fileWith,
  folderWith,
  manifest,
  pcg,
  pcgJson,
  processesIn,
  run,
  start,
  suite,
  until,
  wrappedRustc,
} from "./support.js";

const SOURCE = readFileSync(suite("paper/examples.rs"), "utf8");

function filesIn(folder, ending) {
  return readdirSync(folder, { recursive: true }).flatMap((it) =>
    it.endsWith(ending) ? [join(folder, it)] : [],
  );
}

/** A package whose build waits until the file `go` exists. */
function waiting() {
  const build =
    'fn main() { std::fs::write("started", "").unwrap(); while !std::path::Path::new("go").exists() { std::thread::sleep(std::time::Duration::from_millis(20)) } }';
  const cwd = folderWith({ "Cargo.toml": manifest("waits"), "build.rs": build, "src/lib.rs": SOURCE });
  return { cwd, env: { PCG_CACHE: folderWith({}), TMPDIR: folderWith({}) } };
}

test("Ctrl-C stops the build and leaves nothing behind", async () => {
  const options = waiting();
  const { child, ended } = start(["analyze"], options);
  await until(() => existsSync(join(options.cwd, "started")));
  child.kill("SIGINT");
  expect(await ended).toEqual({ status: 130, stdout: "", stderr: "" });
  expect([
    processesIn(options.env.PCG_CACHE),
    readdirSync(options.env.TMPDIR),
    existsSync(join(options.cwd, "Cargo.lock")),
  ]).toEqual([[], [], false]);
});

test("after a killed run, the next is whole", async () => {
  const options = waiting();
  const { child, ended } = start(["analyze"], options);
  await until(() => existsSync(join(options.cwd, "started")));
  child.kill("SIGKILL");
  writeFileSync(join(options.cwd, "go"), "");
  await ended;
  expect(await pcgJson(["analyze"], options)).toMatchObject({ status: 0, analysed: 8 });
});

test("damaged cache entries are made again", async () => {
  const [file, env] = [fileWith(SOURCE), { PCG_CACHE: folderWith({}) }];
  const whole = await pcgJson(["analyze", file], { env });
  const damage = (path) =>
    writeFileSync(
      path,
      readFileSync(path, "utf8").replace(/\d(?=\D*$)/, (it) => (+it + 1) % 10),
    );
  for (const ending of ["max.nll.0.mir", "unit"]) {
    filesIn(join(env.PCG_CACHE, "dumps"), ending).forEach(damage);
    filesIn(join(env.PCG_CACHE, "results"), "").forEach(damage);
    expect(await pcgJson(["analyze", file], { env })).toEqual(whole);
  }
  filesIn(env.PCG_CACHE, ".mir").forEach((path) => void rmSync(path));
  expect((await pcg(["show", file, "--function", "max"], { env })).status).toBe(0);
});

test("runs that share a cache agree", async () => {
  const cwd = folderWith({ "Cargo.toml": manifest("shared"), "src/lib.rs": SOURCE });
  const results = await Promise.all(
    [[], ["--no-cache"], ["--check"]].map((args) => pcgJson(["analyze", ...args], { cwd })),
  );
  expect(results.map(({ status, analysed }) => [status, analysed])).toEqual(Array(3).fill([0, 8]));
});

test("a cache that cannot be written is an error, not a result", async () => {
  const { status, stdout, stderr } = await pcg(["analyze", fileWith(SOURCE)], {
    env: { PCG_CACHE: join(fileWith(""), "below") },
  });
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringMatching(/^error: ENOTDIR.*\n$/)]);
});

// A file system of the test's own needs a user namespace.
test.runIf(spawnSync("unshare", ["-rm", "true"]).status === 0).each(["40k", "800k"])(
  "a disk of %s is an error, and the run after it has grown is whole",
  async (size) => {
    const script = `mount -t tmpfs -o size=${size} none "$PCG_CACHE" || exit
"$@"; echo "status $?"
mount -o remount,size=100m "$PCG_CACHE" && "$@" --json`;
    const command = [process.execPath, BIN, "analyze", fileWith(SOURCE)];
    const env = { PCG_CACHE: folderWith({}) };
    const { stdout, stderr } = await run("unshare", ["-rm", "sh", "-c", script, "sh", ...command], { env });
    expect(stderr).toMatch(/^error: .*(?:no space left|full disk)/);
    expect(JSON.parse(stdout.replace(/^status 2\n/, ""))).toMatchObject({ bodies: 8, analysed: 8 });
  },
);

test("a dump that was cut short is an error, and is not kept", async () => {
  const file = fileWith(SOURCE);
  const RUSTC = wrappedRustc({ after: '[ -z "$CUT" ] || truncate -s 100 "$dumps"/*.max.nll.0.mir' });
  const cut = await pcg(["analyze", file], { env: { RUSTC, CUT: "1" } });
  expect(cut).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining("dump of max unfinished") });
  expect(await pcgJson(["analyze", file], { env: { RUSTC } })).toMatchObject({ status: 0, analysed: 8 });
});

test("the cache keeps to its limit, and can be cleared", async () => {
  const env = {
    PCG_CACHE: folderWith({
      "mine.txt": "kept",
      "results/old": "x".repeat(5000),
      "results/new": "x".repeat(5000),
    }),
  };
  utimesSync(join(env.PCG_CACHE, "results/old"), 1, 1);
  mkdirSync(join(env.PCG_CACHE, "dumps"));
  await pcg(["analyze", fileWith(SOURCE)], { env: { ...env, PCG_CACHE_LIMIT: "0.000006" } });
  expect(["old", "new"].map((it) => existsSync(join(env.PCG_CACHE, "results", it)))).toEqual([false, true]);
  expect((await pcg(["cache", "--clear"], { env })).stdout).toContain("0.00 GB of 20 GB");
  expect(readdirSync(env.PCG_CACHE)).toEqual(["mine.txt"]);
});

test("a closed pipe ends the program quietly", async () => {
  const { child, ended } = start(["show", fileWith(SOURCE), "--function", "nested"]);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: "" });
});
