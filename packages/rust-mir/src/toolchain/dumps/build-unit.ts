// Brings the unit of one crate up to date.
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { digest, readEntry, writeEntry } from "../cache/entries.js";
import type { Finished } from "../programs/run.js";
import type { BodyEntry, FoundBody } from "./body-entry.js";
import { errorsIn, isBorrowError } from "./diagnostics.js";
import { ENDINGS, stemOf } from "./dump-files.js";
import { type DumpRequest, type DumpRun, makeRunFolder, runDump } from "./dump-run.js";
import { placeErrors, withUnchecked } from "./errors-in-bodies.js";
import { hasSameSources, hasSameSurroundings, Sources, stampOf } from "./inputs.js";
import { type KeptDumps, keepDumps, keptEntry, readKeptDumps, stillStanding } from "./kept-dumps.js";
import { withNamesakes } from "./namesakes.js";
import { PlainCheck } from "./plain-errors.js";
import { SourceText } from "./source-text.js";
import { draftEntry, tolerates, type Unit, unitEntry } from "./unit.js";

export interface Built extends Pick<Finished, "ok" | "stderr"> {
  /** Absent if the crate has errors that the request does not tolerate, or that leave no body. */
  readonly unit?: Unit;
}

export async function buildUnit(request: DumpRequest): Promise<Built> {
  const { home, compilation, tolerance } = request;
  const previous = readEntry<Unit>(unitEntry(home));
  const key = digest(JSON.stringify(compilation));
  // Cargo compiles a crate with errors every time that it is asked.
  if (
    previous?.failure &&
    !previous.failure.mayLackFile &&
    digest(JSON.stringify(previous.compilation)) === key
  ) {
    const { inputs, failure } = previous;
    if (hasSameSources(inputs) && hasSameSurroundings(inputs))
      return {
        ok: false,
        stderr: failure.stderr,
        unit: tolerates(tolerance, failure.needs) ? previous : undefined,
      };
  }
  const kept = request.incremental ? readKeptDumps(home, key) : undefined;
  const plain = new PlainCheck(request);
  const context = { key, previous, plain };
  let built: Built | undefined;
  try {
    if (previous?.failure) void plain.start();
    built =
      (await attempt(request, context, kept)) ?? ((await attempt(request, context, undefined)) as Built);
    if (built.ok) await plain.saveState();
    return built;
  } finally {
    await plain.stop();
    // What a new unit replaces goes during the next run, when nobody waits for it. But a whole crate's dumps are too large.
    if (!built?.unit || Object.keys(built.unit.stems).length === 0)
      removeUnused(home, built?.unit ?? previous, readEntry(keptEntry(home)), []);
  }
}

/** Nothing if it is in doubt which of the kept dumps stand. */
async function attempt(
  request: DumpRequest,
  { key, previous, plain }: { key: string; previous: Unit | undefined; plain: PlainCheck },
  kept: KeptDumps | undefined,
): Promise<Built | undefined> {
  const { home, compilation, depInfo, tolerance } = request;
  const sources = new Sources(Object.keys(previous?.inputs.sources ?? {}));
  const { folder, started } = makeRunFolder(home);
  const state = request.incremental ? (kept?.state ?? join(home, `state-${randomUUID()}`)) : undefined;
  const dumping = runDump(request, folder, state);
  const clearing = Promise.resolve().then(() => kept && removeUnused(home, previous, kept, [folder]));
  await Promise.allSettled([dumping, clearing]);
  const [dumped] = await Promise.all([dumping, clearing]);
  const { finished, roster } = dumped;
  const { ok } = finished;
  const mayBeOfUse =
    ok ||
    tolerates(tolerance, errorsIn(finished.stderr).every(isBorrowError) ? "borrow errors" : "any errors");
  if (!dumped.sawEveryBody || !mayBeOfUse) return { ok, stderr: await plain.stderrFor(finished) };

  if (!ok) void plain.start();
  const fresh = await withNamesakes(dumped.reader.all(), roster, { ...request, folder });
  const renewed = ok ? fresh : await withUnchecked(request, dumped, fresh, kept);
  const stderr = ok ? finished.stderr : await plain.stderrFor(finished);
  const inputs = sources.inputs(compilation, depInfo, started);
  const present = { roster, text: new SourceText(compilation.cwd, inputs.sources, sources) };
  const standing = kept ? stillStanding(kept, renewed, present) : [];
  if (!standing) return undefined;
  // The kept bodies are then in order already, and sorting them costs little.
  const found = inOrder([...standing, ...renewed]);
  const placed = ok ? undefined : placeErrors(stderr, found, standing);
  if (placed === "in doubt") return undefined;
  const hasBodies = found.some(({ kind, bytes }) => bytes !== undefined && kind !== "constant");
  if (placed?.failure.needs === "any errors" && !(hasBodies && tolerance === "any errors"))
    return { ok, stderr };

  if (ok && state !== undefined) keepDumps(home, { key, state, previous: kept }, found, present);
  const listed = listBodies(placed?.bodies ?? found, dumped);
  const unit: Unit = { ...dumped.draft, ...listed, inputs, failure: placed?.failure };
  return { ok, stderr, unit: store(request, unit) };
}

let collator: Intl.Collator | undefined;

function inOrder(bodies: FoundBody[]): FoundBody[] {
  // Making it takes a while, which rustc need not wait for.
  collator ??= new Intl.Collator("en", { numeric: true });
  const { compare } = collator;
  return bodies.sort((a, b) => compare(a.id, b.id) || (a.id < b.id ? -1 : 1));
}

/** With their names, and with entries for the bodies that rustc did not dump. */
function listBodies(
  found: readonly FoundBody[],
  { draft, definitions, roster, blocked }: DumpRun,
): Pick<Unit, "bodies" | "stems"> {
  const { folder, compilation } = draft;
  const ids = new Set(found.map(({ id }) => id));
  const withoutDump = [
    ...roster.lostBodies(compilation.crate, found),
    ...blocked.filter(({ id }) => !ids.has(id)),
  ];
  const all = inOrder([...found, ...withoutDump]);
  const names = definitions.nameBodies(all);
  const stems: Record<string, string> = Object.create(null);
  const bodies = all.map(({ path: _path, stem, ...entry }, i): BodyEntry => {
    if (stem !== undefined && stem !== stemOf(folder, compilation.crate, entry.id)) stems[entry.id] = stem;
    return { ...entry, name: names[i] };
  });
  return { bodies, stems };
}

function store({ home, depInfo }: DumpRequest, unstamped: Unit): Unit {
  // Cargo is to watch the unit's file too: its absence must cause a rebuild, its age must not.
  const watched = unitEntry(home).replaceAll(" ", "\\ ");
  writeFileSync(
    depInfo,
    readFileSync(depInfo, "utf8").replace("\n", () => ` ${watched}\n`),
  );
  const unit = { ...unstamped, depInfo: { path: depInfo, stamp: stampOf(depInfo) } };
  writeEntry(unitEntry(home), unit);
  utimesSync(unitEntry(home), 1e6, 1e6);
  rmSync(draftEntry(unit.folder), { force: true });
  return unit;
}

/** Leaves the unit's own folder, and the state and files that it or the kept dumps still need. */
function removeUnused(
  home: string,
  unit: Unit | undefined,
  kept: KeptDumps | undefined,
  spared: readonly string[],
): void {
  const stems = new Set([
    ...Object.values(unit?.stems ?? {}),
    ...(kept?.bodies.flatMap(({ stem }) => stem ?? []) ?? []),
  ]);
  const uses = new Map<string, number>();
  for (const folder of [...stems].map((stem) => dirname(stem))) uses.set(folder, (uses.get(folder) ?? 0) + 1);
  for (const name of readdirSync(home).filter((it) => /^(?:run|state)-/.test(it))) {
    const folder = join(home, name);
    if (folder === unit?.folder || folder === kept?.state || spared.includes(folder)) continue;
    // Listing the first run's thousands of files after each edit would cost more than its few dead ones do.
    if ((uses.get(folder) ?? 0) > stems.size / 2) continue;
    const isUsed = (file: string): boolean =>
      Object.values(ENDINGS).some(
        (it) => file.endsWith(it) && stems.has(`${folder}/${file.slice(0, -it.length)}`),
      );
    const unused = uses.has(folder)
      ? readdirSync(folder)
          .filter((it) => !isUsed(it.normalize("NFC")))
          .map((it) => join(folder, it))
      : [folder];
    for (const path of unused) rmSync(path, { recursive: true, force: true });
  }
}
