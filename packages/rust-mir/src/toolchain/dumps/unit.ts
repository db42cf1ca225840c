// One run of rustc with its dumps: a library, a binary or a test.
import { randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, statfsSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import { digest, readEntry, readIfPresent, writeEntry } from "../cache/entries.js";
import { type Definitions, readDefinitions, type StoredDefinitions } from "../definitions/index.js";
import { ToolchainError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import { type Finished, type RunOptions, run } from "../programs/run.js";
import type { BodyEntry } from "./body-entry.js";
import { DumpFiles } from "./dump-files.js";
import { assignErrors, borrowErrors, diagnosticsIn } from "./rejections.js";

export interface Unit {
  readonly crate: string;
  /** The folder that the files in spans are relative to. */
  readonly root: string;
  /** Where the dumps are. Every run of rustc has its own. */
  readonly folder: string;
  readonly bodies: readonly BodyEntry[];
  readonly compilation: Compilation;
  readonly definitions: StoredDefinitions;
  readonly warnings: readonly string[];
  /** The digests of the files, and the values of the variables, that the crate was built from. */
  readonly sources: Readonly<Record<string, string>>;
  readonly variables: Readonly<Record<string, string | null>>;
}

export interface Invocation extends RunOptions {
  /** A rustc, after any wrappers. */
  readonly command: readonly string[];
  readonly args: readonly string[];
  /** The crate's root file, which `args` includes. */
  readonly source: string;
  readonly crate: string;
  /** The dependency file that `args` asks for. */
  readonly depInfo: string;
  readonly checkerFlags: readonly string[];
}

const FULL_DISK_BYTES = 1 << 20;

const DUMP_FLAGS = [
  "-Zdump-mir=nll",
  "-Zverbose-internals",
  "-Ztrim-diagnostic-paths=no",
  "-Zdump-mir-exclude-alloc-bytes",
  "-Zdump-mir-exclude-pass-number",
];

export function unitEntry(home: string): string {
  return join(home, "unit");
}

/** A unit without bodies, which is there from when the layouts are known until rustc ends. */
export function draftEntry(folder: string): string {
  return join(folder, "draft");
}

export function isRejected(unit: Unit): boolean {
  return unit.bodies.some((it) => it.rejections);
}

/** The unit stored in `home`, if it is whole and its sources are unchanged. */
export function readUnit(home: string): Unit | undefined {
  const unit = readEntry<Unit>(unitEntry(home));
  const unchanged = ([file, expected]: [string, string]): boolean =>
    digest(readIfPresent(file) ?? "\0") === expected;
  return unit && Object.entries(unit.sources).every(unchanged) ? unit : undefined;
}

/** Runs rustc and rustdoc side by side, and stores the unit in `home` unless an error came before borrow checking. */
export async function dumpUnit(home: string, invocation: Invocation): Promise<Finished> {
  const { command, crate, checkerFlags, signal } = invocation;
  const folder = join(home, randomUUID());
  mkdirSync(folder, { recursive: true });
  // Not "1": only this crate may use unstable flags.
  const env = { ...invocation.env, RUSTC_BOOTSTRAP: process.env.RUSTC_BOOTSTRAP === "1" ? "1" : crate };
  const root = resolve(invocation.cwd ?? ".");
  const compilation: Compilation = {
    program: command[0],
    args: [...command.slice(1), ...invocation.args],
    cwd: root,
    env,
    rustc: command.at(-1) as string,
    crate,
    source: invocation.source,
  };
  const flags = [...DUMP_FLAGS, ...checkerFlags, `-Zdump-mir-dir=${folder}`];
  let stored = false;
  try {
    const drafting = readDefinitions(compilation, signal).then((definitions) => {
      const { stored, warnings } = definitions;
      const draft: Unit = {
        crate,
        root,
        folder,
        bodies: [],
        compilation,
        definitions: stored,
        warnings,
        sources: {},
        variables: {},
      };
      writeEntry(draftEntry(folder), draft);
      return { definitions, draft };
    });
    const compiling = run(compilation.program, [...compilation.args, ...flags], { cwd: root, env, signal });
    // Neither may still be writing when the folder goes.
    await Promise.allSettled([compiling, drafting]);
    const [compiled, { definitions, draft }] = [await compiling, await drafting];
    // rustc ignores a failure to write a dump.
    const { bavail, bsize } = statfsSync(folder);
    if (bavail * bsize < FULL_DISK_BYTES)
      throw new ToolchainError(`no space left on the device of ${folder}`);
    const errors = compiled.ok ? [] : borrowErrors(diagnosticsIn(compiled.stderr));
    const files = new DumpFiles(folder, crate);
    const bodies = errors && assignErrors(errors, listBodies(files, files.ids(), definitions));
    if (!bodies) return compiled;
    const previous = readEntry<Unit>(unitEntry(home));
    writeEntry(unitEntry(home), { ...draft, bodies, ...readInputs(invocation.depInfo, root) } satisfies Unit);
    rmSync(draftEntry(folder));
    stored = true;
    // Cargo watches this file: its absence must cause a rebuild, its age must not.
    utimesSync(unitEntry(home), 1e6, 1e6);
    if (previous) rmSync(previous.folder, { recursive: true, force: true });
    return compiled;
  } finally {
    if (!stored) rmSync(folder, { recursive: true, force: true });
  }
}

function listBodies(files: DumpFiles, ids: readonly string[], definitions: Definitions): BodyEntry[] {
  const described = ids.map((id) => files.describe(id));
  const paths = described.map(({ id, name }) => ({ id, path: name }));
  const names = definitions.nameBodies(paths);
  const bodies = described.map((entry, i): BodyEntry => ({ ...entry, name: names[i] }));
  for (const id of files.overlong(ids, definitions.functionPaths()))
    bodies.push({ id, name: id.replaceAll("-", "::"), bytes: undefined });
  return bodies;
}

function readInputs(depInfo: string, root: string): Pick<Unit, "sources" | "variables"> {
  const sources: Record<string, string> = {};
  const variables: Record<string, string | null> = {};
  for (const line of readFileSync(depInfo, "utf8").split("\n")) {
    const variable = /^# env-dep:([^=]*)/.exec(line)?.[1];
    if (variable !== undefined) variables[variable] = process.env[variable] ?? null;
    else if (line.endsWith(":")) {
      const file = resolve(root, line.slice(0, -1).replaceAll("\\ ", " "));
      sources[file] = digest(readIfPresent(file) ?? "\0");
    }
  }
  return { sources, variables };
}
