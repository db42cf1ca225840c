// An error in a macro is at that macro's call. For a `panic!` in the crate's own macro, that is in its definition:
//
//     macro_rules! fail { () => { panic!() } }        the error is here
//     fn f() { fail!() }                              and this is shown beside it
//
// The dump mostly has a position in std for it, so it is found in the source, where there is one call that it can be.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import {
  childByField,
  comparePositions,
  encloses,
  instructionAt,
  nodesWritten,
  type Point,
  type Range,
  rangeOf,
  type SourceFile,
  type SourceMap,
  type Span,
  type SyntaxNode,
} from "@pcg/rust-mir";
import { type Crate, readSource } from "@pcg/rust-mir/toolchain";

export interface MacroCall {
  readonly name: string;
  readonly span: Span;
  /** Its path is more than its name or `crate::`, so it is none of the crate's own. */
  readonly isForeign: boolean;
}

/** std's macros that write no check. */
const HARMLESS =
  /^(?:e?print(?:ln)?|write(?:ln)?|format(?:_args)?|vec|matches|stringify|concat|cfg|line|column|file)$/;

/** The call of another crate's macro that wrote a point, if it lies in the definition of the macro that `call` names. */
export async function callInDefinition(
  crate: Crate,
  map: SourceMap,
  point: Point,
  call: Span,
): Promise<MacroCall | undefined> {
  const { body, source } = map;
  const [node] = map.nodesAround(call).filter(({ type }) => type === "macro_invocation");
  if (!source || !node || !encloses(rangeOf(call), node)) return undefined;
  const spans = [...body.locals, ...body.blocks.flatMap((it) => [...it.statements, it.terminator])];
  const files = [...new Set([source.name, ...spans.map(({ span }) => span?.file)])].filter((it) =>
    isOwn(crate, it),
  );
  const definitions = (await Promise.all(files.map((it) => readSource(crate, it)))).flatMap((file) =>
    file
      ? nodesWritten(file, "macro_definition", /macro_rules/)
          .filter((it) => file.name !== source.name || comparePositions(it.start, node.start) < 0)
          .map((it) => ({ file, node: it, name: textOf(file, childByField(it, "name") ?? it) }))
      : [],
  );
  const definitionsOf = ({ name, isForeign }: MacroCall): typeof definitions =>
    definitions.filter((it) => !isForeign && it.name === name);
  const written = callsIn(source, node);
  const calls = new Set(written);
  const followed = new Set<SyntaxNode>();
  for (const it of calls)
    for (const { file, node } of definitionsOf(it))
      if (!followed.has(node) && followed.add(node))
        for (const inner of callsIn(file, node)) calls.add(inner);
  const suspects = [...calls].filter((it) => definitionsOf(it).length === 0 && !HARMLESS.test(it.name));
  const { span, ...instruction } = instructionAt(body, point);
  if (span && isOwn(crate, span.file)) {
    // `assert!` is built into rustc, and gives its panic the position of its call.
    const panics =
      instruction.kind === "call" && instruction.successors.every(({ label }) => label !== "return");
    const endsThere = ({ span: { file, endLine, endColumn } }: MacroCall): boolean =>
      file === span.file && endLine === span.endLine && endColumn === span.endColumn;
    return suspects.find((it) => panics && !written.includes(it) && endsThere(it));
  }
  return suspects.length === 1 && !written.includes(suspects[0]) ? suspects[0] : undefined;
}

/** Says where a check is written that a dependency's macro put into the body, since the user's line does not show it. */
export function originOf(crate: Crate, { body }: SourceMap, point: Point): string | undefined {
  const { span } = instructionAt(body, point);
  // The messages name std's macros.
  if (!span || /\blibrary[\\/](?:core|std|alloc)[\\/]/.test(span.file)) return undefined;
  return isOwn(crate, span.file) ? undefined : `it is in another crate's macro, at ${span.file}:${span.line}`;
}

function isOwn(crate: Crate, file: string | undefined): file is string {
  const path = resolve(crate.root, file ?? "");
  return file !== undefined && existsSync(path) && crate.isBuiltFrom(path);
}

/** A definition is not parsed as Rust, so its calls are found by their tokens: a word, a `!` and a bracket. */
function callsIn(file: SourceFile, node: SyntaxNode): MacroCall[] {
  const tokens = tokensOf(node);
  const textAt = (index: number): string => (tokens[index] ? textOf(file, tokens[index]) : "");
  return tokens.flatMap(({ start, type }, i) => {
    const bracket = tokens[i + 2];
    if (!/identifier|metavariable/.test(type) || textAt(i + 1) !== "!" || !/^[([{]$/.test(textAt(i + 2)))
      return [];
    if (/^(?:if|while|return|match)$/.test(textAt(i))) return [];
    const { end } = bracket.parent ?? bracket;
    return {
      name: textAt(i),
      span: { file: file.name, ...start, endLine: end.line, endColumn: end.column },
      isForeign: textAt(i - 1) === "::" && !/^\$?crate$/.test(textAt(i - 2)),
    };
  });
}

function tokensOf(node: SyntaxNode): SyntaxNode[] {
  return node.children.length > 0 ? node.children.flatMap(tokensOf) : [node];
}

/** Of a range's first line. */
function textOf({ lines }: SourceFile, { start, end }: Range): string {
  return [...lines[start.line - 1]]
    .slice(start.column - 1, start.line === end.line ? end.column - 1 : undefined)
    .join("");
}
