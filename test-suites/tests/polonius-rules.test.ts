// The check's naive rules and the `polonius-engine` crate get the same facts from rustc, and must agree.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { solve } from "../../packages/pcg-core/dist/check/polonius/rules.js";
import { allGraphFiles } from "./graph-suites.js";
import { folderWith, run, suite } from "./support.js";

let folders: string[];

beforeAll(async () => {
  const scratch = folderWith({});
  const facts = join(scratch, "facts");
  const flags = ["--edition=2021", "--crate-type=lib", "--emit=metadata", "--cap-lints=allow", "-Znll-facts"];
  const compiled = await run(
    process.env.RUSTC ?? "rustc",
    [allGraphFiles(), ...flags, `-Znll-facts-dir=${facts}`, "--out-dir", scratch],
    { env: { RUSTC_BOOTSTRAP: "1" } },
  );
  expect(compiled.status, compiled.stderr).toBe(0);
  folders = readdirSync(facts).map((it) => join(facts, it));
  cpSync(suite("polonius"), join(scratch, "reference"), { recursive: true });
  const solved = await run("cargo", ["run", "--quiet", "--", ...folders], {
    cwd: join(scratch, "reference"),
  });
  expect(solved.status, solved.stderr).toBe(0);
});

function rows(folder, file) {
  const lines = readFileSync(join(folder, file), "utf8").split("\n").filter(Boolean);
  return lines.map((line) => line.split("\t").map((it) => it.slice(1, -1)));
}

const number = (name) => Number(/\d+/.exec(name)[0]);
const bit = (loan) => 1n << BigInt(number(loan));

/** Polonius has two points for each statement: `Start(bb1[2])` and `Mid(bb1[2])`. */
function layOut(edges) {
  const parse = (name) => /^(Start|Mid)\(bb(\d+)\[(\d+)\]\)$/.exec(name);
  const sizes = [];
  for (const [, , block, index] of edges.flat().map(parse)) {
    sizes[block] = Math.max(sizes[block] ?? 0, 2 * index + 2);
  }
  let next = 0;
  const blocks = Array.from(sizes, (size) => {
    next += size;
    return { first: next - size, last: next - 1, successors: [] };
  });
  const pointOf = (name) => {
    const [, half, block, index] = parse(name);
    return blocks[block].first + 2 * index + (half === "Mid" ? 1 : 0);
  };
  for (const [from, to] of edges) {
    const [source, target] = [from, to].map((it) => Number(parse(it)[2]));
    if (pointOf(to) === blocks[target].first) blocks[source].successors.push(target);
  }
  const order = new Set([0]);
  for (const block of order) for (const successor of blocks[block].successors) order.add(successor);
  return { blocks, order: [...order], pointOf };
}

/** What each side says that regions contain after each point's facts, as `point region loans`. */
function bothSides(folder, change = {}) {
  const { blocks, order, pointOf } = layOut(rows(folder, "cfg_edge.facts"));
  const [subsets, issued, killed, expected] = [new Map(), new Map(), new Map(), new Map()];
  const regions = new Set();
  for (const [longer, shorter, at] of rows(folder, "subset_base.facts")) {
    const graph = subsets.get(pointOf(at)) ?? new Map();
    subsets.set(
      pointOf(at),
      graph.set(number(longer), [...(graph.get(number(longer)) ?? []), number(shorter)]),
    );
    regions.add(number(longer)).add(number(shorter));
  }
  for (const [region, loan, at] of rows(folder, "loan_issued_at.facts")) {
    issued.set(pointOf(at), { region: number(region), loan: bit(loan) });
    regions.add(number(region));
  }
  for (const [loan, at] of rows(folder, "loan_killed_at.facts")) {
    killed.set(pointOf(at), (killed.get(pointOf(at)) ?? 0n) | bit(loan));
  }
  const live = new Set(
    rows(folder, "origin_live_on_entry.out").map(([it, at]) => `${pointOf(at)} ${number(it)}`),
  );
  for (const [region, loan, at] of rows(folder, "origin_contains_loan_at.out")) {
    const key = `${pointOf(at)} ${number(region)}`;
    // Ours has applied a point's kills by the time that it can be asked.
    expected.set(key, (expected.get(key) ?? 0n) | (bit(loan) & ~(killed.get(pointOf(at)) ?? 0n)));
  }
  const input = {
    blocks,
    order,
    lentByCaller: new Map(),
    subsetEverywhere: new Map(),
    subsetBase: (point) => subsets.get(point),
    subsetOnlyAt: () => undefined,
    followsCarriedSubsets: () => true,
    subsetsAfterJoin: "any",
    issuedAt: (point) => issued.get(point),
    killedAt: (point) => killed.get(point) ?? 0n,
    isLive: (region, point) => live.has(`${point} ${region}`),
    mayDieAt: () => regions,
    ...change,
  };
  const entries = solve(input, () => undefined);
  const [ours, theirs] = [[], []];
  for (const id of order) {
    const relations = entries[id].copy();
    for (let point = blocks[id].first; point <= blocks[id].last; point++) {
      const applied = relations.copy();
      applied.apply(point);
      for (const region of regions) {
        const key = `${point} ${region}`;
        if (applied.loansOf(region)) ours.push(`${key} ${applied.loansOf(region)}`);
        if (expected.get(key)) theirs.push(`${key} ${expected.get(key)}`);
      }
      relations.step(point);
    }
  }
  return { ours, theirs };
}

test("the naive rules give what polonius-engine gives, on every body of the suites", () => {
  let compared = 0;
  for (const folder of folders) {
    const { ours, theirs } = bothSides(folder);
    expect(ours, folder).toEqual(theirs);
    compared += theirs.length;
  }
  expect(folders.length).toBeGreaterThan(140);
  expect(compared).toBeGreaterThan(5000);
});

test.each([
  ["no kills", { killedAt: () => 0n }],
  ["no carried subsets", { followsCarriedSubsets: () => false }],
])("the comparison notices %s", (_, change) => {
  const differs = (folder) => {
    const { ours, theirs } = bothSides(folder, change);
    return ours.join() !== theirs.join();
  };
  expect(folders.some(differs)).toBe(true);
});
