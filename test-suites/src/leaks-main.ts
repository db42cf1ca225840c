// `npm run leaks -- [--seed N] [--programs N]`: holds slices and flows against runs of generated programs.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { judgeLeaks, MODES, observeLeaks } from "./leaks/judge.js";

const PROGRAMS_PER_CRATE = 100;

const { values } = parseArgs({
  options: { seed: { type: "string", default: "1" }, programs: { type: "string", default: "5000" } },
});
const folder = mkdtempSync(join(tmpdir(), "pcg-leaks-"));
const totals = MODES.map((mode) => ({ mode, missed: 0, spurious: 0 }));
let [programs, differing, constant] = [0, 0, 0];
while (programs < +values.programs) {
  const length = Math.min(PROGRAMS_PER_CRATE, +values.programs - programs);
  const observed = await observeLeaks(
    folder,
    Array.from({ length }, (_, i) => +values.seed + programs + i),
  );
  programs += length;
  differing += observed.differing.size;
  constant += observed.programs.flatMap(({ outputs }) => outputs).length - observed.differing.size;
  for (const total of totals) {
    const { missed, spurious } = await judgeLeaks(observed, total.mode);
    total.missed += missed.length;
    total.spurious += spurious.length;
    for (const line of missed) console.log(`  ${total.mode} misses ${observed.file}:${line}`);
    if (missed.length > 0) process.exitCode = 1;
  }
  observed.crate.discard();
  rmSync(`${observed.file}.exe`);
  const results = totals.map(({ mode, missed, spurious }) => `${mode}: ${missed} missed, ${spurious} false`);
  console.log(
    `${programs} programs, ${differing} outputs that differ, ${constant} that do not. ${results.join("; ")}`,
  );
}
if (!process.exitCode) rmSync(folder, { recursive: true });
