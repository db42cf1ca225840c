// A stable cargo does not print its configuration, so this follows its rules of precedence.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { parse } from "smol-toml";
import { readIfPresent } from "../cache/entries.js";
import { ToolchainError } from "../errors.js";
import { run } from "./run.js";

const FIRST_MINOR_WITH_INCLUDE = 94;

type Setting = "rustc" | "rustc-workspace-wrapper";

interface Config {
  readonly build?: Readonly<Partial<Record<Setting, string>>>;
  readonly include?: readonly (string | { readonly path: string })[];
}

/** The program that `cargo` would run in a folder for a setting of `[build]`. An empty name turns a wrapper off. */
export async function configuredProgram(
  setting: Setting,
  folder: string,
  cargo: string,
): Promise<string | undefined> {
  const variable = setting.toUpperCase().replaceAll("-", "_");
  const named = process.env[variable] ?? process.env[`CARGO_BUILD_${variable}`];
  if (named !== undefined) return programFrom(".", named);
  const seen = new Set<string>();
  const pending = configFiles(folder);
  for (let file = pending.shift(); file !== undefined; file = pending.shift()) {
    if (seen.has(file)) continue;
    seen.add(file);
    const { build, include } = readConfig(file);
    const own = build?.[setting];
    if (typeof own === "string") return programFrom(dirname(dirname(file)), own);
    if (!Array.isArray(include) || !(await readsIncludes(cargo, folder))) continue;
    for (const it of include) pending.unshift(resolve(dirname(file), typeof it === "string" ? it : it.path));
  }
  return undefined;
}

function readConfig(file: string): Config {
  try {
    return parse(readIfPresent(file)?.toString() ?? "") as Config;
  } catch (error) {
    throw new ToolchainError(`cannot read ${file}: ${(error as Error).message}`);
  }
}

async function readsIncludes(cargo: string, folder: string): Promise<boolean> {
  const { stdout, stderr } = await run(cargo, ["-V"], { cwd: folder, isBrief: true });
  const minor = /^cargo \d+\.(\d+)/.exec(stdout);
  if (!minor) throw new ToolchainError(`${cargo} -V failed: ${(stderr || stdout).trim()}`);
  return +minor[1] >= FIRST_MINOR_WITH_INCLUDE;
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
