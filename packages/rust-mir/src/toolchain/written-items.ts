// Which bodies stand for each function and constant of a file, without parsing a dump.
import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import {
  comparePositions,
  encloses,
  nodesAround,
  type Range,
  rangeOf,
  type SourceFile,
  type SyntaxNode,
} from "../source/syntax.js";
import type { BodyEntry } from "./dumps/body-entry.js";
import type { Crate } from "./dumps/crate.js";
import { bodiesOfFunction, readSource } from "./source-maps.js";

export interface WrittenItem {
  readonly range: Range;
  /** Its own body and those of its closures, outer ones first. */
  readonly entries: readonly BodyEntry[];
}

const ITEM = /^(?:function|const|static)_item$/;

/** Nothing if the crate has no body in the file. Several items share a range if one macro makes them all. */
export async function writtenItems(
  crate: Crate,
  path: string,
): Promise<{ source: SourceFile; items: WrittenItem[] } | undefined> {
  const real = realpathSync(path);
  const names = [...new Set(crate.bodies.flatMap(({ span }) => span?.file ?? []))].filter((file) => {
    const full = resolve(crate.root, file);
    return existsSync(full) && realpathSync(full) === real;
  });
  const source = names.length > 0 ? await readSource(crate, names[0]) : undefined;
  if (!source) return undefined;
  const items = crate.bodies.flatMap((entry): WrittenItem[] => {
    const entries = entry.span?.file === source.name ? bodiesOfFunction(crate, entry) : [];
    if (!entry.span || entries[0] !== entry) return [];
    const range = rangeOf(entry.span);
    const node = itemAround(source, range) ?? holderOfPassedCode(source, entries);
    if (!node) return [{ range, entries }];
    // Macros such as tracing's put constants and statics of their own into a function, and `#[test]` one beside it.
    if (node.type === "function_item" && entry.kind === "constant") return [];
    return [{ range: { start: node.start, end: node.end }, entries }];
  });
  return { source, items };
}

/** Where the signature is a macro's or an attribute's, the call or function that gave it its code. */
function holderOfPassedCode(source: SourceFile, entries: readonly BodyEntry[]): SyntaxNode | undefined {
  const passed = entries.find(({ passedCode }) => passedCode?.file === source.name)?.passedCode;
  const [{ span }] = entries;
  if (!passed || !span) return undefined;
  const around = nodesAround(source.root, rangeOf(passed));
  // A macro that is given only an expression has most of the function in its definition.
  const isMost = passed.endLine - passed.line >= span.endLine - span.line;
  const call = isMost ? around.findLast(({ type }) => type === "macro_invocation") : undefined;
  return around.find(({ type }) => ITEM.test(type)) ?? call;
}

/** The item that a body ends in. An attribute may have moved its start. */
function itemAround({ root }: SourceFile, range: Range): SyntaxNode | undefined {
  const { end } = range;
  const last = { start: { line: end.line, column: end.column - 1 }, end };
  let item: SyntaxNode | undefined;
  for (let node: SyntaxNode | undefined = root; node; node = node.children.find((it) => encloses(it, last))) {
    if (ITEM.test(node.type)) item = node;
    // To look into a function's block would have it parsed, and so all of the file.
    if (item === node && comparePositions(node.end, end) === 0) break;
  }
  return item;
}
