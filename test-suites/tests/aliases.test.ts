import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { aliasesAnywhere, aliasesAt, dependences, describeAlias } from "@pcg/flowistry-alias";
import { analyse } from "@pcg/pcg-core";
import { dump } from "@pcg/rust-mir/toolchain";
import { beforeAll, expect, test } from "vitest";
import { generateProgram } from "../dist/index.js";
import { fileWith, load, pcgJson, ROOT, run, suite } from "./support.js";

const SOURCE = `pub struct Two<'a, 'b> { a: &'a mut (u8, u8), b: &'b u8 }
fn eat<T>(_: T) {}
fn first(p: &mut (u8, u8)) -> &mut u8 { &mut p.0 }
pub fn f(mut p: (u8, u8), q: u8, mut z: u8, arg: &mut (u8, u8), raw: *mut u8, c: bool) {
    let two = Two { a: &mut p, b: &q };
    eat(0); // struct
    let part = first(two.a);
    let mut r = if c { &mut z } else { &mut arg.1 };
    eat(0); // branch
    let rr = &mut r;
    *rr = part;
    let mut run = || *r = 1;
    eat(0); // closure
    run();
    let through = unsafe { &mut *raw };
    eat(0); // raw
    eat((through, two.b));
}`;

let file: Awaited<ReturnType<typeof load>>;
beforeAll(async () => {
  file = await load(fileWith(SOURCE));
});

function ask(marker, query, text, path) {
  const { pcg, point, place } = file.before("f", marker);
  const answer = aliasesAt(pcg, point, path)[query](place(text));
  const names = answer.map(
    (it) => `${describeAlias(pcg, it)}${it.definite ? "!" : ""}${it.mutable ? "" : " (shared)"}`,
  );
  return names.filter((it) => !/\b_\d/.test(it)).sort();
}

test.each([
  ["// struct", "may", "two.a.1", ["(*two.a).1!", "p.1!"]],
  ["// struct", "reachable", "two", ["part of p", "q (shared)"]],
  ["// struct", "conflicts", "two.a.1", ["(*two.a).1!", "*two.a!", "p!", "p.1!"]],
  ["// branch", "may", "*part", ["*part!", "part of *two.a", "part of p"]],
  ["// branch", "may", "*r", ["(*arg).1", "(*arg).1 on entry", "*r!", "z"]],
  ["// branch", "must", "*r", ["*r!"]],
  [
    "// closure",
    "reachable",
    "run",
    ["(*arg).1", "(*arg).1 on entry", "*part", "*r", "part of *two.a", "part of p", "z"],
  ],
  ["// raw", "may", "*through", ["*raw!", "*through!", "unknown target *raw"]],
])("%s: %s of %s", (marker, query, place, expected) => {
  expect(ask(marker, query, place)).toEqual(expected);
});

test("on one path an alias is definite", () => {
  const { body, facts } = file.named("f");
  const from = facts.cfg.order.find((id) => body.blocks[id].terminator.kind === "switchInt");
  expect(
    ask("// branch", "must", "*r", [{ from, to: body.blocks[from].terminator.successors[1].block }]),
  ).toEqual(["*r!", "z!"]);
});

test("children, and the union over a body", () => {
  const { pcg, point, place } = file.before("f", "// branch");
  expect(
    aliasesAt(pcg, point)
      .children(place("p"))
      .map((it) => pcg.printer.names.place(it)),
  ).toEqual(["p", "p.0", "p.1"]);
  expect(aliasesAnywhere(pcg, place("*r")).map((it) => describeAlias(pcg, it))).toEqual(
    expect.arrayContaining(["z", "part of p"]),
  );
});

test("shared owners and shared arguments may be the same memory", async () => {
  const shared = await load(
    fileWith(`use std::{cell::Cell, rc::Rc};
pub fn f(a: &u8, b: &u8, wide: &u64, unique: &mut u8, (x, mut y): (u8, u8)) {
    let first = Rc::new(Cell::new(&x));
    let (second, other) = (first.clone(), Rc::new(0i8));
    y += 1;
    second.set(&y);
    let (inner, found) = (&*first, first.get());
    let _all = (inner, found, &other, &second, a, b, wide, unique); // here
}`),
  );
  const { pcg, point, place } = shared.before("f", "// here");
  const may = (text) =>
    aliasesAt(pcg, point)
      .may(place(text))
      .map((it) => describeAlias(pcg, it));
  expect(may("*a")).toEqual(["*a", "*a on entry", "*b on entry"]);
  expect(may("*unique")).toEqual(["*unique", "*unique on entry"]);
  expect(may("*inner")).toEqual(expect.arrayContaining(["part of first", "part of second"]));
  expect(may("*inner")).not.toContain("part of other");
  expect(may("*found")).toEqual(expect.arrayContaining(["x", "y"]));
});

test("pcg aliases", async () => {
  const { aliases } = await pcgJson(["aliases", `${suite("paper/examples.rs")}:45`, "*max3"]);
  const listed = aliases.map((it) => `${it.place}${it.definite ? "!" : ""}`);
  expect(listed.sort()).toEqual(["*max2", "*max3!", "pos.x", "pos.y", "z"]);
});

const CLIENTS = ["examples/clients/secret-flows.js", "test-suites/flows/graph-client.js"];

test.each(CLIENTS)("%s finds explicit and implicit flows, and no others", async (client) => {
  const source = `fn secret() -> u8 { 1 }
fn sink(_: u8) {}
pub fn leaks() {
    let mut pair = (0, 0);
    let r = &mut pair.0;
    *r = secret();
    sink(pair.1);
    if pair.0 > 0 {
        sink(1);
    }
}`;
  const { stdout } = await run(process.execPath, [join(ROOT, client), fileWith(source)]);
  expect(stdout).toBe("leaks: a secret reaches a sink by lines 6 -> 8 -> 9\n");
});

test("every body of a real crate gets its dependences", async () => {
  const [crate] = await dump("itertools@0.14.0");
  const edges = crate.bodies.map((entry) => dependences(analyse(crate.body(entry))).toGraphology().size);
  expect(edges.filter((count) => count > 0).length).toBeGreaterThan(1000);
});

const CELLS = [
  "a",
  "b",
  "c",
  "m0",
  "n0",
  "k0",
  "r0",
  "l0",
  "l1",
  "l2",
  "l3",
  "p.x",
  "p.y",
  "p0.x",
  "p0.y",
  "bx.x",
  "bx.y",
  "arr[0]",
  "list.value",
  "*arg",
];

test.each([1, 2, 3])("addresses at run time agree with the aliases, for seed %i", async (seed) => {
  const path = fileWith("");
  const items =
    'fn seen(line: u32, at: *const u32, cells: &[*const u32]) { println!("{line} {}", cells.iter().position(|it| *it == at).map_or(-1, |i| i as i32)); }\n';
  const probes = ["*$slot", "*$slot", "*r", "*s", "pm.y"].flatMap((place) =>
    Array(2).fill(`seen(line!(), &raw const ${place}, &cells);`),
  );
  const declarations = [`let cells = [${CELLS.map((it) => `&raw const ${it}`).join(", ")}];`];
  generateProgram(path, { seed, functions: 25, statements: probes, items, declarations });
  const calls = Array.from({ length: 25 }, (_, i) => `f${i}(&mut 0);`).join(" ");
  writeFileSync(path, `${readFileSync(path, "utf8")}fn main() { for _ in 0..20 { ${calls} } }\n`);
  expect(
    (await run(process.env.RUSTC ?? "rustc", [path, "--edition=2021", "-o", `${path}.exe`])).status,
  ).toBe(0);
  const observations = new Set((await run(`${path}.exe`, [])).stdout.trim().split("\n"));
  const program = await load(path);
  let definite = 0;
  for (const [line, index] of [...observations].map((it) => it.split(" ").map(Number))) {
    const { pcg, point, place } = program.atLine(line);
    const roots = aliasesAt(pcg, point)
      .may(place(/&raw const (.*), &cells/.exec(program.lines[line - 1])[1]))
      .filter((it) => it.kind === "remote" || (it.kind === "place" && it.place.owned));
    // An address that is no cell's is in a later link of the list.
    const actual = place(CELLS[index] ?? "list.next");
    const covers = (it) =>
      it.place === actual ||
      (it.part && actual.path.includes(it.place)) ||
      (index < 0 && it.place.path.includes(actual));
    expect(roots.some(covers), `line ${line} of ${path} saw ${CELLS[index]}`).toBe(true);
    for (const root of roots.filter((it) => it.definite))
      expect(covers(root), `line ${line} of ${path}`).toBe(true);
    definite += roots.filter((it) => it.definite).length;
  }
  expect(Math.min(observations.size, definite * 3)).toBeGreaterThan(30);
});
