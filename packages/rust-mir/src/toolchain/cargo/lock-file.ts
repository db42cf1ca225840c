// Cargo writes `Cargo.lock` when it is missing or out of date. pcg must not, so it first asks cargo
// to leave the file alone, and if that will not do, has it work on a copy in the cache.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { digest, readEntry, readIfPresent, writeAtomically, writeEntry } from "../cache/entries.js";
import { cargoMinor } from "../programs/cargo-config.js";
import type { Finished } from "../programs/run.js";
import type { Project } from "./project.js";

export interface LockFlags {
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

/** Cargo had `--lockfile-path` until then, and a setting since. */
const FIRST_MINOR_WITH_SETTING = 95;
const REFUSAL = /^error: .* --locked was passed to prevent this/m;

/** `folder` is the cache's for this workspace. */
export async function sparingLockFile(
  project: Project,
  cargo: string,
  folder: string,
  check: (flags: LockFlags) => Promise<Finished>,
): Promise<Finished> {
  const original = readIfPresent(join(project.root, "Cargo.lock"));
  const copy = join(folder, "Cargo.lock");
  const originEntry = join(folder, "origin");
  const origin = [original ? digest(original) : "", project.digest].join();
  if (readEntry<string>(originEntry) !== origin) {
    const locked = await check({ args: ["--locked"], env: {} });
    if (locked.ok || !REFUSAL.test(locked.stderr)) return locked;
    // A project without a lock file keeps the copy of its last run, so that its dependencies stay built.
    if (original) writeAtomically(copy, original);
    else if (!readEntry<string>(originEntry)?.startsWith(",")) rmSync(copy, { force: true });
    writeEntry(originEntry, origin);
  }
  const args =
    (await cargoMinor(cargo, project.folder)) >= FIRST_MINOR_WITH_SETTING
      ? ["-Zlockfile-path", "--config", `resolver.lockfile-path=${JSON.stringify(copy)}`]
      : ["-Zunstable-options", "--lockfile-path", copy];
  // RUSTC_BOOTSTRAP would allow these flags too, but build scripts would take it for a nightly compiler.
  return check({ args, env: { __CARGO_TEST_CHANNEL_OVERRIDE_DO_NOT_USE_THIS: "nightly" } });
}
