import { mkdirSync, utimesSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { guard } from "../programs/guard.js";

export interface Waiting {
  readonly signal?: AbortSignal;
  readonly onProgress?: (doing: string) => void;
}

/** Runs `work` while no other run works on the same cache folder. A lock that nobody freed lapses. */
export async function withLock<T>(
  folder: string,
  { signal, onProgress }: Waiting,
  work: () => Promise<T>,
): Promise<T> {
  const { lock } = (await import("proper-lockfile")).default;
  mkdirSync(folder, { recursive: true });
  let lost: Error | undefined;
  let dismissGuard: (() => void) | undefined;
  const onCompromised = (error: Error): void => {
    lost = error;
    dismissGuard?.();
  };
  for (;;) {
    const release = await lock(folder, { realpath: false, stale: 20_000, update: 2000, onCompromised }).catch(
      (error: NodeJS.ErrnoException) => {
        if (error.code !== "ELOCKED") throw error;
      },
    );
    if (!release) {
      onProgress?.("waiting for another run of pcg");
      await setTimeout(100, undefined, { signal });
      continue;
    }
    dismissGuard = guard({ lock: `${folder}.lock` });
    // Pruning goes by the time of last use.
    utimesSync(folder, new Date(), new Date());
    const result = await work().finally(() => {
      dismissGuard?.();
      return lost ? undefined : release();
    });
    if (lost) throw new Error(`another run took over ${folder}: try again`);
    return result;
  }
}
