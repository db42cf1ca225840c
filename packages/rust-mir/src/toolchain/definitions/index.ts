// What a crate declares, as opposed to what its bodies do. The rest of the toolchain imports only this file.
import type { Layout, Layouts } from "../../model/layouts.js";
import type { Compilation } from "../programs/compilation.js";
import { type DumpedPath, nameBodies } from "./body-names.js";
import { layoutsOf } from "./layouts.js";
import { document, functionPaths } from "./rustdoc.js";

/** The JSON that a unit keeps in the cache. */
export interface StoredDefinitions {
  readonly layouts: readonly [string, Layout][];
}

export interface Definitions {
  readonly stored: StoredDefinitions;
  readonly warnings: readonly string[];
  /** A distinct name for each body. `dumpOf` reads a whole dump. */
  nameBodies(bodies: readonly DumpedPath[], dumpOf: (id: string) => string): string[];
  /** The path of each function with a body, in the segments of a body's id. */
  functionPaths(): Iterable<readonly string[]>;
}

/** Runs beside the rustc that dumps. It may keep files in `folder`, which lasts as long as the unit. */
export async function readDefinitions(
  compilation: Compilation,
  folder: string,
  signal?: AbortSignal,
): Promise<Definitions> {
  const documented = await document(compilation, folder, signal);
  const doc = typeof documented === "string" ? undefined : documented;
  return {
    stored: { layouts: doc ? layoutsOf(doc) : [] },
    warnings: doc
      ? []
      : [`rustdoc failed on ${compilation.crate}, so its fields have no names: ${documented}`],
    nameBodies: (bodies, dumpOf) => nameBodies(bodies, doc, dumpOf),
    functionPaths: () => (doc ? functionPaths(doc) : []),
  };
}

/** Called in each thread that opens a crate, with what `readDefinitions` stored and was given. */
export function openLayouts(stored: StoredDefinitions, _compilation: Compilation, _folder: string): Layouts {
  return new Map(stored.layouts);
}
