// The verifier on proofs written here, so that no test depends on the encoder.
import { chmodSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { installVerifier, Verifier } from "@pcg/prusti-annotations";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { Server } from "../../packages/prusti-annotations/dist/verify/server.js";
import { folderWith, ROOT, run, suite, until } from "./support.js";

let verifier: Verifier;
/** Only the test of a time-out shortens the limit, so that no other depends on the load. */
const options = { seconds: 300, cache: true, onProgress: vi.fn() };
const TMPDIR = folderWith({});
beforeAll(async () => {
  await installVerifier();
  vi.stubEnv("TMPDIR", TMPDIR);
  verifier = await Verifier.start(options);
});
afterEach(() => {
  vi.restoreAllMocks();
  options.seconds = 300;
});
afterAll(() => verifier?.close());

function proof(method, statements, declarations = []) {
  const texts = [`method ${method}(x: Int, y: Int) {`, ...statements, "}"];
  const lines = texts.map((text, line) => ({ text, line }));
  return { name: method, method, file: "lib.rs", declarations, lines, isUnchecked: false };
}

/** A billion paths, with no two alike. */
function slow(method) {
  const branch = (i) =>
    `var c${i}: Bool; var r${i}: Ref; if (c${i}) { inhale acc(r${i}.slow); n := n * x + ${i} }`;
  const branches = Array.from({ length: 30 }, (_, i) => branch(i));
  return proof(
    method,
    ["var n: Int", ...branches, "assert n * n * n != 2 * y * y * y + 3"],
    ["field slow: Int"],
  );
}

/** The methods of each program that goes to Silicon from now on. */
function sentMethods() {
  const { mock } = vi.spyOn(Server.prototype, "verify");
  return () =>
    mock.calls.map(([text]) => [...text.matchAll(/^method (\w+)\(x/gm)].map(([, name]) => name).join());
}

test("every failing step of a method is reported", async () => {
  const verdicts = await verifier.verify([
    proof("sound", ["assert x == x"]),
    proof("twice", ["assert x > 0", "assert x > -1", "assert y > 0"]),
  ]);
  expect(verdicts).toMatchObject([
    { verified: true },
    { verified: false, line: 1, timedOut: false, unproved: [{ index: 1 }, { index: 3 }] },
  ]);
});

test("a time-out costs only its own method, once, and is not kept", async () => {
  options.seconds = 15;
  const sent = sentMethods();
  const proofs = [proof("before", ["assert x > 0"]), slow("slow_one"), proof("after", [])];
  expect(await verifier.verify(proofs)).toMatchObject([
    { verified: false, timedOut: false, line: 1 },
    { verified: false, timedOut: true, reason: "over the limit of 15 seconds" },
    { verified: true },
  ]);
  expect(sent()).toEqual(["before,slow_one,after", "after"]);
  expect(options.onProgress.mock.calls.slice(-2)).toEqual([
    [0, 3],
    [2, 3],
  ]);
  const stop = new AbortController();
  const again = verifier.verify(proofs, stop.signal);
  await until(() => sent().length > 2);
  stop.abort();
  await expect(again).rejects.toThrow("aborted");
  expect(sent()[2]).toBe("slow_one");
});

test("a verdict is kept under the proof's text, its declarations and the tools, but not its comments", async () => {
  const sent = sentMethods();
  const calling = (result, comments = []) =>
    proof("kept", [...comments, "assert given() == 1"], [`function given(): Int { ${result} }`]);
  expect(await verifier.verify([calling(1), calling(2)])).toMatchObject([{ verified: true }, { line: 1 }]);
  expect(await verifier.verify([calling(1, ["// moved"]), calling(2, ["  // moved", ""])])).toMatchObject([
    { verified: true },
    { verified: false, line: 3, unproved: [{ index: 3 }] },
  ]);
  expect(sent()).toEqual(["kept", "kept"]);

  const start = vi.spyOn(Server, "start").mockRejectedValue(new Error("Java was needed"));
  const later = await Verifier.start({ cache: true });
  expect([await later.verify([calling(1)]), start.mock.calls]).toEqual([[{ verified: true }], []]);
  const z3 = join(folderWith({}), "z3");
  symlinkSync(process.execPath, z3);
  const withOtherSolver = await Verifier.start({ cache: true, z3 });
  await expect(withOtherSolver.verify([calling(1)])).rejects.toThrow("Java was needed");
});

test("a malformed proof or declaration costs no other proof its verdict, and is not kept", async () => {
  const proofs = [
    proof("first", []),
    proof("untyped", ["assert z"]),
    proof("on_sand", [], ["function quotient(n: Int): Int { 1 \\ n }"]),
    proof("last", ["assert false"]),
  ];
  expect(await verifier.verify(proofs)).toMatchObject([
    { verified: true },
    { verified: false, reason: expect.stringContaining("cannot read the proof") },
    { verified: false, reason: expect.stringContaining("refuses a declaration") },
    { verified: false, unproved: [{ index: 1 }] },
  ]);
  const sent = sentMethods();
  await verifier.verify(proofs);
  expect(sent()).toEqual(["untyped,on_sand", "on_sand"]);
});

test("when Java dies, the method that it was at has no verdict, and the rest go to a new one", async () => {
  const verify = Server.prototype.verify;
  const java = Number((await run("pgrep", ["-f", `java.io.tmpdir=${TMPDIR}`])).stdout);
  expect(java).toBeGreaterThan(1);
  vi.spyOn(Server.prototype, "verify").mockImplementationOnce(async function* (...args) {
    for await (const message of verify.apply(this, args)) {
      yield message;
      if (message.msg_body.details?.entity?.name === "early") process.kill(java, "SIGKILL");
    }
  });
  expect(await verifier.verify([proof("early", []), slow("fatal"), proof("late", [])])).toMatchObject([
    { verified: true },
    { verified: false, timedOut: false, reason: expect.stringContaining("Viper stopped answering") },
    { verified: true },
  ]);
});

test("a job that Viper turns away has no verdict, with Viper's words, and is not sent again", async () => {
  const sent = sentMethods();
  const ask = Server.prototype.ask;
  vi.spyOn(Server.prototype, "ask").mockImplementation(function (path, ...rest) {
    return ask.call(this, path.replace(/^\/verify\/\d+/, "/verify/999999"), ...rest);
  });
  expect([await verifier.verify([proof("turned_away", [])]), sent()]).toMatchObject([
    [{ verified: false, timedOut: false, reason: expect.stringContaining("does not exist") }],
    ["turned_away"],
  ]);
});

test("a client's own text may use Viper's plugins", async () => {
  const statements = ["assert Leaf() != Fork(Leaf(), Leaf())", "assert Leaf().isFork"];
  const trees = proof("trees", statements, ["adt Tree { Leaf() Fork(left: Tree, right: Tree) }"]);
  expect(await verifier.verify([trees])).toMatchObject([{ unproved: [{ index: 2 }] }]);
});

test.each([
  [600, { verified: true }],
  [1e9, { verified: true }],
  [100, { verified: false, timedOut: true }],
])("a proof that takes 320 seconds, with a limit of %d", async (seconds, verdict) => {
  const JAVA_HOME = folderWith({ "bin/java": readFileSync(suite("viper/slow-server.mjs"), "utf8") });
  chmodSync(join(JAVA_HOME, "bin/java"), 0o755);
  const client = `import { Verifier } from "@pcg/prusti-annotations";
    const verifier = await Verifier.start({ seconds: ${seconds} });
    console.log(JSON.stringify(await verifier.verify([${JSON.stringify(proof("patient", []))}])));
    verifier.close();`;
  const { stdout, stderr } = await run(process.execPath, ["--input-type=module", "--eval", client], {
    cwd: ROOT,
    env: { JAVA_HOME, NODE_OPTIONS: `--import=${suite("viper/fast-clock.mjs")}` },
  });
  expect([stderr, stdout && JSON.parse(stdout)]).toMatchObject(["", [verdict]]);
});
