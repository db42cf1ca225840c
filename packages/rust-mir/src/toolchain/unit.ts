// One run of rustc with its dumps: a library, a binary or a test.
import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statfsSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Span } from "../model/body.js";
import type { Layout } from "../model/layouts.js";
import { nameBodies } from "./body-names.js";
import { digest, readEntry, readIfPresent, writeEntry } from "./cache.js";
import { DumpFiles } from "./dump-files.js";
import { ToolchainError } from "./errors.js";
import { layoutsOf } from "./layouts.js";
import { assignErrors, borrowErrors, diagnosticsIn, type Rejection } from "./rejections.js";
import { type Finished, type RunOptions, run } from "./run.js";
import type { Rustdoc } from "./rustdoc-json.js";
import { toolBeside } from "./tools.js";

export interface BodyEntry {
  readonly id: string;
  readonly name: string;
  /** The size of its dump; absent where rustc wrote none. */
  readonly bytes: number | undefined;
  readonly checksum?: number;
  /** Where it is written. */
  readonly span?: Span;
  /** The borrow checker's errors in it. See `DumpOptions.keepRejected`. */
  readonly rejections?: readonly Rejection[];
}

export interface Unit {
  readonly crate: string;
  /** The folder that the files in spans are relative to. */
  readonly root: string;
  /** Where the dumps are. Every run of rustc has its own. */
  readonly folder: string;
  readonly bodies: readonly BodyEntry[];
  readonly layouts: readonly [string, Layout][];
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
  const { command, crate, checkerFlags } = invocation;
  const folder = join(home, randomUUID());
  mkdirSync(folder, { recursive: true });
  // Not "1": only this crate may use unstable flags.
  const options = {
    ...invocation,
    env: { RUSTC_BOOTSTRAP: process.env.RUSTC_BOOTSTRAP === "1" ? "1" : crate },
  };
  const flags = [...DUMP_FLAGS, ...checkerFlags, `-Zdump-mir-dir=${folder}`];
  let stored = false;
  try {
    const root = resolve(invocation.cwd ?? ".");
    const drafting = document(folder, options).then((documented) => {
      const doc = typeof documented === "string" ? undefined : documented;
      const warnings = doc ? [] : [`rustdoc failed on ${crate}, so its fields have no names: ${documented}`];
      const layouts = doc ? layoutsOf(doc) : [];
      const draft: Unit = { crate, root, folder, bodies: [], layouts, warnings, sources: {}, variables: {} };
      writeEntry(draftEntry(folder), draft);
      return { doc, draft };
    });
    const compiling = run(command[0], [...command.slice(1), ...invocation.args, ...flags], options);
    // Neither may still be writing when the folder goes.
    await Promise.allSettled([compiling, drafting]);
    const [compiled, { doc, draft }] = [await compiling, await drafting];
    // rustc ignores a failure to write a dump.
    const { bavail, bsize } = statfsSync(folder);
    if (bavail * bsize < FULL_DISK_BYTES)
      throw new ToolchainError(`no space left on the device of ${folder}`);
    const errors = compiled.ok ? [] : borrowErrors(diagnosticsIn(compiled.stderr));
    const files = new DumpFiles(folder, crate);
    const bodies = errors && assignErrors(errors, listBodies(files, files.ids(), doc));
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

/** The crate's definitions, or why there are none. */
async function document(folder: string, invocation: Invocation): Promise<Rustdoc | string> {
  const output = join(folder, "doc");
  const args = [
    invocation.source,
    "-Zunstable-options",
    "--output-format=json",
    "-o",
    output,
    "--cap-lints=allow",
  ];
  args.push("--document-private-items", "--document-hidden-items");
  const shared = /^(?:--(?:crate-name|crate-type|edition|cfg|extern|target|sysroot)(=|$)|-L(.|$))/;
  invocation.args.forEach((arg, i, all) => {
    const found = shared.exec(arg);
    if (found) args.push(...(found[1] || found[2] ? [arg] : [arg, all[i + 1]]));
    if (arg === "--test") args.push("--cfg=test");
  });
  const rustdoc = toolBeside(invocation.command.at(-1) as string, "rustdoc");
  const { ok, stderr } = await run(rustdoc, args, invocation).catch((error: Error) => ({
    ok: false,
    stderr: error.message,
  }));
  if (!ok) return /^error.*/m.exec(stderr)?.[0] ?? stderr.trim();
  const doc = JSON.parse(readFileSync(join(output, readdirSync(output)[0]), "utf8")) as Rustdoc;
  rmSync(output, { recursive: true });
  return doc;
}

function listBodies(files: DumpFiles, ids: readonly string[], doc: Rustdoc | undefined): BodyEntry[] {
  const described = ids.map((id) => files.describe(id));
  const paths = described.map(({ id, name }) => ({ id, path: name }));
  const names = nameBodies(paths, doc, (id) => files.text(id));
  const bodies = described.map((entry, i): BodyEntry => ({ ...entry, name: names[i] }));
  for (const id of files.overlong(ids, doc))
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
