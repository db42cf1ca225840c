// The source text that `FILE:LINE[:COL] [NAME]` stands for.
import { nodesAround, type Range, type SourceFile, type SyntaxNode } from "@pcg/rust-mir";

/** With a name, where it is written on the line. With a column, the word there. Otherwise all code of the line. */
export function selectionAt(
  { root, lines }: SourceFile,
  at: { readonly line: number; readonly column?: number },
  name: string | undefined,
): Range | undefined {
  const nodes = nodesOnLine(root, at.line);
  const fromColumn = nodes.filter(({ end }) => end.column > (at.column ?? 0));
  if (name !== undefined) {
    const characters = [...lines[at.line - 1]];
    const isNamed = ({ start, end, type }: SyntaxNode): boolean =>
      type !== "field_identifier" &&
      characters
        .slice(start.column - 1, end.column - 1)
        .join("")
        .replace(/\s/g, "") === name.replace(/\s/g, "");
    return fromColumn.find(isNamed);
  }
  if (at.column === undefined) {
    const last = nodes.reduce<SyntaxNode | undefined>(
      (a, b) => (a && a.end.column >= b.end.column ? a : b),
      undefined,
    );
    return last && { start: nodes[0].start, end: last.end };
  }
  const token = fromColumn.find(({ children, type }) => children.length === 0 || type.endsWith("_literal"));
  if (
    !token ||
    (/^(?:identifier|self|\w+_literal)$/.test(token.type) &&
      token.field !== "function" &&
      token.field !== "macro")
  )
    return token;
  // A field, a function's name, an operator or a keyword stands for the expression that it makes.
  const [whole, call] = nodesAround(root, token).filter((node) => node !== token);
  return whole?.field === "function" ? call : whole;
}

/** The nodes that lie within one line, outer ones first, without comments. */
function nodesOnLine(node: SyntaxNode, line: number): SyntaxNode[] {
  if (node.start.line > line || node.end.line < line || node.type.endsWith("comment")) return [];
  const inner = node.children.flatMap((child) => nodesOnLine(child, line));
  return node.start.line === line && node.end.line === line ? [node, ...inner] : inner;
}
