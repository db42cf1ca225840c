// Edits a small package at random, and after each edit holds an open workspace against a fresh cache.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { DumpError } from "@pcg/rust-mir";
import { BuildError, type Crate, dump, Workspace } from "@pcg/rust-mir/toolchain";
import { EDITS, EditedPackage } from "./programs/edited-package.js";
import { Random } from "./random.js";

export interface EditRun {
  /** The first edit after which the two differed, with both sides. */
  readonly difference?: {
    readonly edits: readonly string[];
    readonly open: unknown;
    readonly fresh: unknown;
  };
  readonly edits: readonly string[];
  /** How many bodies were given in all, and how many of them from a dump of an earlier run. */
  readonly bodies: number;
  readonly kept: number;
}

export async function editAtRandom(scratch: string, seed: number, steps: number): Promise<EditRun> {
  const random = new Random(seed);
  const edited = new EditedPackage(random);
  const folder = join(scratch, "package");
  const workspaces = [new Workspace(), new Workspace({ features: ["extra"] })];
  const edits: string[] = [];
  const counts = { bodies: 0, kept: 0 };
  let pending: string[] = [];
  try {
    for (let step = 0; step <= steps; step++) {
      // Each kind of edit comes once before any comes again.
      if (pending.length === 0) pending = [...Object.keys(EDITS), KILL];
      const [edit] = step === 0 ? ["start"] : pending.splice(random.below(pending.length), 1);
      edits.push(edit);
      EDITS[edit === KILL ? "change a body" : edit]?.(edited);
      for (const [name, text] of Object.entries(edited.changedFiles())) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), text);
      }
      const workspace = workspaces[edited.hasFeature ? 1 : 0];
      for (const each of workspaces) each.changed();
      if (edit === KILL) await killRun(workspace, folder, random);
      const open = await answersOf(workspace.crates(folder), (crate) => count(crate, counts));
      const options = { keepUnchecked: true, cache: false, features: edited.hasFeature ? ["extra"] : [] };
      const fresh = await inCache(join(scratch, "fresh"), () => answersOf(dump(folder, options)));
      if (JSON.stringify(open) !== JSON.stringify(fresh))
        return { ...counts, edits, difference: { edits, open, fresh } };
    }
    return { ...counts, edits };
  } finally {
    await Promise.all(workspaces.map((it) => it.close()));
  }
}

const KILL = "change a body, and kill the run";

/** The compiler gets SIGKILL, at any moment from before it starts to after it has saved its state. */
async function killRun(workspace: Workspace, folder: string, random: Random): Promise<void> {
  const stopping = new AbortController();
  const running = workspace.crates(folder, { signal: stopping.signal });
  await Promise.race([Promise.allSettled([running]), setTimeout(100 + random.below(500))]);
  stopping.abort();
  await Promise.allSettled([running]);
}

async function inCache<T>(cache: string, work: () => Promise<T>): Promise<T> {
  const { PCG_CACHE } = process.env;
  process.env.PCG_CACHE = cache;
  try {
    return await work();
  } finally {
    if (PCG_CACHE === undefined) delete process.env.PCG_CACHE;
    else process.env.PCG_CACHE = PCG_CACHE;
  }
}

function count(crate: Crate, counts: { bodies: number; kept: number }): void {
  const [folder] = JSON.parse(crate.handle) as [string];
  const dumped = crate.bodies.filter(({ bytes }) => bytes !== undefined).length;
  counts.bodies += dumped;
  counts.kept += dumped - readdirSync(folder).filter((name) => name.endsWith(".nll.0.mir")).length;
}

/** All that any answer is computed from: the entries with their spans and errors, and the parsed bodies. */
async function answersOf(
  building: Promise<readonly Crate[]>,
  visit?: (crate: Crate) => void,
): Promise<unknown> {
  let crates: readonly Crate[];
  try {
    crates = await building;
  } catch (error) {
    if (error instanceof BuildError) return { errors: error.errors };
    throw error;
  }
  const plain = (_: string, value: unknown): unknown =>
    value instanceof Map || value instanceof Set
      ? [...value]
      : typeof value === "bigint"
        ? `${value}`
        : value;
  return crates.map((crate) => {
    visit?.(crate);
    const bodies = crate.bodies.map((entry) => {
      const { id, name, kind, span, rejections, unchecked } = entry;
      let body: string;
      try {
        body = renumbered(JSON.stringify({ ...crate.body(entry), layouts: undefined }, plain));
      } catch (error) {
        if (!(error instanceof DumpError)) throw error;
        body = error.message;
      }
      return { id, name, kind, span, rejections, unchecked, body };
    });
    return { bodies, errors: crate.errors, layouts: [...crate.layouts] };
  });
}

/**
 * rustc numbers allocations and definitions in the order in which one run meets them, and its hash of a crate depends on
 * the cache's path. None of these means anything outside a body, and a definition's path stands beside its number.
 */
function renumbered(text: string): string {
  const seen = [...new Set(text.match(/\balloc\d+/g))];
  return text
    .replace(/\balloc\d+/g, (it) => `alloc${seen.indexOf(it)}`)
    .replace(/DefId\(\d+:\d+ ~ (\w+)\[\w+\]/g, "DefId($1");
}
