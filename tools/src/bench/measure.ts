import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const BIN = fileURLToPath(new URL("../../../packages/pcg-cli/bin/pcg.js", import.meta.url));
const REPORT_MEMORY = `data:text/javascript,import { isMainThread } from "node:worker_threads";
if (isMainThread) process.on("exit", () => console.error("maxRSS", process.resourceUsage().maxRSS));`;

export interface Timed {
  readonly seconds: number;
  /** Of the program and all that it waited for. `NaN` where there is no `/proc`. */
  readonly cpuSeconds: number;
  readonly stdout: string;
  readonly stderr: string;
}

export function timed(
  program: string,
  args: readonly string[],
  cwd?: string,
  env?: Record<string, string>,
): Timed {
  const [start, cpuStart] = [performance.now(), childrenCpuSeconds()];
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  // pcg ends with 1 where it ran and found something, which takes no less time.
  if (status !== 0 && !(status === 1 && program === process.execPath))
    throw new Error(
      `${program} ${args.at(-1)} ended with ${status}:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`,
    );
  return {
    seconds: (performance.now() - start) / 1000,
    cpuSeconds: childrenCpuSeconds() - cpuStart,
    stdout,
    stderr,
  };
}

function childrenCpuSeconds(): number {
  if (!existsSync("/proc/self/stat")) return Number.NaN;
  // `cutime` and `cstime`, in hundredths of a second.
  const [user, system] = readFileSync("/proc/self/stat", "utf8").replace(/.*\) /s, "").split(" ").slice(13);
  return (Number(user) + Number(system)) / 100;
}

/** One run of the command, with the peak memory of its process and workers. */
export function timedPcg(args: readonly string[]): Timed & { readonly megabytes: number } {
  const run = timed(process.execPath, ["--import", REPORT_MEMORY, BIN, ...args]);
  return { ...run, megabytes: Math.round(Number(/maxRSS (\d+)/.exec(run.stderr)?.[1]) / 1024) };
}

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Prints a Markdown table row by row, since rows can take minutes. */
export function row(...cells: readonly (string | number)[]): void {
  console.log(
    `| ${cells.map((it) => (typeof it === "number" && !Number.isInteger(it) ? it.toFixed(2) : it)).join(" | ")} |`,
  );
}

export function header(...cells: readonly string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => "---"));
}
