// A stable cargo does not print its configuration, so this follows its rules of precedence.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { parse } from "smol-toml";
import { ToolchainError } from "../errors.js";
import { run } from "./run.js";

const FIRST_MINOR_WITH_INCLUDE = 94;

type Setting = "rustc" | "rustc-wrapper" | "rustc-workspace-wrapper";

interface Config {
  readonly build?: Readonly<Partial<Record<Setting | "target" | "rustflags", unknown>>>;
  readonly include?: readonly (string | { readonly path: string })[];
  readonly target?: unknown;
  readonly profile?: unknown;
  readonly env?: unknown;
  readonly patch?: unknown;
}

const DECIDING_VARIABLES =
  /^(?:RUSTFLAGS|RUSTC_BOOTSTRAP|RUSTC_(?:WORKSPACE_)?WRAPPER|CARGO_(?:ENCODED_RUSTFLAGS|BUILD_(?:TARGET|RUSTFLAGS|RUSTC_.*)|PROFILE_.*|TARGET_.*_RUSTFLAGS|RESOLVER_.*))$/;

/** The program that `cargo` would run in a folder for a setting of `[build]`. An empty name turns a wrapper off. */
export async function configuredProgram(
  setting: Setting,
  folder: string,
  cargo: string,
): Promise<string | undefined> {
  const variable = setting.toUpperCase().replaceAll("-", "_");
  const named = process.env[variable] ?? process.env[`CARGO_BUILD_${variable}`];
  if (named !== undefined) return programFrom(".", named);
  for await (const { file, config } of configsOf(folder, cargo)) {
    const own = config.build?.[setting];
    if (typeof own === "string") return programFrom(dirname(dirname(file)), own);
  }
  return undefined;
}

/** The variables and settings that change what cargo compiles in a folder, or for which platform. */
export async function decidingSettings(folder: string, cargo: string): Promise<unknown[]> {
  const settings: unknown[] = Object.entries(process.env)
    .filter(([name]) => DECIDING_VARIABLES.test(name))
    .sort();
  for await (const { config } of configsOf(folder, cargo)) {
    const { build = {}, target, profile, env, patch } = config;
    const own = [
      build.target,
      build.rustflags,
      build["rustc-wrapper"],
      build["rustc-workspace-wrapper"],
      target,
      profile,
      env,
      patch,
    ];
    if (own.some((it) => it !== undefined)) settings.push(own);
  }
  return settings;
}

/** The one that takes precedence comes first. */
async function* configsOf(folder: string, cargo: string): AsyncGenerator<{ file: string; config: Config }> {
  const seen = new Set<string>();
  const pending = configFiles(folder);
  for (let file = pending.shift(); file !== undefined; file = pending.shift()) {
    if (seen.has(file)) continue;
    seen.add(file);
    const config = readConfig(file);
    yield { file, config };
    const { include } = config;
    if (!Array.isArray(include) || (await cargoMinor(cargo, folder)) < FIRST_MINOR_WITH_INCLUDE) continue;
    for (const it of include) pending.unshift(resolve(dirname(file), typeof it === "string" ? it : it.path));
  }
}

function readConfig(file: string): Config {
  try {
    return parse(existsSync(file) ? readFileSync(file, "utf8") : "") as Config;
  } catch (error) {
    throw new ToolchainError(`cannot read ${file}: ${(error as Error).message}`);
  }
}

export async function cargoMinor(cargo: string, folder: string): Promise<number> {
  const { stdout, stderr } = await run(cargo, ["-V"], { cwd: folder, isBrief: true });
  const minor = /^cargo \d+\.(\d+)/.exec(stdout);
  if (!minor) throw new ToolchainError(`${cargo} -V failed: ${(stderr || stdout).trim()}`);
  return +minor[1];
}

/** The nearest comes first. */
function configFiles(folder: string): string[] {
  const folders = [resolve(folder)];
  for (let at = folders[0]; dirname(at) !== at; at = dirname(at)) folders.push(dirname(at));
  const home = resolve(process.env.CARGO_HOME || join(homedir(), ".cargo"));
  return [...folders.map((it) => join(it, ".cargo")), home].flatMap(
    (it) => [join(it, "config"), join(it, "config.toml")].find(existsSync) ?? [],
  );
}

/** A bare name is left to `PATH`. */
function programFrom(folder: string, named: string): string {
  return basename(named) === named ? named : resolve(folder, named);
}
