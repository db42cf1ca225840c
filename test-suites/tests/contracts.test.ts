// `pcg viper --prove contracts`, with the real prusti-contracts. One run verifies all the targets, to start Java once.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { installVerifier } from "@pcg/prusti-annotations";
import { dump, readConstants } from "@pcg/rust-mir/toolchain";
import { beforeAll, expect, test } from "vitest";
import { verifyTargets } from "../dist/viper/command.js";
import { judgeRuns, observeRuns } from "../dist/viper/runs.js";
import { CARGO, contentsOf, fileWith, folderWith, manifest, pcg, pcgJson, run, suite } from "./support.js";

const FIXTURES = readdirSync(suite("viper/contracts"));
const DEPENDENCY = '[dependencies]\nprusti-contracts = "0.2"\n';
const workspace = folderWith({
  "Cargo.toml": '[workspace]\nmembers = ["bank", "shop"]\nresolver = "2"',
  "bank/Cargo.toml": manifest("bank", DEPENDENCY),
  "bank/src/lib.rs": `mod account {
    use prusti_contracts::*;
    pub struct Account { cents: u32 }
    impl Account {
        #[ensures(result.balance() == cents)]
        pub fn new(cents: u32) -> Account { Account { cents } }
        #[pure]
        pub fn balance(&self) -> u32 { self.cents }
        #[requires(cents <= self.balance())]
        #[ensures(self.balance() == old(self.balance()) - cents)]
        pub fn take(&mut self, cents: u32) { self.cents -= cents }
        predicate! { pub fn is_empty(&self) -> bool { self.cents == 0 } }
    }
}
pub use account::Account;
pub trait Priced {
    #[prusti_contracts::pure]
    fn price(&self) -> u32 { 0 }
}
pub trait Cheap {}
#[prusti_contracts::ensures(result == item.price())]
#[prusti_contracts::refine_spec(where P: Cheap, [requires(item.price() < 5)])]
#[prusti_contracts::requires(false)]
pub fn charge<P: Priced>(item: &P) -> u32 { item.price() }`,
  "shop/Cargo.toml": manifest("shop", `${DEPENDENCY}bank = { path = "../bank" }`),
  "shop/src/main.rs": `fn main() {
    let mut account = bank::Account::new(5);
    account.take(5);
    prusti_contracts::prusti_assert!(account.is_empty());
    account.take(1);
}
use {bank::*, prusti_contracts::*};
struct Pear;
impl Cheap for Pear {}
impl bank::Priced for Pear { fn price(&self) -> u32 { 3 } }
fn sells() { assert!(bank::charge(&Pear) == 3) }`,
});

let observed: ReturnType<typeof observeRuns>;
let reports: Record<string, Awaited<ReturnType<typeof verifyTargets>>[number]>;
let untouched: ReturnType<typeof contentsOf>;
beforeAll(async () => {
  await installVerifier();
  observed = observeRuns(folderWith({}), [1, 2, 3], true);
  untouched = contentsOf(workspace);
  const targets = [
    ...FIXTURES.map((it) => suite(`viper/contracts/${it}`)),
    observed.file,
    join(workspace, "shop"),
  ];
  const all = await verifyTargets(targets, ["--prove", "contracts", "--verify-seconds", "300"]);
  reports = Object.fromEntries([...FIXTURES, "generated", "shop"].map((name, i) => [name, all[i]]));
});

function expectMarked(file, { unbuilt, findings, warnings }) {
  const lines = readFileSync(file, "utf8").split("\n");
  const marked = lines.flatMap(
    (text, i) =>
      / \/\/~ (.*)/
        .exec(text)?.[1]
        .split(" ")
        .map((kind) => `${i + 1} ${kind}`) ?? [],
  );
  const found = [...findings, ...warnings.map(({ line }) => ({ line, kind: "warning" }))].map(
    ({ line, kind }) => `${line} ${kind}`,
  );
  expect([unbuilt, found.sort()]).toEqual([undefined, marked.sort()]);
}

test.each(FIXTURES)("%s gets exactly its marked errors", (name) => {
  expectMarked(suite(`viper/contracts/${name}`), reports[name]);
});

test("unbounded arithmetic still has no negative unsigned number, and no endless proof by induction", async () => {
  const file = suite("viper/unbounded.rs");
  const flags = ["--prove", "contracts", "--assume-no-overflow", "--verify-seconds", "300"];
  expectMarked(file, (await verifyTargets([file], flags))[0]);
});

test("the report lists what was trusted or assumed, and gives counterexamples", () => {
  expect(reports["basics.rs"].assumptions).toEqual(
    expect.arrayContaining(["trusted seed", "assumed assertions"]),
  );
  expect(reports["traits.rs"].assumptions).toContain("trusted std::collections::BTreeSet::insert");
  const notes = reports["basics.rs"].findings
    .filter((it) => it.function === "assertions")
    .map((it) => it.note);
  expect(notes).toEqual(["pcg cannot rule it out for x = 4, c = false"]);
});

test("no panic or clause that a real run breaks is proved", () => {
  const { missed, caught, proved, undecided } = judgeRuns(observed, reports.generated);
  expect([missed, undecided, caught > 10, proved > 2]).toEqual([[], [], true, true]);
  expect(judgeRuns(observed, { findings: [] }).missed).toHaveLength(caught);
});

test("contracts and predicates hold across the crates of a workspace, which plain cargo still builds", async () => {
  expect(reports.shop).toMatchObject({ unbuilt: undefined, findings: [{ kind: "precondition", line: 5 }] });
  expect(reports.shop.assumptions).toContain("unverified account::Account::take");
  expect(contentsOf(workspace)).toEqual(untouched);
  expect((await run(CARGO, ["check"], { cwd: workspace })).status).toBe(0);
});

test("a failed precondition is shown at the call, with its clause", async () => {
  const { stdout, status } = await pcg(["viper", "--verify", "--prove", "contracts"], {
    cwd: join(workspace, "shop"),
  });
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /precondition may not hold\n +--> src\/main.rs:5:5\n.*\n +5 \| +account.take\(1\);\n/,
  );
  expect(stdout).toMatch(
    /bank\/src\/lib.rs:9:20\n.*\n.*#\[requires\(cents <= self.balance\(\)\)\]\n.*\^ the precondition/,
  );
});

test("clauses that rustc rejects change nothing for the other commands", async () => {
  const analysis = await pcgJson(["analyze", suite("viper/contracts/basics.rs"), "--check"]);
  expect(analysis.status).toBe(0);
  expect(JSON.stringify(analysis)).not.toContain("prusti_");
});

test("a clause that does not compile is rustc's error, and only for contracts", async () => {
  const file = fileWith("use prusti_contracts::*;\n#[requires(missing > 0)]\npub fn f() {}");
  const { status, stderr } = await pcg(["viper", file, "--verify", "--prove", "contracts"]);
  expect([status > 0, stderr]).toEqual([true, expect.stringContaining("cannot find value `missing`")]);
  expect((await pcg(["analyze", file])).status).toBe(0);
});

test("constants have the values that rustc gives them, or none", async () => {
  const constants = {
    A: ["i8", "-3 * 2"],
    B: ["u8", "(A as u8 >> 1) ^ !0"],
    C: ["usize", "usize::MAX / 3 % 7"],
    D: ["u8", "if true { 1 } else { 2 }"],
  };
  const items = Object.entries(constants).map(
    ([name, [type, value]]) => `const ${name}: ${type} = ${value};`,
  );
  const file = fileWith(
    `${items.join("\n")}\npub fn main() { let all = (A, B, C, D); println!("{all:?}"); }`,
  );
  await run(process.env.RUSTC ?? "rustc", [file, "--edition=2021", "-o", `${file}.exe`]);
  const printed = (await run(`${file}.exe`, [])).stdout.match(/-?\d+/g).map(BigInt);
  const [crate] = await dump(file);
  const valueOfConstant = await readConstants(crate);
  const body = crate.body(crate.bodies.find(({ name }) => name === "main"));
  expect(Object.keys(constants).map((text) => valueOfConstant(body, { text }))).toEqual(
    printed.with(3, undefined),
  );
});
