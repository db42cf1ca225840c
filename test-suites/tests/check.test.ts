// Each test breaks one thing in a correct analysis, and the check must name it.

import { analyse } from "@pcg/pcg-core";
import { beforeAll, expect, test } from "vitest";
import { fileWith, load } from "./support.js";

const SOURCE = `
fn more() -> bool { true }
fn eat<T>(_: T) {}
pub fn borrow(mut pair: (u8, String)) { let r = &mut pair.0; *r = 1; eat(pair.1); }
pub fn whole(mut pair: (u8, u8)) { let r = &mut pair; r.0 = 1; eat(pair); }
pub fn nested<'a>(mut v: Vec<&'a u8>, x: &'a u8) { let r = &mut v; r.push(x); eat(v); }
pub fn cursor(a: u8, b: &u8) { let mut r = &a; while more() { eat(r); r = b; } }
`;

let file: Awaited<ReturnType<typeof load>>;
beforeAll(async () => {
  file = await load(fileWith(SOURCE));
});

/** Replaces the first annotation whose text matches, and gives the checks that then fail. */
function broken(name, pattern, replace) {
  const pcg = analyse(file.named(name).body);
  expect(pcg.check()).toEqual([]);
  const matches = (annotation) => pattern.test(pcg.printer.annotation(annotation));
  const block = pcg.analysis.blocks.find((it) => it?.annotations.some(matches));
  const at = block.annotations.findIndex(matches);
  const replacements = replace(block.annotations[at], block.entry);
  block.annotations.splice(at, 1, ...replacements);
  block.phaseEnds = block.phaseEnds.map((end) => (end > at ? end + replacements.length - 1 : end));
  return pcg.check().map(({ check, message }) => `${check}: ${message}`)[0];
}

test("a missing borrow edge", () => {
  expect(broken("borrow", /^add mutable borrow/, () => [])).toBe(
    "compiler agreement: pair is E in the graph, but none for the compiler",
  );
});

test("a borrow that never expires", () => {
  expect(broken("whole", /^expire/, () => [])).toMatch(
    /^precondition: cannot restore pair: mutable borrow: pair -> r↓.* blocks it/,
  );
});

test("a pack of a place whose part is borrowed", () => {
  const early = (it, { edges, nodes }) => {
    const { place } = it.edge.source;
    const edge = edges.expansion(
      nodes.place(place.parent),
      file.named("borrow").facts.places.siblings(place),
    );
    return [it, { ...it, kind: "pack", edge }];
  };
  expect(broken("borrow", /^add mutable borrow/, early)).toMatch(
    /^precondition: cannot pack pair: mutable borrow: pair.0 -> r↓.* blocks it/,
  );
});

test("the removal of an edge that is not there", () => {
  expect(broken("whole", /^expire/, (it) => [it, it])).toMatch(
    /^precondition: cannot expire .*: the edge is not there/,
  );
});

test("a missing flow", () => {
  expect(broken("nested", /^add flow: v↓.* -> r↓/, () => [])).toMatch(
    /^compiler agreement: r holds the caller's loan in v↓'a for .* by Polonius's rules, but not in the graph/,
  );
});

test("a borrow of the wrong kind", () => {
  const shared = (it, { edges }) => [
    { ...it, edge: edges.borrow(it.edge.source, it.edge.target, "shared", it.edge.loan) },
  ];
  expect(broken("borrow", /^add mutable borrow/, shared)).toMatch(
    /^compiler agreement: pair is R in the graph/,
  );
});

test("a move that is not recorded", () => {
  expect(broken("borrow", /^weaken pair.1/, () => [])).toMatch(
    /^compiler agreement: pair is E in the graph, but W/,
  );
});

test("an access without its unpack", () => {
  expect(broken("borrow", /^unpack pair/, () => [])).toBe(
    "precondition: pair.0 is not in the graph on every path",
  );
});

test("an edge with the wrong ends", () => {
  const reversed = (it, { edges }) => [
    { ...it, edge: edges.borrow(it.edge.target, it.edge.source, "mutable") },
  ];
  expect(broken("borrow", /^add mutable borrow/, reversed)).toMatch(
    /^edge signature: .* from a place to a projection/,
  );
});

test("a cycle", () => {
  const both = (it, { edges }) => [it, { ...it, edge: edges.flow(it.edge.target, it.edge.source, "value") }];
  expect(broken("nested", /^add flow: v↓.* -> r↓/, both)).toMatch(/^acyclic: /);
});

test("two nodes for one content", () => {
  const beside = (it, { edges, nodes }) => {
    const { source, target } = it.edge;
    return [
      it,
      { ...it, edge: edges.flow(source, nodes.current(target.base.place, target.region), "value") },
    ];
  };
  expect(broken("nested", /^add flow: v↓.* -> v↓'a future/, beside)).toMatch(
    /^nodes: v has a current and a future/,
  );
});

test("a readable place without its projection", () => {
  expect(broken("nested", /^label v↓'a future as/, () => [])).toMatch(/^nodes: v /);
});

test("an invariant that a back edge does not meet", () => {
  const pcg = analyse(file.named("cursor").body);
  const { entry } = pcg.analysis.blocks[pcg.loops()[0].head];
  const { edge, when } = entry.allLinks().find((link) => link.edge.kind === "abstraction");
  entry.apply({ kind: "removeEdge", edge, condition: when });
  expect(pcg.check()).toMatchObject([
    { check: "compiler agreement", message: expect.stringMatching(/^r holds the caller's loan in b↓/) },
    { check: "back edge", message: "r holds a borrow that the invariant does not let it hold" },
  ]);
});
