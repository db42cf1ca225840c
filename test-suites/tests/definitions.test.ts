import { join } from "node:path";
import {
  borrowFacts,
  definitionsOf,
  erased,
  importBody,
  Names,
  readPlace,
  withForeignLayouts,
} from "@pcg/rust-mir";
import { dump } from "@pcg/rust-mir/toolchain";
import { beforeAll, describe, expect, test } from "vitest";
import { fileWith, folderWith, manifest, pcg, pcgJson } from "./support.js";

function open(crate, name) {
  const entry = crate.bodies.find((it) => it.name === name);
  if (!entry) throw new Error(`no body ${name} among ${crate.bodies.map((it) => it.name)}`);
  const body = crate.body(entry);
  const definitions = definitionsOf(body);
  const typeOf = (variable) => body.locals[body.variables.find((it) => it.name === variable).place.local].ty;
  /** The answer for each variable. */
  const each = (ask) => Object.fromEntries(body.variables.map((it) => [it.name, ask(typeOf(it.name))]));
  /** The variables for which the answer is yes, and those for which it is unknown. */
  const sorted = (ask) => {
    const answers = Object.entries(each(ask));
    const having = (wanted) => answers.flatMap(([name, it]) => (it === wanted ? [name] : [])).join(" ");
    return { yes: having(true), unknown: having(undefined) };
  };
  const outline = (variable) =>
    definitions
      .of(typeOf(variable))
      ?.variants.map(({ name, discriminant, fields }) => {
        const list = fields.map((it) => `${it.public ? "pub " : ""}${it.name}: ${erased(it.ty)}`).join(", ");
        return `${name}${list && `(${list})`}${discriminant === undefined ? "" : ` = ${discriminant}`}`;
      })
      .join(" | ");
  return { entry, body, definitions, typeOf, each, sorted, outline };
}

describe("the crate's own types", () => {
  let crate: Awaited<ReturnType<typeof dump>>[number];
  beforeAll(async () => {
    [crate] = await dump(
      fileWith(`
pub struct Conn { #[cfg(any(windows, doc))] pub handle: String, pub input: String, #[cfg(test)] spy: u8, output: u8 }
pub trait Level { type Below: Level; }
pub struct Tower<L: Level> { pub top: L, pub rest: Option<Box<Tower<L::Below>>> }
#[repr(i8)] pub enum Code { Low = -2, Next, Flag = 1 << 4, Letter = b'a' as i8, Named = i8::MAX, Data(u8) = 9 }
macro_rules! wrap { ($name:ident, $ty:ty) => { pub struct $name(pub $ty, $crate::inner::Id); } }
wrap!(Wrapped, &'static dyn Fn(u8) -> u8);
pub mod inner {
    use std::cell::Cell as Shared;
    pub struct Id;
    struct Vec;
    pub type Pair<'a, T = Shared<u8>> = (&'a T, Id);
}
pub mod user {
    use super::inner::*;
    pub struct Uses<'a, const N: usize> { pair: Pair<'a>, list: Vec<Id>, bytes: [u8; N], next: Option<&'a Self> }
}
pub fn declared(conn: Conn, code: Code, wrapped: Wrapped, uses: user::Uses<'_, 2>) {}
extern "C" { static ERRNO: i32; }
pub fn shadowed<Conn>(conn: Conn) {}

pub struct Holder<T>(T);
impl<T> Holder<T> { pub fn inherent() { struct Local<U> { a: U } let local = Local { a: 1u8 }; } }
impl<T> Clone for Holder<T> {
    fn clone(&self) -> Self {
        struct Local { b: u16 }
        let local = Local { b: 1 };
        { struct Local { c: u32 } let second = Local { c: 1 }; }
        || { struct Other { d: u64 } };
        loop {}
    }
}
pub mod parse { pub struct State { left: u8, right: u8 } }
pub fn parse(outer: parse::State, c: &mut u8) {
    struct State<'a> { cursor: &'a mut u8 }
    let inner = State { cursor: c };
}

pub mod names {
    pub struct Box<T>(pub T);
    pub enum Option<T> { Nothing, Just(T, T) }
    pub fn namesakes(mine: Box<u8>, real: std::boxed::Box<u8>, option: Option<u8>) {}
}
pub mod core { pub mod cell { pub struct Cell<T>(T); } pub struct Engine(u8); }
pub fn like_a_crate(cell: core::cell::Cell<u8>, engine: core::Engine) {}
`),
    );
  });

  test("are those of the configuration that is compiled, with their names resolved", () => {
    const { outline } = open(crate, "declared");
    expect([crate.warnings, open(crate, "declared").definitions.crateHasStatics]).toEqual([[], true]);
    expect(outline("conn")).toBe("Conn(pub input: std::string::String, output: u8)");
    expect(outline("wrapped")).toBe(
      "Wrapped(pub 0: &'_ (dyn std::ops::Fn<(u8,), Output = u8>), 1: inner::Id)",
    );
    expect(outline("uses").replace(/ValTree\(.*?: usize\)/g, "2")).toBe(
      "Uses(pair: (&'_ std::cell::Cell<u8>, inner::Id), list: std::vec::Vec<inner::Id>, bytes: [u8; 2], " +
        "next: std::option::Option<&'_ user::Uses<'_, 2>>)",
    );
    expect(crate.layouts.get("Tower").variants[0].fields.map(({ name }) => name)).toEqual(["top", "rest"]);
  });

  test("have their discriminants, where literals give them", () => {
    expect(open(crate, "declared").outline("code")).toBe(
      "Low = -2 | Next = -1 | Flag = 16 | Letter = 97 | Named | Data(pub 0: u8) = 9",
    );
  });

  test("may be defined in a function, even under one name", () => {
    expect(open(crate, "Holder::inherent").outline("local")).toBe("Local(a: u8)");
    const { outline } = open(crate, "<Holder as Clone>::clone");
    expect([outline("second"), outline("local")]).toEqual(["Local(c: u32)", "Local(b: u16)"]);
    expect(["outer", "inner"].map(open(crate, "parse").outline)).toEqual([
      "State(left: u8, right: u8)",
      "State(cursor: &'_ mut u8)",
    ]);
  });

  test("go with an exported body", () => {
    const { entry, typeOf } = open(crate, "Holder::inherent");
    const imported = importBody(crate.exportBody(entry), new Map(crate.layouts));
    expect(definitionsOf(imported).of(typeOf("local")).variants[0].fields[0].name).toBe("a");
  });

  test("are not taken for std's, for a type parameter, or for another crate's", () => {
    const { body, outline } = open(crate, "names::namesakes");
    expect(outline("option")).toBe("Nothing = 0 | Just(pub 0: u8, pub 1: u8) = 1");
    expect(readPlace(body, 0, "*real").step).toEqual({ kind: "deref", pointer: "box" });
    expect(borrowFacts(body).places.deref(readPlace(body, 0, "mine"))).toBeUndefined();
    const shadowed = open(crate, "shadowed");
    expect([
      shadowed.outline("conn"),
      shadowed.each(shadowed.definitions.isParameter.bind(shadowed.definitions)),
    ]).toEqual([undefined, { conn: true }]);
    // rustc prints this \`Cell\` just as it would core's.
    expect(["cell", "engine"].map(open(crate, "like_a_crate").outline)).toEqual([undefined, "Engine(0: u8)"]);
  });
});

describe("types of std and of dependencies", () => {
  let crate: Awaited<ReturnType<typeof dump>>[number];
  beforeAll(async () => {
    const folder = folderWith({
      "Cargo.toml": manifest("app", '[dependencies]\nrenamed = { path = "dep", package = "dep" }'),
      "dep/Cargo.toml": manifest("dep", '[dependencies]\ndeep = { path = "../deep" }'),
      "deep/Cargo.toml": manifest("deep"),
      "deep/src/lib.rs": "pub struct Deep { pub level: u8 }",
      "dep/src/lib.rs": `
pub use core::ops::Drop as Finish;
pub trait Number: Copy {}
mod private { pub struct Hidden(pub(crate) std::cell::Cell<u8>); }
pub struct Two<'a, 'b, T: Iterator> { pub first: &'a T, second: &'b mut T::Item, fixed: &'static str }
pub struct Counter { hidden: private::Hidden, pub deep: deep::Deep }
#[non_exhaustive] pub struct Settings { pub r#type: u8, pub name: String }
#[repr(i16)] pub enum Shape<T> { Dot = -3, Line { length: T }, Pair(T, u8) = 100 + LIMIT }
const LIMIT: i16 = 7;
pub type Alias = std::cell::RefCell<u8>;
pub union Bits { pub number: u8, pub flag: bool }`,
      "src/lib.rs": `
use renamed::*;
use std::{cell::*, collections::HashMap, mem::ManuallyDrop, ops::Deref, pin::Pin, rc::Rc, sync::{mpsc::Sender, MutexGuard}};
pub fn fields<'a, 'b, T: Iterator>(
    two: Two<'a, 'b, T>, counter: Counter, settings: Settings, shape: Shape<char>,
    ordering: std::cmp::Ordering, output: std::process::Output, list: Vec<u8>,
) {}

#[derive(Clone, Copy)] pub struct Both<T>(T, u8);
pub struct Guard<'a>(&'a str);
impl Finish for Guard<'_> { fn drop(&mut self) {} }
impl<'b> Deref for Guard<'b> { type Target = &'b str; fn deref(&self) -> &&'b str { &self.0 } }
pub trait Small: Copy {}
pub fn traits<'a, T, C: Small, N: Number, D: Deref<Target = str>>(
    any: T, small: C, number: N, pointer: D, anonymous: impl Copy + Send, both: Both<u8>, neither: Both<String>,
    guard: Guard<'a>, maybe: Option<Both<C>>, never: Option<Guard<'a>>, rc: Rc<&'a T>, lock: MutexGuard<'a, Guard<'a>>,
    list: Vec<T>, text: String, map: HashMap<u8, T>, pinned: Pin<&'a mut u8>, span: std::time::Duration,
) {}

pub struct Globbed { inner: Alias }
pub struct Written { result: std::io::Result<u8>, deep: Counter, number: std::ffi::c_int }
pub fn indirect(written: Written, bits: Bits, path: &std::path::Path) {}
pub struct Chain { value: u8, next: Option<&'static Chain> }
pub fn contents<T>(
    any: T, object: Box<dyn Send>, chain: Chain, list: Vec<u8>, cells: Vec<Globbed>, rc: Rc<u8>, sender: Sender<u8>,
    counter: &Counter, guard: Option<Guard>, kept: ManuallyDrop<String>, chars: std::iter::Peekable<std::ops::Range<u8>>,
) {}`,
    });
    [crate] = await dump(join(folder));
  });

  test("have their fields, private ones too, and their variants", () => {
    const { outline } = open(crate, "fields");
    expect(outline("counter")).toBe("Counter(hidden: dep::private::Hidden, pub deep: deep::Deep)");
    expect(outline("settings")).toBe("Settings(pub type: u8, pub name: std::string::String)");
    expect(outline("shape")).toBe(
      "Dot = -3 | Line(pub length: char) = -2 | Pair(pub 0: char, pub 1: u8) = 107",
    );
    expect(outline("ordering")).toBe("Less = -1 | Equal = 0 | Greater = 1");
    expect(outline("list")).toMatch(/^Vec\(buf: alloc::raw_vec::RawVec<u8>, len: usize\)$/);
  });

  test("can be walked, in the regions of the type that was asked about", () => {
    const { definitions, typeOf } = open(crate, "fields");
    const fieldsOf = (ty) => definitions.of(ty).variants[0].fields;
    const [a, b] = typeOf("two").regions;
    expect(fieldsOf(typeOf("two")).map(({ ty }) => ty.region)).toEqual([a, b, 0]);
    const inner = fieldsOf(typeOf("counter")).map(({ ty }) =>
      fieldsOf(ty).map((it) => `${it.name}: ${it.ty.text}`),
    );
    expect(inner).toEqual([["0: std::cell::Cell<u8>"], ["level: u8"]]);
  });

  test("are found through aliases and glob imports, and are unknown where rustc does not list them", () => {
    const { definitions, typeOf } = open(crate, "indirect");
    const fields = definitions.of(typeOf("written")).variants[0].fields.map(({ ty }) => ty);
    const variantsOf = (ty) => definitions.of(ty)?.variants.map(({ name }) => name);
    expect(fields.map(variantsOf)).toEqual([["Ok", "Err"], ["Counter"], undefined]);
    expect(fields.map((ty) => definitions.implements(ty, "Copy"))).toEqual([false, false, true]);
    expect([typeOf("bits"), typeOf("path").target].map(variantsOf)).toEqual([undefined, undefined]);
  });

  test("give their names to places, if asked", () => {
    const body = withForeignLayouts(open(crate, "fields").body);
    const places = ["output.stderr", "counter.deep.level"].map((text) => readPlace(body, 0, text));
    expect(places.map((it) => [new Names(body).place(it), it.step.index])).toEqual([
      ["output.stderr", 2],
      ["counter.deep.level", 0],
    ]);
  });

  test.each([
    ["Copy", "small number anonymous both maybe span", ""],
    ["Drop", "guard rc lock list", "any small number pointer anonymous"],
    ["Deref", "pointer guard rc lock list text pinned", ""],
    ["DerefMut", "lock list text pinned", ""],
    ["Index", "list text map", ""],
    ["IndexMut", "list text", ""],
  ])("implement %s or not, as do the crate's own types and parameters", (trait, yes, unknown) => {
    const { definitions, sorted } = open(crate, "traits");
    expect(sorted((ty) => definitions.implements(ty, trait))).toEqual({ yes, unknown });
  });

  test("have the targets of their `Deref`", () => {
    const { definitions, typeOf } = open(crate, "traits");
    const target = (name) => definitions.derefTarget(typeOf(name))?.text;
    expect(["pointer", "guard", "rc", "list", "pinned", "span"].map(target)).toEqual([
      "str",
      `&'?${typeOf("guard").regions[0]} str`,
      `&'?${typeOf("rc").regions[0]} T`,
      "[T]",
      "u8",
      undefined,
    ]);
  });

  test.each([
    ["cell", "cells rc sender counter", "any object"],
    ["rawPointer", "object list cells rc sender kept", "any"],
    ["destructor", "object list cells rc sender guard", "any"],
  ])("hold a %s or not, through all their fields", (content, yes, unknown) => {
    const { definitions, sorted } = open(crate, "contents");
    expect(sorted((ty) => definitions.holds(ty, content))).toEqual({ yes, unknown });
  });
});

test("the 2015 edition has paths of its own", async () => {
  const source = `mod core { pub struct Engine; }
mod user {
    use core::Engine;
    #[derive(Clone, Copy)] pub struct Car<'a> { engine: &'a Engine, other: &'a ::core::Engine, log: &'a (::std::any::Any + Send) }
    fn drive(car: Car) {}
}`;
  const [crate] = await dump(fileWith(source), { edition: "2015" });
  const { outline, definitions, typeOf } = open(crate, "user::drive");
  expect(outline("car")).toBe(
    "Car(engine: &'_ core::Engine, other: &'_ core::Engine, log: &'_ (dyn std::any::Any + std::marker::Send))",
  );
  expect(definitions.implements(typeOf("car"), "Copy")).toBe(true);
});

test("bodies are named by their impls, in whatever order macros define those", async () => {
  const [crate] = await dump(
    fileWith(`
macro_rules! make { ($name:ident) => { pub struct $name; impl $name { fn new() {} } } }
make!(First);
#[derive(Clone)] pub struct Pos<'a, T>(&'a T);
impl<'a, T> Pos<'a, T> { fn new() { struct In; impl In { fn new() {} } let text = "} impl Fake { fn new() {} "; } }
make!(Second);
impl<T> From<Pos<'_, T>> for Vec<Box<T>> { fn from(_: Pos<T>) -> Self { let brace = '{'; loop {} } }
const _: () = { impl Default for First { fn default() -> Self { First } } };
const _: () = { impl Default for &Second { fn default() -> Self { loop {} } } };
use std::fmt::Display as Show;
type Alias<'a> = Pos<'a, u8>;
impl dyn Marker { fn new() {} }
pub trait Marker {}
impl Show for Alias<'_> { fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result { loop {} } }`),
  );
  expect(
    Object.fromEntries(
      crate.bodies.filter(({ id }) => id.includes("impl")).map(({ id, name }) => [id, name]),
    ),
  ).toEqual({
    "{impl#0}-new": "Pos::new",
    "{impl#0}-new-{impl#0}-new": "Pos::new::In::new",
    "{impl#1}-from": "<Vec as From<Pos<T>>>::from",
    "{impl#2}-new": "dyn Marker::new",
    "{impl#3}-fmt": "<Pos as Display>::fmt",
    "{impl#4}-new": "First::new",
    "{impl#5}-clone": "<Pos as Clone>::clone",
    "{impl#6}-new": "Second::new",
    "_-{impl#0}-default": "_::<First as Default>::default",
    "_#1-{impl#0}-default": "_#1::<&Second as Default>::default",
  });
  const { enclosingImpl, crateHasStatics } = open(crate, "<Pos as Display>::fmt").definitions;
  expect([enclosingImpl.self.text, enclosingImpl.trait.name]).toEqual(["Pos<'_, u8>", "std::fmt::Display"]);
  expect(crateHasStatics).toBe(false);
});

describe("the commands", () => {
  let file = "";
  beforeAll(() => {
    file =
      fileWith(`pub struct Conn { #[cfg(any(windows, doc))] pub handle: String, pub input: String, pub output: String }
pub fn configured(c: &mut Conn) { let r = &mut c.input;
    r.clear(); }
pub mod parse { pub struct State { pub left: String, pub right: String } }
pub fn parse(a: String, c: &mut u8) {
    struct State<'a> { cursor: &'a mut u8, text: String }
    let s = State { cursor: c, text: a }; let t = s.text;
    *s.cursor = 1; }
pub fn captured(o: std::process::Output) -> usize { let c = move || o.stdout.len() + o.stderr.len();
    c() }
pub struct Offset(pub u32, pub u32);
pub fn shifted(a: u32, b: u32) -> u32 {
    let x = a + 1;
    let y = b + 2;
    let o = Offset(x, y);
    let r = o.0;
    r }`);
  });

  test.each([
    ["a field beside one that is configured out", 3, { "c.input": "none", "c.output": "E" }],
    ["a local type with a namesake in a module", 8, { "s.text": "W" }],
    ["two captured fields of one foreign type", 10, { "o.stdout": "W", "o.stderr": "W", "o.status": "E" }],
  ])("explain %s", async (_, line, expected) => {
    const { places } = await pcgJson(["explain", `${file}:${line}`, ...Object.keys(expected)]);
    expect(places.map(({ capability }) => capability)).toEqual(Object.values(expected));
  });

  test("slice through a struct that is named like an operator of MIR", async () => {
    const { stdout } = await pcg(["slice", `${file}:16:13-16:16`]);
    expect([stdout.includes("13 >"), stdout.includes("14 >")]).toEqual([true, false]);
  });
});
