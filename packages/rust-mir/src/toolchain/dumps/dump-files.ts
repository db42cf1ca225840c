// The files that rustc writes for one body. They share a stem: `FOLDER/CRATE.ID`.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { dirname, sep } from "node:path";
import { crc32 } from "node:zlib";
import { ToolchainError } from "../errors.js";
import type { BodyKind, FoundBody } from "./body-entry.js";
import { extentOf, passedCodeOf } from "./extent.js";

/** In the order in which rustc writes them. */
export const ENDINGS = {
  mir: ".nll.0.mir",
  regions: ".nll.0.regioncx.all.dot",
  components: ".nll.0.regioncx.scc.dot",
  dataflow: ".borrows.borrowck.dot",
} as const;

const HEADER = /^\/\/ MIR for `(.*)` (?:0 nll|after built)\n/;
const LONGEST_FILE_NAME = 255;
/** The free regions come first, and only their names are read. */
const REGION_GRAPH_BYTES = 8192;
const NEWLINE = 10;
const BAR = 124;

/** A new buffer for each dump would cost more in page faults and collections than reading it does. */
const reused = {
  mir: Buffer.allocUnsafeSlow(4 << 20),
  regionGraph: Buffer.allocUnsafeSlow(REGION_GRAPH_BYTES),
};

/** The next call of `readBodyFiles` writes over these. */
export interface BodyFiles {
  readonly mir: Buffer;
  /** The start of the region graph. Its longer name may not fit where the dump's did. */
  readonly regionGraph: Buffer | undefined;
  /** rustc's drawing of the loans in scope, if it was asked for one and the name fits. */
  readonly dataflowGraph: Buffer | undefined;
  readonly checksum: number;
}

export function stemOf(folder: string, crate: string, id: string): string {
  return `${folder}${sep}${crate}.${id}`;
}

/** rustc silently writes no dump where this is false. */
export function fitsFileName(crate: string, id: string): boolean {
  return Buffer.byteLength(`${crate}.${id}${ENDINGS.mir}`) <= LONGEST_FILE_NAME;
}

/** The ids of the bodies that have a file with this ending. */
export function idsIn(folder: string, crate: string, ending: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((it) => it.name.endsWith(ending) && it.isFile())
    .map(({ name }) => name.normalize("NFC").slice(crate.length + 1, -ending.length));
}

export function readBodyFiles(stem: string, dataflow: boolean): BodyFiles | undefined {
  const start = head(stem + ENDINGS.mir, reused.mir);
  if (!start) return undefined;
  const mir = start.length < reused.mir.length ? start : readFileSync(stem + ENDINGS.mir);
  const regionGraph = head(stem + ENDINGS.regions, reused.regionGraph);
  const hasDataflow = dataflow && existsSync(stem + ENDINGS.dataflow);
  const dataflowGraph = hasDataflow ? readFileSync(stem + ENDINGS.dataflow) : undefined;
  let checksum = crc32(mir);
  for (const graph of [regionGraph, dataflowGraph]) if (graph?.length) checksum = crc32(graph, checksum);
  return { mir, regionGraph, dataflowGraph, checksum };
}

export function describeBody(id: string, stem: string, files: BodyFiles | undefined): FoundBody {
  // rustc ignores a failure to write, and the disk may have room again by the time that it ends.
  if (files?.mir.at(-1) !== NEWLINE)
    throw new ToolchainError(`rustc left the dump of ${id} unfinished: is ${dirname(stem)} on a full disk?`);
  const { mir, checksum } = files;
  const code = withoutRegionFacts(mir);
  const span = extentOf(id, code);
  const passedCode = span && passedCodeOf(code, span);
  return {
    id,
    path: pathIn(mir) ?? id,
    kind: kindOf(id, code),
    bytes: mir.length,
    checksum,
    span,
    ...(passedCode && { passedCode }),
    stem,
  };
}

/** The body's path, unless the dump's first line is damaged. */
export function pathIn(mir: Buffer): string | undefined {
  return HEADER.exec(mir.toString("utf8", 0, mir.indexOf(NEWLINE) + 1))?.[1];
}

export function kindOf(id: string, mir: Buffer): BodyKind {
  if (id.endsWith("}")) return /\{constant#\d+\}$/.test(id) ? "constant" : "closure";
  // The signature is the line before the declaration of the result, or before those of the variables.
  const declaration = mir.indexOf("let mut _0: ");
  return declaration >= 0 && mir.lastIndexOf("\nfn ", declaration) >= 0 ? "function" : "constant";
}

/** The facts are half of a dump, and only their lines begin with `|`. Halving finds their end, short of a few lines. */
function withoutRegionFacts(mir: Buffer): Buffer {
  let facts = 0;
  for (let beyond = mir.length; beyond - facts > 256; ) {
    const middle = (facts + beyond) >> 1;
    const lineBreak = mir.indexOf(NEWLINE, middle);
    if (mir[lineBreak + 1] === BAR) facts = lineBreak;
    else beyond = middle;
  }
  return mir.subarray(facts);
}

/** As much of a file as fits into a buffer. */
function head(path: string, buffer: Buffer): Buffer | undefined {
  let file: number;
  try {
    file = openSync(path, "r");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENAMETOOLONG") return undefined;
    throw error;
  }
  try {
    let length = 0;
    for (let read = 1; read > 0 && length < buffer.length; length += read)
      read = readSync(file, buffer, length, buffer.length - length, null);
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}
