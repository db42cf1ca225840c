// A stable cargo does not print its configuration, so this follows its rules of precedence.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { parse } from "smol-toml";
import { readIfPresent } from "./cache.js";
import type { Rustc } from "./tools.js";

const FIRST_MINOR_WITH_INCLUDE = 94;

interface Config {
  readonly build?: { readonly "rustc-workspace-wrapper"?: string };
  readonly include?: readonly (string | { readonly path: string })[];
}

/** The workspace wrapper that cargo would run in a folder. An empty name turns it off. */
export function workspaceWrapper(folder: string, rustc: Rustc): string | undefined {
  const named = process.env.RUSTC_WORKSPACE_WRAPPER ?? process.env.CARGO_BUILD_RUSTC_WORKSPACE_WRAPPER;
  if (named !== undefined) return programFrom(".", named);
  const includes = Number(rustc.version.split(".")[1]) >= FIRST_MINOR_WITH_INCLUDE;
  const seen = new Set<string>();
  const pending = configFiles(folder);
  for (let file = pending.shift(); file !== undefined; file = pending.shift()) {
    if (seen.has(file)) continue;
    seen.add(file);
    const { build, include = [] } = parse(readIfPresent(file)?.toString() ?? "") as Config;
    const own = build?.["rustc-workspace-wrapper"];
    if (own !== undefined) return programFrom(dirname(dirname(file)), own);
    for (const it of includes ? include : [])
      pending.unshift(resolve(dirname(file), typeof it === "string" ? it : it.path));
  }
  return undefined;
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
