import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { launch } from "./browser.js";
import { openPage, view, walkLines } from "./explorer-page.js";
import { fileWith, folderWith, manifest, pcg, suite } from "./support.js";

let browser: Awaited<ReturnType<typeof launch>>;
let paper: string;

const open = (url, options) => openPage(browser, url, options);

beforeAll(async () => {
  [browser, paper] = await Promise.all([launch(), view(suite("paper/examples.rs"))]);
});
afterEach(() => Promise.all(browser.contexts().map((it) => it.close())));
afterAll(() => browser?.close());

test("it opens in Rust's words, and MIR and the paper's notation are one switch away", async () => {
  const { page, problems, texts, nodes } = await open(paper);
  await page.fill("#search", "simple");
  expect(await texts("#functions a:visible")).toEqual(["simple_borrow"]);
  await page.keyboard.press("Enter");
  await page.click("#line17 .number-column");
  expect(await nodes()).toEqual([
    "*pos: partly borrowed",
    "pos.x: mutably borrowed",
    "pos.y: free",
    "pos: reborrowed",
    "x_ref: free",
  ]);
  expect(await page.textContent("#why")).toContain("pos.x is mutably borrowed by x_ref");
  expect(await page.innerText("main")).not.toMatch(/↓'|bb\d|capability/);
  expect(await texts("#source [aria-current]")).toEqual([expect.stringContaining("*x_ref = new;")]);
  expect(await texts("#source .keyword")).toContain("fn");
  await page.keyboard.press("m");
  expect(await nodes()).toEqual(expect.arrayContaining(["(*pos).x: none", "(*pos).y: E"]));
  expect(await page.locator("#mir [aria-current]:visible, #cfg [aria-current]:visible").count()).toBe(2);
  expect(problems).toEqual([]);
});

test("keys step by line, statement, phase and annotation, and each position has a link", async () => {
  const { page } = await open(`${paper}#function=partial_move&line=10&mir=1`);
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
  expect(await (await open(await address())).nodes()).toEqual(["pos.x: E", "pos.y: E", "pos: none"]);
  expect([await after("ArrowDown"), await after("ArrowUp")]).toEqual(["bb0.3 0", "bb0.0 0"]);
});

test("a path is chosen at its branch in the source, and narrows the graph", async () => {
  const { page, texts, nodes } = await open(`${paper}#function=dec_max&line=45`);
  expect(await texts("#graph .borrow text")).toEqual(
    expect.arrayContaining(
      ["if pos.x > pos.y is false", "and z > *max2 is false"].map((it) => expect.stringContaining(it)),
    ),
  );
  await page.click('#line39 button:text-is("true")');
  expect(await page.textContent("#paths")).toBe("Only where z > *max2 is true ✕");
  expect(await nodes()).toEqual(["max3: free", "z: mutably borrowed"]);
  expect(await page.locator("#line43.off").count()).toBe(1);
  expect(await (await open(await page.evaluate("location.href"))).nodes()).toEqual(await nodes());
  await page.click("#paths button");
  expect(await nodes()).toContain("pos.y: mutably borrowed");
});

test("each kind of branch has the words of the source, and leads where they say", async () => {
  const source = `pub fn f(done: bool, c: char, n: i8, r: Result<u8, u8>, v: &[u8]) -> Result<u8, u8> {
    if !done {
        drop(1);
    }
    match c {
        'a' => drop(2),
        _ => drop(3),
    }
    match n {
        -1 => drop(4),
        _ => drop(5),
    }
    for x in v {
        drop(x);
    }
    let k = r?;
    debug_assert!(k > 0);
    Ok(k)
}`;
  const { page, texts } = await open(await view(fileWith(source)));
  const choose = async (line, label) => {
    await page.click(`#line${line} button:text-is("${label}")`);
    const result = [await page.textContent("#paths button"), ...(await texts(".off .number-column"))];
    await page.click("#paths button");
    return result;
  };
  expect(await texts("#line17 button")).toEqual([]);
  expect(await choose(2, "false")).toEqual(["!done is false ✕", "3", "4"]);
  expect(await choose(5, "'a'")).toEqual(["c is 'a' ✕", "7"]);
  expect(await choose(9, "-1")).toEqual(["n is -1 ✕", "11"]);
  expect(await choose(13, "ends")).toEqual(["v has no more items ✕", "14", "15"]);
  expect((await choose(16, "returns")).slice(0, 2)).toEqual(["r fails ✕", "17"]);
});

test("the variants of another crate's enum go by their patterns, and a changed variable among many is in view", async () => {
  const source = `pub fn f(kind: std::io::ErrorKind) {
    match kind {
        std::io::ErrorKind::NotFound => drop(1),
        _ => drop(2),
    }
${Array.from({ length: 30 }, (_, i) => `    let variable_${i} = ${i};`).join("\n")}
}`;
  const { page, texts } = await open(await view(fileWith(source)));
  expect(await texts("#line2 button")).toEqual(["NotFound", "other"]);
  expect((await page.evaluate(walkLines)).flatMap(({ outOfView }) => outOfView)).toEqual([]);
});

test("temporaries are folded away until asked for", async () => {
  const { page, nodes } = await open(`${paper}#function=dec_max&line=45&mir=1`);
  expect((await nodes()).filter((it) => /\b_\d/.test(it))).toEqual([]);
  await page.check("#temporaries");
  expect((await nodes()).filter((it) => /\b_\d/.test(it))).not.toEqual([]);
});

test("a variable's capability runs down the margin", async () => {
  const { page, texts } = await open(`${paper}#function=call_max&line=57`);
  await page.click('.variable:text-is("pos")');
  const margins = "#line54 .margin, #line57 .margin, #line58 .margin";
  expect(await page.$$eval(margins, (all) => all.map(({ title }) => title))).toEqual([
    "free",
    "partly borrowed",
    "free",
  ]);
  expect(await page.textContent("#why")).toContain("passes through this call to max");
  await page.check("#details");
  expect(await texts(margins)).toEqual(["E", "–", "E"]);
});

test("a selected variable narrows the graph to what concerns it", async () => {
  const { page, nodes } = await open(`${paper}#function=dec_max&line=45`);
  await page.click('#graph .node:has(text:text-matches("^(\\\\+ )?z$"))');
  expect(await nodes()).toEqual(["max3: free", "z: mutably borrowed"]);
  await page.keyboard.press("Escape");
  expect(await nodes()).toHaveLength(7);
});

test("the graph zooms and pans, and panes are resized", async () => {
  const { page } = await open(`${paper}#function=dec_max&line=45`);
  const box = (selector) => page.locator(selector).boundingBox();
  const fitted = await box("#graph > svg");
  await page.keyboard.press("+");
  const zoomed = await box("#graph > svg");
  expect(zoomed.width / fitted.width).toBeCloseTo(1.25);
  const drag = async (x, y, dx) => {
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + dx, y, { steps: 2 });
    await page.mouse.up();
  };
  const pane = await box("#graph");
  await drag(pane.x + 100, pane.y + 100, 50);
  expect((await box("#graph > svg")).x - zoomed.x).toBeCloseTo(50, 0);
  await page.click("text=Fit");
  expect(await box("#graph > svg")).toEqual(fitted);
  await drag(pane.x - 2, 400, -200);
  expect(Math.abs((await box("#graph")).width - pane.width - 200)).toBeLessThan(5);
});

test("loop invariants and shapes are shown", async () => {
  const { page, texts } = await open(`${paper}#function=penultimate_mut&mir=1`);
  expect(await page.textContent("#shape")).toBe("Shape: list↓'a → result↓'a");
  await page.click("text=Invariant of the loop");
  expect((await texts("#graph .borrow text")).filter((it) => it.includes("in loop"))).toHaveLength(2);
  const call = await open(`${paper}#function=call_max&mir=1`);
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

test("it opens on the error of a rejected function, and goes no further", async () => {
  const source =
    "pub fn fine(v: &mut Vec<u8>) { let a = &mut v[0];\n*a = 1; }\npub fn f(mut x: u8) {\nlet a = &mut x;\nlet b = &x;\n*a = 1;\n}";
  const { page, texts } = await open(await view(fileWith(source)));
  expect(await page.innerText("#problem")).toMatch(
    /^Error E0502 on line 5: x cannot be borrowed.*a is last used here/s,
  );
  expect((await texts("#source .error")).join("")).toContain("x");
  await page.keyboard.press("ArrowDown");
  expect(await page.textContent("#source [aria-current]")).toContain("let b");
  await page.check("#details");
  expect(await page.innerText("#problem")).toContain("borrowing x needs R, but it has none");
});

test("an async fn is one function, and a click on a line enters its closure and leaves it", async () => {
  const source = `pub async fn total(v: &mut Vec<u8>) -> u8 {
    let first = &mut v[0];
    std::future::ready(()).await;
    *first += 1;
    v.iter().fold(0, |sum, x| {
        sum + x
    })
}`;
  const url = await view(fileWith(source));
  const { page, texts, nodes } = await open(`${url}#function=total&line=4`, {
    viewport: { width: 480, height: 800 },
  });
  expect([await page.textContent("#name"), await texts("#source .branch")]).toEqual(["total", []]);
  expect(await nodes()).toEqual(["*v: mutably borrowed", "first: free", "v: reborrowed"]);
  await page.click("#line6");
  await page.waitForSelector("#line6[aria-current]");
  expect(await page.textContent("#where")).toBe("closure on line 5");
  await page.click("#line2 .number-column");
  await page.waitForSelector("#line2[aria-current]");
  await page.click("text=Functions");
  expect(await texts("#functions a:visible")).toEqual(["total", "|sum, x| line 5"]);
});

test("a link to no function says so", async () => {
  const { page } = await open(`${paper}#function=nothing&line=x&at=bb99.0`);
  expect(await page.textContent("#problem")).toBe("Nothing can be shown: there is no function nothing.");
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
  expect(await texts("#functions a")).toEqual(["f", "✗ |_| line 3"]);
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

const TASKS = `pub mod tasks {
pub fn hidden(auth: Option<String>) {
    if let Some(auth) = &auth {
        println!("{auth}");
    }
}
pub fn again(name: String) {
    loop {
        drop(async move {
            name.len()
        });
    }
}
pub fn later(name: &str) { drop(async || name.len()); }
}`;

test("an error in what an async block takes is its function's, and the page opens at it", async () => {
  const { page, texts } = await open(await view(fileWith(TASKS)));
  expect(await texts("#functions a:visible")).toEqual([
    "hidden",
    "✗ again",
    "async line 9",
    "later",
    "|| line 14",
  ]);
  expect([await page.textContent("#where"), await page.textContent("#moment")]).toEqual([
    "",
    expect.stringContaining("line 9"),
  ]);
});

test("a link takes the end of a name, and two variables of one name are told apart", async () => {
  const { page, nodes } = await open(`${await view(fileWith(TASKS))}#function=hidden&line=4`);
  expect(await nodes()).toEqual(["auth (line 2): borrowed", "auth (line 3): free"]);
  expect(await page.textContent("#why")).toContain("auth is borrowed by the new auth until line 4");
  expect(await page.textContent("#why")).toContain("the new auth holds the borrow");
  expect(await page.textContent("#gone")).toBe("");
});

test("a function whose braces an attribute has made, as `#[instrument]` does, still has its source", async () => {
  const { page, texts, problems } = await open(await view(suite("explain/new-braces")));
  expect(await texts("#source [aria-current]")).toEqual([expect.stringContaining("println!")]);
  expect(await page.textContent("#problem")).toContain("it was moved into drop on line 4");
  expect(problems).toEqual([]);
});

test("a function whose signature a macro writes is shown at the macro's call", async () => {
  const { texts, nodes } = await open(`${await view(suite("explain/new-braces"))}#function=passed&line=18`);
  expect(await texts("#source [aria-current]")).toEqual([expect.stringContaining("*r = 2;")]);
  expect(await nodes()).toContain("r: free");
});
