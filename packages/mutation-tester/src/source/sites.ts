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

/** The statements within a syntax tree before which another can be inserted. */
export function statementsOf(node: SyntaxNode): SyntaxNode[] {
  const isStatement = node.type === "let_declaration" || node.type === "expression_statement";
  const siblings = node.parent?.children ?? [];
  // An attribute must stay with its statement.
  const canPrecede =
    isStatement &&
    node.parent?.type === "block" &&
    siblings[siblings.indexOf(node) - 1]?.type !== "attribute_item";
  return [...(canPrecede ? [node] : []), ...node.children.flatMap(statementsOf)];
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
  const start = { line: body.locals[0].span?.line ?? 0, column: 0 };
  return statements.flatMap((statement) => {
    const first = points.find(({ range }) => range && encloses(statement, range));
    const before = first ? facts.cfg.previous(first.point).map(rangeAt) : [];
    // Code from a macro before the first point may already belong to the statement.
    const isClear = before.every(
      (it) => it && comparePositions(it.start, statement.start) < 0 && comparePositions(start, it.start) <= 0,
    );
    // The temporary for a block's last expression comes to life before the block's statements.
    const earlier = statement.parent?.children.slice(1, statement.parent.children.indexOf(statement)) ?? [];
    const starts = earlier.map((sibling) =>
      points.findIndex(({ range }) => range && encloses(sibling, range)),
    );
    const isInOrder = first && starts.every((index) => index < points.indexOf(first));
    return first && isInOrder && isClear ? [{ position: statement.start, point: first.point }] : [];
  });
}

/** The variables in scope, their targets, and the fields of both. */
export function namedPlaces({ body, facts: { places } }: Pcg, point: Point): Place[] {
  const variables = variablesAt(body, point).map(({ place }) => places.of(place));
  const wholes = variables.flatMap((place) => [place, ...[places.deref(place) ?? []].flat()]);
  const isStruct = ({ ty }: Place): boolean =>
    ty.kind === "tuple" || (ty.kind === "named" && body.layouts.get(ty.path.name)?.kind === "struct");
  return [...wholes, ...wholes.filter(isStruct).flatMap((place) => places.fields(place))];
}

/**
 * The statement that makes a mutant's access, if Rust can name its places there. An order mutant's path
 * ends in `loop {}`, and its control is the same statement without the use of the blocker.
 */
export function insertionFor(
  { body, facts }: Pcg,
  { point, access, place, blocker }: Mutant,
  position: Position,
  isControl = false,
): string | undefined {
  const spell = (it: Place): string | undefined => {
    const { parent, step } = it;
    if (!parent) {
      // The scope of a `let ... else` starts before its own statement.
      const { name, span } =
        variablesAt(body, point).find((variable) => facts.places.of(variable.place) === it) ?? {};
      return span && comparePositions(span, position) < 0 ? name : undefined;
    }
    const base = spell(parent);
    if (base === undefined) return undefined;
    if (step?.kind === "deref") return `(*${base})`;
    const isNamed =
      step?.kind === "field" && !step.union && (parent.ty.kind === "tuple" || !/^\d/.test(step.name));
    return isNamed && parent.step?.kind !== "downcast" ? `${base}.${step.name}` : undefined;
  };
  const text = spell(place);
  if (text === undefined) return undefined;
  switch (access) {
    case "read":
      return `if false { let _t = &${text}; } `;
    case "borrowMutably": {
      if (!blocker) return `if false { let _t = &mut ${text}; } `;
      const used = spell(blocker);
      return used && `if false { let _t = &mut ${text}; ${isControl ? "" : `let _u = &${used}; `}loop {} } `;
    }
    case "write":
      // The call has any type, and keeps the assignment reachable.
      return `if false { ${text} = ::core::option::Option::None.unwrap(); } `;
    case "move":
      return undefined;
  }
}
