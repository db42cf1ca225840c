import { mkdtempSync, realpathSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Every run gets a scratch folder and a cache of its own, so that none sees another's results. */
export default function setup() {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "pcg-tests-")));
  process.env.PCG_TEST_SCRATCH = scratch;
  process.env.PCG_CACHE = join(scratch, "cache");
  // How long a run takes must not decide what it prints.
  process.env.PCG_PROGRESS = "never";
  // The removal can take long. If it blocked Vitest, that would take its last worker for hung.
  return () => rm(scratch, { recursive: true, force: true });
}
