// `body_invariant!`, `prusti_assert!` and `prusti_assume!`. With specifications left in, each is
// `if false { || condition; }`. The body that is verified is the plain one, in which a closure's captures borrow and
// move nothing, so each such point and captured variable is looked up there.
import type { Pcg } from "@pcg/pcg-core";
import {
  type BlockId,
  type Body,
  endOf,
  instructionAt,
  type Local,
  type Point,
  type Span,
} from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import { type Closure, closureOf } from "./quantifiers.js";

export interface WrittenAssertion {
  /** The name of its macro, or "". */
  readonly macro: string;
  readonly closure: Closure;
  readonly span: Span;
  /** The block that ends in its `if false`. */
  readonly block: BlockId;
  /** Where the two branches meet again. */
  readonly after: BlockId;
}

/** `textAt` gives the source from the start of a span on. */
export function writtenAssertions(pcg: Pcg, textAt: (span: Span) => string): WrittenAssertion[] {
  const { blocks } = pcg.body;
  return pcg.facts.cfg.order.flatMap((block) => {
    const { statements, terminator } = blocks[block];
    const last = statements.at(-1);
    const isConstant =
      last?.kind === "assign" && last.rvalue.kind === "use" && last.rvalue.operand.kind === "constant";
    if (terminator.kind !== "switchInt" || !isConstant || !terminator.span) return [];
    const [otherwise, taken] = terminator.successors.map((it) => blocks[it.block]);
    const made = taken?.statements.flatMap((it) =>
      it.kind === "assign" && it.rvalue.kind === "aggregate" && it.rvalue.aggregate.kind === "closure"
        ? [it.rvalue]
        : [],
    );
    const macro = /^(?:\$?\w*\s*::\s*)*(\w+)\s*!/.exec(textAt(terminator.span))?.[1] ?? "";
    if (made?.length !== 1) return [];
    return [
      {
        macro,
        closure: closureOf(pcg, made[0]),
        span: terminator.span,
        block,
        after: otherwise.terminator.successors[0].block,
      },
    ];
  });
}

/** Finds in the plain body what the specified one has. */
export class Alignment {
  /** The points that only the specified body has. */
  private readonly added = new Set<Point>();
  private readonly twins = new Map<Point, Point>();

  constructor(
    private readonly specified: Pcg,
    private readonly plain: Pcg,
    private readonly assertions: readonly WrittenAssertion[],
  ) {
    const { body, facts } = specified;
    for (const { block, after } of assertions) {
      const branches = new Set(facts.cfg.normalSuccessors(block));
      for (const id of branches)
        for (const next of facts.cfg.normalSuccessors(id)) if (next !== after) branches.add(next);
      for (const it of [...branches].map((id) => body.blocks[id]))
        for (let point = it.start; point <= endOf(it); point++) this.added.add(point);
      this.added.add(endOf(body.blocks[block])).add(endOf(body.blocks[block]) - 1);
    }
    const plainPoints = landmarks(plain, new Set());
    for (const [key, points] of landmarks(specified, this.added)) {
      const twins = plainPoints.get(key);
      if (twins?.length === points.length) points.forEach((it, i) => void this.twins.set(it, twins[i]));
    }
  }

  /** The point of the plain body before which an assertion stands. */
  pointOf(assertion: WrittenAssertion): Point {
    const point = this.following(assertion) ?? this.preceding(assertion);
    if (point === undefined)
      throw new UnsupportedError("an assertion whose place in the code pcg cannot find", {
        span: assertion.span,
      });
    return point;
  }

  localOf(local: Local, span: Span): Local {
    const declared = ({ body }: Pcg): [string, Local][] =>
      body.variables
        .filter(({ place }) => place.projections.length === 0)
        .map((it) => [JSON.stringify([it.name, it.span]), it.place.local]);
    const key = declared(this.specified).find(([, it]) => it === local)?.[0];
    const [own, twins] = [this.specified, this.plain].map((pcg) =>
      declared(pcg)
        .filter(([it]) => it === key)
        .map(([, it]) => it),
    );
    if (own.length === 0 || own.length !== twins.length)
      throw new UnsupportedError("an assertion about a variable that its closure captures", { span });
    return twins[own.indexOf(local)];
  }

  /** The next instruction, if every way to it passes the assertion. */
  private following({ after }: WrittenAssertion): Point | undefined {
    const { body, facts } = this.specified;
    for (let point = body.blocks[after].start; ; point++) {
      if (this.twins.has(point)) return this.twins.get(point);
      const id = facts.cfg.blockOf[point];
      if (point < endOf(body.blocks[id])) {
        if (this.isPassable(point)) continue;
        return undefined;
      }
      const next = this.assertions.find(({ block }) => block === id);
      return next && this.following(next);
    }
  }

  /** The point after the last instruction, if every way to the assertion passes that. */
  private preceding({ block }: WrittenAssertion): Point | undefined {
    const { body, facts } = this.specified;
    let point = endOf(body.blocks[block]);
    while (point > body.blocks[block].start) {
      const twin = this.twins.get(--point);
      if (twin !== undefined) return twin + 1;
      if (!this.isPassable(point)) return undefined;
    }
    if (block === 0) return 0;
    const earlier = this.assertions.find(({ after }) => after === block);
    if (earlier) return this.preceding(earlier);
    const [from, ...others] = facts.cfg.predecessors[block];
    const twin = others.length === 0 ? this.twins.get(endOf(body.blocks[from])) : undefined;
    if (twin === undefined) return undefined;
    const { label } = body.blocks[from].terminator.successors.find((it) => it.block === block) ?? {};
    const { cfg } = this.plain.facts;
    const to = this.plain.body.blocks[cfg.blockOf[twin]].terminator.successors.find(
      (it) => it.label === label,
    )?.block;
    return to !== undefined && cfg.predecessors[to].length === 1
      ? this.plain.body.blocks[to].start
      : undefined;
  }

  /** Whether an instruction changes nothing that an assertion could read. */
  private isPassable(point: Point): boolean {
    const it = instructionAt(this.specified.body, point);
    const isUnit =
      it.kind === "assign" &&
      it.rvalue.kind === "use" &&
      it.rvalue.operand.kind === "constant" &&
      it.rvalue.operand.ty?.text === "()";
    return this.added.has(point) || isUnit || !isLandmark(this.specified.body, point);
  }
}

function isLandmark(body: Body, point: Point): boolean {
  return !["storageLive", "storageDead", "nop", "goto"].includes(instructionAt(body, point).kind);
}

/** The points that look alike in both builds, by what they look like. */
function landmarks({ body, facts }: Pcg, added: ReadonlySet<Point>): Map<string, Point[]> {
  const found = new Map<string, Point[]>();
  for (const point of facts.cfg.points({ cleanup: false })) {
    if (added.has(point) || !isLandmark(body, point)) continue;
    const it = instructionAt(body, point);
    const key = JSON.stringify([it.kind, it.kind === "assign" && it.rvalue.kind, it.span]);
    found.set(key, [...(found.get(key) ?? []), point]);
  }
  return found;
}
