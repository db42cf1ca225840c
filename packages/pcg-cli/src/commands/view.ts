import { existsSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { toHtml } from "@pcg/pcg-viewer";
import { type BodyEntry, bodiesOfFunction, type Crate } from "@pcg/rust-mir/toolchain";
import { targetsOf } from "../batch/targets.js";
import { EXIT, UsageError } from "../errors.js";
import { selectBodies } from "../functions.js";
import { loadCrates, loadCratesOfFile } from "../load.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";

export async function view(
  given: string[],
  flags: Flags & { out: string },
  invocation: Invocation,
): Promise<number> {
  const { out, borrowChecker } = flags;
  if (existsSync(out) && !/^(?:<!doctype html>|$)/.test(readFileSync(out, "utf8"))) {
    throw new UsageError(`${out} exists and is not a page that pcg wrote: choose another --out`);
  }
  const crates: Crate[] = [];
  const elsewhere = new Set<BodyEntry>();
  for (const target of targetsOf(given, flags.list)) {
    // A file of a package is compiled with the package, and the page has that file's functions.
    const isFile = target.endsWith(".rs") && existsSync(target);
    const loaded = await (isFile
      ? loadCratesOfFile(target, undefined, flags, invocation)
      : loadCrates(target, flags, invocation));
    if (loaded.length === 0 && isFile) throw new UsageError(`no target of its package compiles ${target}`);
    crates.push(...loaded);
    for (const crate of isFile ? loaded : [])
      for (const entry of bodiesOutside(crate, target)) elsewhere.add(entry);
  }
  const bodies = selectBodies(crates, flags.function).filter(({ entry }) => !elsewhere.has(entry));
  const html = await toHtml(bodies, {
    title: `pcg: ${crates.map(({ name }) => name).join(", ")}`,
    borrowChecker,
    limits: limitsOf(flags),
  });
  const draft = `${out}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, html);
    renameSync(draft, out);
  } finally {
    rmSync(draft, { force: true });
  }
  process.stdout.write(`Wrote ${out} (${bodies.length} bodies). Open it in a browser.\n`);
  return EXIT.ok;
}

/** None if the file is compiled by itself: then its modules belong to it. */
function bodiesOutside(crate: Crate, file: string): BodyEntry[] {
  if (!existsSync(join(crate.root, "Cargo.toml"))) return [];
  const real = realpathSync(file);
  return crate.bodies.filter((entry) => {
    const path = resolve(crate.root, (bodiesOfFunction(crate, entry)[0] ?? entry).span?.file ?? "");
    return !existsSync(path) || realpathSync(path) !== real;
  });
}
