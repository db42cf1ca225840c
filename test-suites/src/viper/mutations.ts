// Edits that tend to break a function's borrows. They go by syntax alone, and rustc says which ones do.
import type { Position, SyntaxNode } from "@pcg/rust-mir";
import type { Random } from "../random.js";

/** Each replacement keeps the number of lines, so that a mutant is found where its original was. */
export interface Replacement {
  readonly start: Position;
  readonly end: Position;
  readonly text: string;
}

export interface Mutation {
  readonly kind: string;
  readonly replacements: readonly Replacement[];
}

const STATEMENT = /_statement$|^let_declaration$|_expression$|^macro_invocation$|^identifier$|^self$/;
const ANY_VALUE = "::core::option::Option::None.unwrap()";

/** What goes before one statement, and what before the same or a later one. `$` is a place that the function uses. */
const INSERTIONS: Readonly<Record<string, readonly [string, string]>> = {
  move: ["{ let _moved = $; }", ""],
  "move, then borrow": ["let _moved = $;", "let _ = &$;"],
  "move from behind": ["{ let _moved = *$; }", ""],
  "hold &mut": ["let _held = &mut $;", "let _used = _held;"],
  "hold &": ["let _held = &$;", "let _used = _held;"],
  "hold a reborrow": ["let _held = &mut *$;", "let _used = _held;"],
  "hold a shared reborrow": ["let _held = &*$;", "let _used = _held;"],
  "store &mut": ["let _held = (::core::option::Option::Some(&mut $), 0);", "let _used = _held;"],
  "lend to a call": ["let _held = ::core::convert::identity(&mut *$);", "let _used = _held;"],
  capture: ["let _held = || { let _inner = &$; };", "_held();"],
  "borrow mutably": ["{ let _brief = &mut $; }", ""],
  write: [`$ = ${ANY_VALUE};`, ""],
  "write behind": [`*$ = ${ANY_VALUE};`, ""],
  "point to a local": [`{ let _short = ${ANY_VALUE}; $ = &_short; }`, ""],
  "demand 'static": ["{ let _any: &dyn ::core::any::Any = &$; }", ""],
  "shadow by a local": [
    `let _short = ${ANY_VALUE}; let mut _twin = &_short; if false { _twin = $; } let $ = _twin;`,
    "",
  ],
};

export function mutate(item: SyntaxNode, lines: readonly string[], random: Random): Mutation | undefined {
  const nodes = nodesIn(item);
  const blocks = nodes.filter(({ type }) => type === "block").map(statementsOf);
  const inhabited = blocks.filter((it) => it.length > 0);
  if (inhabited.length === 0) return undefined;
  const statements = random.pick(inhabited);
  const at = random.below(statements.length);
  const [first, second] = [
    statements[at],
    random.pick(statements.slice(at + (at + 1 < statements.length ? 1 : 0))),
  ];
  const textOf = ({ start, end }: SyntaxNode): string | undefined =>
    start.line === end.line
      ? [...lines[start.line - 1]].slice(start.column - 1, end.column - 1).join("")
      : undefined;
  const insert = ({ start }: SyntaxNode, text: string): Replacement => ({
    start,
    end: start,
    text: `${text} `,
  });
  const kind = random.pick([...Object.keys(INSERTIONS), "repeat", "swap", "uninitialise"]);
  const [own, next] = [textOf(first), textOf(second)];
  if (kind === "repeat") return own ? { kind, replacements: [insert(second, own)] } : undefined;
  if (kind === "swap") {
    if (!own || !next || first === second) return undefined;
    return { kind, replacements: [replace(first, next), replace(second, own)] };
  }
  if (kind === "uninitialise") {
    const [, declaration, name, value] = /^(let (?:mut )?(\w+)[^=]*)=(.*)$/.exec(own ?? "") ?? [];
    return name
      ? { kind, replacements: [replace(first, `${declaration}; if false { ${name} =${value} }`)] }
      : undefined;
  }
  const bound = new Set(nodes.filter(isBinding).map(textOf));
  const places = [first, ...statements.slice(at)]
    .flatMap(nodesIn)
    .filter((it) => bound.has(textOf(rootOf(it))) && !isBinding(it) && it.field !== "function");
  const place = places.length > 0 && textOf(random.pick(places));
  if (!place) return undefined;
  const texts = INSERTIONS[kind].map((it) => it.replaceAll("$", () => place));
  return { kind, replacements: [insert(first, texts[0]), insert(second, texts[1])] };
}

function nodesIn(node: SyntaxNode): SyntaxNode[] {
  return [node, ...node.children.flatMap(nodesIn)];
}

function replace({ start, end }: SyntaxNode, text: string): Replacement {
  return { start, end, text };
}

/** An attribute must stay with its statement. */
function statementsOf({ children }: SyntaxNode): SyntaxNode[] {
  return children.filter((it, i) => STATEMENT.test(it.type) && children[i - 1]?.type !== "attribute_item");
}

function isBinding({ type, field, parent }: SyntaxNode): boolean {
  if (type === "self") return parent?.type === "self_parameter";
  return (
    type === "identifier" &&
    (field === "pattern" || (!field && /pattern$|^closure_parameters$/.test(parent?.type ?? "")))
  );
}

/** The `a` of `a.b.c`. */
function rootOf(node: SyntaxNode): SyntaxNode {
  return node.type === "field_expression" ? rootOf(node.children[0]) : node;
}

export function applied(lines: readonly string[], replacements: readonly Replacement[]): string[] {
  const edited = [...lines];
  const lastFirst = replacements.toReversed().sort((a, b) => b.start.column - a.start.column);
  for (const { start, end, text } of lastFirst)
    edited[start.line - 1] = [...edited[start.line - 1]]
      .toSpliced(start.column - 1, end.column - start.column, text)
      .join("");
  return edited;
}
