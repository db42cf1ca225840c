import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { BorrowCheckerName } from "../facts/borrow-checker.js";
import { ToolchainError } from "./errors.js";
import { run } from "./run.js";

const OLDEST_MINOR = 85;
const NEWEST_TESTED_MINOR = 96;

export interface Rustc {
  readonly program: string;
  /** As `rustc -V` prints it. */
  readonly version: string;
  readonly host: string;
  /** Newer than every version that the parser is tested on. */
  readonly untested: boolean;
  /** The flags that select each borrow checker. */
  readonly checkerFlags: Readonly<Record<BorrowCheckerName, readonly string[]>>;
}

/** The compiler that applies in a folder: `RUSTC`, or the one on `PATH` under any toolchain file. */
export async function findRustc(folder: string): Promise<Rustc> {
  const named = process.env.RUSTC || "rustc";
  const program = basename(named) === named ? named : resolve(named);
  const { ok, stdout, stderr } = await run(program, ["-vV"], { cwd: folder });
  const release = /^release: (\d+)\.(\d+)/m.exec(stdout);
  const host = /^host: (.*)/m.exec(stdout);
  if (!ok || !release || !host)
    throw new ToolchainError(`${program} -vV failed: ${(stderr || stdout).trim()}`);
  const version = stdout.split("\n")[0];
  if (+release[1] === 1 && +release[2] < OLDEST_MINOR) {
    throw new ToolchainError(`${version} is too old: pcg needs rustc 1.${OLDEST_MINOR} or later`);
  }
  // In 1.85 the new implementation does not yet go by location.
  const checkerFlags = {
    nll: [],
    polonius: [`-Zpolonius=${+release[2] === OLDEST_MINOR ? "legacy" : "next"}`],
  };
  return {
    program,
    version,
    host: host[1],
    checkerFlags,
    untested: +release[1] > 1 || +release[2] > NEWEST_TESTED_MINOR,
  };
}

/** The cargo or rustdoc that belongs to a compiler. */
export function toolBeside(rustc: string, tool: "cargo" | "rustdoc"): string {
  const beside = join(dirname(rustc), tool);
  return process.env[tool.toUpperCase()] || (basename(rustc) !== rustc && existsSync(beside) ? beside : tool);
}
