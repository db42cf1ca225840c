// Finds programs whose numbers pcg never learnt, because it waited for them synchronously.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";

interface Process {
  readonly pid: number;
  readonly parent: number;
  readonly command: string;
}

const LISTING_MILLISECONDS = 10_000;

/** The processes whose arguments hold a text, and all that they have started. */
export function processesNaming(text: string): number[] {
  // A small container has no `ps`, and macOS no `/proc`.
  const all = existsSync("/proc/self/stat") ? fromProc() : fromPs();
  const found = new Set(all.filter(({ command }) => command.includes(text)).map(({ pid }) => pid));
  for (const it of found) for (const { pid, parent } of all) if (parent === it) found.add(pid);
  return [...found];
}

function fromProc(): Process[] {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const [, parent] = /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8")) ?? [];
        return { pid: +pid, parent: +parent, command: readFileSync(`/proc/${pid}/cmdline`, "utf8") };
      } catch {
        // It has ended meanwhile, or is another user's.
        return [];
      }
    });
}

function fromPs(): Process[] {
  const listing = execFileSync("ps", ["-A", "-ww", "-o", "pid=", "-o", "ppid=", "-o", "args="], {
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
    timeout: LISTING_MILLISECONDS,
  });
  return [...listing.matchAll(/^ *(\d+) +(\d+) (.*)/gm)].map(([, pid, parent, command]) => ({
    pid: +pid,
    parent: +parent,
    command,
  }));
}
