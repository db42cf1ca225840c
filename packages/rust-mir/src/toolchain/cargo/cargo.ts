import { randomUUID } from "node:crypto";
import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { cacheFolder, digest, readIfPresent, writeAtomically } from "../cache/entries.js";
import { withLock } from "../cache/lock.js";
import { watchingBodies } from "../dumps/early-bodies.js";
import { borrowErrors, compileErrors, type Diagnostic } from "../dumps/rejections.js";
import { isRejected, readUnit, type Unit, unitEntry } from "../dumps/unit.js";
import { BuildError, ToolchainError } from "../errors.js";
import { checkerFlagsOf, type DumpOptions, UNIT_FORMAT } from "../options.js";
import { configuredProgram } from "../programs/cargo-config.js";
import { run } from "../programs/run.js";
import { type Rustc, toolBeside } from "../programs/tools.js";
import type { WrapperSettings } from "./wrapper.js";

interface Message {
  readonly reason: string;
  readonly filenames?: readonly string[];
  readonly target?: { readonly kind: readonly string[] };
  readonly profile?: { readonly test: boolean };
  readonly message?: Diagnostic;
}

/** Dumps a package or workspace of the user's, and leaves its lock file as it was. */
export async function dumpProject(target: string, rustc: Rustc, options: DumpOptions): Promise<Unit[]> {
  const folder = resolve(target);
  const locate = ["locate-project", "--workspace", "--message-format=plain"];
  const located = await run(toolBeside(rustc.program, "cargo"), locate, { cwd: folder });
  if (!located.ok) throw new ToolchainError(located.stderr.trim().replace(/^error: /, ""));
  const lock = join(dirname(located.stdout.trim()), "Cargo.lock");
  const spare = join(cacheFolder(), "locks", digest(lock));
  const work = (): Promise<Unit[]> =>
    keepingLockFile(lock, spare, () => dumpPackage(target, folder, rustc, options));
  return withLock(`${spare}-use`, options, work);
}

/** A project without a lock file borrows the one of its last run, so that its dependencies stay built. */
async function keepingLockFile(lock: string, spare: string, work: () => Promise<Unit[]>): Promise<Unit[]> {
  const original = readIfPresent(lock);
  const remembered = original ? undefined : readIfPresent(spare);
  if (remembered) writeFileSync(lock, remembered);
  try {
    return await work();
  } finally {
    const written = readIfPresent(lock);
    if (written && !original) {
      rmSync(lock);
      writeAtomically(spare, written);
    } else if (original && !written?.equals(original)) writeFileSync(lock, original);
  }
}

/** Runs `cargo check` in a target folder of our own, with a wrapper that dumps the selected crates. */
export async function dumpPackage(
  target: string,
  folder: string,
  rustc: Rustc,
  options: DumpOptions,
): Promise<Unit[]> {
  const { rustcArgs = [], signal } = options;
  const selectors = selectorsOf(options);
  const key = [UNIT_FORMAT, rustc.version, folder, selectors, checkerFlagsOf(rustc, options), rustcArgs];
  const dumps = join(cacheFolder(), "dumps", digest(JSON.stringify(key)));
  return withLock(dumps, { signal }, () => check(target, folder, dumps, rustc, options));
}

async function check(
  target: string,
  folder: string,
  dumps: string,
  rustc: Rustc,
  options: DumpOptions,
): Promise<Unit[]> {
  const { rustcArgs = [], signal } = options;
  // Cargo trusts modification times. Without its unit, a crate is rebuilt whatever they say.
  const stale = readdirSync(dumps)
    .map((stem) => join(dumps, stem))
    .filter((home) => options.cache === false || !readUnit(home))
    .map(retire);
  const checkerFlags = checkerFlagsOf(rustc, options);
  const cargo = toolBeside(rustc.program, "cargo");
  const settings: WrapperSettings = {
    dumps,
    checkerFlags,
    rustcArgs,
    userWrapper: await configuredProgram("rustc-workspace-wrapper", folder, cargo),
  };
  const args = ["check", "--message-format=json", "--color=never", ...selectorsOf(options)];
  args.push("--target-dir", join(cacheFolder(), "target", digest(rustc.version)));
  if (options.keepRejected) args.push("--keep-going");
  if (options.offline) args.push("--offline");
  if (options.jobs) args.push(`--jobs=${options.jobs}`);
  const env = {
    ...rustc.env,
    PCG_DUMP: Buffer.from(JSON.stringify(settings)).toString("hex"),
    RUSTC_WORKSPACE_WRAPPER: installWrapper(),
    PCG_INHERITED: Object.entries(process.env)
      .map(([name, value]) => digest(`${name}=${value}`))
      .join(),
    CARGO_INCREMENTAL: "0",
    PATH: `${process.env.PATH}${delimiter}${dirname(process.execPath)}`,
  };
  const checking = run(cargo, args, { cwd: folder, env, signal });
  // Thousands of files take a while to go, in which cargo can start.
  const clearing = Promise.resolve().then(() => {
    for (const old of stale) rmSync(old, { recursive: true, force: true });
  });
  const watching = watchingBodies({ dumps }, options.onEarlyBodies, checking);
  await Promise.allSettled([clearing, watching]);
  const [{ ok, stdout, stderr }] = await Promise.all([watching, clearing]);
  const lines = stdout.split("\n").filter((line) => line.startsWith('{"reason":'));
  const messages = lines.map((line) => JSON.parse(line) as Message);
  const units = messages.filter((it) => isSelected(it, options)).flatMap((it) => unitOf(it, dumps) ?? []);
  if (!ok) {
    const diagnostics = messages.flatMap(({ message }) => message ?? []);
    const stored = readdirSync(dumps).flatMap((stem) => readUnit(join(dumps, stem)) ?? []);
    const rejected = options.keepRejected && borrowErrors(diagnostics) ? stored.filter(isRejected) : [];
    if (rejected.length === 0) {
      const errors = diagnostics.flatMap(({ level, rendered }) =>
        level.startsWith("error") ? [rendered] : [],
      );
      throw new BuildError(
        target,
        errors.join("") + stderr.slice(Math.max(0, stderr.search(/^error/m))),
        compileErrors(diagnostics),
      );
    }
    for (const unit of rejected) {
      units.push({
        ...unit,
        warnings: [...unit.warnings, `${unit.crate} has borrow errors: crates that need it are left out`],
      });
    }
  }
  if (units.length === 0) throw new ToolchainError(`cargo checked no crate of ${target}`);
  return units.sort((a, b) => a.folder.localeCompare(b.folder));
}

/** Moves a unit's folder out of the way, where it is no unit even if this run is killed. */
function retire(home: string): string {
  const old = join(dirname(home), randomUUID());
  rmSync(unitEntry(home), { force: true });
  renameSync(home, old);
  return old;
}

function selectorsOf(options: DumpOptions): string[] {
  return [
    ...(options.packages ?? []).map((name) => `--package=${name}`),
    ...(options.features ?? []).map((name) => `--features=${name}`),
    ...(options.bins ?? []).map((name) => `--bin=${name}`),
    ...(options.examples ?? []).map((name) => `--example=${name}`),
    ...(options.allFeatures ? ["--all-features"] : []),
    ...(options.noDefaultFeatures ? ["--no-default-features"] : []),
    ...(options.lib ? ["--lib"] : []),
    ...(options.tests ? ["--tests"] : []),
  ];
}

/** Cargo also checks a library for the sake of the selected binaries and tests. */
function isSelected({ reason, target, profile }: Message, options: DumpOptions): boolean {
  const { lib, bins = [], examples = [], tests } = options;
  if (reason !== "compiler-artifact") return false;
  if (profile?.test || target?.kind.includes("example") || (bins.length + examples.length === 0 && !tests))
    return true;
  return target?.kind.includes("bin") ? bins.length > 0 : lib === true;
}

function unitOf({ filenames = [] }: Message, dumps: string): Unit | undefined {
  const metadata = filenames.find((file) => file.endsWith(".rmeta"));
  const home = metadata && join(dumps, basename(metadata, ".rmeta").replace(/^lib/, ""));
  if (!home || !existsSync(home)) return undefined;
  const unit = readUnit(home);
  if (!unit) throw new ToolchainError(`the sources of ${basename(home)} changed while they were compiled`);
  return unit;
}

/** Cargo needs an executable, and installed packages need not keep their modes. */
function installWrapper(): string {
  const script = `#!/usr/bin/env node\nimport(${JSON.stringify(new URL("wrapper.js", import.meta.url))});\n`;
  const path = join(cacheFolder(), "bin", `${digest(script)}.cjs`);
  if (readIfPresent(path)?.toString() !== script) writeAtomically(path, script, 0o755);
  return path;
}
