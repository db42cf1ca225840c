import { randomUUID } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { cacheFolder, digest } from "../cache/entries.js";
import { withLock } from "../cache/lock.js";
import { BuildError, ToolchainError } from "../errors.js";
import { checkerFlagsOf, type DumpOptions, UNIT_FORMAT } from "../options.js";
import type { Rustc } from "../programs/tools.js";
import { watchingBodies } from "./early-bodies.js";
import { compileErrors, diagnosticsIn, render } from "./rejections.js";
import { dumpUnit, isRejected, readUnit, type Unit } from "./unit.js";

/** Dumps a lone `.rs` file as a library, so that it needs no `main`. */
export async function dumpFile(target: string, rustc: Rustc, options: DumpOptions): Promise<Unit> {
  const { edition = "2021", rustcArgs = [], signal } = options;
  const checkerFlags = checkerFlagsOf(rustc, options);
  const source = resolve(target);
  const mark = readFileSync(source).subarray(0, 2).toString("hex");
  if (mark === "fffe" || mark === "feff")
    throw new BuildError(target, `error: ${target} is UTF-16, and rustc reads only UTF-8`);
  const given = (flag: string): string | undefined => {
    const at = rustcArgs.findIndex((arg) => arg === flag || arg.startsWith(`${flag}=`));
    return at < 0 ? undefined : rustcArgs[at].slice(flag.length + 1) || (rustcArgs[at + 1] ?? "");
  };
  const crate =
    given("--crate-name") ??
    basename(source, ".rs")
      .replace(/\W/g, "_")
      .replace(/^(?![a-z])/i, "c_");
  const args = [source, "--cap-lints=allow", "--error-format=json", ...rustcArgs];
  if (given("--crate-name") === undefined) args.push(`--crate-name=${crate}`);
  if (given("--edition") === undefined) args.push(`--edition=${edition}`);
  if (options.tests) args.push("--test");
  else if (given("--crate-type") === undefined) args.push("--crate-type=lib");
  const key = [UNIT_FORMAT, rustc.version, args, checkerFlags, rustcArgs.length > 0 && process.cwd()];
  const home = join(cacheFolder(), "dumps", digest(JSON.stringify(key)));
  return withLock(home, options, async () => {
    const cached = options.cache === false ? undefined : readUnit(home);
    const isSet = ([name, value]: [string, string | null]): boolean => (process.env[name] ?? null) === value;
    if (
      cached &&
      (options.keepRejected || !isRejected(cached)) &&
      Object.entries(cached.variables).every(isSet)
    )
      return cached;

    const output = join(home, randomUUID());
    const depInfo = `${output}.d`;
    args.push(`--emit=metadata=${output}.rmeta,dep-info=${depInfo}`, "--out-dir", home);
    // Paths in the user's arguments are relative to where they are; otherwise the file picks the toolchain.
    const cwd = rustcArgs.length > 0 ? process.cwd() : dirname(source);
    try {
      const command = [rustc.program];
      const dumping = dumpUnit(home, {
        command,
        args,
        source,
        crate,
        depInfo,
        checkerFlags,
        cwd,
        signal,
      });
      const { ok, stderr } = await watchingBodies({ home }, options.onEarlyBodies, dumping);
      if (!ok && !(options.keepRejected && readUnit(home)?.bodies.some((it) => it.rejections)))
        throw new BuildError(target, render(stderr), compileErrors(diagnosticsIn(stderr)));
    } finally {
      for (const file of [depInfo, `${output}.rmeta`]) rmSync(file, { force: true });
    }
    const unit = readUnit(home);
    if (!unit) throw new ToolchainError(`${target} changed while it was compiled`);
    return unit;
  });
}
