// From the caller's options to what the making of a unit needs.

import { readEntry } from "../cache/entries.js";
import type { Rustc } from "../programs/tools.js";
import type { BodyEntry } from "./body-entry.js";
import { Crate } from "./crate.js";
import type { DumpOptions } from "./options.js";
import type { DumpSettings, Tolerance } from "./settings.js";
import { draftEntry, type Unit } from "./unit.js";

export function settingsOf(
  rustc: Rustc,
  { borrowChecker = "nll", dataflow, functionsOnly }: DumpOptions,
): DumpSettings {
  return {
    checkerFlags: rustc.checkerFlags[borrowChecker],
    dataflow: dataflow === true,
    functionsOnly: functionsOnly === true,
  };
}

export function toleranceOf({ keepRejected, keepUnchecked }: DumpOptions): Tolerance {
  if (keepRejected === false) return "no errors";
  return keepUnchecked ? "any errors" : keepRejected ? "borrow errors" : "no errors";
}

export function crateOf(unit: Unit, rustc: Rustc): Crate {
  return new Crate(unit, rustc.untested ? rustc.version : undefined);
}

/** Hands early bodies to the caller, with the crate whose draft is in their folder. */
export function earlyBodiesTo(
  { onEarlyBodies }: DumpOptions,
  rustc: Rustc,
): ((folder: string, bodies: readonly BodyEntry[]) => void) | undefined {
  if (!onEarlyBodies) return undefined;
  const crates = new Map<string, Crate>();
  return (folder, bodies) => {
    const draft = crates.has(folder) ? undefined : readEntry<Unit>(draftEntry(folder));
    if (draft) crates.set(folder, crateOf(draft, rustc));
    // Without its draft the run has ended, and these bodies are no longer early.
    const crate = crates.get(folder);
    if (crate) onEarlyBodies(crate, bodies);
  };
}
