import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launch } from "./browser.js";
import { fileWith, folderWith, manifest, pcg, suite } from "./support.js";

let browser: Awaited<ReturnType<typeof launch>>;
let paper: string;

async function view(target) {
  const out = join(folderWith({}), "page.html");
  expect((await pcg(["view", target, "--out", out])).status).toBe(0);
  return pathToFileURL(out).href;
}

async function open(url, options = {}) {
  const page = await browser.newPage({ offline: true, ...options });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url().startsWith("file:") || problems.push(request.url()));
  await page.goto(url);
  await page.waitForSelector("#legend svg");
  const texts = (selector) => page.locator(selector).allTextContents();
  return { page, problems, texts };
}

beforeAll(async () => {
  [browser, paper] = await Promise.all([launch(), view(suite("paper/examples.rs"))]);
});
afterAll(() => browser?.close());

test("functions can be searched, and the panes are linked", async () => {
  const { page, problems, texts } = await open(paper);
  await page.fill("#search", "simple");
  expect(await texts("#functions a:visible")).toEqual(["simple_borrow"]);
  await page.keyboard.press("Enter");
  await page.click("#line17 .number-column");
  expect(await texts("#graph .node text")).toEqual(
    expect.arrayContaining(["+ (*pos).x: none", "+ (*pos).y: E"]),
  );
  expect(await texts("#source [aria-current]")).toEqual([expect.stringContaining("*x_ref = new;")]);
  expect(await page.locator("#mir [aria-current], #cfg [aria-current]").count()).toBe(2);
  expect(await texts("#source .keyword")).toContain("fn");
  expect(problems).toEqual([]);
});

test("keys step by line, statement, phase and annotation, and each position has a link", async () => {
  const { page } = await open(`${paper}#function=partial_move&line=10`);
  // `page.url()` lags behind `replaceState`.
  const address = () => page.evaluate("location.href");
  const after = async (key) => {
    await page.keyboard.press(key);
    const link = new URLSearchParams(new URL(await address()).hash.slice(1));
    return `${link.get("at")} ${link.get("applied")}`;
  };
  expect([await after("ArrowRight"), await after("]"), await after("."), await after(",")]).toEqual([
    "bb0.1 0",
    "bb0.1 1",
    "bb0.1 2",
    "bb0.1 1",
  ]);
  expect((await (await open(await address())).texts("#graph .node text")).sort()).toEqual([
    "pos.x: E",
    "pos.y: E",
    "pos: none",
  ]);
  expect([await after("ArrowDown"), await after("ArrowUp")]).toEqual(["bb0.3 0", "bb0.0 0"]);
});

test("a path narrows the graph, and temporaries are folded away until asked for", async () => {
  const { page, texts } = await open(`${paper}#function=dec_max&line=45`);
  expect(await texts("#graph .node text")).toContain("pos.y: none");
  expect((await texts("#graph .node text")).filter((it) => /\b_\d/.test(it))).toEqual([]);
  await page.check("#temporaries");
  expect((await texts("#graph .node text")).filter((it) => /\b_\d/.test(it))).not.toEqual([]);
  await page.locator("#paths select").last().selectOption("4");
  expect((await texts("#graph .node text")).sort()).toEqual([expect.stringMatching(/^max3↓/), "z: none"]);
});

test("a variable's capability runs down the margin", async () => {
  const { page, texts } = await open(`${paper}#function=call_max&line=57`);
  await page.click('.variable:text-is("pos")');
  expect(await texts("#line54 .margin, #line57 .margin, #line58 .margin")).toEqual(["E", "–", "E"]);
  expect(await page.textContent("#why")).toContain("passes through this call to max");
});

test("loop invariants and shapes are shown", async () => {
  const { page, texts } = await open(`${paper}#function=penultimate_mut`);
  expect(await page.textContent("#shape")).toBe("Shape: list↓'a → result↓'a");
  await page.click("text=Invariant of the loop");
  expect((await texts("#graph .borrow text")).filter((it) => it.includes("in loop"))).toHaveLength(2);
  const call = await open(`${paper}#function=call_max`);
  await call.page.click("#mir >> text=res = max");
  expect(await call.page.textContent("#annotations")).toMatch(/Shape of the call: \{.*, .*\} → \{res↓/);
});

test("it follows the system's colours, and can be switched", async () => {
  const { page } = await open(paper, { colorScheme: "dark" });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).toBe("rgb(20, 24, 31)");
  await page.click("#theme");
  expect(await background()).toBe("rgb(255, 255, 255)");
});

test("the user's text stays text", async () => {
  const text = "</script><img src=x onerror=document.title=1> /*{script}*/ \\\\N $& <!--";
  const file = fileWith(`pub fn f() { let s = "${text}"; let t = s; drop(t); }`, "<b>.rs");
  const { page, problems } = await open(await view(file));
  for (let i = 0; i < 6; i++) await page.keyboard.press("ArrowRight");
  expect(await page.textContent("#source")).toContain(text);
  expect([await page.locator("img, #file b").count(), await page.textContent("#file"), problems]).toEqual([
    0,
    "<b>.rs",
    [],
  ]);
});

test("a rejected function is shown up to its error", async () => {
  const { page } = await open(
    await view(fileWith("pub fn f(mut x: u8) {\nlet a = &mut x;\nlet b = &x;\n*a = 1;\n}")),
  );
  expect(await page.textContent("#problem")).toMatch(
    /Line 3: borrowing x needs R, but it has none.*a is last used here.*E0502/s,
  );
  await page.keyboard.press("ArrowDown");
  expect(await page.textContent("#source [aria-current]")).toContain("let b");
});

test("a file of a package gives its own functions, with what Rust allows and the errors in its closures", async () => {
  const folder = folderWith({
    "Cargo.toml": manifest("shelves"),
    "src/lib.rs": "mod shelf;\npub struct Book;\npub fn other() {}",
    "src/shelf.rs": "use crate::Book;\npub fn f(book: Book) {\n(0..2).for_each(|_| {\ndrop(book);\n});\n}",
  });
  const address = await view(join(folder, "src/shelf.rs"));
  const { page, texts } = await open(
    `${address}#function=${encodeURIComponent("shelf::f::{closure#0}")}&line=4`,
  );
  expect(await texts("#functions a")).toEqual(["shelf::f", "✗ shelf::f::{closure#0}"]);
  expect(await page.textContent("#problem")).toContain("for_each takes this closure as an FnMut");
  await page.click('#line4 .variable:text-is("book")');
  expect(await page.textContent("#why")).toContain(
    "book can be read, but cannot be assigned, borrowed mutably or moved",
  );
});

test("it does not write over another file", async () => {
  const file = fileWith("pub fn f() {}");
  expect((await pcg(["view", file, "--out", file])).status).toBe(2);
  expect(readFileSync(file, "utf8")).toBe("pub fn f() {}");
});
