// Code from a macro has the span of the macro's definition, and rustc does not say which call made it.
// But rustc numbers locals in the order of the source. So a macro's temporaries lie between two locals
// that the user wrote, and belong to a call between those two. Each statement then follows its locals.
//
//     let v = vec![1];      // _1 is `v`; _2 and _3 have spans in alloc's macros.rs
//     println!("a");        // _4 holds the statement's value, and _5 and _6 are live within it
//     println!("b");        // _7 starts after _4 has died, so it belongs to the next call
//     let n = v.len();      // _10 is `n`
import {
  type Body,
  endOf,
  instructionAt,
  isClosureCreation,
  type Local,
  type Point,
  type Span,
} from "../model/body.js";
import type { Cfg } from "../model/cfg.js";
import { operandsOf } from "../model/operands.js";
import { placesOf } from "../places/places.js";
import { alignPieces, type Candidate, type Piece } from "./macro-alignment.js";
import {
  childByField,
  descendants,
  encloses,
  isBefore,
  isStatement,
  nodesAround,
  nodesWritten,
  type Position,
  type Range,
  rangeOf,
  type SourceFile,
  type SyntaxNode,
  textOf,
} from "./syntax.js";

/** The range of a span that the user wrote in this body. */
type OwnRange = (span: Span | undefined) => Range | undefined;

const definitionsOfFiles = new WeakMap<SourceFile, readonly SyntaxNode[]>();

function macroDefinitionsIn(source: SourceFile): readonly SyntaxNode[] {
  const definitions =
    definitionsOfFiles.get(source) ?? nodesWritten(source, "macro_definition", /macro_rules/);
  definitionsOfFiles.set(source, definitions);
  return definitions;
}

export class MacroCalls {
  private readonly calls: SyntaxNode[];
  private readonly definitions: readonly SyntaxNode[];
  private readonly callOfLocal = new Map<Local, SyntaxNode>();
  private readonly callOfPoint = new Map<Point, SyntaxNode>();
  /** rustc adds the temporaries of promoted constants last, so their numbers say nothing. */
  private readonly promoted = new Set<Local>();
  private readonly claimed = new Set<SyntaxNode>();
  /** For each local, the innermost temporary from a macro, or from its arguments, that has storage when the local gets its own. */
  private readonly enclosingTemporary = new Map<Local, Local>();

  /** `scope` is the syntax that holds all of the body's code. */
  constructor(
    private readonly body: Body,
    private readonly cfg: Cfg,
    private readonly source: SourceFile,
    private readonly scope: SyntaxNode,
    private readonly own: OwnRange,
  ) {
    // `#[instrument]` moves a function's block into an `async` block, and adds macro calls of its own around it.
    const closures = body.blocks
      .flatMap(({ statements }) => statements.filter(isClosureCreation))
      .flatMap(({ span }) => own(span) ?? []);
    this.calls = descendants(scope, "macro_invocation").filter(
      (call) =>
        !nodesAround(scope, call).some(({ type }) => type === "macro_definition") &&
        !closures.some((closure) => encloses(closure, call) && !encloses(call, closure)) &&
        this.holdsArgumentWith(call),
    );
    this.definitions = this.calls.length > 0 ? macroDefinitionsIn(source) : [];
    if (this.calls.length === 0) return;
    this.findEnclosingTemporaries();
    this.placeLocals();
    this.placePoints();
  }

  ofPoint(point: Point): SyntaxNode | undefined {
    return this.callOfPoint.get(point);
  }

  ofLocal(local: Local): SyntaxNode | undefined {
    return this.callOfLocal.get(local);
  }

  /** A closure that a macro makes holds some arguments only: that of `select!` has none of the handlers. */
  private holdsArgumentWith(call: SyntaxNode): boolean {
    const { scope, body } = this;
    if (scope.type !== "macro_invocation" || call === scope) return true;
    // From the call outwards, up to the brackets around all the arguments.
    const argument = nodesAround(scope, call).at(-3) ?? call;
    return body.locals.some(({ span }) => {
      const range = this.own(span);
      return range !== undefined && encloses(argument, range);
    });
  }

  private innermostCallAround(range: Range | undefined): SyntaxNode | undefined {
    return range && this.calls.findLast((call) => encloses(call, range));
  }

  private findEnclosingTemporaries(): void {
    const { body, cfg } = this;
    const named = new Set(body.variables.map(({ place }) => place.local));
    const openAtEntry = new Map<number, readonly Local[]>([[0, []]]);
    const begun = new Set<Local>();
    const begin = (local: Local, open: readonly Local[]): void => {
      if (!begun.has(local) && open.length > 0) this.enclosingTemporary.set(local, open[open.length - 1]);
      begun.add(local);
    };
    for (const id of cfg.order) {
      let open = openAtEntry.get(id) ?? [];
      for (const statement of body.blocks[id].statements) {
        if (
          statement.kind === "assign" &&
          operandsOf(statement).some((it) => it.kind === "constant" && /\bpromoted\[\d+\]$/.test(it.text))
        )
          this.promoted.add(statement.target.local);
        if (statement.kind === "storageDead") open = open.filter((it) => it !== statement.local);
        // Some temporaries, such as a discriminant, have no storage statements.
        if (statement.kind === "assign") begin(statement.target.local, open);
        if (statement.kind !== "storageLive") continue;
        const { local } = statement;
        begin(local, open);
        const written = this.own(body.locals[local].span);
        if (!named.has(local) && (!written || this.innermostCallAround(written))) open = [...open, local];
      }
      const { terminator } = body.blocks[id];
      if (terminator.kind === "call") begin(terminator.target.local, open);
      for (const next of cfg.successors[id]) if (!openAtEntry.has(next)) openAtEntry.set(next, open);
    }
  }

  private placeLocals(): void {
    const { locals, argCount } = this.body;
    let previous: Range | undefined;
    let run: Local[] = [];
    // What a promoted constant was made from is left over, in no statement. It would look like a call's start.
    const used = new Set(placesOf(this.body).accesses.flatMap((it) => it.map(({ place }) => place.local)));
    const firstEndFrom: (Position | undefined)[] = [];
    for (let local = locals.length - 1; local > argCount; local--) {
      const end = this.promoted.has(local) ? undefined : this.own(locals[local].span)?.end;
      const later = firstEndFrom[local + 1];
      firstEndFrom[local] = end && !(later && isBefore(later, end)) ? end : later;
    }
    for (let local = argCount + 1; local <= locals.length; local++) {
      if (this.promoted.has(local)) continue;
      const written = local < locals.length ? this.own(locals[local].span) : undefined;
      if (!written && local < locals.length) {
        if (used.has(local)) run.push(local);
        continue;
      }
      if (run.length > 0) this.placeRun(run, previous, written, firstEndFrom[local]);
      for (const call of this.calls) if (written && encloses(call, written)) this.claimed.add(call);
      previous = written;
      run = [];
    }
  }

  /**
   * Places consecutive locals from macros, which lie between two that the user wrote. Of all the user's
   * code that is still to come, `toCome` is where the first ends: no call of a later statement has begun.
   */
  private placeRun(
    run: readonly Local[],
    previous: Range | undefined,
    next: Range | undefined,
    toCome: Position | undefined,
  ): void {
    const continued = this.innermostCallAround(previous);
    const unclaimed = this.unclaimedCallsBetween(previous, next);
    const begun = unclaimed.filter((call) => {
      const statement = nodesAround(this.scope, call).find(isStatement) ?? call;
      return !toCome || isBefore(statement.start, toCome);
    });
    const fresh = begun.length > 0 || continued || this.innermostCallAround(next) ? begun : unclaimed;
    const groups: Local[][] = [];
    for (const local of run) {
      const outer = this.enclosingTemporary.get(local) ?? -1;
      const group = groups.find((it) => it.includes(outer));
      const call =
        this.callOfLocal.get(outer) ?? this.innermostCallAround(this.own(this.body.locals[outer]?.span));
      const continues =
        call && previous && encloses(call, previous) && !fresh.some((it) => encloses(call, it));
      if (group) group.push(local);
      else if (continues) this.callOfLocal.set(local, call);
      else groups.push([local]);
    }
    // `select!` goes on after each macro call in one of its handlers.
    const resumed = fresh.flatMap((it) => (continued && encloses(continued, it) ? [it, continued] : [it]));
    const upcoming = this.innermostCallAround(next);
    const calls = [continued, ...resumed].filter((it) => it !== undefined);
    if (upcoming && !calls.includes(upcoming)) calls.push(upcoming);
    if (calls.length === 0 || groups.length === 0) return;
    const pieces = groups.map(([first]) => this.pieceAt(this.body.locals[first].span));
    const candidates = calls.map((call): Candidate => {
      const macro = this.nameOf(call, "macro");
      const isOptional = [previous, next].some((it) => it && encloses(call, it));
      return {
        macro,
        isDefinedInFile: this.definitions.some((it) => this.nameOf(it, "name") === macro),
        isOptional,
        hasBegun: call === continued,
        surroundsOthers: call === continued && resumed.length > fresh.length,
      };
    });
    alignPieces(pieces, candidates).forEach((index, piece) => {
      this.claimed.add(calls[index]);
      for (const local of groups[piece]) this.callOfLocal.set(local, calls[index]);
    });
  }

  private pieceAt(span: Span | undefined): Piece {
    const definition =
      span?.file === this.source.name && this.definitions.find((it) => encloses(it, rangeOf(span)));
    return { span, macro: definition ? this.nameOf(definition, "name") : undefined };
  }

  private nameOf(node: SyntaxNode, field: string): string {
    return textOf(this.source.lines, childByField(node, field) ?? node).replace(/^.*::/s, "");
  }

  /** The outermost such calls. The order of evaluation may differ from that of the source within a statement. */
  private unclaimedCallsBetween(previous: Range | undefined, next: Range | undefined): SyntaxNode[] {
    const statement = (previous && nodesAround(this.scope, previous).find(isStatement)) ?? previous;
    const unclaimed = this.calls.filter(
      (call) => !this.claimed.has(call) && !(statement && isBefore(call.start, statement.start)),
    );
    const isAhead = next && !(previous && isBefore(next.start, previous.start));
    const inOrder = unclaimed.filter((call) => !isAhead || !isBefore(next.start, call.start));
    const inStatement = unclaimed.filter((call) => statement && encloses(statement, call));
    const isSettled = inOrder.length > 0 || this.innermostCallAround(previous) !== undefined;
    const found = (isAhead ? isSettled : inStatement.length === 0) ? inOrder : inStatement;
    return found.filter((call) => !found.some((outer) => outer !== call && encloses(outer, call)));
  }

  private placePoints(): void {
    const { body, cfg } = this;
    const { accesses } = placesOf(body);
    const writtenBefore = new Map<Point, Range | undefined>();
    for (const point of cfg.points({ cleanup: true })) {
      const instruction = instructionAt(body, point);
      const from = cfg.previous(point).find((it) => writtenBefore.has(it));
      const previous = from === undefined ? undefined : writtenBefore.get(from);
      const written = this.own(instruction.span);
      const locals = accesses[point].map(({ place }) => place.local).reverse();
      const declared = accesses[point].filter(({ kind }) => kind === "storageLive" || kind === "fakeRead");
      const call = written
        ? undefined
        : (locals.map((it) => this.callOfLocal.get(it)).find(Boolean) ??
          this.innermostCallAround(declared[0] && this.own(body.locals[declared[0].place.local].span)) ??
          this.callByNeighbours(point, previous));
      if (call) {
        this.callOfPoint.set(point, call);
        this.claimed.add(call);
      }
      writtenBefore.set(point, written ?? call ?? previous);
    }
  }

  /** For a statement without a temporary, as `x = 0` from `reset!(x)`, and for jumps. */
  private callByNeighbours(point: Point, previous: Range | undefined): SyntaxNode | undefined {
    const { body, cfg } = this;
    let next: Range | undefined;
    for (let at = point + 1; !next && at <= endOf(body.blocks[cfg.blockOf[point]]); at++) {
      const [access] = placesOf(body).accesses[at];
      next = this.own(instructionAt(body, at).span) ?? (access && this.callOfLocal.get(access.place.local));
    }
    const written = placesOf(body).accesses[point].at(-1)?.place.local ?? -1;
    const isCode =
      ["assign", "call"].includes(instructionAt(body, point).kind) && !this.promoted.has(written);
    const unclaimed = this.calls.find(
      (call) =>
        !this.claimed.has(call) &&
        !(previous && isBefore(call.start, previous.start)) &&
        !(next && isBefore(next.start, call.start)),
    );
    return (
      (isCode ? unclaimed : undefined) ?? this.innermostCallAround(previous) ?? this.innermostCallAround(next)
    );
  }
}
