// Each test plants one fault in a copy of the built code, and `analyze --check` must fail on the graph suites.
// A fault is a text to find in what a source file became, and what to put there. If the code moves, move the fault.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { allGraphFiles } from "./graph-suites.js";
import { folderWith, ROOT, run } from "./support.js";

const MISSING = /by Polonius's rules, but not in the graph/;
const INVENTED = /in the graph, which Polonius's rules exclude/;

const FAULTS = [
  {
    name: "no flow or call edges at all",
    file: "pcg-core/src/rules/assignment.ts",
    find: "of editor.operands?.borrows ?? []",
    put: "of []",
    seen: MISSING,
  },
  {
    name: "a call links nothing to its result",
    file: "pcg-core/src/rules/call.ts",
    find: /(?<=flowInto\(\s*editor,\s*target,\s*)target\.ty\.regions/,
    put: "[]",
    seen: MISSING,
  },
  {
    name: "a call links only its first operand",
    file: "pcg-core/src/rules/call.ts",
    find: "initialise(editor, target);",
    put: "$& editor.operands?.borrows.splice(1);",
    seen: MISSING,
  },
  {
    name: "a call stores nothing behind a `&mut` argument",
    file: "pcg-core/src/rules/call.ts",
    find: "editor.add(edges.flow(postState, future,",
    put: "false && $&",
    seen: MISSING,
  },
  {
    name: "every operand flows to every lifetime of the target",
    file: "pcg-core/src/rules/assignment.ts",
    find: "of regionsOutlivedBy(editor, region, regions)",
    put: "of regions",
    seen: INVENTED,
  },
  {
    name: "no future edges",
    file: "pcg-core/src/rules/futures.ts",
    find: "const [future, when] of futures",
    put: "const [future, when] of []",
    seen: MISSING,
  },
  {
    name: "an overwritten place keeps its old borrows",
    file: "pcg-core/src/rules/assignment.ts",
    find: "if (!replacesAll(editor, place))",
    put: "if (true)",
    seen: INVENTED,
  },
  {
    name: "a write to one element replaces all",
    file: "pcg-core/src/rules/assignment.ts",
    find: 'step?.kind === "index"',
    put: "false",
    seen: MISSING,
  },
  {
    name: "a join swaps its conditions",
    file: "pcg-core/src/rules/join.ts",
    find: "from(first, middle), from(middle, end)",
    put: "from(middle, end), from(first, middle)",
    seen: /, on the way from bb\d+ to bb\d+/,
  },
  {
    name: "a loop invariant loses a root",
    file: "pcg-core/src/loops/invariant.ts",
    find: "reaching.flatMap((it) => it.roots())",
    put: "$&.slice(1)",
    seen: MISSING,
  },
  {
    name: "loans end one point early",
    file: "rust-mir/src/facts/loans.ts",
    find: "bounds.push(first, Math.min(last, lastLive));",
    put: "bounds.push(first, Math.min(last, lastLive < end && lastLive > first ? lastLive - 1 : lastLive));",
    seen: /the loan of .* has ended, but not for rustc/,
  },
  {
    name: "an assignment kills no loan",
    file: "rust-mir/src/facts/loans.ts",
    find: 'kind === "write" ||',
    put: "",
    seen: /the loan of .* has ended for rustc/,
  },
  {
    name: "a two-phase borrow never becomes active in the graph",
    file: "pcg-core/src/rules/statement.ts",
    find: "loans.activated.get(point) ?? []",
    put: "[]",
    seen: /is only reserved by a borrow that has been used/,
  },
  {
    name: "a two-phase borrow never becomes active in the facts",
    file: "rust-mir/src/facts/borrow-facts.ts",
    find: "for (const loan of this.loans)",
    put: `this.loans = this.loans.map((it) =>
      it.activation ? { ...it, activation: { point: -1, scope: new it.scope.constructor([]) } } : it); $&`,
    seen: /the loan of .* is reserved after its use/,
  },
  {
    name: "loans end one point late",
    file: "rust-mir/src/facts/loans.ts",
    find: "bounds.push(first, Math.min(last, lastLive));",
    put: "bounds.push(first, Math.min(last, lastLive + 1, end));",
    seen: /the loan of .* has ended for rustc/,
  },
  {
    name: "nothing is stored through a cell",
    file: "pcg-core/src/rules/shared-cells.ts",
    find: "of context.cells.sharersAt(point, region)",
    put: "of []",
    seen: MISSING,
  },
  {
    name: "a handle shares its cell for ever",
    file: "pcg-core/src/rules/cell-sharing.ts",
    find: "classes.delete(region);",
    put: "continue;",
    seen: INVENTED,
  },
  {
    name: "calls ignore declared bounds",
    file: "rust-mir/src/facts/outlives.ts",
    find: "this.addDeclaredBounds(graph);",
    put: ";",
    seen: MISSING,
  },
  {
    name: "a function in a variable brings no bounds",
    file: "rust-mir/src/facts/outlives.ts",
    find: "for (const { regions } of functions)",
    put: "for (const { regions } of [])",
    seen: MISSING,
  },
  {
    name: "an unpack passes no borrows to the parts",
    file: "pcg-core/src/rules/unpack.ts",
    find: 'editor.add(edges.flow(source, target, "unpack"), and(when, on));',
    put: ";",
    seen: MISSING,
  },
  {
    name: "an overwritten field forgets the references that led to it",
    file: "pcg-core/src/rules/pack.ts",
    find: "keepOuterBorrows(editor, target);",
    put: "",
    seen: MISSING,
  },
  {
    name: "a loop lets everything reach every blocker",
    file: "pcg-core/src/loops/invariant.ts",
    find: "usage.flows.reachesHead(it.region, region)",
    put: "true",
    seen: INVENTED,
  },
  {
    name: "a place is restored while another loan blocks it",
    file: "pcg-core/src/rules/cleanup.ts",
    find: "isBorrowed(editor.state, place)",
    put: "false",
    seen: /cannot restore .* blocks it/,
  },
  {
    name: "a back edge takes its edges down from the roots",
    file: "pcg-core/src/api/difference.ts",
    find: "...removed.map(removalOf)",
    put: "...removed.reverse().map(removalOf)",
    seen: /cannot (pack|remove) .* blocks it/,
  },
  {
    name: "a moved element stays usable",
    file: "pcg-core/src/graph/capability.ts",
    find: "mayBeMovedElement(local, place)",
    put: "false",
    seen: /in the graph, but none for the compiler/,
  },
];

let packages: string;
let library: string;

beforeAll(() => {
  const modules = join(folderWith({}), "node_modules");
  packages = join(modules, "@pcg");
  mkdirSync(packages, { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules"))) {
    if (name !== "@pcg") symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
  }
  cpSync(join(ROOT, "packages"), packages, { recursive: true });
  library = allGraphFiles();
});

async function check() {
  const args = [join(packages, "pcg-cli/bin/pcg.js"), "analyze", library, "--check", "--json", "--jobs", "1"];
  const { status, stdout, stderr } = await run(process.execPath, args);
  expect(stdout, stderr).not.toBe("");
  return { status, ...JSON.parse(stdout) };
}

/** The part of a bundle that a source file became. A comment with the file's name opens it. */
function builtFrom(file) {
  const [name, ...rest] = file.split("/");
  const dist = join(packages, name, "dist");
  for (const bundle of readdirSync(dist).filter((it) => /^(?:index|chunk-.*)\.js$/.test(it))) {
    const original = readFileSync(join(dist, bundle), "utf8");
    const start = original.lastIndexOf(`// ${rest.join("/")}\n`);
    const end = start + original.slice(start).search(/\n\/\/ src\/|\nexport \{/);
    if (start >= 0) return { path: join(dist, bundle), original, start, end };
  }
  throw new Error(`${file} is in no bundle`);
}

test("without a fault the copy passes", async () => {
  const { status, failures, bodies } = await check();
  expect({ status, failures }).toEqual({ status: 0, failures: [] });
  expect(bodies).toBeGreaterThan(140);
});

test.each(FAULTS)("the check notices that $name", async ({ file, find, put, seen }) => {
  const { path, original, start, end } = builtFrom(file);
  const code = original.slice(start, end);
  expect(code.split(find), `${file} must have \`${find}\` once`).toHaveLength(2);
  writeFileSync(path, original.slice(0, start) + code.replace(find, put) + original.slice(end));
  try {
    const { status, failures } = await check();
    const violations = failures.filter((it) => it.status === "check failed").map((it) => it.reason);
    expect(violations.join("\n")).toMatch(seen);
    expect(status).toBe(1);
  } finally {
    writeFileSync(path, original);
  }
});
