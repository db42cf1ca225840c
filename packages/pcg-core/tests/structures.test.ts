// The tuned data structures against naive ones.
import fc from "fast-check";
import { expect, test } from "vitest";
import { ALWAYS, and, Decisions, NEVER, not, or } from "../dist/graph/condition.js";
import { Trie } from "../dist/graph/trie.js";

test("forked tries behave as copied maps", () => {
  const step = fc.tuple(fc.nat(), fc.boolean(), fc.nat(5000), fc.option(fc.nat(3), { nil: undefined }));
  const property = fc.property(fc.array(step, { maxLength: 60 }), (steps) => {
    const all = [{ trie: new Trie(), map: new Map() }];
    for (const [which, forks, key, value] of steps) {
      const { trie, map } = all[which % all.length];
      if (forks) all.push({ trie: trie.fork(), map: new Map(map) });
      trie.set(key, value);
      map.set(key, value);
    }
    const keys = [...new Set(steps.map((it) => it[2]))].sort((a, b) => a - b);
    for (const { trie, map } of all) {
      const differing = [];
      trie.compare(all[0].trie, (key) => differing.push(key));
      expect(keys.map((key) => trie.get(key))).toEqual(keys.map((key) => map.get(key)));
      expect(differing).toEqual(keys.filter((key) => map.get(key) !== all[0].map.get(key)));
    }
  });
  fc.assert(property, { seed: 1 });
});

test("conditions are the same object exactly when their truth tables are equal", () => {
  const property = fc.property(
    fc.array(fc.tuple(fc.nat(2), fc.nat(), fc.nat()), { maxLength: 40 }),
    (steps) => {
      const table = new Decisions(() => undefined);
      const all = [0xaaaa, 0xcccc, 0xf0f0, 0xff00].map((bits, i) => ({
        bits,
        condition: table.choose(table.add(i, [], []), ALWAYS, NEVER),
      }));
      for (const [operator, i, j] of steps) {
        const [a, b] = [all[i % all.length], all[j % all.length]];
        const bits = [a.bits & b.bits, a.bits | b.bits, ~a.bits & 0xffff][operator];
        all.push({ bits, condition: [and, or, not][operator](a.condition, b.condition) });
      }
      for (const a of all) for (const b of all) expect(a.condition === b.condition).toBe(a.bits === b.bits);
    },
  );
  fc.assert(property, { seed: 1 });
});
