// Each case marks its selection with ‹ › and its slice with « ».
import { expect, test } from "vitest";
import { scoreFixture } from "../dist/flowistry-slices.js";
import { fileWith, pcg, pcgJson, suite } from "./support.js";

async function check(marked, forward = false) {
  const source = marked.replace(/[«»]/g, "").replace("‹", "`(").replace("›", ")`");
  const expected = marked.replace(/[‹›]/g, "").replaceAll("«", "`[").replaceAll("»", "]`");
  const { sameRanges, actual } = await scoreFixture("case", source, expected, forward);
  expect(sameRanges, actual).toBe(true);
}

test.each([
  [
    "code after an early return depends on its guard",
    `fn f(«stop: bool», other: u8) {
      «if stop {» return; «}»
      «let ‹late› = 1;»
    }`,
  ],
  [
    "but not on a check that can only panic",
    `fn f(n: u8) {
      assert!(n > 0);
      «let ‹late› = 1;»
    }`,
  ],
  [
    "a write through a clone of a shared cell is seen",
    `fn f() {
      «let count = std::rc::Rc::new(std::cell::Cell::new(0));»
      «let other = count.clone();»
      «other.set(1);»
      «‹count›;»
    }`,
  ],
  [
    "atomics are written through shared references",
    `use std::sync::atomic::{AtomicU8, Ordering};
    fn f(«flag: &AtomicU8», «n: u8», unused: u8) {
      «flag.store(n, Ordering::SeqCst);»
      «let ‹read› = flag.load(Ordering::SeqCst);»
    }`,
  ],
  [
    "fields stay apart through a copy",
    `fn f() {
      «let mut from = (1, 2);»
      from.1 = 3;
      «let to = from;»
      «‹to.0›;»
    }`,
  ],
  [
    "variants stay apart",
    `fn f(«mut e: Result<u8, u8>») {
      if let Err(n) = &mut e { *n = 1; }
      «if let Ok(n) = e { ‹n›; }»
    }`,
  ],
  [
    "a write through a definite alias replaces the value",
    `fn f(«p: &mut u8», a: u8, «b: u8») {
      *p = a;
      «*p = b;»
      «let ‹read› = *p;»
    }`,
  ],
  [
    "a write through a raw pointer may reach what one was taken of",
    `fn f(«n: u8») {
      «let mut x = 0;»
      let y = 0;
      «let p = &raw mut x;»
      unsafe { «*p = n;» }
      «‹x›;»
    }`,
  ],
  [
    "a loop's header and a macro's call",
    `fn f(«n: usize») {
      «let mut all = vec![0; 2];»
      «while all.len() < n» {
        println!("more");
        «all.push(1);»
      }
      «‹all›;»
    }`,
  ],
  [
    "an entered callee reads only the field that it uses, even under recursion elsewhere",
    `// recurse
    struct S(u8);
    impl S { fn add(&mut self, pair: (u8, u8)) { self.0 += pair.0; spin(pair.1); } }
    fn spin(n: u8) { spin(n) }
    fn f(«a: u8», b: u8) {
      «let mut s = S(0);»
      «s.add((a, b));»
      «‹s›;»
    }`,
  ],
  [
    "inside an async body",
    `async fn f(«a: u8», b: u8) {
      «let x = a;»
      async {}.await;
      «‹x›;»
    }`,
  ],
])("%s", (_, marked) => check(marked));

test("forwards, through a reference and a branch", () =>
  check(
    `fn f(«‹a›: u8», b: u8) -> «u8» {
      let mut pair = (0, b);
      let r = &mut pair.0;
      «*r = a;»
      let other = pair.1;
      «if pair.0 > 0 { 1 } else { 2 }»
    }`,
    true,
  ));

test("pcg slice gives ranges, a listing, or a reason", async () => {
  const file = fileWith("pub fn f(a: u8, b: u8) {\n    let x = a;\n    let y = b;\n\n    x;\n}\n");
  const range = (line, column, end) => ({ start: { line, column }, end: { line, column: end } });
  expect((await pcgJson(["slice", `${file}:5:5-5:6`])).ranges).toEqual([
    range(1, 10, 15),
    range(2, 5, 15),
    range(5, 5, 7),
  ]);
  expect((await pcg(["slice", `${file}:5:5-5:6`])).stdout).toContain(
    "2 >     let x = a;\n3 |     let y = b;\n",
  );
  expect(await pcg(["slice", `${file}:4:1-4:1`])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("nothing to slice"),
  });
});

test("pcg slice takes a line, a column or a name", async () => {
  const file = fileWith(`pub fn f(a: u8, b: (u8, u8)) {
    let x = a;
    let y = b.1.min(1);
    let z = (x, y);
}`);
  const lines = async (...args) => [
    ...new Set((await pcgJson(["slice", ...args])).ranges.map((it) => it.start.line)),
  ];
  expect(await lines(`${file}:4`)).toEqual([1, 2, 3, 4]);
  expect(await lines(`${file}:4`, "y")).toEqual([1, 3, 4]);
  expect(await lines(`${file}:4:14`)).toEqual([1, 2, 4]);
  // `x` is not written on line 3, but is in scope there.
  expect(await lines(`${file}:3`, "x")).toEqual([1, 2]);
  expect((await pcg(["slice", `${file}:4`, "y"])).stdout).toContain(
    "line 3: `std::cmp::Ord::min` is judged by its signature",
  );
  expect(await pcg(["slice", `${file}:4`, "w"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("`w`"),
  });
});

test("a parameter of an async fn is sliced forwards into its body", async () => {
  const file = suite("flows/async-parameter-forward.rs");
  for (const line of [2, 6]) {
    const { ranges } = await pcgJson(["slice", `${file}:${line}`, "seed", "--direction", "forward"]);
    expect([...new Set(ranges.map((it) => it.start.line))]).toEqual([line, line + 1, line + 2]);
  }
});

test("the calls that were judged by less than their bodies are named in Rust's words, and only the first few", async () => {
  const file = fileWith(`fn step(x: u8) -> u8 { x }
pub fn f(x: u8) -> u8 {
let twice = |x: u8| x * 2;
let x = twice(x);
${"let x = step(x);\n".repeat(9)}x
}`);
  const notes = (await pcg(["slice", `${file}:14`])).stdout.split("since:\n")[1].split("\n");
  expect([notes[0], ...notes.slice(7)]).toEqual([
    "  line 4: a closure in `f` is judged by its signature",
    "  line 11: `step` is judged by its signature",
    "  and 2 more, which --json lists",
    "",
  ]);
});

test("a range over two lines does not underline the indentation", async () => {
  const file = fileWith("pub fn f(a: u8, b: u8) -> u8 {\n    let c = a\n        + 1; let d = b;\n    c\n}");
  const { stdout } = await pcg(["slice", `${file}:4`, "c"]);
  expect(stdout).toContain("3 >         + 1; let d = b;\n  |         ^^^^\n");
});
