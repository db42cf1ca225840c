// In its incremental mode rustc checks and dumps only the bodies that changed or moved since its last
// run without errors. The dumps of that run are kept, and this decides which of them still stand.
// rustc does not say why it left a body alone: it may be unchanged, deleted, or now without a body
// of its own. Wherever that stays in doubt, the answer is to dump the crate from scratch.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { digest, readEntry, writeEntry } from "../cache/entries.js";
import type { FoundBody } from "./body-entry.js";
import { isAnonymous, itemPathOf, rootOf } from "./ids.js";
import { isTable } from "./large-constants.js";
import { isAmbiguous } from "./namesakes.js";
import type { Roster } from "./roster.js";
import type { SourceText } from "./source-text.js";

interface KeptBody extends FoundBody {
  /** A checksum of the source at its span. */
  readonly written: number;
  /** For a constant, a digest of the item that it is or is in, with macros expanded. */
  readonly expanded?: string;
}

export interface KeptDumps {
  /** All of the compilation that rustc's state depends on. */
  readonly key: string;
  /** rustc's folder, and the sessions in it that these dumps belong to. */
  readonly state: string;
  readonly sessions: string;
  readonly bodies: readonly KeptBody[];
  /** The digests of the sources. */
  readonly sources: Readonly<Record<string, string>>;
  /** The functions that had no dump even then. */
  readonly missing: readonly string[];
  /** For each file that defines macros, its length and a checksum of the lengths of its lines. */
  readonly macroFiles: Readonly<Record<string, readonly [number, number]>>;
}

/** The crate as it is now. */
export interface Present {
  readonly roster: Roster;
  readonly text: SourceText;
}

export function keptEntry(home: string): string {
  return join(home, "kept");
}

/** Nothing, unless rustc's state is just the one that they were kept with. A killed run can leave it ahead. */
export function readKeptDumps(home: string, key: string): KeptDumps | undefined {
  const kept = readEntry<KeptDumps>(keptEntry(home));
  return kept?.key === key && kept.sessions === sessionsIn(kept.state) ? kept : undefined;
}

/** Keeps the dumps if rustc has saved a new state. After an error it does not, and the old ones stay. */
export function keepDumps(
  home: string,
  { key, state, previous }: { key: string; state: string; previous: KeptDumps | undefined },
  bodies: readonly FoundBody[],
  present: Present,
): void {
  const sessions = sessionsIn(state);
  if (sessions === "" || sessions === previous?.sessions) return;
  const standing = new Map(previous?.bodies.map((body) => [body.stem, body]));
  const kept: KeptDumps = {
    key,
    state,
    sessions,
    bodies: bodies.map(
      (body) =>
        standing.get(body.stem) ?? {
          ...body,
          written: present.text.checksum(body),
          expanded: expandedOf(body, present.roster),
        },
    ),
    sources: present.text.digests,
    missing: present.roster.missingFunctions(bodies),
    macroFiles: present.text.macroFiles(),
  };
  writeEntry(keptEntry(home), kept);
}

/** The newest finished session of each crate in a folder of rustc's. Their names begin with their times. */
export function sessionsIn(state: string): string {
  if (!existsSync(state)) return "";
  const isFinished = (name: string): boolean => !/(?:-working|\.lock)$/.test(name);
  return readdirSync(state)
    .flatMap((crate) => readdirSync(join(state, crate)).filter(isFinished).sort().slice(-1))
    .join();
}

/**
 * The kept bodies that still stand beside those that rustc has just dumped or could not check.
 * Nothing if that is in doubt.
 */
export function stillStanding(
  kept: KeptDumps,
  fresh: readonly FoundBody[],
  present: Present,
): FoundBody[] | undefined {
  const { roster, text } = present;
  // A line break that moves within a macro's definition moves spans in bodies that rustc takes for unchanged.
  const macroFiles = text.macroFiles();
  for (const [file, [length, lines]] of Object.entries(kept.macroFiles))
    if (macroFiles[file]?.[0] === length && macroFiles[file][1] !== lines) return undefined;
  if (fresh.some((body) => isAmbiguous(body, roster))) return undefined;

  const renewed = new Map(fresh.map((body) => [body.id, body]));
  const old = new Map(kept.bodies.map((body) => [body.id, body]));
  const isUnmoved = (body: KeptBody): boolean =>
    text.isInUnchangedFile(body, kept.sources) || text.checksum(body) === body.written;
  // Items in two closures of one function have one path, as the `static __CALLSITE` of each `debug!` may.
  const freshCounts = countByItem(fresh);
  const isReplaced = ({ id }: KeptBody): boolean =>
    !renewed.has(id) &&
    (freshCounts.get(itemPathOf(id)) ?? 0) >= (roster.items.get(itemPathOf(id)) ?? []).length;
  const verdictOn = (body: KeptBody): "stands" | "gone" | "in doubt" => {
    const owner = roster.ownerOf(body.id);
    const kinds = (roster.items.get(itemPathOf(body.id)) ?? []).map(({ kind }) => kind);
    const isDeclared = isAnonymous(body.id)
      ? owner !== undefined
      : kinds.some((kind) =>
          body.kind === "function" ? kind === "fn" : kind === "const" || kind === "static",
        );
    if (!isDeclared) return "gone";
    if (body.id.includes("~") && !isAmbiguous(body, roster)) return "in doubt";
    // What is written in a body that was edited or moved is dumped again, if it is still there.
    const parent = old.get(body.id.replace(/(?:-\{(?:closure|constant|synthetic)#\d+\})+$/, ""));
    if (parent && isReplaced(parent)) return "gone";
    if (parent && parent !== body && renewed.has(parent.id)) {
      const isUnchecked = renewed.get(rootOf(body.id))?.unchecked === true;
      return isUnchecked || !isUnmoved(parent) ? "gone" : "in doubt";
    }
    return isUnmoved(body) && expandedOf(body, roster) === body.expanded ? "stands" : "in doubt";
  };
  const standing: FoundBody[] = [];
  for (const body of kept.bodies) {
    const verdict = renewed.has(body.id) ? "gone" : verdictOn(body);
    if (verdict === "in doubt") return undefined;
    const { written: _written, expanded: _expanded, ...found } = body;
    if (verdict === "stands") standing.push(found);
  }
  const all = [...standing, ...fresh];
  // The roster must know each body by the id that rustc gave it, or it cannot be trusted with the above.
  if (kept.bodies.some((it) => it.expanded === UNKNOWN_ITEM)) return undefined;
  if (fresh.some(({ id }) => roster.ownerOf(id) === undefined)) return undefined;
  if ([...countByItem(all)].some(([path, count]) => count > (roster.items.get(path) ?? []).length))
    return undefined;
  return roster.missingFunctions(all).every((path) => kept.missing.includes(path)) ? standing : undefined;
}

function countByItem(bodies: readonly FoundBody[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { id } of bodies)
    if (!isAnonymous(id)) counts.set(itemPathOf(id), (counts.get(itemPathOf(id)) ?? 0) + 1);
  return counts;
}

const UNKNOWN_ITEM = "unknown";

function expandedOf({ id, kind }: FoundBody, roster: Roster): string | undefined {
  const items = roster.items.get(roster.ownerOf(id) ?? "");
  if (!items) return UNKNOWN_ITEM;
  // rustc dumps a function again whenever it changes. A constant can lose its body, by becoming a literal.
  if (kind !== "constant" || items.every((it) => it.kind === "fn")) return undefined;
  if (items.every(isTable)) return "table";
  const texts = items.map(({ kind, text }) =>
    kind === "impl" || kind === "trait" ? text.replace(/\sfn\s.*/s, "") : text,
  );
  // Where rustc breaks the lines depends on what is around the item.
  return digest(texts.join().replace(/\s+/g, ""));
}
