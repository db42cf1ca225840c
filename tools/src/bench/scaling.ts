// The engine on generated functions of one size and of ten times that.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { analyse, type Pcg } from "@pcg/pcg-core";
import { dump } from "@pcg/rust-mir/toolchain";
import { header, median, row } from "./measure.js";

function repeat(count: number, line: (i: number) => string): string {
  return Array.from({ length: count }, (_, i) => line(i)).join("\n");
}

const SHAPES: Readonly<Record<string, { size: number; body: (size: number) => string }>> = {
  "straight-line borrows": {
    size: 500,
    body: (n) => repeat(n, () => "{ let t = &mut p.0; let u = &mut *t; *u = p.1; }"),
  },
  "chain of `if`s": {
    size: 200,
    body: (n) => repeat(n, () => "{ let t = if k > 0 { &mut p.0 } else { &mut p.1 }; *t = 1; }"),
  },
  "chain of `if`s that reborrow one reference": {
    size: 50,
    body: (n) => `let mut r = &mut p.0;\n${repeat(n, () => "if k > 0 { r = &mut *r; }")}\n*r = 1;`,
  },
  "wide `match`": {
    size: 200,
    body: (n) =>
      `let r = match k {\n${repeat(n, (i) => `${i} => &mut p.${i % 2},`)}\n_ => &mut p.0 };\n*r = 1;`,
  },
  "nested loops": {
    size: 30,
    body: (n) =>
      repeat(
        n,
        () =>
          "{ let mut r = &mut p.0; while k > 0 { while k > 1 { while k > 2 { r = &mut *r; } *r = 0; } r = &mut p.1; } *r = 1; }",
      ),
  },
};

export async function benchScaling(scratch: string): Promise<void> {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc") as () => void;
  header(
    "Function",
    "Statements",
    "Engine ms",
    "Kept MB",
    "Statements at 10x",
    "Engine ms",
    "Kept MB",
    "Time grows",
    "Memory grows",
  );
  for (const [name, { size, body }] of Object.entries(SHAPES)) {
    const measure = async (n: number): Promise<[number, number, number]> => {
      const file = join(scratch, "scaling.rs");
      writeFileSync(file, `pub fn f(mut p: (u32, u32), k: u32) {\n${body(n)}\n}`);
      const [crate] = await dump(file);
      const parsed = crate.body(crate.bodies[0]);
      // The heap also gains and loses about a megabyte of compiled code, so several results are kept and share that.
      const copies = (30 * size) / n;
      const kept: Pcg[] = [];
      const times: number[] = [];
      analyse(parsed);
      collect();
      const before = process.memoryUsage().heapUsed;
      while (kept.length < copies) {
        const start = performance.now();
        kept.push(analyse(parsed));
        times.push(performance.now() - start);
      }
      collect();
      const megabytes = (process.memoryUsage().heapUsed - before) / 2 ** 20 / kept.length;
      return [parsed.pointCount, median(times), megabytes];
    };
    // The large one first, so that both meet warm code.
    const large = await measure(10 * size);
    const small = await measure(size);
    row(name, ...small, ...large, large[1] / small[1], large[2] / small[2]);
  }
}
