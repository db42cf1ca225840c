// Reads dumps as rustc finishes them, so that little is left to do when it ends.
import { statSync } from "node:fs";
import type { FoundBody } from "./body-entry.js";
import { describeBody, ENDINGS, fitsFileName, idsIn, readBodyFiles, stemOf } from "./dump-files.js";

export class DumpReader {
  private readonly read = new Map<string, { body: FoundBody; stamp: string }>();

  constructor(
    private readonly folder: string,
    private readonly crate: string,
    private readonly dataflow: boolean,
  ) {}

  /** How many bodies `newlyFinished` has given. */
  get count(): number {
    return this.read.size;
  }

  /** The bodies that rustc, which still runs, has finished since the last call. */
  newlyFinished(): FoundBody[] {
    const found: FoundBody[] = [];
    for (const id of idsIn(this.folder, this.crate, this.dataflow ? ENDINGS.dataflow : ENDINGS.components)) {
      if (this.read.has(id) || !fitsFileName(this.crate, id)) continue;
      const stem = stemOf(this.folder, this.crate, id);
      const stamp = stampOf(stem);
      // rustc may write a constant's graphs between the taking of its dump's name and of theirs.
      if (stamp === undefined) continue;
      const files = readBodyFiles(stem, this.dataflow);
      const isWhole = (it: Buffer | undefined): boolean => it?.toString("latin1", it.length - 3) === "\n}\n";
      // A namesake may be writing over the dump.
      if (files?.mir.at(-1) !== 10 || (this.dataflow && !isWhole(files.dataflowGraph))) continue;
      const body = describeBody(id, stem, files);
      this.read.set(id, { body, stamp });
      found.push(body);
    }
    return found;
  }

  /** Every body, once rustc has ended. */
  all(): FoundBody[] {
    return idsIn(this.folder, this.crate, ENDINGS.mir).map((id) => {
      const stem = stemOf(this.folder, this.crate, id);
      const known = this.read.get(id);
      return known && known.stamp === stampOf(stem)
        ? known.body
        : describeBody(id, stem, readBodyFiles(stem, this.dataflow));
    });
  }
}

/** Nothing unless the dump is a file. */
function stampOf(stem: string): string | undefined {
  const found = statSync(stem + ENDINGS.mir, { throwIfNoEntry: false });
  return found?.isFile() ? `${found.size} ${found.ctimeMs}` : undefined;
}
