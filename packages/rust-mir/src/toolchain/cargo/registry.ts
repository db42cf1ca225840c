// A registry crate is fetched by the user's cargo, then copied so that it can be a workspace of its own.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { parse, stringify, type TomlTable } from "smol-toml";
import { cacheFolder, digest } from "../cache/entries.js";
import { BuildError } from "../errors.js";
import type { DumpOptions } from "../options.js";
import { type Finished, run } from "../programs/run.js";
import { type Rustc, toolBeside } from "../programs/tools.js";

type Cargo = (cwd: string, ...args: string[]) => Promise<Finished>;

const SHIPPED_LOCK = "Cargo.lock.shipped";

/** Goes back to the dependencies that a crate was published with, if it names any and has not yet. */
export function useShippedLock(folder: string): boolean {
  const shipped = join(folder, SHIPPED_LOCK);
  if (!existsSync(shipped)) return false;
  renameSync(shipped, join(folder, "Cargo.lock"));
  return true;
}

export async function fetchCrate(
  name: string,
  version: string,
  rustc: Rustc,
  options: DumpOptions,
): Promise<string> {
  const target = `${name}@${version}`;
  const parent = join(cacheFolder(), "crates", digest(rustc.version));
  const folder = join(parent, `${name}-${version}${options.tests ? "-tests" : ""}`);
  if (existsSync(folder)) return folder;
  mkdirSync(parent, { recursive: true });
  const draft = mkdtempSync(join(parent, "draft-"));
  const cargo: Cargo = (cwd, ...args) =>
    run(
      toolBeside(rustc.program, "cargo"),
      [...args, "--color=never", ...(options.offline ? ["--offline"] : [])],
      {
        cwd,
        env: {
          CARGO_RESOLVER_INCOMPATIBLE_RUST_VERSIONS: "fallback",
          ...rustc.env,
        },
        signal: options.signal,
      },
    );
  try {
    const source = await download(name, version, rustc, draft, cargo);
    const copy = join(draft, "copy");
    cpSync(source, copy, { recursive: true });
    standAlone(join(copy, "Cargo.toml"), options.tests === true);
    for (const file of ["rust-toolchain", "rust-toolchain.toml"]) rmSync(join(copy, file), { force: true });
    if (existsSync(join(copy, "Cargo.lock"))) cpSync(join(copy, "Cargo.lock"), join(copy, SHIPPED_LOCK));
    // The newest dependencies are shared between crates. The crate's own lock file can hold yanked ones.
    const resolved = await cargo(copy, "generate-lockfile");
    if (!resolved.ok && !existsSync(join(copy, "Cargo.lock"))) throw new BuildError(target, resolved.stderr);
    if (!existsSync(folder)) renameSync(copy, folder);
    return folder;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

async function download(
  name: string,
  version: string,
  rustc: Rustc,
  stub: string,
  cargo: Cargo,
): Promise<string> {
  const require = (requirement: string): void => {
    const dependencies = { [name]: { version: requirement, "default-features": false } };
    const manifest = {
      package: { name: "pcg-fetch", edition: "2021" },
      lib: { path: "lib.rs" },
      workspace: {},
    };
    writeFileSync(join(stub, "Cargo.toml"), stringify({ ...manifest, dependencies }));
  };
  const describe = (): Promise<Finished> =>
    cargo(stub, "metadata", "--format-version=1", "--filter-platform", rustc.host);
  writeFileSync(join(stub, "lib.rs"), "");
  require(`=${version}`);
  let result = await describe();
  if (!result.ok && result.stderr.includes("yanked")) {
    // Only a lock file can name a yanked version.
    require("*");
    await cargo(stub, "generate-lockfile");
    const pinned = await cargo(stub, "update", name, "--precise", version);
    if (pinned.ok) result = await describe();
  }
  if (!result.ok) throw new BuildError(`${name}@${version}`, result.stderr);
  const { packages } = JSON.parse(result.stdout) as {
    packages: { name: string; version: string; manifest_path: string }[];
  };
  const found = packages.find((it) => it.name === name && it.version.split("+")[0] === version.split("+")[0]);
  if (!found)
    throw new BuildError(`${name}@${version}`, `error: cargo fetched no version ${version} of ${name}`);
  return dirname(found.manifest_path);
}

/** Drops what only the crate's own repository needs. */
function standAlone(path: string, tests: boolean): void {
  const manifest = parse(readFileSync(path, "utf8"));
  const tables = [manifest, ...Object.values((manifest.target ?? {}) as Record<string, TomlTable>)];
  const names = (...kinds: string[]): string[] =>
    tables.flatMap((table) => kinds.flatMap((kind) => Object.keys(table[kind] ?? {})));
  if (!tests) {
    const needed = names("dependencies", "build-dependencies", "build_dependencies");
    const dropped = names("dev-dependencies", "dev_dependencies").filter((name) => !needed.includes(name));
    const features = (manifest.features ?? {}) as Record<string, string[]>;
    for (const [feature, parts] of Object.entries(features)) {
      features[feature] = parts.filter((part) => !dropped.some((name) => part.startsWith(`${name}/`)));
    }
    for (const table of tables) for (const key of ["dev-dependencies", "dev_dependencies"]) delete table[key];
  }
  // Dependencies are chosen for the compiler at hand, not for the crate's oldest one.
  delete (manifest.package as TomlTable | undefined)?.["rust-version"];
  delete manifest.profile;
  writeFileSync(path, stringify({ ...manifest, workspace: {} }));
}
