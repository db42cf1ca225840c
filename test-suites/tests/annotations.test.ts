// The order of annotations, and what a path may and may not change. rustc's verdicts are in the comments.
import { beforeAll, expect, test } from "vitest";
import { fileWith, load, pcgJson, plain } from "./support.js";

const SOURCE = `#![allow(unused)]
fn eat<T>(_: T) {}
pub struct Link { next: Option<Box<Link>> }
pub fn last(mut at: &mut Link) -> &mut Link {
    while let Some(_) = at.next { at = at.next.as_mut().unwrap(); }
    at
}
pub fn walk(mut at: &mut Link) {
    while let Some(next) = &mut at.next { at = next; }
}
pub fn twice(mut x: u8) -> u8 {
    let a = &x;
    let b = &x;
    let first = *a;
    let second = *b; // x = 0 before this line: E0506
    x = first;
    x ^ second
}
pub fn branch(c: bool, mut x: u8, mut y: u8) {
    let r = if c { &mut x } else { &mut y };
    let _pause = 0; // x = 1 before this line: E0506
    *r = 2;
}
pub fn early(mut x: u8) -> u8 {
    let r = &mut x;
    *r = 1;
    *r = 2; // x = 0 before this line: E0506
    x
}
`;

let file: Awaited<ReturnType<typeof load>>;
beforeAll(async () => {
  file = await load(fileWith(SOURCE));
});

test.each(["last", "walk"])(
  "the back edge of %s packs a place only after all that leaves its parts",
  (name) => {
    const pcg = file.named(name);
    const [{ head, latches }] = pcg.loops();
    const annotations = pcg.annotationsOnEdge(latches[0], head);
    const removals = annotations.filter(({ kind }) => kind === "pack" || kind === "removeEdge");
    expect(removals.filter(({ kind }) => kind === "pack").length).toBeGreaterThan(1);
    const outOfOrder = removals.filter(({ edge }, i) =>
      removals.slice(i + 1).some((later) => later.edge.sources.some((it) => edge.targets.includes(it))),
    );
    expect(outOfOrder.map((it) => pcg.printer.annotation(it))).toEqual([]);
  },
);

test("a place is restored when its last loan ends", () => {
  const pcg = file.named("twice");
  const aboutX = pcg.facts.cfg
    .points({ cleanup: false })
    .flatMap((point) => pcg.annotationsAt(point))
    .filter(({ reason, kind }) => reason === "unused" && (kind === "expire" || kind === "restore"))
    .map((it) => plain(pcg.printer.annotation(it)));
  expect(aboutX).toEqual(["expire shared borrow: x -> a↓", "expire shared borrow: x -> b↓", "restore x"]);
});

test("a path narrows the edges, and raises no capability", () => {
  const { state, place, edges } = file.before("branch", "_pause");
  const elseBranch = state.onPath([{ from: 0, to: 2 }]);
  expect(edges(elseBranch).filter((it) => /borrow: [xy] /.test(it))).toEqual([
    expect.stringContaining("borrow: y"),
  ]);
  expect(elseBranch.capability(place("x"))).toBe("none");
  expect(elseBranch.nodeCapability(elseBranch.node(place("x")))).toBe("none");
});

test("a loan lasts until the last use of its reference", () => {
  expect(file.before("early", "*r = 2").capabilities("x")).toBe("none");
});

test("a borrow of the rest of an array conflicts with a moved element", async () => {
  // rustc: E0382 on the second line.
  const source = "pub fn f(row: [String; 2]) {\nlet [_, _last] = row;\nlet [ref _all @ ..] = row;\n}";
  const [pcg] = (await load(fileWith(source), { keepRejected: true })).all;
  expect(pcg.conflicts()).toMatchObject([{ access: "shared", needs: "R" }]);
});

test("no element of an array can be used by index once a pattern has moved one", async () => {
  // rustc: E0382 for `&row[0]`, `&mut row[0]` and `row[0] = ..` on the third line.
  const file = fileWith(
    "pub fn f(mut row: [String; 3]) -> usize {\nlet [_, middle, _] = row;\nmiddle.len()\n}",
  );
  const { places } = await pcgJson(["explain", `${file}:3`, "row[0]", "row[_]"]);
  const nothing = {
    capability: "none",
    can: { read: false, assign: false, borrowMutably: false, move: false },
  };
  expect(places).toMatchObject([nothing, nothing]);
});

test("analyze --check counts the loans on which rustc overrules the graph, by cause", async () => {
  const source = `
    fn eat<T>(_: T) {}
    pub fn plain(mut a: u8) { let r = &mut a; *r = 1; }
    pub fn given_away<'a, F: Fn(&'a mut u8)>(f: F, x: &'a mut u8) { f(x); }
    pub fn one_branch<'a>(c: bool, x: &'a mut u8) -> &'a u8 { let r = &*x; if c { return r; } &0 }`;
  const count = async (name) => {
    const { overrides, overridesByCause } = await pcgJson([
      "analyze",
      fileWith(source),
      "--check",
      "--function",
      name,
    ]);
    return [overrides, Object.keys(overridesByCause).filter((cause) => overridesByCause[cause] > 0)];
  };
  expect(await count("plain")).toEqual([0, []]);
  expect(await count("given_away")).toEqual([1, ["lentToCaller"]]);
  expect(await count("one_branch")).toEqual([1, ["locationInsensitive"]]);
});
