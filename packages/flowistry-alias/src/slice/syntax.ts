// The ranges that a slice shows of a construct.
import { childByField, comparePositions, encloses, type Range, type SyntaxNode } from "@pcg/rust-mir";

export function isSame(a: Range, b: Range): boolean {
  return encloses(a, b) && encloses(b, a);
}

/** A construct's own text: without the expressions and statements in it, but with the braces of its blocks. */
export function frame(node: SyntaxNode): Range[] {
  const contents = (it: SyntaxNode | undefined): Range[] => {
    if (!it) return [];
    if (it.type === "unsafe_block" || it.type === "else_clause") return contents(it.children.at(-1));
    if (it.type !== "block") return [it];
    const inner = it.children.filter(({ type }) => !["{", "}", "label", ":"].includes(type));
    return inner.length > 0 ? [{ start: inner[0].start, end: inner[inner.length - 1].end }] : [];
  };
  switch (node.type) {
    case "let_declaration":
      return subtract(node, [
        ...contents(childByField(node, "value")),
        ...contents(childByField(node, "alternative")),
      ]);
    case "expression_statement":
      return subtract(node, contents(node.children[0]));
    case "return_expression":
      return subtract(node, contents(node.children[1]));
    case "if_expression":
      return subtract(node, [
        ...contents(childByField(node, "consequence")),
        ...contents(childByField(node, "alternative")),
      ]);
    case "match_expression":
      return subtract(
        node,
        (childByField(node, "body")?.children ?? []).flatMap((arm) => contents(childByField(arm, "value"))),
      );
    case "loop_expression":
    case "while_expression":
    case "for_expression":
      return [{ start: node.start, end: (node.children.at(-2) ?? node).end }];
    case "block":
    case "unsafe_block":
      return [];
    default:
      return [node];
  }
}

/** `holes` are in order and do not overlap. */
function subtract(whole: Range, holes: readonly Range[]): Range[] {
  const starts = [whole.start, ...holes.map(({ end }) => end)];
  const ends = [...holes.map(({ start }) => start), whole.end];
  return starts
    .map((start, i) => ({ start, end: ends[i] }))
    .filter(({ start, end }) => comparePositions(start, end) < 0);
}

/** Sorts ranges, and joins those that overlap or have only white space between them on one line. */
export function merge(ranges: readonly Range[], lines: readonly string[]): Range[] {
  const merged: Range[] = [];
  for (const { start, end } of [...ranges].sort((a, b) => comparePositions(a.start, b.start))) {
    const last = merged.at(-1);
    const gap =
      last?.end.line === start.line
        ? [...lines[start.line - 1]].slice(last.end.column - 1, start.column - 1).join("")
        : "x";
    if (!last || (comparePositions(last.end, start) < 0 && gap.trim() !== "")) merged.push({ start, end });
    else if (comparePositions(last.end, end) < 0) merged[merged.length - 1] = { start: last.start, end };
  }
  return merged;
}
