// The inputs of test-suites/explain, through the command. Each expected permission is what rustc says of that access there.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MIR_WORDS } from "../dist/index.js";
import { fileWith, pcg, pcgJson, suite } from "./support.js";

/** FILE:LINE of the first line that has a text. */
function at(name, text) {
  const file = suite(`explain/${name}.rs`);
  return `${file}:${
    readFileSync(file, "utf8")
      .split("\n")
      .findIndex((line) => line.includes(text)) + 1
  }`;
}

/** "E r-bm": the capability, then read, assign, borrow mutably and move. */
function brief({ capability, can }) {
  return `${capability} ${Object.entries(can)
    .map(([name, value]) => (value === null ? "?" : value ? name[0] : "-"))
    .join("")}`;
}

test.each([
  ["assign-without-mut", "// here", { level: "E r--m" }, "`level` is not declared `mut`"],
  ["body-wrapped-by-macro", "[a]", { level: "none ----" }, "mutably borrowed by `cursor`"],
  ["chain-line", ".pop()", { "*rows": "none ----" }, "mutably borrowed by the call to `pop`"],
  [
    "closure-capture-name",
    "words[i]",
    { words: "R r---" },
    "the closure captures `words` by shared reference",
  ],
  ["field-through-guard", "[a]", { "held.right": "none ----" }, "`held` is mutably borrowed by `left`"],
  ["field-through-guard", "[b]", { "pinned.right": "none ----" }, "`pinned` is mutably borrowed by `left`"],
  [
    "misleading-words",
    "log.push",
    { limit: "E r--m", label: "W r--m", "self.hits": "E rabm", self: "W ----" },
    "`limit` is not declared `mut`",
  ],
  ["move-out-of-mut-ref", "// here", { "parcel.label": "E rab-" }, "behind the mutable reference `parcel`"],
  ["second-error", "// here", { right: "W ----" }, "`right` was moved into `eat` on line 6"],
  ["statement-from-macro", "[a]", { level: "E rabm" }, "nothing borrows it"],
  [
    "write-through-shared-pointer",
    "[a]",
    { "*counted": "R r--m", "*seen": "R r--m", "*refs[0]": "R r--m", "table[_]": "R r--m" },
    "`Rc<u8>` implements `Deref` but not `DerefMut`",
  ],
  ["how-long", "[b]", { total: "none ----" }, "by `cursor` until the loop on line 9 ends"],
  ["new-braces/src/lib", "[a]", { n: "none ----" }, "mutably borrowed by `r`"],
  ["new-braces/src/lib", "[b]", { n: "none ----" }, "mutably borrowed by `r`"],
  ["async-attributes/src/lib", "[a]", { level: "none ----" }, "mutably borrowed by `cursor`"],
  ["async-attributes/src/lib", "[c]", { level: "none ----" }, "mutably borrowed by `cursor`"],
  ["async-attributes/src/lib", "[e]", { level: "none ----" }, "mutably borrowed by `cursor`"],
  ["async-attributes/src/lib", "[h]", { taken: "E r--m", second: "E r--m" }, ""],
  ["async-attributes/src/lib", "[i]", { second: "W ----" }, "moved into `drop`"],
  ["async-attributes/src/lib", "[j]", { last: "E r--m" }, ""],
  ["async-attributes/src/lib", "[g]", { label: "E r--m" }, ""],
])("%s at %s", async (name, marker, expected, reason) => {
  const position = at(name, marker);
  const { places, line, function: body } = await pcgJson(["explain", position, ...Object.keys(expected)]);
  expect(Object.fromEntries(places.map((it) => [it.place, brief(it)]))).toEqual(expected);
  expect(position.endsWith(`:${line}`)).toBe(true);
  expect(body.includes("{closure")).toBe(name === "closure-capture-name");
  const messages = [...places[0].reasons, ...places[0].restrictions].map(({ message }) => message).join("\n");
  expect(messages).toContain(reason);
});

test.each([
  ["assign-without-mut", "// here", "E0384", "it is not declared `mut`"],
  ["borrow-outlives-function", "[a]", "E0502", "since it is returned on line 5"],
  ["borrow-outlives-function", "[b]", "E0499", "since it is returned on line 17"],
  ["borrow-outlives-function", "[c]", "E0373", "`spawn` requires `'static`"],
  [
    "destructor-of-reborrowed-field",
    "// here",
    "E0713",
    "`guard` has a destructor, which may use `*guard.0`",
  ],
  ["error-in-one-line-closure", "// here", "E0507", "the closure is an `FnMut`"],
  ["given-back-too-early", "// here", "E0506", "borrowed by `seen` until line 5"],
  ["match-while-mutably-borrowed", "// here", "E0503", "reading `slot` needs R, but it has none"],
  ["move-out-of-mut-ref", "// here", "E0507", "`parcel.label` cannot be moved here"],
  ["moved-in-loop", "// here", "E0382", "in an earlier iteration"],
  ["second-error", "// here", "E0382", "`right` cannot be moved here"],
  ["shared-then-mutable-call", "[a]", "E0502", "mutably borrowing `row` needs E, but it has R"],
  ["shared-then-mutable-call", "[b]", "E0502", "mutably borrowing `row` needs E, but it has R"],
  ["shared-then-mutable-call", "[c]", "E0502", "borrowed by the `for` loop"],
  ["shared-then-mutable-call", "[d]", "E0502", "borrowed by `seen`"],
  [
    "temporary-names",
    "// here",
    "E0507",
    "`names[0]` cannot be moved here: indexing a `Vec<String>` only lends",
  ],
])("the error of %s at %s comes first", async (name, marker, code, words) => {
  const position = at(name, marker);
  const { status, stdout } = await pcg(["explain", position]);
  const [first] = stdout.split("\n\n");
  expect([status, first.slice(0, 12)]).toEqual([1, `error[${code}]`]);
  expect(first).toContain(`--> ${position}:`);
  expect(first).toContain(words);
  expect(stdout).not.toMatch(MIR_WORDS);
});

test("`conflicts` has all errors of the function, and `conflict` the one asked about", async () => {
  const { conflict, conflicts } = await pcgJson(["explain", at("second-error", "// here")]);
  expect([conflict.place, conflicts.map(({ place, span }) => `${place} ${span.line}`)]).toEqual([
    "right",
    ["right 7", "left 5"],
  ]);
});

test("a borrow is given back after its last use, not at the assignment that it forbids", async () => {
  const { conflict } = await pcgJson(["explain", at("given-back-too-early", "// here")]);
  expect(conflict.reasons[0].steps.map(({ kind, span }) => `${kind} ${span.line}`)).toEqual([
    "borrowed 3",
    "held 3",
    "lastUsed 5",
    "givenBack 5",
  ]);
});

test("labels stand under the calls of a chain, and on a macro's call", async () => {
  const steps = async (...args) =>
    (await pcgJson(["explain", ...args])).places[0].reasons[0].steps.map(
      ({ kind, span }) => `${kind} ${span.line}:${span.column}`,
    );
  expect(await steps(at("chain-line", ".pop()"), "*rows")).toEqual([
    "borrowed 3:16",
    "call 4:10",
    "call 5:10",
    "lastUsed 6:10",
    "givenBack 6:10",
  ]);
  expect((await steps(at("statement-from-macro", "*cursor = 1"), "level")).slice(0, 2)).toEqual([
    "borrowed 6:5",
    "held 6:5",
  ]);
});

test("a column chooses the statement, and a position without code says which was taken", async () => {
  const position = at("column-ignored", "let view");
  const capability = async (column) =>
    (await pcgJson(["explain", `${position}:${column}`, "text"])).places[0].capability;
  expect([await capability(5), await capability(29)]).toEqual(["E", "none"]);
  expect((await pcg(["explain", at("column-ignored", "pub fn")])).stdout).toMatch(
    /^Line 2 has no code that runs, so this is for line 3\./,
  );
  expect((await pcg(["explain", `${position}:99`])).stderr).toContain("has no column 99");
});

test("an ended borrow can be taken up again, unless something in between conflicts", async () => {
  const file = fileWith("pub fn f(mut a: u8, b: u8) {\nlet (x, y) = (&a, &b);\na = 1;\nf(0, 0);\n}");
  const [x, y] = (await pcgJson(["explain", `${file}:4`, "x", "y"])).places;
  expect([x.can.read, y.can.read]).toEqual([false, true]);
  expect(x.reasons[0].message).toBe(
    "a use of `x` would keep `a` borrowed across line 3, where `a` is assigned",
  );
});

test("marks line up under tabs and wide characters", async () => {
  const file = fileWith('pub fn f(mut 名: u8) {\n\tlet (_s, r) = ("日本", &mut 名);\n\t*r = 1;\n}');
  expect((await pcg(["explain", `${file}:3`, "名"])).stdout).toContain(`
  2 |     let (_s, r) = ("日本", &mut 名);
    |                            ------- \`名\` is mutably borrowed here`);
});

test.each([
  ["[a]", "pair", "`pair` cannot be used as a whole"],
  ["[a]", "pair.left", "`pair.left` cannot be used at all"],
  ["[c]", "count", "by the closure until line 21"],
  ["[d]", "label", "cannot be assigned, borrowed mutably or moved"],
  ["[d]", "label", "the closure is an `Fn`, which is called by shared reference"],
])("at %s of how-long.rs, %s is explained with: %s", async (marker, place, words) => {
  expect((await pcg(["explain", at("how-long", marker), place])).stdout).toContain(words);
});

test.each([
  ["only one passes the borrow on", "if c { r = t; }", ", when `c` is true"],
  ["both pass it on", "if c { r = t; } else { r = t; }", ""],
  ["the other returns", "if c { r = t; } else { return; }", ""],
])("a branch after the borrow is named only if it decides: %s", async (_, code, when) => {
  const file = fileWith(
    `pub fn f(mut x: u8, mut y: u8, c: bool) {\nlet t = &mut x; let mut r = &mut y;\n${code}\n*r = 1;\n}`,
  );
  const [{ reasons }] = (await pcgJson(["explain", `${file}:4`, "x"])).places;
  expect(reasons[0].message).toBe(`\`x\` is mutably borrowed by \`r\` (through \`t\`) until line 4${when}`);
});
