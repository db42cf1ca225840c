// With few cores, the system shares them evenly among threads of which only one holds up the answer.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, setPriority } from "node:os";

/**
 * Has a program that pcg started, in a session that pcg made, leave the cores to others when they are short.
 * `niceness` is from 1 to 19. It changes no result, so a system that refuses is no error.
 */
export function giveWay(pid: number, niceness: number): void {
  // Linux keeps a priority for each thread. Outside a container it first shares the cores among sessions.
  attempt(() => {
    const threads = existsSync(`/proc/${pid}/task`) ? readdirSync(`/proc/${pid}/task`).map(Number) : [pid];
    for (const thread of threads) setPriority(thread, niceness);
  });
  attempt(() => writeFileSync(`/proc/${pid}/autogroup`, String(niceness), { flag: "r+" }));
}

/** Whether there are two cores, and just now at most so many threads want them. Only Linux tells. */
export function hasTwoCoresFor(threads: number): boolean {
  if (availableParallelism() !== 2 || !existsSync("/proc/loadavg")) return false;
  return Number(/(\d+)\//.exec(readFileSync("/proc/loadavg", "utf8"))?.[1]) <= threads;
}

function attempt(call: () => void): void {
  try {
    call();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall === undefined) throw error;
  }
}
