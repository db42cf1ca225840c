import { analyse, PHASES } from "@pcg/pcg-core";
import { LimitError } from "@pcg/rust-mir";
import { beforeAll, expect, test } from "vitest";
import { edgesOf, fileWith, leadsTo, load, plain, suite } from "./support.js";

let file: Awaited<ReturnType<typeof load>>;
beforeAll(async () => {
  file = await load(suite("paper/examples.rs"));
});

test("a statement's work is spread over four phases", () => {
  const { pcg, point } = file.before("partial_move", "let old");
  const texts = PHASES.map((phase) =>
    pcg.annotationsAt(point + 1, phase).map((it) => pcg.printer.annotation(it)),
  );
  expect(texts).toEqual([["unpack pos"], ["weaken pos.x"], [], ["restore old"]]);
});

test("states do not depend on the order in which they are asked for", () => {
  const pcg = file.named("nested");
  const points = Array.from({ length: pcg.body.blocks[0].statements.length }, (_, i) => i);
  const forwards = points.map((point) => pcg.stateAt(point, "applyEffect"));
  const backwards = points.reverse().map((point) => edgesOf(pcg, pcg.stateAt(point, "applyEffect")));
  expect(forwards.map((state) => edgesOf(pcg, state))).toEqual(backwards.reverse());
});

test("a call's result exists only on its return edge", () => {
  const { pcg, place } = file.before("call_max", "*res = 0");
  const to = (label) => pcg.body.blocks[0].terminator.successors.find((it) => it.label === label).block;
  expect(pcg.stateOnEdge(0, to("return")).capability(place("res"))).toBe("E");
  expect(pcg.stateOnEdge(0, to("unwind")).capability(place("res"))).toBe("W");
});

test("blockers name the loans of a place's parts", () => {
  const { pcg, state, place } = file.before("call_max", "*res = 0");
  const blockers = (text) =>
    state.blockers(place(text)).map(({ edge }) => pcg.printer.names.place(edge.loan.place));
  expect([blockers("pos"), blockers("pos.y"), blockers("res")]).toEqual([["pos.x", "pos.y"], ["pos.y"], []]);
});

test("a shape has a post-state for each nested lifetime", () => {
  const pcg = file.named("replace_x");
  const name = ({ local, region }) => plain(`${local}${pcg.printer.names.region(region)}`);
  expect(pcg.shape().edges.map(({ input, output }) => `${name(input)} ${name(output)}`)).toEqual([
    "1'a 1'a",
    "2'a 1'a",
  ]);
});

test("a state is a graphology graph", () => {
  const graph = file.before("call_max", "*res = 0").state.toGraphology();
  const pos = graph.findNode((_, { label }) => label === "pos");
  expect(graph.getNodeAttribute(pos, "capability")).toBe("none");
  expect(graph.mapOutNeighbors(pos, (_, { label }) => label)).toEqual(["pos.x", "pos.y"]);
});

test("bad arguments and limits are named", () => {
  const pcg = file.named("max");
  expect(() => pcg.stateAt(10_000)).toThrow("max has no point 10000");
  expect(() => pcg.annotationsOnEdge(0, 0)).toThrow("bb0 has no edge to bb0");
  expect(() => analyse(pcg.body, { seconds: 0 })).toThrow(LimitError);
});

test("a chain of 200 ifs keeps each borrow on its own path", async () => {
  const each = (line) => Array.from({ length: 200 }, (_, i) => line(i)).join("\n");
  const source = `pub fn chain(c: bool) -> u8 {\n${each((i) => `let x${i} = 0u8;`)}\nlet mut r = &0;
${each((i) => `if c { r = &x${i}; }`)}\nlet last = *r;\nlast }`;
  const { pcg, state } = (await load(fileWith(source))).before("chain", "let last");
  expect(pcg.check()).toEqual([]);
  const switches = pcg.facts.cfg.order.filter((id) => pcg.body.blocks[id].terminator.kind === "switchInt");
  const path = switches.map((from, i) => ({
    from,
    to: pcg.body.blocks[from].terminator.successors[i === 7 ? 1 : 0].block,
  }));
  const reaches = (on) => ["x6", "x7", "x199"].map((x) => leadsTo(pcg, on, x, "r↓"));
  expect([reaches(state), reaches(state.onPath(path))]).toEqual([
    [true, true, true],
    [false, true, false],
  ]);
});

test("cleanup blocks have graphs, in which a destructor keeps its loan", async () => {
  const { named } = await load(suite("cases/capabilities.rs"));
  const pcg = named("a_destructor_keeps_its_loan_alive");
  const { start, statements } = pcg.body.blocks.find((it) => it.cleanup && it.terminator.kind === "drop");
  expect(leadsTo(pcg, pcg.stateAt(start + statements.length), "a", "guard↓")).toBe(true);
});

test("a closure's shape has the bounds that rustc infers from its body", async () => {
  const { named } = await load(suite("graphs/closures.rs"));
  const reachesResult = (name) =>
    named(`${name}::{closure#0}`)
      .shape()
      .edges.some(({ input, output }) => input.local === 2 && output.local === 0);
  expect(
    ["a_closure_passes_on_what_it_is_given", "a_closure_that_returns_its_capture_does_not"].map(
      reachesResult,
    ),
  ).toEqual([true, false]);
});

test("activating a two-phase borrow packs what was read meanwhile", async () => {
  const pcg = (await load(suite("graphs/borrows.rs"))).named(
    "activating_a_borrow_packs_what_was_read_meanwhile",
  );
  const { start, statements } = pcg.body.blocks[1];
  const unpacked = (state) => state.edges().filter(({ edge }) => edge.kind === "unpack");
  expect(
    pcg
      .stateAt(start + statements.length, "applyOperands")
      .edges()
      .map(({ edge }) => edge.mode),
  ).toContain("mutable");
  expect(unpacked(pcg.stateAt(start + statements.length, "applyOperands"))).toEqual([]);
});

test("under Polonius loans are in scope by location", async () => {
  const options = { borrowChecker: "polonius" };
  const cases = await load(suite("cases/capabilities.rs"), options);
  expect(cases.all.flatMap((pcg) => pcg.check())).toEqual([]);
  expect(cases.before("a_loan_can_outlast_its_flow_under_nll", "mark()").capabilities("a", "b")).toBe(
    "E none",
  );

  const source = `pub fn first_or_new(v: &mut Vec<u8>) -> &mut u8 {
    if let Some(first) = v.first_mut() {
        return first;
    }
    v.push(0);
    &mut v[0]
}`;
  const { all, before } = await load(fileWith(source), options);
  expect(all[0].check()).toEqual([]);
  expect([
    before("first_or_new", "return").capabilities("*v"),
    before("first_or_new", "v.push").capabilities("*v"),
  ]).toEqual(["none", "E"]);
});
