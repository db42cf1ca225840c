// Finds the dumps that rustc has finished while it is still running.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { readEntry } from "../cache/entries.js";
import type { DumpOptions } from "../options.js";
import { Crate } from "./crate.js";
import { DumpFiles } from "./dump-files.js";
import { draftEntry, type Unit } from "./unit.js";

const POLL_MILLISECONDS = 250;

/** Reports new bodies in the units below `dumps`, or in the one at `home`, until `work` ends. */
export async function watchingBodies<T>(
  where: { dumps: string } | { home: string },
  report: DumpOptions["onEarlyBodies"],
  work: Promise<T>,
): Promise<T> {
  if (!report) return work;
  const seen = new Map<string, { crate: Crate; files: DumpFiles; ids: Set<string> }>();
  const poll = (): void => {
    const homes = "home" in where ? [where.home] : folders(where.dumps);
    for (const folder of homes.flatMap(folders)) {
      const draft = seen.has(folder) ? undefined : readEntry<Unit>(draftEntry(folder));
      if (draft)
        seen.set(folder, {
          crate: new Crate(draft),
          files: new DumpFiles(folder, draft.crate),
          ids: new Set(),
        });
      const unit = seen.get(folder);
      const fresh = unit?.files.finishedIds().filter((id) => !unit.ids.has(id)) ?? [];
      if (!unit || fresh.length === 0) continue;
      for (const id of fresh) unit.ids.add(id);
      report(
        unit.crate,
        fresh.map((id) => ({ ...unit.files.describe(id), name: id })),
      );
    }
  };
  let failure: unknown;
  const timer = setInterval(() => {
    try {
      poll();
    } catch (error) {
      // A failed build removes its folder under our hands.
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") failure ??= error;
    }
  }, POLL_MILLISECONDS);
  const result = await work.finally(() => clearInterval(timer));
  if (failure) throw failure;
  return result;
}

function folders(parent: string): string[] {
  return readdirSync(parent, { withFileTypes: true }).flatMap((it) =>
    it.isDirectory() ? [join(parent, it.name)] : [],
  );
}
