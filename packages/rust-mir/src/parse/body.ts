import { type Block, type Body, endOf, type Point, type Span } from "../model/body.js";
import { DEFAULT_LIMITS, DumpError, type Limits } from "../model/errors.js";
import type { Layouts, TypeScope } from "../model/layouts.js";
import { placesOf } from "../places/places.js";
import { parseBlocks } from "./blocks.js";
import { parseLoanDataflow } from "./dataflow.js";
import { type Declarations, parseDeclarations } from "./declarations.js";
import { type ClosureStatements, recoverCaptures } from "./hidden-captures.js";
import { restoreStructs } from "./operator-namesakes.js";
import { parseRegionFacts, parseRegionNames } from "./regions.js";
import { Scanner } from "./scanner.js";
import { type SourceAt, SpanReader } from "./source-info.js";
import { markTwoPhaseBorrows } from "./two-phase-borrows.js";

export interface ParseOptions {
  /** The body's id and name. Both default to the path in the dump. */
  readonly id?: string;
  readonly name?: string;
  readonly layouts?: Layouts;
  /** @internal */
  readonly typeScope?: TypeScope;
  /** @internal */
  readonly omissions?: Body["omissions"];
  /** The start of the body's `regioncx.all.dot`, which names its lifetimes. */
  readonly regionGraph?: string;
  /** The body's `borrows.borrowck.dot`, which gives `Body.dataflow`. */
  readonly dataflowGraph?: string;
  /** Whether rustc drew that graph under `-Zpolonius=next`. */
  readonly dataflowByLocation?: boolean;
  /** The dump of another body by its id. Needed where a closure captures several parts of a variable. */
  readonly dumpOf?: (id: string) => string;
  /** The source at a span. It settles what the dump leaves open: `mut` on an argument, and some two-phase borrows. */
  readonly sourceAt?: SourceAt;
  /** @internal From an earlier reading of this dump, which could ask rustc about foreign types. */
  readonly closureStatements?: ClosureStatements;
  readonly limits?: Partial<Limits>;
}

/** The body's path as rustc prints it, from a dump's first line. */
function parseHeader(scanner: Scanner): string {
  return (scanner.match(/\/\/ MIR for `(.*)` 0 nll\n\n/y) ?? scanner.fail("the header of a dump"))[1];
}

/** Parses one `-Zdump-mir=nll` file. Throws `DumpError` on any text that it does not understand. */
export function parseBody(text: string, options: ParseOptions = {}): Body {
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  if (text.includes("\0")) throw new DumpError("the dump is damaged: it has zero bytes");
  const scanner = new Scanner(text, limits.typeDepth);
  const spans = new SpanReader(scanner);
  const path = parseHeader(scanner);
  const factsStart = scanner.pos;
  const bodyStart = skipRegionFacts(scanner);
  const declarations = parseDeclarations(scanner, spans, path, options.sourceAt);
  const { blocks, closures, calleeSpans } = parseBlocks(scanner, spans, limits.statements);
  const statics = parseAllocations(scanner);
  scanner.pos = factsStart;
  const regions = parseRegionFacts(scanner, blocks, parseRegionNames(options.regionGraph ?? ""));
  if (scanner.pos !== bodyStart) scanner.fail("the body");
  const { dataflowGraph } = options;
  const body: Body = {
    id: options.id ?? path,
    name: options.name ?? path,
    ...declarations,
    blocks,
    pointCount: endOf(blocks[blocks.length - 1]) + 1,
    regions,
    dataflow:
      dataflowGraph === undefined
        ? undefined
        : parseLoanDataflow(dataflowGraph, blocks, regions.borrows, options.dataflowByLocation),
    ...(options.omissions && { omissions: options.omissions }),
    statics,
    layouts: options.layouts ?? new Map(),
    typeScope: options.typeScope,
  };
  validate(body, scanner.regionCount);
  restoreStructs(body);
  const calleeSpan = (point: Point): Span | undefined => {
    const position = calleeSpans.get(point);
    if (position === undefined) return undefined;
    scanner.pos = position;
    return spans.read();
  };
  markTwoPhaseBorrows(body, calleeSpan, options.sourceAt);
  const complete = recoverCaptures(body, closures, options.closureStatements, (id) => {
    if (!options.dumpOf) throw new DumpError(`the captures of ${id} need that closure's dump`);
    return parseOnlyDeclarations(options.dumpOf(id));
  });
  // Typing the places finds those that the declarations do not allow.
  placesOf(complete);
  return complete;
}

function parseOnlyDeclarations(text: string): Declarations {
  const scanner = new Scanner(text);
  const path = parseHeader(scanner);
  skipRegionFacts(scanner);
  return parseDeclarations(scanner, new SpanReader(scanner), path);
}

function skipRegionFacts(scanner: Scanner): number {
  do {
    const end = scanner.text.indexOf("\n|\n", scanner.pos);
    if (end < 0) throw new DumpError("the dump is truncated: it ends before the body");
    scanner.pos = end + 3;
  } while (scanner.peek() === "|");
  return scanner.pos;
}

function parseAllocations(scanner: Scanner): Map<string, string> {
  const statics = new Map<string, string>();
  while (scanner.pos < scanner.text.length) {
    if (scanner.eat("\n")) continue;
    if (!scanner.at("alloc")) scanner.fail("an allocation");
    const found = scanner.match(/(alloc\d+) \((?:extern )?static: (.*?)(?:, size|, error|\)\n)/y);
    if (found) statics.set(found[1], found[2]);
    if (!found?.[0].endsWith("\n")) scanner.skipLine();
  }
  return statics;
}

function validate(body: Body, regionCount: number): void {
  const { free, values } = body.regions;
  if (regionCount > values.length) {
    throw new DumpError(`the dump gives no value for region '?${regionCount - 1}`);
  }
  if (free.length === 0 || !(values[0]?.runEnd(0) === body.pointCount - 1)) {
    throw new DumpError("the dump's regions and blocks disagree");
  }
  body.blocks.forEach((block: Block, id) => {
    for (const successor of block.terminator.successors) {
      if (successor.block >= body.blocks.length) {
        throw new DumpError(`bb${id} leads to bb${successor.block}, which the dump lacks`);
      }
    }
  });
}
