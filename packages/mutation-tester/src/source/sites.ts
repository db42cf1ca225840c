// The places in a source file where a statement can be inserted, and the MIR points that they are.
import type { Pcg } from "@pcg/pcg-core";
import { endOf, instructionAt, type Place, type Point, variablesAt } from "@pcg/rust-mir";
import {
  comparePositions,
  encloses,
  type Position,
  type Range,
  type SyntaxNode,
} from "@pcg/rust-mir/toolchain";
import type { Mutant } from "../mutant.js";

export interface Site {
  readonly position: Position;
  readonly point: Point;
}

export function statementsOf(node: SyntaxNode): SyntaxNode[] {
  const isStatement = node.type === "let_declaration" || node.type === "expression_statement";
  const siblings = node.parent?.children ?? [];
  // An attribute must stay with its statement.
  const own =
    isStatement &&
    node.parent?.type === "block" &&
    siblings[siblings.indexOf(node) - 1]?.type !== "attribute_item";
  return [...(own ? [node] : []), ...node.children.flatMap(statementsOf)];
}

/** The statements whose first point is beyond doubt: it follows a point that is written before them. */
export function sitesOf({ body, facts }: Pcg, statements: readonly SyntaxNode[]): Site[] {
  const rangeAt = (point: Point): Range | undefined => {
    const { span } = instructionAt(body, point);
    const isHere = span && span.file === body.locals[0].span?.file;
    return isHere ? { start: span, end: { line: span.endLine, column: span.endColumn } } : undefined;
  };
  const points = facts.cfg.order
    .map((id) => body.blocks[id])
    .flatMap((block) =>
      block.cleanup ? [] : Array.from({ length: endOf(block) - block.start + 1 }, (_, i) => block.start + i),
    )
    .map((point) => ({ point, range: rangeAt(point) }));
  return statements.flatMap((statement) => {
    const first = points.find(({ range }) => range && encloses(statement, range));
    const before = first ? facts.cfg.previous(first.point).map(rangeAt) : [];
    const isClear =
      before.length < 2 &&
      before.every(
        (it) =>
          it && comparePositions(it.start, statement.start) < 0 && encloses(statement.parent as Range, it),
      );
    return first && isClear ? [{ position: statement.start, point: first.point }] : [];
  });
}

/** The statement that makes a mutant's access, if Rust can name its places there. */
export function insertionFor(
  { body, facts }: Pcg,
  { point, access, place, blocker }: Mutant,
): string | undefined {
  const spell = (it: Place): string | undefined => {
    const { parent, step } = it;
    if (!parent)
      return variablesAt(body, point).find((variable) => facts.places.of(variable.place) === it)?.name;
    const base = spell(parent);
    if (base === undefined) return undefined;
    if (step?.kind === "deref") return `(*${base})`;
    const isNamed =
      step?.kind === "field" && !step.union && (parent.ty.kind === "tuple" || !/^\d/.test(step.name));
    return isNamed && parent.step?.kind !== "downcast" ? `${base}.${step.name}` : undefined;
  };
  const [text, after] = [spell(place), blocker ? spell(blocker) : ""];
  if (text === undefined || after === undefined) return undefined;
  const statement = {
    read: `let _t = &${text};`,
    borrowMutably: `let _t = &mut ${text};${after && ` let _u = &${after};`}`,
    // The call has any type, and keeps the assignment reachable.
    write: `${text} = ::core::option::Option::None.unwrap();`,
    move: undefined,
  }[access];
  return statement && `if false { ${statement} } `;
}
