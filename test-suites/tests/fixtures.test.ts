// Rust files that state their own expected results, in comments on and after a line:
//   //? a=E b=N     capabilities just before the line (N is none)
//   //+ EDGE        an edge that is there          //- EDGE      one that is not
//   //> FROM => TO  a chain of edges               //~ FROM => TO  no such chain
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { GRAPH_FILES } from "./graph-suites.js";
import { leadsTo, load, suite } from "./support.js";

function check(moment, sign, claim) {
  if (sign === "?") {
    const pairs = claim.split(" ").map((it) => it.split("="));
    const actual = pairs.map(([place]) => `${place}=${moment.capabilities(place).replace("none", "N")}`);
    expect(actual.join(" ")).toBe(claim);
  } else if (sign === "+") expect(moment.edges()).toContain(claim);
  else if (sign === "-") expect(moment.edges()).not.toContain(claim);
  else
    expect(leadsTo(moment.pcg, moment.state, ...claim.split(" => ")), moment.edges().join("\n")).toBe(
      sign === ">",
    );
}

describe.each(GRAPH_FILES)("%s", (file) => {
  let loaded: ReturnType<typeof load>;
  const compiled = () => {
    loaded ??= load(suite(file), { dataflow: true });
    return loaded;
  };

  test("every body passes the check", async () => {
    const { all } = await compiled();
    expect(all.length).toBeGreaterThan(0);
    expect(all.flatMap((pcg) => pcg.check().map((it) => `${pcg.body.name}: ${it.message}`))).toEqual([]);
  });

  test("every body passes the check under Polonius", async () => {
    const { all } = await load(suite(file), { dataflow: true, borrowChecker: "polonius" });
    expect(all.flatMap((pcg) => pcg.check().map((it) => `${pcg.body.name}: ${it.message}`))).toEqual([]);
  });

  test("annotations on each edge lead to the next block's capabilities", async () => {
    for (const pcg of (await compiled()).all) {
      for (const from of pcg.facts.cfg.order) {
        const { start, statements } = pcg.body.blocks[from];
        for (const to of pcg.facts.cfg.successors[from]) {
          const { state } = pcg.stateAt(start + statements.length, "applyEffect");
          for (const annotation of pcg.annotationsOnEdge(from, to)) state.apply(annotation);
          const entry = pcg.entryState(to).state;
          state.compareLocals(entry, (_, mine, theirs) => {
            expect({ ...mine, moved: new Set(mine.moved) }).toEqual({
              ...theirs,
              moved: new Set(theirs.moved),
            });
          });
          if (!pcg.loops().some(({ head, latches }) => head === to && latches.includes(from))) continue;
          const conditions = (it) =>
            it.allLinks().map(({ edge, when }) => `${pcg.printer.edge(edge)} ${when.id}`);
          expect(conditions(state).sort()).toEqual(conditions(entry).sort());
        }
      }
    }
  });

  let subject = 0;
  readFileSync(suite(file), "utf8")
    .split("\n")
    .forEach((text, i) => {
      if (!text.trim().startsWith("//")) subject = i + 1;
      const line = subject;
      const [, sign, claim] = /(?:^\s+|[;{] )(?<!`mark\(\); )\/\/([?+>~-]) (.*)/.exec(text) ?? [];
      if (sign)
        test(`line ${i + 1}: ${sign} ${claim}`, async () =>
          check((await compiled()).atLine(line), sign, claim));
    });
});
