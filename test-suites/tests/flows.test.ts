// `pcg flows`: what it finds, what it must not, and what it refuses.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { findFlows } from "@pcg/flowistry-alias";
import { dump } from "@pcg/rust-mir/toolchain";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { BUILT_IN_MODELS } from "../../packages/flowistry-alias/dist/models/std.js";
import { EarlyBodies } from "../../packages/rust-mir/dist/toolchain/dumps/early-bodies.js";
import { fileWith, folderWith, manifest, pcg, pcgJson, ROOT, run, suite } from "./support.js";

const SINKS = suite("flows/sinks.rs");
const POLICY = ["--source", "secret", "--sink", "sink"];
const QUERY = { sources: ["secret"], sinks: ["sink"] };

function problems(schemaFile, document) {
  const { $schema, id, ...schema } = JSON.parse(readFileSync(schemaFile, "utf8"));
  const validate = new Ajv({ strict: false, validateFormats: false, unicodeRegExp: false }).compile(schema);
  validate(document);
  return validate.errors;
}

/** The functions called `leak_*` or `safe_*` that the flows go through. */
function casesIn(flows) {
  return [
    ...new Set(
      flows.flatMap(({ path }) => path.flatMap((it) => /\b(?:leak|safe)_\w+/.exec(it.function)?.[0] ?? [])),
    ),
  ].sort();
}

function leaksIn(source) {
  return [...source.matchAll(/fn (leak_\w+)/g)].map(([, name]) => name).sort();
}

test("sinks.rs has ten leaks, and none in its safe functions", async () => {
  const { status, ...report } = await pcgJson(["flows", SINKS, ...POLICY]);
  expect([status, report.flows.length]).toEqual([1, 10]);
  expect(casesIn(report.flows)).toEqual(leaksIn(readFileSync(SINKS, "utf8")));
  expect(problems(join(ROOT, "docs/schemas/flows.v1.json"), report)).toBeNull();
  const both = report.flows.find(({ path }) => path.some((it) => it.function === "leak_both_in_callees"));
  expect(both.path.map((it) => it.function)).toEqual(["load", "leak_both_in_callees", "report"]);
  expect((await pcg(["flows", SINKS, ...POLICY])).stdout).toMatch(
    /\| fn load\(\) -> i32 \{ secret\(\) \}\n +\| {20}\^{8} source\n/,
  );
  const client = await run(process.execPath, [join(ROOT, "examples/clients/secret-flows.js"), SINKS]);
  expect(client.stdout.trim().split("\n")).toHaveLength(10);
});

test("SARIF is valid, and has each path as a code flow", async () => {
  const schema = createRequire(import.meta.url).resolve(
    "@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json",
  );
  const log = JSON.parse((await pcg(["flows", SINKS, ...POLICY, "--format", "sarif"], { cwd: ROOT })).stdout);
  expect(problems(schema, log)).toBeNull();
  const { results } = log.runs[0];
  expect(results.map((it) => it.codeFlows[0].threadFlows[0].locations.length >= 2)).toEqual(
    Array(10).fill(true),
  );
  expect(results[0].locations[0].physicalLocation.artifactLocation.uri).toBe("test-suites/flows/sinks.rs");
  results[0].level = "grave";
  expect(problems(schema, log)).not.toBeNull();
});

test("a path that matches nothing is an error with near names", async () => {
  expect(await pcg(["flows", SINKS, "--source", "secrte", "--sink", "sink"])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/the source secrte matches no function.*Near names: secret\b/),
  });
  await expect(findFlows(await dump(SINKS), { ...QUERY, sources: ["quagmire"] })).rejects.toThrow(
    /or calls$/,
  );
  await expect(findFlows(await dump(SINKS), { ...QUERY, sanitizers: ["ink"] })).rejects.toThrow(
    "sanitizer ink",
  );
});

const CASES = `use std::sync::Mutex;
fn secret() -> u32 { 1 }
fn secret_into(out: &mut u32) { *out = 1 }
fn sink(_: u32) {}
fn clean(n: u32) -> u32 { n }
fn scrub(n: &mut u32) { *n += 1 }
pub fn leak_by_branch() { if secret() > 0 { always() } }
fn always() { sink(0) }
pub fn leak_through_argument() { let mut n = 0; secret_into(&mut n); sink(n) }
pub fn safe_cleaned() { sink(clean(secret())) }
pub fn safe_scrubbed() { let mut n = secret(); scrub(&mut n); sink(n) }
pub fn leak_beside_sanitizer() { let n = secret(); sink(clean(n) + n) }
static KEPT: Mutex<u32> = Mutex::new(0);
pub fn leak_into_static() { *KEPT.lock().unwrap() = secret() }
pub fn unrelated_reader() { sink(*KEPT.lock().unwrap()) }
pub fn leak_in_returned_closure() -> impl Fn() { let n = secret(); move || sink(n) }
pub async fn leak_in_uncalled_async() { sink(secret()) }
struct Bus(Vec<Box<dyn Fn(u32)>>);
impl Bus { fn publish(&self, n: u32) { for it in &self.0 { it(n) } } }
pub fn leak_by_registered_closure() { Bus(vec![Box::new(|n| sink(n))]).publish(secret()) }
pub fn safe_other_bus() { Bus(vec![Box::new(|n| sink(n))]).publish(1); Bus(vec![]).publish(secret()) }
struct Loud(u32);
impl Drop for Loud { fn drop(&mut self) { sink(self.0) } }
pub fn leak_in_destructor() { let _all = vec![Loud(secret())]; }
struct Shown(u32);
impl std::fmt::Display for Shown { fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result { sink(self.0); Ok(()) } }
pub fn leak_in_display() { let _ = format!("{}", Shown(secret())); }
pub fn leak_by_rotation() { sink(secret().rotate_left(1)) }`;
const CASES_QUERY = { sources: ["secret", "secret_into"], sinks: ["sink"], sanitizers: ["clean", "scrub"] };

test("sanitizers, control, statics, callbacks and destructors", async () => {
  const crates = await dump(fileWith(CASES));
  const { flows, approximated } = await findFlows(crates, CASES_QUERY);
  expect(casesIn(flows)).toEqual(leaksIn(CASES));
  expect(approximated).toContainEqual(
    expect.objectContaining({ reason: "signature", callee: "std::u32::rotate_left" }),
  );
  const explicit = await findFlows(crates, { ...CASES_QUERY, explicitOnly: true });
  expect(casesIn(explicit.flows)).toEqual(leaksIn(CASES).filter((it) => it !== "leak_by_branch"));
  expect(casesIn((await findFlows(crates, QUERY)).flows)).toEqual(
    expect.arrayContaining(["safe_cleaned", "safe_scrubbed"]),
  );
});

test("a model replaces a signature, and a wrong one is refused", async () => {
  const file = fileWith(
    "fn secret() -> u32 { 1 }\nfn sink(_: u32) {}\npub fn f() { sink(1u32.rotate_left(secret())) }",
  );
  const withModel = (model) =>
    pcg(["flows", file, ...POLICY, "--models", fileWith(JSON.stringify({ functions: [model] }), "m.json")]);
  const paths = ["std::u32::rotate_left"];
  expect((await withModel({ paths, effects: ["result <- arg1"] })).status).toBe(0);
  expect((await withModel({ paths, effects: ["result <- arg2"] })).status).toBe(1);
  expect(await withModel({ paths, effects: ["result <- second"] })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"second" is none of'),
  });
  expect(await withModel({ paths, effect: [] })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"effects" of functions[0]'),
  });
  const schema = join(ROOT, "docs/schemas/models.v1.json");
  expect(problems(schema, BUILT_IN_MODELS)).toBeNull();
  expect(problems(schema, { functions: [{ paths, effect: [] }] })).not.toBeNull();
});

test("a function that cannot be read is said, and is no clean result", async () => {
  const file = fileWith(
    'pub fn secret() -> u32 { 1 }\npub fn sink(_: u32) {}\npub fn broken() { sink(secret() + "") }',
  );
  const { status, flows, approximated } = await pcgJson(["flows", file, ...POLICY]);
  expect([status, flows, approximated.map((it) => [it.reason, it.callee])]).toEqual([
    2,
    [],
    [["unreadable", "broken"]],
  ]);
});

test("flows cross the crates of a workspace, by field and through re-exports", async () => {
  const app = `use store::{Audit, Record};
struct Log;
impl Audit for Log { fn note(&self, n: u32) { sink(n) } }
fn sink(_: u32) {}
fn leak_field() { sink(Record::load().pin()) }
fn safe_field() { sink(Record::load().id()) }
fn leak_into_impl() { store::audit(&Log) }
fn leak_static() { store::remember(); sink(*store::KEPT.lock().unwrap()) }
fn main() { leak_field(); safe_field(); leak_into_impl(); leak_static() }`;
  const folder = folderWith({
    "Cargo.toml": '[workspace]\nmembers = ["app", "store"]\nresolver = "2"\n',
    "app/Cargo.toml": manifest("app", '[dependencies]\nstore = { path = "../store" }'),
    "app/src/main.rs": app,
    "store/Cargo.toml": manifest("store"),
    "store/src/lib.rs": `mod inner {
    pub struct Record { id: u32, pin: u32 }
    impl Record {
        pub fn load() -> Self { Record { id: 1, pin: crate::secret() } }
        pub fn id(&self) -> u32 { self.id }
        pub fn pin(&self) -> u32 { self.pin }
    }
    pub trait Audit { fn note(&self, n: u32); }
    pub static KEPT: std::sync::Mutex<u32> = std::sync::Mutex::new(0);
}
pub use inner::*;
fn secret() -> u32 { 1 }
pub fn audit(to: &impl Audit) { to.note(secret()) }
pub fn remember() { *KEPT.lock().unwrap() = secret() }`,
  });
  const { flows } = await pcgJson(["flows", "--workspace", ...POLICY], { cwd: folder });
  expect(flows.map(({ source, sink }) => `${source.function} -> ${sink.function}`)).toEqual([
    "audit -> <Log as Audit>::note",
    "inner::Record::load -> leak_field",
    "remember -> leak_static",
  ]);
});

test("in mini-redis a frame reaches the database, unless a sanitizer stands between", async () => {
  const crates = await dump("mini-redis@0.4.1", { lib: true });
  const query = { sources: ["Connection::read_frame"], sinks: ["Db::set"] };
  const { flows } = await findFlows(crates, query);
  expect(flows.map(({ source, sink }) => [source.function, sink.function])).toContainEqual([
    "server::Handler::run",
    "cmd::set::Set::apply",
  ]);
  const cleaned = await findFlows(crates, {
    ...query,
    sanitizers: ["Command::from_frame"],
    explicitOnly: true,
  });
  expect(cleaned.flows).toEqual([]);
});

test("a body that was parsed while rustc ran gets its name, and is dropped if its dump changed", async () => {
  const [crate] = await dump(fileWith("pub struct S; impl S { pub fn first(&self) {} }"), { parseEarly: {} });
  const [entry] = crate.bodies;
  const early = new EarlyBodies({});
  early.parse(crate, [{ ...entry, name: entry.id }]);
  expect(early.take(crate.handle, { ...entry, checksum: "other" })).toBeUndefined();
  expect(early.take("another run", entry)).toBeUndefined();
  expect(early.take(crate.handle, entry, { statements: 1 })).toBeUndefined();
  expect(early.take(crate.handle, entry).name).toBe("S::first");
});

test("a path names a closure by the function that it is in", async () => {
  const file = fileWith(
    "fn secret() -> u8 { 1 }\nfn sink(_: u8) {}\npub fn f() { let x = secret(); (|| sink(x))() }",
  );
  const { stdout } = await pcg(["flows", file, "--source=secret", "--sink=sink"]);
  expect(stdout).toContain("in a closure or `async` block in `f`");
  expect(stdout).not.toContain("{closure");
});
