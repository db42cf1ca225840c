// Builds the crate `prusti-contracts` from the registry, once for all targets. Plainly built, its macros erase
// specifications. With its feature `prusti` they turn each clause into a function, which rustc checks and dumps.
import { existsSync, mkdirSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { cacheFolder, digest, readEntry, writeAtomically, writeEntry } from "../cache/entries.js";
import { type Waiting, withLock } from "../cache/lock.js";
import { ToolchainError } from "../errors.js";
import { run } from "../programs/run.js";
import { cargoBeside, type Rustc } from "../programs/tools.js";

export const CONTRACTS_CRATE = "prusti_contracts";
/** What a lone file gets: the release that Prusti's user guide describes. */
export const SUPPLIED_VERSION = "0.2.0";
/** What the expansions of the macros need. */
export const TOOL_FEATURES: readonly string[] = ["register_tool", "stmt_expr_attributes"];

export function toolFlags(features: readonly string[]): string[] {
  return [`-Zcrate-attr=feature(${features.join()})`, "-Zcrate-attr=register_tool(prusti)"];
}

export interface ContractsCrate {
  readonly source: { readonly version: string } | { readonly path: string };
  readonly keepsSpecifications: boolean;
  readonly targetTriple: string | undefined;
}

interface Artifact {
  readonly target?: { readonly name: string };
  readonly filenames?: readonly string[];
}

/**
 * The macros link each clause to its function by a random UUID, and pcg reads the links and the MIR in two runs
 * of rustc. With this source of "randomness" both runs give the same UUIDs.
 */
const COUNTER = `static COUNT: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
pub type Error = std::convert::Infallible;
pub fn getrandom(bytes: &mut [u8]) -> Result<(), Error> {
    bytes.fill(0);
    bytes[..4].copy_from_slice(&COUNT.fetch_add(1, std::sync::atomic::Ordering::Relaxed).to_be_bytes());
    Ok(())
}
`;

/** Whether a lone file uses the crate, and has no module of that name. */
export function namesContracts(source: string): boolean {
  return /\bprusti_contracts\s*(?:::|;|as\b)/.test(source) && !/\bmod\s+prusti_contracts\b/.test(source);
}

/** The arguments with which rustc finds the crate. */
export async function supplyContracts(
  wanted: ContractsCrate,
  rustc: Rustc,
  options: Waiting & { readonly offline?: boolean },
): Promise<string[]> {
  const files = filesOf(wanted);
  const folder = join(cacheFolder(), "target", digest(JSON.stringify([rustc.identity, wanted, files])));
  const record = join(folder, "artifacts");
  const built = (): string[] | undefined => {
    const artifacts = readEntry<string[]>(record);
    return artifacts?.every(existsSync) ? artifacts : undefined;
  };
  const build = async (): Promise<string[]> => {
    options.onProgress?.("building prusti-contracts");
    for (const [name, text] of Object.entries(files)) writeAtomically(join(folder, name), text);
    const artifacts = await runCargo(folder, wanted, rustc, options);
    writeEntry(record, artifacts);
    return artifacts;
  };
  mkdirSync(folder, { recursive: true });
  // Pruning goes by the time of last use.
  utimesSync(folder, new Date(), new Date());
  const [library, macros] = built() ?? (await withLock(folder, options, async () => built() ?? build()));
  return ["--extern", `${CONTRACTS_CRATE}=${library}`, "-L", `dependency=${dirname(macros)}`];
}

function filesOf({ source, keepsSpecifications }: ContractsCrate): Record<string, string> {
  const header = (name: string, version: string): string =>
    `[package]\nname = "${name}"\nversion = "${version}"\nedition = "2021"\n[lib]\npath = "lib.rs"\n`;
  const from = "path" in source ? `path = ${JSON.stringify(source.path)}` : `version = "=${source.version}"`;
  const start = `${header("supplier", "0.0.0")}[workspace]\n[profile.dev]\ndebug = false\n[dependencies]\n`;
  if (!keepsSpecifications) return { "Cargo.toml": `${start}prusti-contracts = { ${from} }\n`, "lib.rs": "" };
  return {
    "Cargo.toml": `${start}prusti-contracts = { ${from}, features = ["prusti"] }
uuid = "=1.10.0"
[patch.crates-io]
getrandom = { path = "counter" }
`,
    "lib.rs": "",
    "counter/Cargo.toml": header("getrandom", "0.2.99"),
    "counter/lib.rs": COUNTER,
  };
}

/** Gives the crate's metadata and its macros' library. */
async function runCargo(
  folder: string,
  { keepsSpecifications, targetTriple }: ContractsCrate,
  rustc: Rustc,
  { signal, offline }: Waiting & { readonly offline?: boolean },
): Promise<string[]> {
  const output = join(folder, "output");
  const args = ["rustc", "--package=prusti-contracts", "--lib", "--profile=check", "--target-dir", output];
  args.push("--message-format=json-render-diagnostics", `--target=${targetTriple ?? rustc.host}`);
  if (offline) args.push("--offline");
  if (keepsSpecifications) args.push("--", ...toolFlags(TOOL_FEATURES));
  const env = {
    ...rustc.env,
    RUSTC_BOOTSTRAP: "prusti_specs,prusti_contracts_proc_macros,prusti_contracts",
    CARGO_RESOLVER_INCOMPATIBLE_RUST_VERSIONS: "fallback",
    CARGO_BUILD_BUILD_DIR: output,
  };
  const { ok, stdout, stderr } = await run(cargoBeside(rustc.program), args, { cwd: folder, env, signal });
  const messages = stdout
    .split("\n")
    .flatMap((it) => (it.startsWith("{") ? [JSON.parse(it) as Artifact] : []));
  const artifacts = [CONTRACTS_CRATE, `${CONTRACTS_CRATE}_proc_macros`].flatMap(
    (name) => messages.findLast((it) => it.filenames && it.target?.name === name)?.filenames?.[0] ?? [],
  );
  if (ok && artifacts.length === 2) return artifacts;
  throw new ToolchainError(
    `cannot build prusti-contracts: ${stderr.slice(Math.max(0, stderr.indexOf("error"))).trim()}`,
  );
}
