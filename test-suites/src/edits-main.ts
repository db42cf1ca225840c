// `npm run edits [-- FIRST_SEED SEEDS STEPS]` runs the random edits for longer than the tests do.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { editAtRandom } from "./edits.js";

const [first = 1, seeds = 10, steps = 66] = process.argv.slice(2).map(Number);
for (let seed = first; seed < first + seeds; seed++) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "pcg-edits-")));
  process.env.PCG_CACHE = join(scratch, "cache");
  const { difference, edits, bodies, kept } = await editAtRandom(scratch, seed, steps);
  if (difference) {
    for (const side of ["open", "fresh"] as const)
      writeFileSync(join(scratch, `${side}.json`), JSON.stringify(difference[side], undefined, 1));
    console.log(`Seed ${seed} differs after: ${edits.join("; ")}\nBoth sides are in ${scratch}`);
    process.exitCode = 1;
  } else {
    console.log(`Seed ${seed}: ${steps} edits agree. ${kept} of ${bodies} bodies came from an earlier run.`);
    rmSync(scratch, { recursive: true, force: true });
  }
}
