// What the cache holds of one library, binary or test. Its `home` is a folder with:
//
//   unit       the `Unit`
//   kept       the `KeptDumps`
//   run-*      the dumps of one run of rustc
//   state-*    rustc's incremental state
import { join } from "node:path";
import { readEntry } from "../cache/entries.js";
import type { StoredDefinitions } from "../definitions/index.js";
import type { CrateError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import type { BodyEntry } from "./body-entry.js";
import { hasSameSources, type Inputs } from "./inputs.js";
import type { DumpSettings, Tolerance } from "./settings.js";

export interface Unit {
  /** The folder of the run that made this unit. */
  readonly folder: string;
  readonly compilation: Compilation;
  readonly settings: DumpSettings;
  readonly definitions: StoredDefinitions;
  readonly warnings: readonly string[];
  readonly bodies: readonly BodyEntry[];
  /** For the bodies whose files are not in `folder` under their ids. */
  readonly stems: Readonly<Record<string, string>>;
  readonly inputs: Inputs;
  /** Tells whether the crate has since been compiled for another purpose. */
  readonly depInfo?: { readonly path: string; readonly stamp: string };
  readonly failure?: Failure;
}

export interface Failure {
  readonly needs: Exclude<Tolerance, "no errors">;
  /** The errors that lie in no body. */
  readonly outside: readonly CrateError[];
  /** All that rustc printed, as JSON. */
  readonly stderr: string;
  /** A file that is missing is not among the sources, so making it would go unnoticed. */
  readonly mayLackFile: boolean;
}

export function unitEntry(home: string): string {
  return join(home, "unit");
}

/** A unit without bodies, which is there from when the definitions are known until rustc ends. */
export function draftEntry(folder: string): string {
  return join(folder, "draft");
}

/** The unit stored in `home`, if it is whole and its sources are unchanged. */
export function readCurrentUnit(home: string): Unit | undefined {
  const unit = readEntry<Unit>(unitEntry(home));
  return unit && hasSameSources(unit.inputs) ? unit : undefined;
}

export function tolerates(tolerance: Tolerance, needs: Tolerance | undefined): boolean {
  return needs === undefined || tolerance === "any errors" || tolerance === needs;
}
