// MIR knows spans but no statements or blocks. tree-sitter supplies those for ranges in the source.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Parser, TreeCursor } from "web-tree-sitter";

/** Lines and columns count from 1, in characters, as in rustc's spans. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** The end is exclusive. */
export interface Range {
  readonly start: Position;
  readonly end: Position;
}

export interface SyntaxNode extends Range {
  /** Its name in the grammar tree-sitter-rust, such as `let_declaration`, or the token itself. */
  readonly type: string;
  /** Its role in its parent, such as `condition`. */
  readonly field: string | undefined;
  readonly parent: SyntaxNode | undefined;
  readonly children: readonly SyntaxNode[];
}

export function comparePositions(a: Position, b: Position): number {
  return a.line - b.line || a.column - b.column;
}

export function encloses(outer: Range, inner: Range): boolean {
  return comparePositions(outer.start, inner.start) <= 0 && comparePositions(inner.end, outer.end) <= 0;
}

/** A file's lines as rustc counts them: without a byte-order mark or the CR of a CRLF. */
export function readLines(path: string): string[] {
  return readFileSync(path, "utf8")
    .replace(/^\uFEFF/, "")
    .split(/\r?\n/);
}

let parser: Promise<Parser> | undefined;

export async function parseSyntax(lines: readonly string[]): Promise<SyntaxNode> {
  parser ??= import("web-tree-sitter").then(async ({ Language, Parser }) => {
    await Parser.init();
    const grammar = createRequire(import.meta.url).resolve("tree-sitter-rust/tree-sitter-rust.wasm");
    return new Parser().setLanguage(await Language.load(readFileSync(grammar)));
  });
  const tree = (await parser).parse(lines.join("\n"));
  if (!tree) throw new Error("tree-sitter gave no tree");
  const isWide = lines.map((line) => /[\uD800-\uDFFF]/.test(line));
  const position = ({ row, column }: TreeCursor["startPosition"]): Position => ({
    line: row + 1,
    column: 1 + (isWide[row] ? [...lines[row].slice(0, column)].length : column),
  });
  const cursor = tree.walk();
  const copy = (parent: SyntaxNode | undefined): SyntaxNode => {
    const [start, end] = [position(cursor.startPosition), position(cursor.endPosition)];
    const children: SyntaxNode[] = [];
    const node = {
      type: cursor.nodeType,
      field: cursor.currentFieldName ?? undefined,
      start,
      end,
      parent,
      children,
    };
    if (!cursor.gotoFirstChild()) return node;
    do children.push(copy(node));
    while (cursor.gotoNextSibling());
    cursor.gotoParent();
    return node;
  };
  try {
    return copy(undefined);
  } finally {
    cursor.delete();
    tree.delete();
  }
}
