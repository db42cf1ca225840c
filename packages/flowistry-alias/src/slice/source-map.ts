// Where each point of a body is in its source. Code from a macro has the span of the macro's
// definition, so it is placed on a call of a macro by the code that it works with, or by its neighbours.
import type { Pcg } from "@pcg/pcg-core";
import { instructionAt, type Local, type Point, type Span } from "@pcg/rust-mir";
import { comparePositions, encloses, type Range, type SyntaxNode } from "@pcg/rust-mir/toolchain";
import { descendants, nodesAround, rangeOf } from "./syntax.js";

const BODIES = [
  "function_item",
  "closure_expression",
  "async_block",
  "const_item",
  "static_item",
  "const_block",
];

export class SourceMap {
  /** The function, closure or constant that the body is. */
  readonly item: SyntaxNode;
  /** The points outside cleanup blocks, in the order of the source. */
  readonly points: Point[];
  private readonly calls = new Map<Point, SyntaxNode>();

  constructor(
    private readonly pcg: Pcg,
    root: SyntaxNode,
  ) {
    const { body, facts } = pcg;
    const { span } = body.locals[0];
    const around = span ? nodesAround(root, rangeOf(span)) : [];
    const isOwn = ({ type }: SyntaxNode): boolean =>
      BODIES.includes(type) && (body.kind !== "function" || type === "function_item");
    this.item = around.find((it) => isOwn(it) || it.type === "token_tree") ?? root;
    this.points = facts.cfg.points({ cleanup: false });
    this.placeMacroCode();
  }

  /** A span's range, if it is written in the body itself. */
  own(span: Span | undefined): Range | undefined {
    const range = span && span.file === this.pcg.body.locals[0].span?.file ? rangeOf(span) : undefined;
    if (!range || !encloses(this.item, range)) return undefined;
    return nodesAround(this.item, range).some(({ type }) => type === "macro_definition") ? undefined : range;
  }

  rangeAt(point: Point): Range | undefined {
    return this.calls.get(point) ?? this.own(instructionAt(this.pcg.body, point).span);
  }

  private placeMacroCode(): void {
    const { body, facts } = this.pcg;
    const calls = descendants(this.item, "macro_invocation");
    if (calls.length === 0) return;
    const own = this.points.map((point) => this.own(instructionAt(body, point).span));
    const callAround = (range: Range | undefined): SyntaxNode | undefined =>
      range && calls.find((it) => encloses(it, range));
    const isTemporary = (local: Local): boolean =>
      local > 0 && !body.variables.some((it) => it.place.local === local && this.own(it.span));
    const temporaries = this.points.map((point) =>
      facts.places.accesses[point].map(({ place }) => place.local).filter(isTemporary),
    );
    const callOf = new Map<Local, SyntaxNode>();
    const claim = (i: number, call: SyntaxNode | undefined): void => {
      if (!call) return;
      if (!own[i]) this.calls.set(this.points[i], call);
      for (const local of temporaries[i]) if (!callOf.has(local)) callOf.set(local, call);
    };
    own.forEach((range, i) => void claim(i, callAround(range)));
    const spread = (i: number): void => {
      if (!own[i] && !this.calls.has(this.points[i]))
        claim(i, temporaries[i].map((it) => callOf.get(it)).find(Boolean));
    };
    own.forEach((_, i) => void spread(i));
    for (let i = own.length - 1; i >= 0; i--) spread(i);
    let previous: Range = { start: this.item.start, end: this.item.start };
    own.forEach((range, i) => {
      spread(i);
      const placed = range ?? this.calls.get(this.points[i]);
      if (placed) previous = placed;
      else {
        const after = own.slice(i).find(Boolean) ?? this.item;
        // `let v = vec![]` reads `v` last, but writes it first.
        const next = nodesAround(this.item, after).find(({ type }) => type === "let_declaration") ?? after;
        const following = calls.find(
          (it) => comparePositions(it.start, previous.start) > 0 && comparePositions(it.start, next.end) < 0,
        );
        claim(i, following ?? callAround(previous) ?? callAround(next));
      }
    });
  }
}
