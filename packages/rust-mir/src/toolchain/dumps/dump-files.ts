// The files that rustc writes for one crate.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { sep } from "node:path";
import { crc32 } from "node:zlib";
import { readIfPresent } from "../cache/entries.js";
import { ToolchainError } from "../errors.js";
import type { BodyEntry } from "./body-entry.js";
import { extentOf } from "./extent.js";

const SUFFIX = ".nll.0.mir";
const LAST_SUFFIX = ".nll.0.regioncx.scc.dot";
const HEADER = /^\/\/ MIR for `(.*)` 0 nll\n/;
const LONGEST_FILE_NAME = 255;
const NEWLINE = 10;

export class DumpFiles {
  constructor(
    private readonly folder: string,
    private readonly crate: string,
  ) {}

  ids(): string[] {
    return readdirSync(this.folder)
      .filter((file) => file.endsWith(SUFFIX))
      .map((file) => file.slice(this.crate.length + 1, -SUFFIX.length))
      .sort(new Intl.Collator("en", { numeric: true }).compare);
  }

  /** rustc draws a body's regions after it has closed its dump. */
  finishedIds(): string[] {
    return readdirSync(this.folder)
      .filter((file) => file.endsWith(LAST_SUFFIX))
      .map((file) => file.slice(this.crate.length + 1, -LAST_SUFFIX.length));
  }

  text(id: string): string {
    return readFileSync(this.path(id, SUFFIX), "utf8");
  }

  /** An entry whose name is the path in the dump's first line, or its id if that line is damaged. */
  describe(id: string): BodyEntry {
    const content = readFileSync(this.path(id, SUFFIX));
    // rustc ignores a failure to write, and the disk may have room again by the time that it ends.
    if (content.at(-1) !== NEWLINE)
      throw new ToolchainError(`rustc left the dump of ${id} unfinished: is ${this.folder} on a full disk?`);
    const name = HEADER.exec(content.toString("utf8", 0, content.indexOf("\n") + 1))?.[1] ?? id;
    return { id, name, bytes: content.length, checksum: crc32(content), span: extentOf(id, content) };
  }

  /** The dump, unless it is no longer what rustc wrote. */
  verifiedText(id: string, checksum: number | undefined): string | undefined {
    const content = readIfPresent(this.path(id, SUFFIX));
    return content && crc32(content) === checksum ? content.toString() : undefined;
  }

  /** The start of the region graph. Its longer name may not fit where the dump's did. */
  regionGraph(id: string): string | undefined {
    const path = this.path(id, ".nll.0.regioncx.all.dot");
    return existsSync(path) ? head(path, 8192) : undefined;
  }

  /** rustc's drawing of the loans in scope, if it was asked for one and the name fits. */
  dataflowGraph(id: string): string | undefined {
    const path = this.path(id, ".borrows.borrowck.dot");
    return existsSync(path) ? readFileSync(path, "utf8") : undefined;
  }

  /** The bodies that rustc left out silently, because their file names would be too long. */
  overlong(ids: readonly string[], declared: Iterable<readonly string[]>): string[] {
    const fits = (id: string): boolean =>
      Buffer.byteLength(`${this.crate}.${id}${SUFFIX}`) <= LONGEST_FILE_NAME;
    const missing = new Set<string>();
    for (const id of ids) {
      if (fits(`${id}-{closure#9999}`)) continue;
      for (const [, closure] of this.text(id).matchAll(/\+ def_id: DefId\(.*::(\{closure#\d+\})\)/g)) {
        if (!fits(`${id}-${closure}`)) missing.add(`${id}-${closure}`);
      }
    }
    const dumped = new Set(ids.map((id) => id.slice(id.lastIndexOf("-") + 1)));
    for (const path of declared) {
      if (!fits(path.join("-")) && !dumped.has(path.at(-1) as string)) missing.add(path.join("-"));
    }
    return [...missing];
  }

  private path(id: string, suffix: string): string {
    return `${this.folder}${sep}${this.crate}.${id}${suffix}`;
  }
}

function head(path: string, bytes: number): string {
  const file = openSync(path, "r");
  try {
    const buffer = Buffer.allocUnsafe(bytes);
    return buffer.toString("utf8", 0, readSync(file, buffer));
  } finally {
    closeSync(file);
  }
}
