import { mkdirSync, utimesSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

/** Runs `work` while no other run works on the same cache folder. The lock of a killed run lapses. */
export async function withLock<T>(
  folder: string,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const { lock } = (await import("proper-lockfile")).default;
  mkdirSync(folder, { recursive: true });
  let lost: Error | undefined;
  const onCompromised = (error: Error): void => {
    lost = error;
  };
  for (;;) {
    const release = await lock(folder, { realpath: false, stale: 20_000, update: 2000, onCompromised }).catch(
      (error: NodeJS.ErrnoException) => {
        if (error.code !== "ELOCKED") throw error;
      },
    );
    if (!release) {
      await setTimeout(200, undefined, { signal });
      continue;
    }
    // Pruning goes by the time of last use.
    utimesSync(folder, new Date(), new Date());
    const result = await work().finally(() => (lost ? undefined : release()));
    if (lost) throw new Error(`another run took over ${folder}: try again`);
    return result;
  }
}
