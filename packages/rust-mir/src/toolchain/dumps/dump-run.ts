// One run of rustc that dumps, with the crate's definitions read beside it.
import { randomUUID } from "node:crypto";
import { mkdirSync, statfsSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeEntry } from "../cache/entries.js";
import type { Definitions } from "../definitions/index.js";
import { ToolchainError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import { giveWay, hasTwoCoresFor } from "../programs/priority.js";
import { type Finished, run } from "../programs/run.js";
import type { BodyEntry, FoundBody } from "./body-entry.js";
import { DumpReader } from "./dump-reader.js";
import { blockLargeConstants } from "./large-constants.js";
import { Roster } from "./roster.js";
import { borrowCheckFlags, type DumpSettings, dumpFlags, type Tolerance } from "./settings.js";
import { despiteStaticCycles } from "./static-cycles.js";
import { draftEntry, type Unit } from "./unit.js";

export interface DumpRequest {
  readonly home: string;
  readonly compilation: Compilation;
  readonly settings: DumpSettings;
  readonly tolerance: Tolerance;
  /** Whether to keep state for the next edit, which makes this run slower. */
  readonly incremental: boolean;
  /** The dependency file that the compilation writes. */
  readonly depInfo: string;
  /** Called with the bodies that rustc has finished. The draft of their unit is in `folder`. */
  readonly onEarlyBodies?: (folder: string, bodies: readonly BodyEntry[]) => void;
  readonly signal?: AbortSignal;
}

export interface DumpRun {
  readonly finished: Finished;
  /** After some errors, such as an unclosed bracket, rustc stops before it has been through the bodies. */
  readonly sawEveryBody: boolean;
  readonly draft: Unit;
  readonly definitions: Definitions;
  readonly roster: Roster;
  readonly reader: DumpReader;
  /** The constants that rustc was kept from dumping. */
  readonly blocked: readonly FoundBody[];
}

const POLL_MILLISECONDS = 100;
/** Until the first dump the workers have nothing to do, and a look costs nothing. */
const FIRST_POLL_MILLISECONDS = 25;
/** Each look lists the whole folder, so a fixed interval would cost the square of a crate's size. */
const POLL_MILLISECONDS_PER_BODY = 0.15;
/** Until the first dump: rustc, this one, and the removal of old dumps. */
const OWN_THREADS = 3;
/** The exit status of a panic. */
const CRASHED = 101;
const FULL_DISK_BYTES = 1 << 20;
const PASS_TIMES = /^time: \{"pass".*\n/gm;
/** It follows the borrow check. */
const LATE_PASS = 'time: {"pass":"layout_testing"';

/** A new folder for a run, and the time by the file system's clock. */
export function makeRunFolder(home: string): { folder: string; started: number } {
  const folder = join(home, `run-${randomUUID()}`);
  mkdirSync(folder, { recursive: true });
  return { folder, started: statSync(folder).ctimeMs };
}

async function compile(
  { compilation, settings, signal }: DumpRequest,
  folder: string,
  state: string | undefined,
  onStart: (pid: number) => void,
): Promise<Finished> {
  const { program, cwd, env } = compilation;
  const runWith = (flags: readonly string[]): Promise<Finished> => {
    const args = [...compilation.args, ...flags, "-Ztime-passes", "-Ztime-passes-format=json"];
    if (state !== undefined) args.push(`-Cincremental=${state}`);
    return run(program, args, { cwd, env, signal, onStart });
  };
  const dumped = await despiteStaticCycles(folder, compilation.crate, () =>
    runWith(borrowCheckFlags(settings, folder)),
  );
  // Asked for dataflow, rustc 1.85 crashes on an async closure when it writes the metadata. The dumps are
  // whole by then, so a run that dumps nothing finishes the job.
  const crashedLate = settings.dataflow && dumped.status === CRASHED && dumped.stderr.includes(LATE_PASS);
  return crashedLate ? runWith(dumpFlags(settings, folder, ["no such pass"])) : dumped;
}

export async function runDump(
  request: DumpRequest,
  folder: string,
  state: string | undefined,
): Promise<DumpRun> {
  const { compilation, settings, signal, onEarlyBodies } = request;
  const { crate } = compilation;
  /** Its process, until the first bodies are out. */
  let rustc: number | undefined;
  const compiling = compile(request, folder, state, (pid) => {
    rustc = pid;
  });

  const reader = new DumpReader(folder, crate, settings.dataflow);
  let poll: NodeJS.Timeout | undefined;
  let pollFailure: unknown;
  const readFinished = (): void => {
    try {
      const bodies = reader
        .newlyFinished()
        .filter(({ kind }) => !(settings.functionsOnly && kind === "constant"));
      if (bodies.length > 0 && onEarlyBodies) {
        // One thread reads what rustc writes, and is the slower of the two. But rustc must not starve behind strangers.
        if (rustc !== undefined && hasTwoCoresFor(OWN_THREADS)) giveWay(rustc, 10);
        rustc = undefined;
        onEarlyBodies(
          folder,
          bodies.map(({ path: _path, stem: _stem, ...entry }) => ({ ...entry, name: entry.id })),
        );
      }
    } catch (error) {
      pollFailure ??= error;
    }
    const pause = POLL_MILLISECONDS + reader.count * POLL_MILLISECONDS_PER_BODY;
    poll = setTimeout(readFinished, reader.count === 0 && onEarlyBodies ? FIRST_POLL_MILLISECONDS : pause);
  };
  // Its code takes a while to load, which need not hold rustc up.
  const reading = import("../definitions/index.js").then((it) => it.readDefinitions(compilation, signal));
  const drafting = reading.then((definitions) => {
    const roster = new Roster(definitions.items());
    const blocked = settings.functionsOnly ? blockLargeConstants(roster, folder, crate) : [];
    const draft: Unit = {
      folder,
      compilation,
      settings,
      definitions: definitions.stored,
      warnings: definitions.warnings,
      bodies: [],
      stems: {},
      inputs: { sources: {}, variables: {}, libraries: {} },
    };
    if (onEarlyBodies) writeEntry(draftEntry(folder), draft);
    poll = setTimeout(readFinished);
    return { definitions, roster, blocked, draft };
  });
  // Neither may still be writing when the folder goes.
  await Promise.allSettled([compiling, drafting]);
  clearTimeout(poll);
  // rustc ignores a failure to write a dump.
  const { bavail, bsize } = statfsSync(folder);
  if (bavail * bsize < FULL_DISK_BYTES) throw new ToolchainError(`no space left on the device of ${folder}`);
  const [compiled, drafted] = [await compiling, await drafting];
  if (pollFailure) throw pollFailure;
  return {
    ...drafted,
    reader,
    finished: { ...compiled, stderr: compiled.stderr.replace(PASS_TIMES, "") },
    sawEveryBody: compiled.ok || (compiled.status === 1 && compiled.stderr.includes(LATE_PASS)),
  };
}
