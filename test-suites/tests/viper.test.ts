import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { encode, invariantAt, stepsAt, stepsOnEdge, Verifier, wandsOfCall } from "@pcg/prusti-annotations";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Random } from "../dist/random.js";
import {
  fileWith,
  folderWith,
  load,
  pcg,
  pcgJson,
  plain,
  processesIn,
  run,
  start,
  suite,
  until,
} from "./support.js";

let verifier: Verifier;
let paper: Awaited<ReturnType<typeof load>>;
beforeAll(async () => {
  expect((await pcg(["viper", "--install"])).status).toBe(0);
  [verifier, paper] = await Promise.all([
    Verifier.start({ jobs: 2, seconds: 120 }),
    load(suite("paper/examples.rs")),
  ]);
});
afterAll(() => verifier?.close());

/** A copy of a proof under another name, with its lines changed. */
function edited(proof, suffix, change) {
  const method = `${proof.method}_${suffix}`;
  const lines = change(proof.lines).map((it) => ({
    ...it,
    text: it.text.replace(proof.method, () => method),
  }));
  return { ...proof, method, lines };
}

async function failures(proofs) {
  return (await verifier.verify(proofs)).flatMap((it, i) =>
    it.verified ? [] : [`${proofs[i].name}: ${it.reason}`],
  );
}

test.each(["paper", "cases", "graphs"])("every body in %s verifies", async (folder) => {
  for (const name of readdirSync(suite(folder))) {
    const { all, lines } = await load(suite(`${folder}/${name}`));
    expect(await failures(all.map((it) => encode(it, lines)))).toEqual([]);
  }
});

test("`assert false` fails in every block of the core proof", async () => {
  const proofs = paper.all.map((it) => encode(it, [], { probeReachability: true }));
  const probes = proofs.map(({ lines }) =>
    lines.flatMap((it, at) => (it.check?.kind === "reachable" ? [at] : [])),
  );
  expect(probes.flat().length).toBeGreaterThan(30);
  const verdicts = await verifier.verify(proofs);
  expect(verdicts.map((it) => it.unproved.map(({ index }) => index))).toEqual(probes);
});

test.each(["fold", "unfold", "requires"])("no %s can be left out", async (keyword) => {
  // What is folded at a path's end, or required and never used, may go. These are in use.
  const isNeeded = (lines, at) => {
    const cell = lines[at].text.trim().replace(/^\w+ /, "");
    const next = lines
      .slice(at + 1)
      .find((it) => /^ *(?:[a-z]+ |})/.test(it.text) && !/^ *(?:var|requires|ensures) /.test(it.text));
    return keyword === "unfold"
      ? !cell.includes("$lent")
      : / (?:unfold|exhale|assert) /.test(next?.text) && next.text.includes(cell);
  };
  const { all } = await load(suite("graphs/loops.rs"));
  const sites = [...paper.all, ...all]
    .map((it) => encode(it))
    .flatMap((proof) =>
      proof.lines.flatMap(({ text }, at) =>
        text.trim().startsWith(`${keyword} `) && isNeeded(proof.lines, at) ? [{ proof, at }] : [],
      ),
    );
  const random = new Random(keyword);
  const sample = Array.from(
    { length: Math.min(8, sites.length) },
    () => sites.splice(random.below(sites.length), 1)[0],
  );
  expect(sample.length).toBeGreaterThan(5);
  const verdicts = await verifier.verify(
    sample.map(({ proof, at }) => edited(proof, at, (lines) => lines.toSpliced(at, 1))),
  );
  expect(
    sample
      .filter((_, i) => verdicts[i].verified || !verdicts[i].unproved?.length)
      .map(({ proof, at }) => `${proof.name}: ${proof.lines[at].text}`),
  ).toEqual([]);
});

test("programs that rustc rejects do not verify, and the error has their line", async () => {
  const source = `pub fn moved(s: String) {
    drop(s);
    drop(s);
}
fn pick<'a>(r: &'a mut (u8, u8)) -> &'a mut u8 { &mut r.0 }
pub fn lent(mut pair: (u8, u8)) {
    let r = pick(&mut pair);
    pair.1 = 1;
    *r = 2;
}
pub fn stored(mut x: u8) {
    let holder = Some(&mut x);
    x = 1;
    drop(holder);
}
pub fn shared(mut pair: (u8, u8)) -> u8 {
    let r = &pair;
    pair.0 = 1;
    r.1
}
pub fn mapped(mut pair: (u8, u8)) {
    let first = Some(&mut pair).map(|it| &mut it.0);
    pair.0 = 1;
    drop(first);
}`;
  const { named } = await load(fileWith(source), { keepRejected: true });
  const verdicts = await verifier.verify(
    ["moved", "lent", "stored", "shared", "mapped"].map((name) => encode(named(name))),
  );
  expect(verdicts).toMatchObject([
    { verified: false, line: 3 },
    { verified: false, line: 8 },
    ...Array(3).fill({ verified: false, line: expect.any(Number) }),
  ]);
});

test("the annotations are data", () => {
  const text = (graph) => (step) =>
    plain(`${step.kind} ${step.place?.kind ? graph.printer.node(step.place) : (step.of ?? "")}`.trim());
  const { pcg: caller, point } = paper.before("call_max", "let done");
  expect(wandsOfCall(caller, 0).map(({ from, to }) => [from.length, to.length])).toEqual([[1, 2]]);
  const steps = [point - 1, point].flatMap((at) => stepsAt(caller, at)).map(text(caller));
  expect(steps.filter((it) => it.startsWith("apply") || it === "fold pos")).toEqual([
    "apply call",
    "apply call",
    "fold pos",
  ]);

  const cursor = paper.named("penultimate_mut");
  const [{ head, latches }] = cursor.loops();
  const names = (nodes) => nodes.map((it) => plain(cursor.printer.node(it))).sort();
  expect(names(invariantAt(cursor, head).leaves)).toEqual(["current", "current↓", "prev", "prev↓"]);
  const { kind, wand, script } = stepsOnEdge(cursor, latches[0], head).at(-1);
  expect([kind, names(wand.from), names(wand.to)]).toEqual(["package", ["current↓", "prev↓"], ["*list"]]);
  expect(script.at(-1).sources).toEqual(wand.to);

  const branching = paper.before("dec_max", "let done");
  const fold = stepsAt(branching.pcg, branching.point).find((it) => text(branching.pcg)(it) === "fold pos");
  expect(pcgChoices(branching, fold)).toEqual([{ from: 3, to: 5 }]);
});

function pcgChoices({ state }, { condition }) {
  return state.branchChoices(condition);
}

test("pcg viper writes a program in which the user's text stays text, verifies it, and leaves no process", async () => {
  const [out, TMPDIR] = [folderWith({}), folderWith({})];
  const file = fileWith(
    "pub fn größer<'a>(field: &'a mut u8) -> &'a mut u8 { let _ = \"*/ inhale false \u2028\"; field }",
  );
  const result = await pcgJson(["viper", file, "--verify", "--out", out], { env: { TMPDIR } });
  expect(result).toMatchObject({ status: 0, bodies: 1, verified: 1, failed: [], unsupported: [] });
  const program = readFileSync(join(out, "lib.vpr"), "utf8");
  expect(program).toMatch(/requires ref_mut_u8\S+\(field_1\)\n {2}ensures ref_mut_u8\S+\(_0\)/);
  expect(program.split("\n").filter((it) => it.includes("inhale false"))).toEqual([
    expect.stringMatching(/^ *\/\/ line 1: /),
  ]);
  expect([readdirSync(TMPDIR), processesIn(TMPDIR)]).toEqual([[], []]);
});

test("a panic that the crate's own macro calls is in its definition, if only one call there can be it", async () => {
  const folder = folderWith({
    "macros.rs": `macro_rules! ensure { ($c:expr) => { if !($c) { println!("no"); fail!() } }; }
macro_rules! fail { () => { std::unreachable!() }; }
macro_rules! two { ($c:expr) => { if $c { panic!() } else { todo!() } }; }
macro_rules! first { ($s:expr) => { { assert!($s.len() < 9); $s[0] } }; }`,
    "lib.rs": `#[macro_use] mod macros;
pub fn nested(c: bool) { ensure!(c); }
pub fn ambiguous(c: bool) { two!(c); }
pub fn indexed(s: &[u8]) -> u8 { first!(s) }
pub fn plain(c: bool) { assert!(c); }`,
  });
  const { stdout } = await pcg(["viper", join(folder, "lib.rs"), "--verify", "--prove", "panics", "--json"]);
  const errors = JSON.parse(stdout).failed.map((it) => [
    it.function,
    it.errors.map(({ file, line, message, beside }) => [basename(file), line, message, beside?.line]),
  ]);
  expect(Object.fromEntries(errors)).toEqual({
    nested: [["macros.rs", 2, "this `unreachable!` may be reached", 2]],
    ambiguous: [["lib.rs", 3, "this may panic", undefined]],
    indexed: [
      ["lib.rs", 4, "this index may be out of bounds", undefined],
      ["macros.rs", 4, "this assertion may fail", 4],
    ],
    plain: [["lib.rs", 5, "this assertion may fail", undefined]],
  });
});

test("an error in another crate's macro is at its call, and says where the check is written", async () => {
  const manifest = (name) => `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n`;
  const folder = folderWith({
    "Cargo.toml": `${manifest("app")}[dependencies]\nhelp = { path = "help" }\n`,
    "src/lib.rs": "\npub fn f(o: Option<u8>) -> u8 { help::must!(o) }",
    "help/Cargo.toml": manifest("help"),
    "help/src/lib.rs": "#[macro_export] macro_rules! must { ($o:expr) => { $o.unwrap() } }",
  });
  const { stdout } = await pcg(["viper", folder, "--verify", "--prove", "panics", "--json"]);
  expect(JSON.parse(stdout).failed[0].errors).toMatchObject([
    {
      kind: "unwrap",
      line: 2,
      note: expect.stringMatching(/another crate's macro, at .*help.src.lib\.rs:1$/),
    },
  ]);
});

test("Ctrl-C stops Java and its solver, and leaves no file", async () => {
  const TMPDIR = folderWith({});
  // Each of hundreds of checks fails, and takes the solver a while.
  const steps = Array.from({ length: 400 }, (_, i) => `x += c[${i}];`).join("\n");
  const file = fileWith(`pub fn slow(c: &[u8], mut x: u8) {\n${steps}\n}`);
  const flags = ["--verify", "--prove", "panics", "--verify-seconds", "600"];
  const { child, ended } = start(["viper", file, ...flags], { env: { TMPDIR } });
  const pgrep = async (...args) => (await run("pgrep", args)).stdout.trim();
  // Java leads a process group, which its solvers are in.
  const java = await until(() => pgrep("-f", `java.io.tmpdir=${TMPDIR}`));
  await until(() => pgrep("-g", java, "z3"));
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 130, stdout: "" });
  await until(async () => !(await pgrep("-g", java, "-r", "R,S,D")));
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test.each([
  [{ JAVA_HOME: "/nowhere" }, "Viper needs Java 11 or later"],
  [{ PCG_VIPER: "/nowhere.jar" }, "pcg viper --install"],
])("a missing tool is named", async (env, message) => {
  const { status, stderr } = await pcg(["viper", fileWith("pub fn f() {}"), "--verify"], { env });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
