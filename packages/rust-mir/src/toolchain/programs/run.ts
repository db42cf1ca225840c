// The one place that starts programs. Each has a time limit, and none outlives pcg.
import { spawn, spawnSync } from "node:child_process";
import { ToolchainError } from "../errors.js";
import { guardProcessGroup } from "./guard.js";
import { kill } from "./kill.js";

export interface RunOptions {
  readonly cwd?: string;
  /** Set on top of pcg's own environment. */
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: string;
  /** Stops the program and everything that it started. */
  readonly signal?: AbortSignal;
  /** Called with each line of standard error as it comes. */
  readonly onErrorLine?: (line: string) => void;
  /** @internal */
  readonly onStart?: (pid: number) => void;
  /** The program only answers a question, so a guard is started only if it turns out slow. */
  readonly isBrief?: boolean;
}

export interface Finished {
  readonly ok: boolean;
  /** `null` if a signal ended it. */
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

const DEFAULT_SECONDS = 1800;
const BRIEF_MILLISECONDS = 200;
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

let makesGroups = true;

/** For a process that pcg itself started: its programs stay in its group, and so end with it. */
export function stayInProcessGroup(): void {
  makesGroups = false;
}

/** Throws `ToolchainError` if the program cannot start, or runs for longer than `PCG_PROGRAM_SECONDS`. */
export function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  const { cwd, env, signal, onErrorLine } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const limit = timeLimit();
    // A group of its own lets one signal reach cargo's compilers and build scripts too.
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, detached: makesGroups });
    const { pid } = child;
    child.on("error", (error) => reject(cannotRun(program, error)));
    if (pid === undefined) return;
    options.onStart?.(pid);

    let release: (() => void) | undefined;
    const entrust = (): void => {
      if (makesGroups) release = guardProcessGroup(pid);
    };
    const slow = options.isBrief ? setTimeout(entrust, BRIEF_MILLISECONDS) : void entrust();
    let hasExited = false;
    let isOverdue = false;
    const stop = (): void => {
      if (!hasExited) kill(makesGroups ? -pid : pid);
    };
    const abandon = (): void => {
      stop();
      // A program that left the group may still hold the pipes.
      child.stdout.destroy();
      child.stderr.destroy();
    };
    const deadline = setTimeout(() => {
      isOverdue = true;
      abandon();
    }, limit);
    signal?.addEventListener("abort", abandon, { once: true });

    // A program that ends without reading all its input says why itself.
    child.stdin.on("error", () => child.stdin.destroy()).end(options.input);
    const stdout: Buffer[] = [];
    let stderr = "";
    let reported = 0;
    child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
    child.stderr.setEncoding("utf8").on("data", (chunk: string) => {
      stderr += chunk;
      if (!onErrorLine || !chunk.includes("\n")) return;
      const end = stderr.lastIndexOf("\n");
      for (const line of stderr.slice(reported, end).split("\n")) onErrorLine(line);
      reported = end + 1;
    });
    child.on("exit", () => {
      // What it left running in its group goes with it.
      if (makesGroups) stop();
      hasExited = true;
      clearTimeout(slow);
      release?.();
    });
    child.on("close", (status, killedBy) => {
      clearTimeout(deadline);
      signal?.removeEventListener("abort", abandon);
      if (signal?.aborted) reject(signal.reason);
      else if (isOverdue) reject(overdue(program, limit));
      else resolve(finished(program, status, killedBy, Buffer.concat(stdout).toString(), stderr));
    });
  });
}

/** For short runs only: nothing can cancel one. The guard can find it by a `scratch` folder in its arguments. */
export function runSync(
  program: string,
  args: readonly string[],
  { cwd, env, input }: Pick<RunOptions, "cwd" | "env" | "input"> = {},
): Finished {
  const limit = timeLimit();
  const { error, status, signal, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    input,
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
    timeout: limit,
    killSignal: "SIGKILL",
  });
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code === "ETIMEDOUT") throw overdue(program, limit);
  if (error && code !== "EPIPE") throw cannotRun(program, error);
  return finished(program, status, signal, stdout, stderr);
}

function finished(
  program: string,
  status: number | null,
  killedBy: string | null,
  stdout: string,
  stderr: string,
): Finished {
  return {
    ok: status === 0,
    status,
    stdout,
    stderr: stderr + (killedBy ? `error: ${program} was killed by ${killedBy}\n` : ""),
  };
}

/** In milliseconds. */
function timeLimit(): number {
  const { PCG_PROGRAM_SECONDS: given } = process.env;
  const seconds = Number(given || DEFAULT_SECONDS);
  if (!(seconds > 0)) throw new ToolchainError(`PCG_PROGRAM_SECONDS must be a number above 0, not ${given}`);
  return Math.min(Math.ceil(seconds * 1000), LONGEST_TIMER_MILLISECONDS);
}

function overdue(program: string, limit: number): ToolchainError {
  return new ToolchainError(
    `${program} did not end within ${limit / 1000} s: raise the limit with PCG_PROGRAM_SECONDS`,
  );
}

function cannotRun(program: string, error: NodeJS.ErrnoException): ToolchainError {
  const cause = error.code === "ENOENT" ? "it was not found" : error.message;
  const hint = /(?:rustc|cargo)$/.test(program)
    ? ". Install Rust from https://rustup.rs, or put it on PATH."
    : "";
  return new ToolchainError(`cannot run ${program}: ${cause}${hint}`, { cause: error });
}
