import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fileWith, folderWith, pcg, pcgJson, suite } from "./support.js";

const CASES = suite("cases/capabilities.rs");
const claims = readFileSync(CASES, "utf8")
  .split("\n")
  .flatMap((text, i) => (/^\s+mark\(\); \/\/\? /.test(text) ? [[i + 1, text.split("//? ")[1]]] : []));

function story(reasons) {
  return reasons.map(
    ({ kind, steps }) => `${kind}: ${steps.map((it) => `${it.kind} ${it.span.line}`).join(", ")}`,
  );
}

test.each(claims)("line %i: %s", async (line, claim) => {
  const { places } = await pcgJson([
    "explain",
    `${CASES}:${line}`,
    ...claim.split(" ").map((it) => it.split("=")[0]),
  ]);
  expect(places.map((it) => `${it.place}=${it.capability.replace("none", "N")}`).join(" ")).toBe(claim);
});

test.each([
  ["a move", 13, "pair", ["moved: moved 12"]],
  [
    "a branch",
    21,
    "a",
    ["moved: branch 20, moved 20", "borrowed: branch 20, borrowed 20, held 20, lastUsed 22, givenBack 22"],
  ],
  ["a call", 39, "pair.x", ["borrowed: borrowed 38, call 38, held 38, lastUsed 40, givenBack 40"]],
  ["a loop", 59, "head", ["borrowed: borrowed 57, loop 58, held 58, lastUsed 60, givenBack 58"]],
  ["a destructor", 72, "a", ["borrowed: borrowed 70, held 70, dropped 73, givenBack 73"]],
  ["an ended borrow", 72, "plain", ["expired: lastUsed 71"]],
  ["a closure", 79, "pair.x", ["borrowed: borrowed 78, held 78, lastUsed 80, givenBack 80"]],
])("the reason for %s", async (_, line, place, expected) => {
  const { places } = await pcgJson(["explain", `${CASES}:${line}`, place]);
  expect(story(places[0].reasons)).toEqual(expected);
});

test("text has excerpts", async () => {
  expect(
    (await pcg(["explain", `${CASES}:13`, "pair.x"])).stdout,
  ).toContain(`\`pair.x\` can be assigned, but cannot be read, borrowed mutably or moved (capability W)
  because \`pair.x\` was moved into \`old\` on line 12
    --> ${CASES}:13:5
     |
  12 |     let old = pair.x;
     |               ------ \`pair.x\` is moved into \`old\` here
`);
});

const SCOPES = `pub struct P { l: u8, r: u8 }
pub async fn f(p: &mut P, t: (String, u8), mut v: Vec<u8>) {
    let x = t.0;
    let x = &mut p.l;
    let first = &mut v[0];
    for i in 0..2 {
        *x = *first + i;
    }
    let run = |s: String| {
        drop(s);
        p.r = 1;
    };
}`;

test("places are read as Rust writes them, in async bodies and closures too", async () => {
  const file = fileWith(SCOPES);
  const capabilities = async (line, ...places) =>
    (await pcgJson(["explain", `${file}:${line}`, ...places])).places.map(
      (it) => `${it.place}=${it.capability}`,
    );
  expect(await capabilities(7, "p.l", "(*p).r", "t.0", "v[_]", "*x")).toEqual([
    "p.l=none",
    "(*p).r=E",
    "t.0=W",
    "v[_]=none",
    "*x=E",
  ]);
  expect((await capabilities(7)).map((it) => it.split("=")[0])).toEqual(["p", "t", "v", "x", "first", "i"]);
  expect(await capabilities(11, "s", "p.r")).toEqual(["s=W", "p.r=E"]);
  const refusal = async (...args) => (await pcg(["explain", ...args])).stderr;
  expect(await refusal(`${file}:4`, "y")).toBe(
    "error: no variable `y` is in scope here. In scope: p, t, v, x\n",
  );
  expect(await refusal(`${file}:4`, "p.z")).toContain("has no field `z`. Its fields: l, r");
  expect(await refusal(`${file}:1`)).toContain("is in no function");
});

const REJECTED = `pub fn twice(mut x: u8) {
    let a = &mut x;
    let b = &mut x;
    *a = 1;
}
pub fn gone(s: String) {
    drop(s);
    s.len();
}
pub fn dangling() -> u8 {
    let r;
    {
        let x = 1;
        r = &x;
    }
    *r
}
pub fn fine() {}`;

test.each([
  [3, "E0499", "x needs E, has none, line 3", ["borrowed: borrowed 2, held 2, lastUsed 4, givenBack 4"]],
  [8, "E0382", "s needs R, has W, line 8", ["moved: moved 7"]],
  [14, "E0597", "x needs W, has R, line 14", ["borrowed: borrowed 14, held 11, lastUsed 16"]],
])("a rejected function, at line %i", async (line, code, summary, reasons) => {
  const { status, rejections, conflict } = await pcgJson(["explain", `${fileWith(REJECTED)}:${line}`]);
  expect([status, rejections[0].code]).toEqual([1, code]);
  expect(`${conflict.place} needs ${conflict.needs}, has ${conflict.has}, line ${conflict.span.line}`).toBe(
    summary,
  );
  expect(story(conflict.reasons)).toEqual(reasons);
});

test("analyze reports rejected bodies and goes on, in a package too", async () => {
  const cwd = folderWith({
    "Cargo.toml": '[package]\nname = "bad"\nedition = "2021"\n',
    "src/lib.rs": "mod inner;",
    "src/inner.rs": REJECTED,
  });
  const { status, analysed, failures } = await pcgJson(["analyze"], { cwd });
  expect([status, analysed, failures.map((it) => it.status)]).toEqual([
    1,
    1,
    Array(3).fill("rejected by the compiler"),
  ]);
  expect((await pcgJson(["explain", "inner.rs:3", "x"], { cwd: join(cwd, "src") })).function).toBe(
    "inner::twice",
  );
});
