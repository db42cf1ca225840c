// The mutants that test edges: their controls, the permitted uses, and what each notices in a faulty PCG.
import { readFileSync } from "node:fs";
import { judge, mutantDiff, prepareCase, TESTED_EDGES } from "@pcg/mutation-tester";
import { Names } from "@pcg/rust-mir";
import { beforeAll, describe, expect, test } from "vitest";
import { fileWith, folderWith, load, pcg, pcgJson, run } from "./support.js";

const SOURCE = `
fn mark() {}
fn more() -> bool { false }
fn eat<T>(_: T) {}
fn first<'a>(a: &'a mut u8, _: &mut u8) -> &'a mut u8 { a }
fn shorten<'a: 'b, 'b>(x: &'a mut u8) -> &'b mut u8 { x }

pub fn by_borrow(mut x: u8, mut y: u8) {
    let v = &mut x;
    let other = &mut y;
    mark();
    eat((v, other));
}
pub fn by_flow(mut x: u8, mut y: u8) {
    let v = Some(&mut x);
    let other = &mut y;
    mark();
    eat((v, other));
}
pub fn by_call(mut x: u8, mut y: u8) {
    let other = &mut y;
    let v = first(&mut x, other);
    mark();
    eat((v, other));
}
pub fn by_loop(x: u8, y: u8) {
    let mut v = &0;
    let other = &y;
    while more() { v = &x; }
    mark();
    eat((v, other));
}
pub fn by_future(mut x: u8, mut y: u8) {
    let mut v = None;
    let other = &mut y;
    let slot = &mut v;
    *slot = Some(&mut x);
    mark();
    eat((v, other));
}
pub fn returned<'a>(x: &'a mut u8, y: &mut u8) -> &'a mut u8 {
    let v = first(x, y);
    mark();
    v
}
pub fn lent_for_ever(x: &'static mut u8) {
    let v: &'static mut u8 = &mut *x;
    mark();
    eat(v);
}
pub fn pushed_later(mut x: u8) {
    let mut list = Vec::new();
    let v = &mut x;
    mark();
    list.push(v);
}
pub fn copied_earlier(x: u8, y: u8) {
    let mut pair = (&y, 0);
    let early = pair.0;
    pair.0 = &x;
    mark();
    eat((pair, early));
}
pub fn function_in_a_variable(mut x: u8) {
    let f = shorten;
    let v = f(&mut x);
    mark();
    eat(v);
}
pub fn partly_moved(mut x: u8, mut y: u8) {
    let pair = (Some(&mut x), Some(&mut y));
    let v = pair.0;
    mark();
    eat((v, pair.1));
}
pub fn early(mut x: u8) -> u8 {
    let r = &mut x;
    *r = 1;
    *r = 2;
    x
}
`;

let file: unknown;
beforeAll(async () => {
  file = await load(fileWith(SOURCE));
});

/** A function's PCG, with some of its answers changed. */
function faulty(name, change) {
  const graph = file.named(name);
  const stateAt = (point) => {
    const state = graph.stateAt(point);
    return Object.assign(Object.create(state), change(state, graph));
  };
  return { body: graph.body, facts: graph.facts, stateAt };
}

function withoutEdges(isLost) {
  return (state) => ({ edgesFrom: (node) => state.edgesFrom(node).filter(({ edge }) => !isLost(edge)) });
}

/** The verdicts on the order of expiry at a function's `mark()`, such as `x then v: killed`. */
async function atMark(name, change = () => ({})) {
  const { point } = file.before(name, "mark()");
  const claims = faulty(name, change);
  const { facts, mutants, leftOut } = prepareCase(claims, { maxPerFunction: 4000 });
  const chosen = mutants.filter((it) => it.point === point && (it.blocker ?? it.bystander));
  const [judged] = await judge([{ facts, mutants: chosen, leftOut }]);
  const names = new Names(claims.body);
  const describe = ({ mutant, verdict }) =>
    `${names.place(mutant.place)} then ${names.place(mutant.blocker ?? mutant.bystander)}: ${verdict}`;
  const find = (text) => judged.judgements.find((it) => describe(it) === text);
  return { ...judged, chosen, find, verdicts: judged.judgements.map(describe).sort() };
}

describe.each([
  ["borrow", "by_borrow", "BorrowExpiryOrder"],
  ["flow", "by_flow", "BorrowExpiryOrder"],
  ["call", "by_call", "AbstractExpiryOrder"],
  ["loop", "by_loop", "AbstractExpiryOrder"],
  ["future", "by_future", "BorrowExpiryOrder"],
])("a %s edge", (edge, name, mutator) => {
  test("forbids the use of its variable after the access, and of no other", async () => {
    const { verdicts, find } = await atMark(name);
    expect(verdicts).toEqual([
      "x then other: accepted",
      "x then v: killed",
      "y then other: killed",
      "y then v: accepted",
    ]);
    expect(find("x then v: killed").mutant).toMatchObject({ edge, mutator });
  });
});

test.each([
  ["flow", "by_flow", (edge) => edge.kind === "borrowFlow"],
  ["call", "by_call", (edge) => edge.kind === "abstraction"],
  ["future", "by_future", (edge) => edge.kind === "borrowFlow" && edge.flow === "update"],
  ["call through a variable", "function_in_a_variable", (edge) => edge.kind === "abstraction"],
])("a lost %s edge permits a use that NLL and Polonius reject", async (_, name, isLost) => {
  const rejected = (await atMark(name, withoutEdges(isLost))).find("x then v: rejected");
  expect(rejected).toMatchObject({ byPolonius: true, alone: true, error: expect.stringContaining("E0499") });
  // The file's first line is the command that shows the error.
  const path = fileWith(rejected.reproduction);
  const flags = rejected.reproduction.match(/^\/\/ RUSTC_BOOTSTRAP=1 rustc (.*) FILE/)[1].split(" ");
  expect(flags).toContain("-Zpolonius=legacy");
  const options = { env: { RUSTC_BOOTSTRAP: "1" }, cwd: folderWith({}) };
  expect((await run(process.env.RUSTC ?? "rustc", [...flags, path], options)).stderr).toContain("E0499");
});

test("an invented edge leaves a survivor, although the place is borrowed either way", async () => {
  const { place } = file.before("by_borrow", "mark()");
  const invent = (state) => {
    const [from, to] = ["v", "other"].map((it) => state.holders(place(it), place(it).ty.regions[0])[0]);
    const edge = { kind: "borrowFlow", flow: "value", sources: [from], targets: [to] };
    return { edgesFrom: (node) => [...state.edgesFrom(node), ...(node === from ? [{ edge }] : [])] };
  };
  const survivor = (await atMark("by_borrow", invent)).find("x then other: live");
  expect(mutantDiff(file.named("by_borrow").body, survivor.mutant)).toContain(
    "+ _new = &mut x\n+ _use = &other\n+ unreachable\n",
  );
});

test("a borrow that the function returns is tested too", async () => {
  expect((await atMark("returned")).verdicts).toContain("*x then v: killed");
});

test("a mutant that rustc rejects without its use is no kill", async () => {
  const { chosen, verdicts, leftOut } = await atMark("lent_for_ever");
  expect(chosen.filter((it) => it.blocker)).not.toEqual([]);
  expect(verdicts).toEqual([]);
  expect(leftOut.controlRejected).toBe(chosen.length);
});

test("Polonius accepts the use of a variable that gets the borrow only later", async () => {
  const { find } = await atMark("pushed_later");
  expect(find("x then list: accepted").byPolonius).toBe(true);
  expect(find("x then v: killed").byPolonius).toBeUndefined();
});

test("a copy from before the loan, which both checkers blame, is counted as left out", async () => {
  const { verdicts, leftOut } = await atMark("copied_earlier");
  expect(verdicts).toEqual(["x then pair: killed", "y then early: killed", "y then pair: killed"]);
  expect(leftOut.earlierCopy).toBe(1);
});

test("a variable goes on blocking what a part that was moved out of it borrows, as it does for rustc", async () => {
  const { verdicts } = await atMark("partly_moved");
  expect(verdicts).toEqual([
    "x then pair: killed",
    "x then v: killed",
    "y then pair: killed",
    "y then v: accepted",
  ]);
});

test("a loan that ends one point early is noticed, even in a small sample", async () => {
  const { pcg: graph, point, place } = file.before("early", "*r = 2");
  const facts = Object.assign(Object.create(graph.facts), {
    loansInScope: (at) => (at === point ? [] : graph.facts.loansInScope(at)),
    loansEndingAt: (at) => (at === point ? graph.facts.loans : []),
  });
  const stateAt = (at) => graph.stateAt(at === point ? at + 1 : at);
  const claims = { body: graph.body, facts, stateAt };
  const [{ judgements }] = await judge([prepareCase(claims, { maxPerFunction: 8 })]);
  const rejected = judgements.filter(({ verdict }) => verdict === "rejected");
  expect(rejected.map(({ mutant }) => [mutant.point, mutant.place])).toContainEqual([point, place("x")]);
});

test("the report counts each order mutant under one kind of edge", async () => {
  const args = ["mutate", fileWith(SOURCE.replace(/pub fn function_in[^}]*}/, "")), "--out", folderWith({})];
  const { status, edges, mutators, permitted, permittedUses, leftOut } = await pcgJson(args);
  expect(status).toBe(0);
  expect(Object.keys(edges)).toEqual([...TESTED_EDGES]);
  const kills = Object.values(edges).map(({ killed }) => killed);
  expect(Math.min(...kills)).toBeGreaterThan(0);
  expect(kills.reduce((a, b) => a + b)).toBe(
    mutators.BorrowExpiryOrder.total + mutators.AbstractExpiryOrder.total,
  );
  expect(permittedUses.acceptedOnlyByPolonius).toBeGreaterThan(0);
  expect(permittedUses.accepted).toBeGreaterThan(permittedUses.acceptedOnlyByPolonius);
  expect(permitted.accepted).toBeGreaterThan(permittedUses.accepted);
  const { stdout } = await pcg(args);
  expect(stdout).toMatch(new RegExp(`^future +${edges.future.total} +${edges.future.killed} +0 +0 `, "m"));
  expect(stdout).toMatch(new RegExp(`^rustc also rejects the control +${leftOut.controlRejected}$`, "m"));
  expect(stdout).toContain(`${permittedUses.acceptedOnlyByPolonius} of them only by Polonius`);
});

test("in the source too, a kill needs its control", async () => {
  const path = fileWith(SOURCE);
  const { status, edges, leftOut } = await pcgJson(["mutate", path, "--source", "--out", folderWith({})]);
  expect([status, readFileSync(path, "utf8")]).toEqual([0, SOURCE]);
  for (const kind of TESTED_EDGES) expect(edges[kind].killed).toBeGreaterThan(0);
  // `returned` and `lent_for_ever` lend for longer than any path.
  expect(leftOut.controlRejected).toBeGreaterThan(0);
});
