import { existsSync, lstatSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { ToolchainError } from "../errors.js";
import { cacheFolder, writeAtomically } from "./entries.js";

/** The folders that pcg makes in its cache. Nothing else there is touched. */
const AREAS = ["dumps", "results", "crates", "target", "locks", "bin", "viper"];
const PRUNED_AREAS = ["dumps", "results", "crates", "target"];
const DEFAULT_GIGABYTES = 20;
/** What was used this recently may belong to a run that is still going. */
const IN_USE_MILLISECONDS = 3600_000;

export interface CacheSize {
  readonly bytes: number;
  /** From `PCG_CACHE_LIMIT`, which counts gigabytes. */
  readonly limit: number;
}

function limit(): number {
  const gigabytes = Number(process.env.PCG_CACHE_LIMIT || DEFAULT_GIGABYTES);
  if (!(gigabytes >= 0))
    throw new ToolchainError(
      `PCG_CACHE_LIMIT must be a number of gigabytes, not ${process.env.PCG_CACHE_LIMIT}`,
    );
  return gigabytes * 1e9;
}

function children(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
}

/** Its size, and when anything in it last changed. */
function measure(path: string): { path: string; bytes: number; used: number } {
  const found = lstatSync(path, { throwIfNoEntry: false });
  const total = { path, bytes: found?.size ?? 0, used: found?.mtimeMs ?? 0 };
  for (const { bytes, used } of found?.isDirectory() ? children(path).map(measure) : []) {
    total.bytes += bytes;
    total.used = Math.max(total.used, used);
  }
  return total;
}

export function cacheSize(): CacheSize {
  return {
    bytes: AREAS.reduce((sum, area) => sum + measure(join(cacheFolder(), area)).bytes, 0),
    limit: limit(),
  };
}

export function clearCache(): void {
  for (const name of [...AREAS, "pruned"])
    rmSync(join(cacheFolder(), name), { recursive: true, force: true });
}

/** Removes the oldest entries until the cache is within its limit. Looking is slow, so it does so once an hour. */
export function pruneCache(): void {
  const stamp = join(cacheFolder(), "pruned");
  const recently = Date.now() - IN_USE_MILLISECONDS;
  const allowed = limit();
  if ((statSync(stamp, { throwIfNoEntry: false })?.mtimeMs ?? 0) > recently) return;
  writeAtomically(stamp, "");
  const entries = PRUNED_AREAS.flatMap((area) => children(join(cacheFolder(), area))).map(measure);
  let excess = entries.reduce((sum, { bytes }) => sum + bytes, 0) - allowed;
  for (const { path, bytes, used } of entries.sort((a, b) => a.used - b.used)) {
    if (excess <= 0 || used > recently) break;
    rmSync(path, { recursive: true, force: true });
    excess -= bytes;
  }
}
