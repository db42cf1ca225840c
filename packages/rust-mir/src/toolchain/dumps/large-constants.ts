// The dump of a table of thousands of entries can cost more than all of a crate's functions.
// rustc cannot be told to leave a body out, but it skips a file whose name a directory has taken.
import { existsSync, mkdirSync } from "node:fs";
import type { FoundBody } from "./body-entry.js";
import { ENDINGS, fitsFileName, stemOf } from "./dump-files.js";
import { folded } from "./ids.js";
import type { Roster } from "./roster.js";

/** More than a literal can have, which rustc would not dump anyway. */
const MANY_VALUES = /^(?:[^,]*,){32}/;
const LITERAL_VALUE = /^[^=]*=[\s(]*(?:[bc]?r?#*")/;

/** Keeps rustc from dumping the large constants and statics into `folder`, unless it has begun to. */
export function blockLargeConstants(roster: Roster, folder: string, crate: string): FoundBody[] {
  const uses = new Map<string, number>();
  for (const [path, { length }] of roster.items)
    uses.set(folded(path), (uses.get(folded(path)) ?? 0) + length);
  return roster.paths("const", "static").flatMap((id): FoundBody[] => {
    const [{ text }] = roster.items.get(id) ?? [];
    // A closure is a function, and parsing it can need the dump of what it is written in.
    const isTable =
      MANY_VALUES.test(text) && !LITERAL_VALUE.test(text) && !/[(,=:]\s*(?:move\s*)?\|[\w\s|(&]/.test(text);
    if (!isTable || uses.get(folded(id)) !== 1 || !fitsFileName(crate, `${id}${ENDINGS.regions}`)) return [];
    for (const ending of Object.values(ENDINGS)) takeName(stemOf(folder, crate, id) + ending);
    return [{ id, path: id.replaceAll("-", "::"), kind: "constant", bytes: undefined }];
  });
}

function takeName(path: string): void {
  try {
    mkdirSync(path);
  } catch (error) {
    if (!existsSync(path)) throw error;
  }
}
