import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { generateMutants, judge, MUTATORS, mutantDiff, prepareCase } from "@pcg/mutation-tester";
import { compilerVersion } from "@pcg/rust-mir/toolchain";
import { beforeAll, expect, test } from "vitest";
import { generateProgram } from "../dist/index.js";
import { fileWith, folderWith, load, pcg, pcgJson, run, suite } from "./support.js";

let graph: unknown;
beforeAll(async () => {
  graph = (await load(suite("paper/examples.rs"))).named("call_max");
});

/** The PCG, with some of its answers changed. */
function faulty(change) {
  const stateAt = (point) => {
    const state = graph.stateAt(point);
    return Object.assign(Object.create(state), change(state, point));
  };
  return { body: graph.body, facts: graph.facts, stateAt };
}

async function verdicts(claims) {
  const [{ judgements }] = await judge([
    { facts: graph.facts, mutants: generateMutants(claims, { maxPerFunction: 1000 }) },
  ]);
  return { judgements, kinds: [...new Set(judgements.map((it) => it.verdict))].sort() };
}

test("rustc agrees with the real PCG both ways", async () => {
  expect((await verdicts(graph)).kinds).toEqual(["accepted", "killed"]);
});

test("a PCG with an edge removed permits what rustc rejects", async () => {
  const withoutBorrows = (state) => {
    for (const { edge, when } of state.state.allLinks()) {
      if (edge.loan && graph.printer.node(edge.source) === "pos.y")
        state.state.apply({ kind: "removeEdge", edge, condition: when });
    }
    return {};
  };
  expect((await verdicts(faulty(withoutBorrows))).kinds).toContain("rejected");
});

test("a raised capability is rejected", async () => {
  const raised = (state) => ({ capability: (place) => state.capability(place).replace("none", "R") });
  expect((await verdicts(faulty(raised))).kinds).toContain("rejected");
});

test("a lowered capability leaves survivors, each judged alone and with a file that shows it", async () => {
  const lowered = (state) => ({ capability: (place) => state.capability(place).replace("E", "R") });
  const survivor = (await verdicts(faulty(lowered))).judgements.find((it) => it.verdict === "live");
  expect(survivor.alone).toBe(true);
  expect(mutantDiff(graph.body, survivor.mutant)).toMatch(/^@@ call_max bb0\[\d\] @@\n\+ .*pos.*\n {2}\w/);
  const file = fileWith(survivor.reproduction);
  const args = [file, "--edition=2021", "--crate-type=lib", `--emit=metadata=${file}.rmeta`];
  expect((await run(process.env.RUSTC ?? "rustc", args, { env: { RUSTC_BOOTSTRAP: "1" } })).status).toBe(0);
});

test("a body whose skeleton does not compile yields no kills", async () => {
  const { all } = await load(fileWith("pub fn f(mut x: u8) { let a = &mut x; x = 1; *a = 2; }"), {
    keepRejected: true,
  });
  const [judged] = await judge([{ facts: all[0].facts, mutants: generateMutants(all[0]) }]);
  expect(judged).toEqual({ untranslated: expect.stringContaining("E0506"), judgements: [] });
});

test("batched verdicts are those of single mutants", async () => {
  const cases = (await load(suite("graphs/loops.rs"))).all.map((it) => ({
    facts: it.facts,
    mutants: generateMutants(it, { maxPerFunction: 24 }),
  }));
  const flat = async (batch) =>
    (await judge(cases, { batch })).flatMap((it) => it.judgements.map(({ verdict }) => verdict));
  expect(await flat(true)).toEqual(await flat(false));
});

test("on the fixtures and on generated programs, every mutator is used and none survives", async () => {
  const generated = fileWith("");
  generateProgram(generated, { seed: 2, functions: 10 });
  const files = ["cases", "graphs", "paper"].flatMap((folder) =>
    readdirSync(suite(folder)).map((it) => suite(`${folder}/${it}`)),
  );
  const result = await pcgJson(["mutate", generated, ...files, "--out", folderWith({})]);
  expect(result).toMatchObject({
    status: 0,
    untranslated: 0,
    disagreements: [],
    permitted: { accepted: result.permitted.total },
  });
  for (const name of MUTATORS) expect(result.mutators[name].killed).toBeGreaterThan(100);
});

test("the seed decides the sample", async () => {
  const args = [
    "mutate",
    suite("paper/examples.rs"),
    "--max-per-function",
    "9",
    "--no-cache",
    "--mutator",
    "BorrowExpiryOrder",
  ];
  const [first, second] = [await pcg(args), await pcg([...args, "-j", "1"])];
  expect(first.stdout).toMatch(/BorrowExpiryOrder +\d+ +\d+ +0 +0 +100.00%/);
  expect(second.stdout).toBe(first.stdout);
  const sample = (seed) =>
    generateMutants(graph, { seed, maxPerFunction: 9 }).map((it) => mutantDiff(graph.body, it));
  expect(sample(1)).toEqual(sample(1));
  expect(sample(1)).not.toEqual(sample(2));
});

test("mutants in a copy of the source agree too, and the source is untouched", async () => {
  const source = readFileSync(suite("cases/capabilities.rs"), "utf8");
  const file = fileWith("");
  writeFileSync(file, source);
  const { status, mutators, permitted, disagreements } = await pcgJson([
    "mutate",
    file,
    "--source",
    "--out",
    folderWith({}),
  ]);
  expect([status, disagreements, readFileSync(file, "utf8")]).toEqual([0, [], source]);
  expect(
    Math.min(permitted.accepted, mutators.BorrowExpiryOrder.killed, mutators.WriteToShared.killed),
  ).toBeGreaterThan(2);
});

test("assigning a field fills a moved union again", async () => {
  const source = `use std::mem::ManuallyDrop;
pub union Either { pub text: ManuallyDrop<String>, pub bytes: ManuallyDrop<Vec<u8>> }
pub fn refill(mut either: Either) {
    unsafe {
        let _first = either.text;
        either.text = ManuallyDrop::new(String::new());
        let _second = either.text;
    }
}`;
  const { pcg: refill, place } = (await load(fileWith(source))).before("refill", "either.text = ");
  const [{ judgements }] = await judge([{ facts: refill.facts, mutants: generateMutants(refill) }]);
  const writes = judgements.filter(
    ({ mutant }) => mutant.place === place("either.text") && mutant.access === "write",
  );
  expect([...new Set(writes.map(({ verdict }) => verdict))]).toEqual(["accepted"]);
  expect(judgements.filter(({ reproduction }) => reproduction)).toEqual([]);
});

test("blocks that only an asynchronous drop leads to are left out, since rustc does not check them", async () => {
  const source = `pub async fn write(_: &u8) -> String { String::new() }
pub async fn send(byte: u8) -> usize { write(&byte).await.len() }`;
  const result = await pcgJson([
    "mutate",
    fileWith(source),
    "--max-per-function",
    "2000",
    "--out",
    folderWith({}),
  ]);
  expect(result).toMatchObject({ status: 0, untranslated: 0, disagreements: [] });
  // The MIR of rustc 1.85 has no such blocks.
  expect(result.leftOut.asyncDrop > 0).toBe(!(await compilerVersion()).startsWith("rustc 1.85"));
});

test.each([
  [
    "a reference does not keep alive the borrows of its target",
    `pub struct Two<'a, 'b> { pub left: &'a mut u8, pub right: &'b mut u8 }
    pub fn f(mut x: u8, mut y: u8) -> u8 {
        let mut two = Two { left: &mut x, right: &mut y };
        let view = &mut two;
        let left = &*view.left;
        y = 1;
        *left + y
    }`,
  ],
  [
    "a loan ends where its region pauses for a statement that does nothing else",
    `fn more() -> bool { false }
    pub fn f(mut x: u8) {
        let mut r = &mut x;
        while more() {
            let _copy = &*r;
            r = &mut x;
        }
    }`,
  ],
  [
    "a two-phase borrow that is returned becomes mutable",
    `pub struct Stack(Vec<u8>);
    impl Stack { fn at(&mut self, i: usize) -> &mut u8 { &mut self.0[i] } }
    pub fn f(stack: &mut Stack) -> &mut u8 {
        let top = stack.at(stack.0.len() - 1);
        *top += 1;
        top
    }`,
  ],
])("in a skeleton as in its body, %s", async (_, source) => {
  const [judged] = await judge([prepareCase((await load(fileWith(source))).named("f"))]);
  expect(judged.untranslated).toBeUndefined();
  expect([...new Set(judged.judgements.map(({ verdict }) => verdict))].sort()).toEqual([
    "accepted",
    "killed",
  ]);
});
