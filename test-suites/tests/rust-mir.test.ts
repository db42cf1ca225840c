import { borrowFacts, DumpError, importBody, instructionAt, Names, pointOfLine } from "@pcg/rust-mir";
import { dump } from "@pcg/rust-mir/toolchain";
import { beforeAll, expect, test } from "vitest";
import { fileWith, plain } from "./support.js";

const SOURCE = `pub struct List<'a> { head: &'a mut u8, length: usize }
impl<'a> List<'a> {
    pub fn push(&mut self, item: &'a mut u8) {
        let length = &mut self.length;
        *length = 1;
        self.head = item;
    }
}`;

let crate: Awaited<ReturnType<typeof dump>>[number];
beforeAll(async () => {
  [crate] = await dump(fileWith(SOURCE));
});

test("a body has source names, spans and layouts", () => {
  const body = crate.body(crate.bodies[0]);
  const point = pointOfLine(body, 4) + 1;
  expect([body.name, plain(new Names(body).instruction(point))]).toEqual([
    "List::push",
    "length = &mut (*self).length",
  ]);
  expect(instructionAt(body, point).span).toMatchObject({ line: 4, column: 22, endLine: 4, endColumn: 38 });
  expect(crate.layouts.get("List").variants[0].fields.map(({ name }) => name)).toEqual(["head", "length"]);
});

test("a loan is in scope while its reference is live", () => {
  const body = crate.body(crate.bodies[0]);
  const facts = borrowFacts(body);
  const [loan] = facts.loans;
  const { local } = body.variables.find(({ name }) => name === "length").place;
  const at = (line) => [
    facts.loansInScope(pointOfLine(body, line)).includes(loan),
    facts.isLive(local, pointOfLine(body, line)),
  ];
  expect([at(4), at(5), at(6)]).toEqual([
    [false, false],
    [true, true],
    [false, false],
  ]);
  expect(facts.outlives.at(loan.region, loan.point).has(body.locals[local].ty.region)).toBe(true);
});

test("a body keeps its places, frozen or not, and a copy gets its own", () => {
  const [body, frozen] = [0, 1].map(() => importBody(crate.exportBody(crate.bodies[0]), crate.layouts));
  Object.freeze(frozen);
  for (const it of [body, frozen]) expect(borrowFacts(it).places).toBe(borrowFacts(it).places);
  expect(borrowFacts({ ...body }).places).not.toBe(borrowFacts(body).places);
});

test("a statement that is not understood fails the body, and is quoted", () => {
  const exported = crate.exportBody(crate.bodies[0]).replace("StorageLive(_3);", "Teleport(_3);");
  expect(() => importBody(exported, crate.layouts)).toThrow(DumpError);
  expect(() => importBody(exported, crate.layouts)).toThrow("Teleport(_3);");
});

test("a variable says whether its binding is `mut`", async () => {
  const [crate] = await dump(
    fileWith(`pub struct S(u8);
impl S {
    pub fn owned(mut self, a: u8, mut b: u8, (mut c, d): (u8, u8)) { let e = 1; let mut f = 2; let ref mut g = f; }
    pub fn borrowed(&mut self, mut a: &u8) { let k = || (*a, self.0); }
}`),
  );
  const mutability = (name) => {
    const { variables } = crate.body(crate.bodies.find((it) => it.name === name));
    return Object.fromEntries(variables.map(({ name, mutable }) => [name, mutable]));
  };
  const [yes, no] = [true, false];
  expect(mutability("S::owned")).toEqual({ self: yes, a: no, b: yes, c: yes, d: no, e: no, f: yes, g: no });
  expect(mutability("S::borrowed")).toEqual({ self: no, a: yes, k: no });
  expect(mutability("S::borrowed::{closure#0}")).toEqual({ a: yes, self__0: no });
});
