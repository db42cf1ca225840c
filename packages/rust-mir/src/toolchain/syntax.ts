// Parses Rust with tree-sitter, and copies the tree into plain data.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Parser, TreeCursor } from "web-tree-sitter";
import { type Position, type SyntaxNode, textOf } from "../source/syntax.js";

export { comparePositions, encloses, type Position, type Range, type SyntaxNode } from "../source/syntax.js";

/** A file's lines as rustc counts them: without a byte-order mark or the CR of a CRLF. */
export function readLines(path: string): string[] {
  return readFileSync(path, "utf8")
    .replace(/^\uFEFF/, "")
    .split(/\r?\n/);
}

interface OpenNode extends SyntaxNode {
  parent: SyntaxNode | undefined;
  readonly children: OpenNode[];
}

let loadedParser: Promise<Parser> | undefined;

function rustParser(): Promise<Parser> {
  loadedParser ??= import("web-tree-sitter").then(async ({ Language, Parser }) => {
    await Parser.init();
    const grammar = createRequire(import.meta.url).resolve("tree-sitter-rust/tree-sitter-rust.wasm");
    return new Parser().setLanguage(await Language.load(readFileSync(grammar)));
  });
  return loadedParser;
}

export async function parseSyntax(lines: readonly string[]): Promise<SyntaxNode> {
  return parseLines(await rustParser(), lines, { line: 1, column: 1 }).root;
}

/**
 * Like `parseSyntax`, but each bracketed part of a macro's arguments that is plain Rust is parsed as such.
 * In `select! { line = read() => { reply(line); } }` that gives the block, with its statement.
 */
export function parseSyntaxWithMacroArguments(lines: readonly string[]): Promise<SyntaxNode> {
  const text = lines.join("\n");
  if (lastParsed?.text !== text) lastParsed = { text, root: parseWithMacroArguments(lines) };
  return lastParsed.root;
}

let lastParsed: { readonly text: string; readonly root: Promise<SyntaxNode> } | undefined;

async function parseWithMacroArguments(lines: readonly string[]): Promise<SyntaxNode> {
  const parser = await rustParser();
  const parseArguments = (node: OpenNode): void => {
    if (node.type === "attribute_item") return;
    node.children.forEach((child, index) => {
      if (child.type === "token_tree" && child.children.length > 2) {
        const { root, hasError } = parseLines(parser, `${textOf(lines, child)};`.split("\n"), child.start);
        const expression = root.children[0]?.children[0];
        if (!hasError && expression) {
          expression.parent = node;
          node.children[index] = expression;
        }
      }
      parseArguments(node.children[index]);
    });
  };
  const { root } = parseLines(parser, lines, { line: 1, column: 1 });
  parseArguments(root);
  return root;
}

/** `origin` is where the first of the lines starts in its file. */
function parseLines(
  parser: Parser,
  lines: readonly string[],
  origin: Position,
): { root: OpenNode; hasError: boolean } {
  const tree = parser.parse(lines.join("\n"));
  if (!tree) throw new Error("tree-sitter gave no tree");
  const isWide = lines.map((line) => /[\uD800-\uDFFF]/.test(line));
  const position = ({ row, column }: TreeCursor["startPosition"]): Position => ({
    line: row + origin.line,
    column:
      (row === 0 ? origin.column : 1) + (isWide[row] ? [...lines[row].slice(0, column)].length : column),
  });
  const cursor = tree.walk();
  const copy = (parent: SyntaxNode | undefined): OpenNode => {
    const node: OpenNode = {
      type: cursor.nodeType,
      field: cursor.currentFieldName ?? undefined,
      start: position(cursor.startPosition),
      end: position(cursor.endPosition),
      parent,
      children: [],
    };
    if (!cursor.gotoFirstChild()) return node;
    do node.children.push(copy(node));
    while (cursor.gotoNextSibling());
    cursor.gotoParent();
    return node;
  };
  try {
    return { root: copy(undefined), hasError: tree.rootNode.hasError };
  } finally {
    cursor.delete();
    tree.delete();
  }
}
