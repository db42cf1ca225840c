import { tmpdir } from "node:os";
import { run } from "./run.js";
import { findRustc, type Rustc } from "./tools.js";

let rustc: Promise<Rustc> | undefined;

/**
 * Has the user's rustc check a generated library, in which unstable features are allowed. It writes no file.
 * Diagnostics call the source `<anon>`.
 */
export async function checkSource(
  source: string,
  args: readonly string[],
): Promise<{ stderr: string; crashed: boolean }> {
  rustc ??= findRustc(".");
  const fixed = [
    "-",
    "--edition=2021",
    "--crate-type=lib",
    "--crate-name=generated",
    "--emit=metadata=-",
    "--out-dir",
    tmpdir(),
  ];
  const env = { RUSTC_BOOTSTRAP: "1", RUSTC_ICE: "0", RUST_BACKTRACE: "0" };
  const { status, stderr } = await run((await rustc).program, [...fixed, ...args], { env, input: source });
  return { stderr, crashed: status !== 0 && status !== 1 };
}
