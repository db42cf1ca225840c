import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { BorrowCheckerName } from "../../facts/borrow-checker.js";
import { ToolchainError } from "../errors.js";
import { configuredProgram } from "./cargo-config.js";
import { run } from "./run.js";

const OLDEST_MINOR = 85;
const NEWEST_TESTED_MINOR = 96;

export interface Rustc {
  readonly program: string;
  /** As `rustc -V` prints it. */
  readonly version: string;
  readonly host: string;
  /** Has cargo use this compiler. */
  readonly env: Readonly<Record<string, string>>;
  /** Newer than every version that the parser is tested on. */
  readonly untested: boolean;
  /** The flags that select each borrow checker. */
  readonly checkerFlags: Readonly<Record<BorrowCheckerName, readonly string[]>>;
}

/** The compiler that applies in a folder: the one named to cargo, or the one on `PATH` under any toolchain file. */
export async function findRustc(folder: string): Promise<Rustc> {
  const named = await configuredProgram("rustc", folder, toolBeside("rustc", "cargo"));
  const program = named || "rustc";
  const { ok, stdout, stderr } = await run(program, ["-vV"], { cwd: folder, isBrief: true });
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
    env: named ? { RUSTC: named } : {},
    checkerFlags,
    untested: +release[1] > 1 || +release[2] > NEWEST_TESTED_MINOR,
  };
}

/** The compiler of the current folder, for a build in another, where rustup could choose otherwise. */
export async function carriedRustc(): Promise<Rustc> {
  // Without rustup, the folder does not matter.
  const which = run("rustup", ["which", "rustc"], { isBrief: true }).catch(() => undefined);
  const [rustc, chosen] = await Promise.all([findRustc("."), which]);
  if (!chosen?.ok) return rustc;
  return { ...rustc, env: { ...rustc.env, RUSTUP_TOOLCHAIN: dirname(dirname(chosen.stdout.trim())) } };
}

/** The cargo or rustdoc that belongs to a compiler. */
export function toolBeside(rustc: string, tool: "cargo" | "rustdoc"): string {
  const beside = join(dirname(rustc), tool);
  return process.env[tool.toUpperCase()] || (basename(rustc) !== rustc && existsSync(beside) ? beside : tool);
}
