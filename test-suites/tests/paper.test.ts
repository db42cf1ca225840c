// The paper's figures. Where rustc adds a temporary that a figure leaves out, a chain stands for the edge.
import { beforeAll, expect, test } from "vitest";
import { edgesOf, leadsTo, load, plain, suite } from "./support.js";

let file: Awaited<ReturnType<typeof load>>;
beforeAll(async () => {
  file = await load(suite("paper/examples.rs"));
});

function placeNodes({ pcg }, state) {
  const nodes = state.nodes().filter((node) => node.kind === "place" && !node.label);
  const named = nodes.map((node) => [plain(pcg.printer.node(node)), state.nodeCapability(node)]);
  return Object.fromEntries(
    named.filter(([name]) => !name.includes("_") || name === "x_ref" || name === "*x_ref"),
  );
}

/** The state after a phase of the first later statement with this text. */
function during({ pcg, point }, text, phase) {
  let at = point;
  while (!plain(pcg.printer.names.instruction(at)).startsWith(text)) at++;
  return pcg.stateAt(at, phase);
}

test("a partial move unpacks, and an assignment lets the place be packed", () => {
  const start = file.before("partial_move", "let old");
  expect(placeNodes(start, start.state)).toEqual({ pos: "E", new: "E" });
  const moved = file.before("partial_move", "pos.x = new");
  expect(placeNodes(moved, moved.state)).toEqual({
    pos: "none",
    "pos.x": "W",
    "pos.y": "E",
    old: "E",
    new: "E",
  });
  expect(moved.edges()).toEqual(["unpack: pos -> {pos.x, pos.y}"]);
  const end = file.before("partial_move", "(pos, old)");
  expect(placeNodes(end, end.state)).toEqual({ pos: "E", old: "E" });
  expect(end.edges()).toEqual([]);
});

test("a simple borrow", () => {
  const borrowed = file.before("simple_borrow", "*x_ref = new");
  const places = { pos: "W", "*pos": "none", "(*pos).x": "none", "(*pos).y": "E", new: "E" };
  expect(placeNodes(borrowed, borrowed.state)).toEqual({ ...places, x_ref: "E" });
  const common = [
    "alias: remote(pos) -> *pos",
    "deref: {pos, pos↓'a at l} -> *pos",
    "mutable borrow: remote(pos) -> pos↓'a at l",
    "unpack: *pos -> {(*pos).x, (*pos).y}",
  ];
  expect(borrowed.edges()).toEqual([...common, "mutable borrow: (*pos).x -> x_ref↓"].sort());

  const written = during(borrowed, "*x_ref =", "applyEffect");
  expect(placeNodes(borrowed, written)).toEqual({ ...places, x_ref: "W", "*x_ref": "E" });
  const through = [
    "alias: (*pos).x -> *x_ref",
    "deref: {x_ref, x_ref↓ at l} -> *x_ref",
    "mutable borrow: (*pos).x -> x_ref↓ at l",
  ];
  expect(borrowed.edges(written)).toEqual([...common, ...through].sort());

  const expired = file.before("simple_borrow", "let whole");
  expect(placeNodes(expired, expired.state)).toEqual({ pos: "E", x_ref: "W", new: "E" });
  expect(expired.edges()).toEqual(["mutable borrow: remote(pos) -> pos↓'a"]);
});

test("nested borrows go through future nodes", () => {
  const aboutF = (edges) => edges.filter((edge) => /\br?f\b/.test(edge) && !edge.includes("_↓"));
  const lent = file.before("nested", "(*rf).y = r3");
  expect(lent.capabilities("f", "rf")).toBe("none E");
  expect(aboutF(lent.edges())).toEqual([
    "flow: f↓ at l -> f↓ future",
    "flow: f↓ at l -> rf↓",
    "flow: rf↓ -> f↓ future",
    "mutable borrow: f -> rf↓",
  ]);

  const stored = during(lent, "(*rf).y =", "applyEffect");
  expect(lent.edges(stored)).toEqual(
    expect.arrayContaining([
      "deref: {rf, rf↓ at l} -> *rf",
      "flow: rf↓ at l -> (*rf)↓ at l",
      "flow: (*rf).y↓ -> (*rf)↓ future",
      "flow: (*rf)↓ future -> rf↓ future",
      "flow: rf↓ future -> f↓ future",
    ]),
  );
  expect(leadsTo(lent.pcg, stored, "remote(r3)", "f↓ future")).toBe(true);
  expect(leadsTo(lent.pcg, stored, "remote(r4)", "f↓ future")).toBe(false);

  const back = file.before("nested", "*f.x = 0");
  expect(back.capabilities("f", "rf")).toBe("E W");
  expect(back.edges().filter((edge) => edge.includes("future"))).toEqual([]);
  expect(back.edges().filter((edge) => edge.startsWith("call:"))).toHaveLength(2);
  for (const r of ["r1", "r2", "r3", "r4"])
    expect(leadsTo(back.pcg, back.state, `remote(${r})`, "f↓")).toBe(true);
});

test("dec_max has branch choices at its joins, and none in its branches", () => {
  const pcg = file.named("dec_max");
  const [c0, c1, c2, c3] = ["0>1", "0>2", "3>4", "3>5"];
  const borrows = (state) =>
    Object.fromEntries(
      state
        .edges()
        .filter(({ edge }) => edge.kind === "borrow" && !edge.sources[0].label)
        .map(({ edge, condition }) => [
          pcg.printer.node(edge.sources[0]),
          state.branchChoices(condition).map(({ from, to }) => `${from}>${to}`),
        ]),
    );
  const endOf = (block) =>
    pcg.stateAt(pcg.body.blocks[block].start + pcg.body.blocks[block].statements.length);
  expect(borrows(endOf(1))).toEqual({ "pos.x": [] });
  expect(borrows(endOf(2))).toEqual({ "pos.y": [] });
  expect(borrows(endOf(3))).toEqual({ "pos.x": [c0], "pos.y": [c1] });
  expect(borrows(endOf(4))).toEqual({ z: [] });
  expect(borrows(endOf(5))).toEqual({ "pos.x": [c0], "pos.y": [c1], "*max2": [] });
  const joined = file.before("dec_max", "*max3 = 0");
  expect(joined.state.block).toBe(6);
  expect(borrows(joined.state)).toEqual({ "pos.x": [c0, c3], "pos.y": [c1, c3], "*max2": [c3], z: [c2] });
  expect(joined.capabilities("pos.x", "pos.y", "z", "max2", "max3")).toBe("none none none W E");

  const path = [
    { from: 0, to: 2 },
    { from: 3, to: 5 },
  ];
  const filtered = joined.state.onPath(path);
  expect(borrows(filtered)).toEqual({ "pos.y": [], "*max2": [] });
  // Section 3.5: which places can be accessed is not path-sensitive.
  expect(["pos.x", "pos.y", "z"].map((it) => filtered.capability(joined.place(it)))).toEqual([
    "none",
    "none",
    "none",
  ]);

  const done = file.before("dec_max", "let done");
  expect(done.capabilities("pos", "z")).toBe("E E");
  const restored = (choices) =>
    pcg
      .annotationsOnPath(pcg.annotationsAt(done.point), choices)
      .filter(({ kind }) => kind === "restore")
      .map((it) => pcg.printer.annotation(it));
  expect(restored(path)).toEqual(["restore *max2", "restore pos.y"]);
  expect(restored([{ from: 3, to: 4 }])).toEqual(["restore z"]);
});

test("a call to max abstracts both arguments into its result", () => {
  const called = file.before("call_max", "*res = 0");
  expect(called.capabilities("pos.x", "pos.y", "rx", "ry", "res")).toBe("none none W W E");
  expect(called.edges()).toEqual([
    "alias: pos.x -> *rx",
    "alias: pos.y -> *ry",
    "call: _↓ at l -> res↓",
    "call: _↓ at l -> res↓",
    "deref: {rx, rx↓ at l} -> *rx",
    "deref: {ry, ry↓ at l} -> *ry",
    "mutable borrow: *rx -> _↓ at l",
    "mutable borrow: *ry -> _↓ at l",
    "mutable borrow: pos.x -> rx↓ at l",
    "mutable borrow: pos.y -> ry↓ at l",
    "unpack: pos -> {pos.x, pos.y}",
  ]);
  const [wand, ...others] = called.state.hyperedges();
  expect([wand.of, wand.sources.length, wand.targets.length, others]).toEqual(["call", 2, 1, []]);
  expect(
    called.state.unblockOrder(called.place("pos.x")).map(({ edge }) => plain(called.pcg.printer.edge(edge))),
  ).toEqual([
    "call: _↓ at l -> res↓",
    "mutable borrow: *rx -> _↓ at l",
    "deref: {rx, rx↓ at l} -> *rx",
    "mutable borrow: pos.x -> rx↓ at l",
  ]);
  expect(file.before("call_max", "let done").capabilities("pos", "res")).toBe("E W");

  const max = file.named("max");
  const region = ({ region }) => max.printer.names.region(region);
  expect(max.shape().edges.map(({ input, output }) => `${region(input)} ${region(output)}`)).toEqual([
    "'a 'r",
    "'b 'r",
  ]);
});

test("penultimate_mut's invariant lends *list to both cursors", () => {
  const pcg = file.named("penultimate_mut");
  const [{ invariant }, ...others] = pcg.loops();
  expect(others).toEqual([]);
  expect(placeNodes({ pcg }, invariant)).toEqual({ list: "W", "*list": "none", current: "E", prev: "E" });
  expect(edgesOf(pcg, invariant)).toEqual([
    "alias: remote(list) -> *list",
    "deref: {list, list↓'a at l} -> *list",
    "mutable borrow in loop: *list -> current↓",
    "mutable borrow in loop: *list -> prev↓",
    "mutable borrow: remote(list) -> list↓'a at l",
  ]);
  expect(invariant.hyperedges().map(({ sources, targets }) => [sources.length, targets.length])).toEqual([
    [1, 2],
  ]);
});
