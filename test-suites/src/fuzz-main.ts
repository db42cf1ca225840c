// `npm run fuzz -- [--seed N] [--rounds N]`: generated programs and damaged dumps, for as long as asked.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { dump } from "@pcg/rust-mir/toolchain";
import { checkGenerated, damageDumps, generateProgram, WITH_CELLS } from "./index.js";

const { values } = parseArgs({
  options: { seed: { type: "string", default: "1" }, rounds: { type: "string", default: "50" } },
});
const folder = mkdtempSync(join(tmpdir(), "pcg-fuzz-"));
for (let seed = +values.seed; seed < +values.seed + +values.rounds; seed++) {
  const file = join(folder, `seed_${seed}.rs`);
  generateProgram(file, { seed, functions: 100, ...(seed % 2 === 0 && WITH_CELLS) });
  const results = [await checkGenerated(file, "nll"), await checkGenerated(file, "polonius")];
  const [crate] = await dump(file);
  results.push(damageDumps(crate, seed, 100));
  crate.discard();
  const failures = results.flatMap((it) => it.failures);
  console.log(
    `seed ${seed}: ${results[0].tried} bodies, ${results[2].tried} damaged dumps, ${failures.length} failures`,
  );
  for (const failure of failures) console.log(`  ${file}: ${failure}`);
  if (failures.length > 0) process.exitCode = 1;
}
if (!process.exitCode) rmSync(folder, { recursive: true });
