// What the encoder's proofs accept and refuse, by the word of Silicon, rustc and real runs.
import { join } from "node:path";
import { analyse } from "@pcg/pcg-core";
import {
  current,
  encode,
  final,
  installVerifier,
  length,
  printDeclarations,
  printExpression,
  printProgram,
  UnsupportedError,
  Verifier,
  viper,
} from "@pcg/prusti-annotations";
import { importBody, readPlace } from "@pcg/rust-mir";
import { dump, readConstants } from "@pcg/rust-mir/toolchain";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fileWith, folderWith, load, ROOT, run, suite } from "./support.js";

const { and, atMost, equal, implies, less, minus, not, plus, times, variable } = viper;

let verifier: Verifier;
beforeAll(async () => {
  await installVerifier();
  verifier = await Verifier.start({ seconds: 240 });
});
afterAll(() => verifier?.close());

/** For each proof, the lines of it that Silicon refuses. */
async function refused(proofs) {
  const verdicts = await verifier.verify(proofs);
  expect(verdicts.filter((it) => !it.verified && !it.unproved)).toEqual([]);
  return verdicts.map(({ unproved = [] }, i) => unproved.map(({ index }) => proofs[i].lines[index]));
}

async function kindsRefused(proofs) {
  return (await refused(proofs)).map((lines) => lines.map((it) => it.check.kind));
}

/** A proof without its core part, which other tests cover and which is most of its cost. */
function valuesOf(proof) {
  const start = proof.lines.findIndex(({ text }) => text.startsWith(`method ${proof.method}$values`));
  return start < 0 ? proof : { ...proof, lines: proof.lines.slice(start) };
}

test("the core proof fails in just the functions that rustc rejects", async () => {
  const file = suite("viper/permissions.rs");
  const { all } = await load(file, { keepRejected: true });
  // On rustc 1.85, `panic!()` declares a function of its own.
  const functionsOf = (bodies) =>
    [...new Set(bodies.map(({ name }) => name.replace(/::(?:\{|panic_cold).*/, "")))].sort();
  const bad = functionsOf(all.map((it) => it.body).filter(({ name }) => name.includes("::bad_")));
  const [crate] = await dump(file, { keepRejected: true });
  expect(functionsOf(crate.bodies.filter((it) => it.rejections?.length))).toEqual(bad);
  const proofs = all.map((it) => encode(it));
  const lines = await refused(proofs);
  expect(functionsOf(proofs.filter((_, i) => lines[i].length > 0))).toEqual(bad);
  expect(bad.length).toBeGreaterThan(60);
});

test("a body that breaks a bound is unsupported at that line, also once it has been exported", async () => {
  const source = "pub fn f<T: Send>(t: T) -> Box<dyn Send> {\n    Box::new(t)\n}";
  const [crate] = await dump(fileWith(source), { keepRejected: true });
  const [entry] = crate.bodies;
  for (const body of [crate.body(entry), importBody(crate.exportBody(entry), crate.layouts)])
    expect(() => encode(analyse(body))).toThrow(
      expect.objectContaining({
        name: "UnsupportedError",
        message: expect.stringContaining("`T` may not live long enough"),
        span: expect.objectContaining({ line: 2 }),
      }),
    );
});

test("a write through a stored borrow leaves the arm that it chooses reachable", async () => {
  const { named, lines } = await load(suite("viper/permissions.rs"), { keepRejected: true });
  const graph = named("stored::switch_over");
  const [probes] = await refused([encode(graph, [], { prove: "panics", probeReachability: true })]);
  const linesOf = ({ check }) =>
    graph.body.blocks[graph.facts.cfg.blockOf[check.point]].statements.map((it) =>
      lines[it.span.line - 1].trim(),
    );
  const reached = (part) => probes.filter((it) => it.check.part === part).flatMap(linesOf);
  expect(reached("permissions")).toEqual(expect.arrayContaining(["return 1;", "2"]));
  expect(reached("values")).toContain("return 1;");
  expect(reached("values")).not.toContain("2");
});

test("Viper refuses a graph that gives a place back while its borrow is in use", async () => {
  const { named } = await load(fileWith("pub fn f(mut x: u8) { let r = &mut x; let _y = x; *r = 2; }"), {
    keepRejected: true,
  });
  const graph = named("f");
  const stateAt = graph.stateAt.bind(graph);
  graph.stateAt = (...args) => Object.assign(Object.create(stateAt(...args)), { blockers: () => [] });
  const [[line]] = await refused([encode(graph)]);
  expect(line.check.message).toBe("a borrow that is used here may have ended");
});

test("a run of branches makes a proof that grows linearly", async () => {
  const branches = (count) =>
    Array.from({ length: count }, (_, i) => `if c == ${i} { x = ${i * 3}; }`).join("\n");
  const source = [16, 32].map(
    (n) => `pub fn f${n}(c: u32, mut x: u32) -> u32 { x = 0; ${branches(n)} x + 1 }`,
  );
  const proofs = (await load(fileWith(source.join("\n")))).all.map((it) =>
    encode(it, [], { prove: "panics" }),
  );
  expect(proofs[1].lines.length).toBeLessThan(2 * proofs[0].lines.length);
  expect(await refused(proofs)).toEqual([[], []]);
});

test("a type has one predicate in a program, unless two bodies divide it differently", async () => {
  const { all } = await load(
    fileWith(`pub struct List { value: u8, next: Option<Box<List>> }
pub fn head(list: &mut List) -> &mut u8 { &mut list.value }
pub fn second(list: &mut List) { if let Some(next) = &mut list.next { next.value = 0 } }
pub fn keep(list: List) -> List { list }
pub fn first(row: &mut [String; 3]) { let [a, ..] = row; a.clear() }
pub fn any(row: &mut [String; 3], i: usize) { row[i].clear() }`),
  );
  const proofs = all.map((it) => encode(it));
  const program = printProgram(proofs);
  expect(program.match(/^predicate List\$\w+\(.*/gm)).toEqual([
    expect.stringMatching(/\$value\(self\).*\$next\(self\)/),
  ]);
  expect(program.match(/^predicate String_\w+\$\w+\(/gm)).toHaveLength(2);
  expect((await refused(proofs)).flat()).toEqual([]);
});

describe("panics", () => {
  test("each is reported with its kind at its line, and nothing else is", async () => {
    const { all, lines } = await load(suite("viper/panics.rs"));
    const expected = lines.flatMap((text, i) =>
      (/ \/\/~ ([a-z ]+)$/.exec(text)?.[1].split(" ") ?? []).map((kind) => `${i + 1} ${kind}`),
    );
    const constants = await readConstants((await dump(suite("viper/panics.rs")))[0]);
    const proofs = all.map((it) =>
      encode(it, lines, { prove: "panics", constants: (constant) => constants(it.body, constant) }),
    );
    const found = (await refused(proofs.map(valuesOf))).flat();
    expect(found.map(({ line, check }) => `${line} ${check.kind}`).sort()).toEqual(expected.sort());
    expect(expected.length).toBeGreaterThan(30);
  });

  test("the models of std agree with a real run", async () => {
    const [file, program] = [suite("viper/models.rs"), join(folderWith({}), "models")];
    expect((await run(process.env.RUSTC ?? "rustc", ["--edition=2021", file, "-o", program])).status).toBe(0);
    const runs = (await run(program, [])).stdout
      .trim()
      .split("\n")
      .map((it) => it.split(" "));
    expect(runs.filter(([, asExpected]) => asExpected !== "true")).toEqual([]);
    expect(runs.length).toBeGreaterThan(40);
    const { named } = await load(file);
    const proofs = runs.map(([name]) => valuesOf(encode(named(name), [], { prove: "panics" })));
    const errors = (await refused(proofs)).map((lines) => lines.map((it) => it.check.message));
    const end = "this `expect` may be called on `None`";
    expect(Object.fromEntries(runs.map(([name], i) => [name, errors[i]]))).toEqual(
      Object.fromEntries(runs.map(([name]) => [name, [name.startsWith("holds") ? end : expect.any(String)]])),
    );
  });

  test("without overflow, arithmetic is unbounded and the other checks remain", async () => {
    const { all } = await load(
      fileWith(`pub fn a(n: u8) { assert!(n + 1 > n) }
pub fn b() { let mut n = (255u8,); n.0 += std::convert::identity(1); assert!(n.0 < 255) }
pub fn c(n: i8, m: i8) -> i8 { -n / m }
pub fn d(n: &mut u8, m: u8) -> u8 { *n += 1; *n -= 1; m - 1 }
pub fn e(n: &mut u8) { *n -= 1 }
pub fn f(n: &mut u8) { *n -= 1; *n += 1 }
pub fn g(mut n: u8) { let r = &mut n; *r -= 1 }`),
    );
    const proofs = all.map((it) => encode(it, [], { prove: "panics", assumeNoOverflow: true }));
    expect(await kindsRefused(proofs)).toEqual([[], ["panic"], ["division"], [], ["postcondition"], [], []]);
  });

  test("a callee without a model is named", async () => {
    const { all } = await load(fileWith("pub fn f(s: &str) -> usize { s.to_lowercase().len() }"));
    expect(encode(all[0], [], { prove: "panics" }).unmodelled).toEqual([
      "std::str::<impl str>::to_lowercase",
    ]);
  });
});

describe("the library", () => {
  const SOURCE = `pub fn count(n: u32) -> u32 {
    let mut total = 0;
    let mut i = 0;
    while i < n {
        total += 2;
        i += 1;
        if i == 7 {
            std::hint::black_box(i);
        }
    }
    total
}
pub fn first(s: &mut [u8]) -> &mut u8 { &mut s[0] }
pub fn good(s: &mut [u8; 2]) { *first(s) = 1; }
pub fn zero(s: &mut [u8; 2]) { *first(s) = 0; }
pub fn any(s: &mut [u8]) { *first(s) = 1; }`;
  let program: Awaited<ReturnType<typeof load>>;
  beforeAll(async () => {
    program = await load(fileWith(SOURCE));
  });

  /** `count` with an invariant before a line, and the claim that it gives twice its argument. */
  function counted(text, invariant) {
    const { pcg, point } = program.before("count", text);
    const clauses = ({ read }) => [
      { condition: invariant(...["total", "i"].map((it) => read(readPlace(pcg.body, point, it)))) },
    ];
    const contract = { ensures: ({ args: [n] }, result) => [{ condition: equal(result, times(n, 2)) }] };
    return encode(pcg, [], {
      assumeNoOverflow: true,
      specification: { contract, annotations: [{ kind: "invariant", point, clauses }] },
    });
  }

  test("an invariant must hold at first, be kept, and be strong enough", async () => {
    const invariants = [
      (total, i) => equal(total, times(i, 2)),
      (total, i) => and(equal(total, times(i, 2)), less(i, 5)),
      (total, i) => and(equal(total, times(i, 2)), less(0, i)),
      (total, i) => atMost(i, total),
    ];
    const errors = await refused(invariants.map((it) => counted("total += 2", it)));
    expect(errors.map((lines) => lines.map((it) => it.check.message))).toEqual([
      [],
      ["this loop invariant may not hold after an iteration"],
      ["this loop invariant may not hold in the first iteration"],
      ["this postcondition may not hold"],
    ]);
    expect(() => counted("black_box", () => viper.literal(true))).toThrow(UnsupportedError);
  });

  test("a caller owes a precondition, and what is due when the borrow ends", async () => {
    const contract = {
      requires: ({ args: [s] }) => [{ condition: less(0, length(current(s))) }],
      onExpiry: (_, result) => [{ condition: less(0, final(result)) }],
    };
    const callers = ["good", "zero", "any"].map((name) =>
      encode(program.named(name), [], {
        specification: { contractOf: ({ name }) => (name === "first" ? contract : undefined) },
      }),
    );
    const own = [contract, {}].map((contract) =>
      encode(program.named("first"), [], { specification: { contract } }),
    );
    expect(await kindsRefused([...callers, ...own])).toEqual([
      [],
      ["obligation"],
      ["precondition"],
      [],
      ["bounds"],
    ]);
    expect(() => encode(program.named("first"), [], { prove: "core", specification: { contract } })).toThrow(
      RangeError,
    );
  });

  test("the printer brackets what needs it", () => {
    const [a, b, c] = ["a", "b", "c"].map((it) => variable(it, "Int"));
    const [p, q] = ["p", "q"].map((it) => variable(it, "Bool"));
    const exprs = [
      minus(a, minus(b, c)),
      times(plus(a, b), -1),
      implies(implies(p, q), not(and(p, q))),
      plus(viper.conditional(p, a, b), 1),
    ];
    expect(exprs.map(printExpression)).toEqual([
      "a - (b - c)",
      "(a + b) * (-1)",
      "(p ==> q) ==> !(p && q)",
      "(p ? a : b) + 1",
    ]);
    expect(() => plus(variable("r", "Ref"), 1)).toThrow(TypeError);
  });

  test("a program of one's own, with a field, a loop and a wand, is one that Silicon reads", async () => {
    const [self, i] = [variable("self", "Ref"), variable("i", "Int")];
    const field = {
      name: "count",
      sort: "Int",
      declarations: () => [{ kind: "field", name: "count", sort: "Int" }],
    };
    const count = { kind: "field", receiver: self, field };
    const access = { kind: "permission", resource: count, divisor: 1 };
    const predicate = {
      name: "Counter",
      declarations: () => [{ kind: "predicate", name: "Counter", parameters: [self], body: access }],
    };
    const instance = { kind: "instance", predicate, args: [self] };
    const inside = { kind: "unfolding", instance, body: count };
    const wand = {
      kind: "binary",
      operator: "--*",
      left: access,
      right: and(instance, equal(inside, { kind: "old", label: "lhs", body: count })),
    };
    const proofOf = (claim) => {
      const body = [
        { kind: "unfold", assertion: instance },
        { kind: "package", wand, script: [{ kind: "fold", assertion: instance }] },
        { kind: "var", variable: i, value: viper.literal(0) },
        {
          kind: "while",
          condition: less(i, 3),
          invariants: [atMost(i, 3)],
          body: [{ kind: "assign", target: i, value: plus(i, 1) }],
        },
        { kind: "label", name: "counted" },
        { kind: "assign", target: count, value: i },
        { kind: "apply", assertion: wand },
      ];
      const method = {
        kind: "method",
        name: "own",
        parameters: [self],
        requires: [instance],
        ensures: [instance, equal(inside, claim)],
        body,
      };
      const lines = printDeclarations([method])
        .trimEnd()
        .split("\n")
        .map((text) => ({ text, line: 1 }));
      return { name: "own", method: "own", declarations: [], lines };
    };
    expect((await refused([proofOf(3), proofOf(4)])).map((it) => it.length)).toEqual([0, 1]);
  });

  test("the example client proves a pledge, and refuses a claim that does not follow", async () => {
    const { stdout } = await run(
      process.execPath,
      ["examples/clients/viper-contract.js", "examples/larger.rs"].map((it) => join(ROOT, it)),
    );
    expect(stdout).toBe("larger: verified\nreset_larger: x may not be the one that is reset\n");
  });
});
