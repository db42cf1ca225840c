import { borrowFacts, instructionAt, locate } from "@pcg/rust-mir";
import { dump, sourceMapsAt } from "@pcg/rust-mir/toolchain";
import { expect, test } from "vitest";
import { fileWith } from "./support.js";

// After `//?`: whether the line is in a closure, and the variables that can be named just before it.
const SOURCE = `macro_rules! attempt { ($body:block) => { (|| $body)() }; }
macro_rules! lend { ($owner:ident as $name:ident) => { let $name = &mut $owner; }; }
macro_rules! reset { ($x:ident) => { $x = 0 }; }
pub fn wrapped(mut a: u8, iter: Vec<u8>, o: Option<u8>) -> Option<u8> {
    attempt!({                          //? function a iter o
        let inner = &mut a;             //? closure a
        *inner = 2;                     //? closure a inner
    });
    lend!(a as b);                      //? function a iter o
    *b = 1;                             //? function a iter o b
    reset!(a);                          //? function a iter o b
    println!("one");                    //? function a iter o b
    println!("two");                    //? function a iter o b
    let v = vec![1];                    //? function a iter o b
    assert!(v.len() > 0);               //? function a iter o b v
    assert_eq!(1, 2);                   //? function a iter o b v
    for x in iter {                     //? function a iter o b v
        println!("{x}");                //? function a iter o b v x
        o?;                             //? function a iter o b v x
    }
    match o {                           //? function a iter o b v
        Some(1) => println!("one"),     //? function a iter o b v
        Some(_) => unreachable!(),      //? function a iter o b v
        None => panic!("none"),         //? function a iter o b v
    }
    v.iter()                            //? function a iter o b v
        .filter(|it|                    //? function a iter o b v
            **it > 1)                   //? closure it
        .count();
    // A comment.
    if let Some(q) = o {                //? function a iter o b v
        return Some(q);                 //? function a iter o b v q
    }
    None
}
pub struct Options { sorter: Option<String>, names: Vec<String> }
pub async fn names(options: &mut Options, (left, _): (u8, u8)) -> usize {
    let Some(sorter) = &mut options.sorter else { return 0 };  let name = &options.names[1];
    sorter.len() + name.len() + String::from("x").len()
}`;
const LINES = SOURCE.split("\n");
const lineWith = (text) => LINES.findIndex((it) => it.includes(text)) + 1;

const file = fileWith(SOURCE);
const [crate] = await dump(file);

async function at(line, column) {
  const bodies = await sourceMapsAt(crate, file, { line, column });
  return locate(
    bodies.map(({ map }) => map),
    { line, column },
  );
}

const namesAt = ({ map, point, position }) => map.variablesAt(point, position).map(({ name }) => name);

test.each(LINES.flatMap((text, i) => (text.includes("//? ") ? [[i + 1, text.split("//? ")[1]]] : [])))(
  "line %i is in the %s",
  async (line, expected) => {
    const location = await at(line);
    expect([location.map.body.kind, ...namesAt(location)].join(" ")).toBe(expected);
    expect([location.isExact, location.map.spanAt(location.point).line]).toEqual([true, line]);
  },
);

test("a line of a method chain is the moment before its call", async () => {
  const { map, point } = await at(lineWith(".count()"));
  expect(instructionAt(map.body, point).callee.ty.path.name).toMatch(/count$/);
});

test("a line without code is marked as standing for the next, and one outside functions has no answer", async () => {
  const line = lineWith("// A comment");
  expect(await at(line)).toMatchObject({ isExact: false, position: { line: line + 1 } });
  expect(await at(1)).toBeUndefined();
});

test("no point lands in a macro's definition", async () => {
  for (const { map } of [await at(5), await at(6)]) {
    const lines = Array.from({ length: map.body.pointCount }, (_, point) => map.spanAt(point).line);
    expect(Math.min(...lines)).toBeGreaterThan(3);
  }
});

test("the code of one macro call lands on no other, in a match or with promoted constants", async () => {
  const other = fileWith(`use std::fmt::{Formatter, Result};
pub fn arms(f: &mut Formatter, o: &(u8, String, String)) -> Result {
    match o {
        (0, ..) => write!(f, "zero"),
        (1, ..) => write!(f, "one"),
        (2, a, b) => write!(f, "{}={}", a, b),
        (_, a, b) => write!(f, "{}:{}", a, b),
    }
}
pub fn promoted(c: char, text: String) -> (u8, Vec<u8>) {
    assert_eq!(c, '|');
    drop(text);
    (1, vec![])
}`);
  const [crate] = await dump(other);
  const linesOf = async (line) => {
    const [{ map }] = await sourceMapsAt(crate, other, { line });
    const points = borrowFacts(map.body).cfg.points({ cleanup: false });
    const isCode = (point) => ["assign", "call"].includes(instructionAt(map.body, point).kind);
    return { map, points: points.filter(isCode) };
  };
  const arms = await linesOf(4);
  const writes = arms.points.filter((it) =>
    /write_fmt$/.test(instructionAt(arms.map.body, it).callee?.ty.path.name),
  );
  expect(writes.map((it) => arms.map.spanAt(it).line).sort()).toEqual([4, 5, 6, 7]);
  const { map, points } = await linesOf(11);
  const lines = points.map((it) => map.spanAt(it).line).filter((it) => it > 11);
  expect(lines).toEqual(lines.toSorted());
});

test("an async function has its own name and parameters, and a column narrows a line", async () => {
  const line = lineWith("let Some(sorter)");
  const location = await at(line);
  expect([location.map.name, ...namesAt(location)]).toEqual(["names", "options", "left"]);
  expect(namesAt(await at(line, LINES[line - 1].indexOf("let name") + 1))).toContain("sorter");
});

test("places are named as Rust writes them", async () => {
  const { map } = await at(lineWith("let Some(sorter)"));
  const borrowed = borrowFacts(map.body)
    .places.accesses.flat()
    .filter(({ kind }) => kind === "shared" || kind === "mutable");
  expect([...new Set(borrowed.map(({ place }) => map.placeName(place)))].sort()).toEqual([
    "*name",
    "*sorter",
    'String::from("x")',
    "options.names",
    "options.names[1]",
    "options.sorter",
  ]);
});
