// One function's text and syntax tree, small enough to carry in the page. The rest of its file stays out.
import type { SourceFile, SyntaxNode } from "@pcg/rust-mir";

type PackedNode = readonly [
  type: string,
  field: string,
  line: number,
  column: number,
  endLine: number,
  endColumn: number,
  children: readonly PackedNode[],
];

export interface PackedSource {
  readonly name: string;
  readonly lines: readonly string[];
  readonly item: PackedNode;
}

export function packSource({ name, lines }: SourceFile, item: SyntaxNode): PackedSource {
  const pack = ({ type, field, start, end, children }: SyntaxNode): PackedNode => [
    type,
    field ?? "",
    start.line,
    start.column,
    end.line,
    end.column,
    children.map(pack),
  ];
  return { name, lines: lines.slice(item.start.line - 1, item.end.line), item: pack(item) };
}

export function unpackSource({ name, lines, item }: PackedSource): SourceFile {
  const unpack = (packed: PackedNode, parent: SyntaxNode | undefined): SyntaxNode => {
    const [type, field, line, column, endLine, endColumn, packedChildren] = packed;
    const children: SyntaxNode[] = [];
    const node = {
      type,
      field: field || undefined,
      start: { line, column },
      end: { line: endLine, column: endColumn },
      parent,
      children,
    };
    for (const child of packedChildren) children.push(unpack(child, node));
    return node;
  };
  const root = unpack(item, undefined);
  return { name, lines: [...Array<string>(root.start.line - 1).fill(""), ...lines], root };
}
