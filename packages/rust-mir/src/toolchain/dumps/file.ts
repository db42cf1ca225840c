import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { cacheFolder, digest } from "../cache/entries.js";
import { withLock } from "../cache/lock.js";
import { BuildError, ToolchainError } from "../errors.js";
import { allowingUnstable, type Compilation } from "../programs/compilation.js";
import type { Rustc } from "../programs/tools.js";
import { CONTRACTS_CRATE, namesContracts, SUPPLIED_VERSION, supplyContracts } from "./contracts-crate.js";
import { compileErrors, diagnosticsIn, render } from "./diagnostics.js";
import type { DumpRequest } from "./dump-run.js";
import { hasSameSources, hasSameSurroundings } from "./inputs.js";
import type { DumpOptions } from "./options.js";
import { earlyBodiesTo, settingsOf, toleranceOf } from "./request.js";
import { ATTEMPTS, CACHE_FORMAT } from "./settings.js";
import { readCurrentUnit, type Unit } from "./unit.js";

/** A smaller file is dumped from scratch in no more time than rustc takes to save its state. */
const WORTH_KEEPING_BYTES = 8000;

/** Dumps a lone `.rs` file as a library, so that it needs no `main`. */
export async function dumpFile(target: string, rustc: Rustc, options: DumpOptions): Promise<Unit> {
  const source = resolve(target);
  const content = readFileSync(source);
  const mark = content.subarray(0, 2).toString("hex");
  if (mark === "fffe" || mark === "feff")
    throw new BuildError(target, `error: ${target} is UTF-16, and rustc reads only UTF-8`);
  const settings = settingsOf(rustc, options);
  const supplied = await contractsFor(content.toString(), rustc, options);
  const own = compilationOf(source, rustc, options);
  const plain = { ...own, args: [...own.args, ...supplied] };
  const home = join(
    cacheFolder(),
    "dumps",
    digest(JSON.stringify([CACHE_FORMAT, rustc.identity, plain, settings])),
  );
  const incremental =
    options.cache !== false &&
    (content.length > WORTH_KEEPING_BYTES || /\bmod \w+;/.test(content.toString()));
  return dumpAlone({ target, home, compilation: plain, settings, incremental }, rustc, options);
}

/** Dumps a crate without cargo. Its `compilation` names no outputs. */
export async function dumpAlone(
  request: Pick<DumpRequest, "home" | "compilation" | "settings" | "incremental"> & {
    readonly target: string;
  },
  rustc: Rustc,
  options: DumpOptions,
): Promise<Unit> {
  const { target, home, compilation: plain, settings, incremental } = request;
  const output = join(home, "output");
  const depInfo = `${output}.d`;
  const compilation = {
    ...plain,
    args: [...plain.args, `--emit=metadata=${output}.rmeta,dep-info=${depInfo}`, "--out-dir", home],
  };
  const cached = (): Unit | undefined => {
    const unit = options.cache === false ? undefined : readCurrentUnit(home);
    return unit && !unit.failure && hasSameSurroundings(unit.inputs) ? unit : undefined;
  };
  const build = async (): Promise<Unit> => {
    const { buildUnit } = await import("./build-unit.js");
    if (options.cache === false) rmSync(home, { recursive: true });
    mkdirSync(home, { recursive: true });
    options.onProgress?.(`checking ${compilation.crate}`);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const { unit, stderr } = await buildUnit({
        home,
        compilation,
        settings,
        depInfo,
        tolerance: toleranceOf(options),
        incremental,
        onEarlyBodies: earlyBodiesTo(options, rustc),
        signal: options.signal,
      });
      if (!unit) throw new BuildError(target, render(stderr), compileErrors(diagnosticsIn(stderr)));
      if (hasSameSources(unit.inputs)) return unit;
    }
    throw new ToolchainError(`${target} keeps changing while it is compiled`);
  };
  return cached() ?? withLock(home, options, async () => cached() ?? build());
}

/** A lone file has no manifest in which to ask for `prusti-contracts`. */
async function contractsFor(source: string, rustc: Rustc, options: DumpOptions): Promise<string[]> {
  const { rustcArgs = [], targetTriple } = options;
  if (!namesContracts(source) || rustcArgs.some((arg) => arg.includes(CONTRACTS_CRATE))) return [];
  const wanted = { source: { version: SUPPLIED_VERSION }, keepsSpecifications: false, targetTriple };
  return supplyContracts(wanted, rustc, options);
}

function compilationOf(source: string, rustc: Rustc, options: DumpOptions): Compilation {
  const { edition = "2021", rustcArgs = [], targetTriple } = options;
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
  if (targetTriple !== undefined) args.push(`--target=${targetTriple}`);
  if (options.tests || options.benches || options.allTargets) args.push("--test");
  else if (given("--crate-type") === undefined) args.push("--crate-type=lib");
  // Paths in the user's arguments are relative to where they are; otherwise the file picks the toolchain.
  const cwd = rustcArgs.length > 0 ? process.cwd() : dirname(source);
  return {
    program: rustc.program,
    args,
    cwd,
    env: allowingUnstable(crate),
    rustc: rustc.program,
    identity: rustc.identity,
    crate,
    source,
  };
}
