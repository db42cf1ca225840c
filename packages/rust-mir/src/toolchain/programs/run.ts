import { spawn } from "node:child_process";
import { ToolchainError } from "../errors.js";

export interface RunOptions {
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: string;
  /** Stops the program and everything that it started. */
  readonly signal?: AbortSignal;
}

export interface Finished {
  readonly ok: boolean;
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  const { cwd, env, signal } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const child = spawn(program, args, {
      cwd,
      env: { ...process.env, ...env },
      stdio: "pipe",
      // A group of its own lets one signal reach cargo's compilers and build scripts too.
      detached: signal !== undefined,
    });
    // A program that ends without reading all its input says why itself.
    child.stdin.on("error", () => child.stdin.destroy()).end(options.input);
    const stop = (): void => {
      if (child.pid !== undefined && child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    };
    signal?.addEventListener("abort", stop, { once: true });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
    child.on("error", (error: NodeJS.ErrnoException) => {
      const cause = error.code === "ENOENT" ? "it was not found" : error.message;
      reject(new ToolchainError(`cannot run ${program}: ${cause}. Install Rust, or put it on PATH.`));
    });
    child.on("close", (status, killedBy) => {
      signal?.removeEventListener("abort", stop);
      if (signal?.aborted) return reject(signal.reason);
      resolve({
        ok: status === 0,
        status,
        stdout: Buffer.concat(stdout).toString(),
        stderr: Buffer.concat(stderr) + (killedBy ? `error: ${program} was killed by ${killedBy}\n` : ""),
      });
    });
  });
}
