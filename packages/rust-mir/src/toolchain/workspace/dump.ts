import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { dumpPackage, dumpProject } from "../cargo/cargo.js";
import { fetchCrate, useShippedLock } from "../cargo/registry.js";
import { Crate } from "../dumps/crate.js";
import { dumpFile } from "../dumps/file.js";
import type { Unit } from "../dumps/unit.js";
import { BuildError, ToolchainError } from "../errors.js";
import type { DumpOptions } from "../options.js";
import { carriedRustc, findRustc } from "../programs/tools.js";

export type Target =
  | { readonly kind: "file" | "project"; readonly folder: string }
  | { readonly kind: "registry"; readonly name: string; readonly version: string };

/** What a target names. Throws `ToolchainError` if it names nothing. */
export function parseTarget(target: string): Target {
  const found = statSync(target, { throwIfNoEntry: false });
  const path = resolve(target);
  if (found?.isDirectory()) return { kind: "project", folder: path };
  if (found) return { kind: basename(path) === "Cargo.toml" ? "project" : "file", folder: dirname(path) };
  const [, name, version] = /^([\w-]+)@(\d+\.\d+\.\d+(?:[-+][\w.+-]+)?)$/.exec(target) ?? [];
  if (name) return { kind: "registry", name, version };
  const hint = /^[\w-]+(@.*)?$/.test(target)
    ? ". A registry crate needs a full version, as in either@1.15.0"
    : "";
  throw new ToolchainError(`no such file or folder: ${target}${hint}`);
}

/**
 * Compiles a `.rs` file, a Cargo package or workspace, or `name@version`, and gives its crates.
 * Throws `BuildError` if it does not compile, and `ToolchainError` if it cannot be tried.
 */
export async function dump(target: string, options: DumpOptions = {}): Promise<Crate[]> {
  const parsed = parseTarget(target);
  const rustc = await (parsed.kind === "registry" ? carriedRustc() : findRustc(parsed.folder));
  let units: Unit[];
  if (parsed.kind === "registry") {
    const folder = await fetchCrate(parsed.name, parsed.version, rustc, options);
    units = await dumpPackage(target, folder, rustc, options).catch((error: unknown) => {
      if (!(error instanceof BuildError && useShippedLock(folder))) throw error;
      return dumpPackage(target, folder, rustc, options);
    });
  } else if (parsed.kind === "project") units = await dumpProject(parsed.folder, rustc, options);
  else units = [await dumpFile(target, rustc, options)];
  return units.map((unit) => new Crate(unit, rustc.untested ? rustc.version : undefined));
}

/** The version of the compiler that `dump` uses for registry crates. */
export async function compilerVersion(): Promise<string> {
  return (await findRustc(".")).version;
}
