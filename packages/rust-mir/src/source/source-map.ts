// The one map between a body's points, places and variables and what the user wrote.
import { type Body, instructionAt, type Local, type Point, type Span, type Variable } from "../model/body.js";
import { Cfg } from "../model/cfg.js";
import { sourceName } from "../names.js";
import type { Place } from "../places/place.js";
import { placesOf } from "../places/places.js";
import { type Creation, creationOf } from "./captures.js";
import { MacroCalls } from "./macro-calls.js";
import { type OverloadedPlace, PlaceNames } from "./place-names.js";
import { scopesAt } from "./positions.js";
import {
  childByField,
  descendants,
  encloses,
  isBefore,
  nodesAround,
  type Position,
  type Range,
  rangeOf,
  type SourceFile,
  type SyntaxNode,
  spanOf,
  textOf,
} from "./syntax.js";

/** A variable that the user declared, under the name that the source gives it. */
export interface SourceVariable {
  /** Such as `total`, or `pair.x` in a closure that captures only that field. */
  readonly name: string;
  readonly place: Place;
  /** Where the user declared it: for `pin!(task)`, that call. */
  readonly span: Span | undefined;
  readonly declaration: Variable;
  /** A `match` guard sees each binding of its arm through a shared reference, which is a variable of its own. */
  readonly isGuardView: boolean;
}

const ITEMS = ["function_item", "const_item", "static_item"];
const CLOSURES = ["closure_expression", "async_block", "gen_block"];
const BINDING = /^(?:&\s*(?:'\S+\s+)?|(?:mut|ref)\s+)*((?:r#)?\p{XID_Continue}+)(?:$|\s*@)/u;

/**
 * @example
 * const map = await sourceMapOf(crate, entry); // from "@pcg/rust-mir/toolchain"
 * map.spanAt(point); // on `println!(..)`, not in the standard library
 * map.placeName(loan.place); // "self.options.sorter"
 */
export class SourceMap {
  /** The name of the file that the body is written in. */
  readonly file: string | undefined;
  /** The function, constant or static whose text holds the body. A closure has that of its function. */
  readonly item: SyntaxNode | undefined;
  /** The closure or `async` block that the body is, if the user wrote it as one. */
  readonly closure: SyntaxNode | undefined;
  /** The variables that the user declared, without those of macros and of `for`, `?` and `.await`. */
  readonly variables: readonly SourceVariable[];
  /** Where the parent creates this closure, and what it captures. */
  readonly creation: Creation | undefined;
  /** @internal */
  readonly cfg: Cfg;
  private readonly ranges = new Map<string, Range | undefined>();
  private readonly placedSpans = new Map<Point, Span | undefined>();
  private macroCalls: MacroCalls | undefined;
  private placeNames: PlaceNames | undefined;

  /** Without a source, code from a macro lands on the statement before it, and temporaries have no names. */
  constructor(
    readonly body: Body,
    readonly source?: SourceFile,
    /** For a closure or `async` body: the map of the body that creates it. */
    readonly parent?: SourceMap,
  ) {
    this.file = source?.name ?? body.locals[0].span?.file;
    this.cfg = new Cfg(body);
    this.item = parent?.item ?? (source && itemOf(body, source));
    this.creation = parent && creationOf(body, parent);
    this.closure = this.writtenClosure();
    const declared = new Set<string>();
    this.variables = body.variables.flatMap((declaration) => {
      const name = this.writtenName(declaration);
      if (name === undefined) return [];
      // A binding in a `match` with a guard is declared twice: the second is the guard's reference to it.
      const key = `${declaration.name} ${declaration.scope} ${declaration.span?.line}:${declaration.span?.column}`;
      const place = placesOf(body).of(declaration.place);
      const inGuard = declared.has(key) && !place.parent ? placesOf(body).deref(place) : undefined;
      declared.add(key);
      const span = this.own(declaration.span) ? declaration.span : this.spanOfLocal(place.local);
      return [{ name, place: inGuard ?? place, span, declaration, isGuardView: inGuard !== undefined }];
    });
  }

  /** The function that the body is or lies in, without `{closure#0}`. */
  get functionName(): string {
    // rustc tells a test from the constant that the harness adds for it by a `#1`.
    return this.body.name.replace(/(?:#\d+)?(?:::\{(?:closure|coroutine)#\d+\})*(?:#\d+)?$/, "");
  }

  /** The body's name, but its function's for an `async fn` and for a closure that a macro made. */
  get name(): string {
    return this.source && !this.closure && this.body.id.endsWith("}") ? this.functionName : this.body.name;
  }

  /** A span's range, if the user wrote it in this function and not in a macro's definition. */
  own(span: Span | undefined): Range | undefined {
    if (!span || span.file !== this.file) return undefined;
    const { source, item } = this;
    if (!source) return rangeOf(span);
    const key = `${span.line}:${span.column}-${span.endLine}:${span.endColumn}`;
    if (!this.ranges.has(key)) {
      const range = rangeOf(span);
      const scope = item ?? source.root;
      const isOwn = encloses(scope, range) && !(item && isInMacroDefinition(item, range));
      this.ranges.set(key, isOwn ? range : undefined);
    }
    return this.ranges.get(key);
  }

  /** Where a point is in the user's source. Code from a macro is on the macro's call. */
  spanAt(point: Point): Span | undefined {
    const reached = new Set([point]);
    for (const at of reached) {
      const span = this.placedSpanAt(at);
      if (span) return span;
      for (const previous of this.cfg.previous(at)) reached.add(previous);
    }
    const header = this.closure ?? (this.item && (childByField(this.item, "name") ?? this.item));
    return header && this.spanOf(header);
  }

  /** Like `spanAt`, but nothing for code that an attribute made. */
  placedSpanAt(point: Point): Span | undefined {
    if (!this.placedSpans.has(point)) this.placedSpans.set(point, this.place(point));
    return this.placedSpans.get(point);
  }

  private place(point: Point): Span | undefined {
    const { span } = instructionAt(this.body, point);
    if (this.own(span)) return span;
    const call = this.macros()?.ofPoint(point);
    return call && this.spanOf(call);
  }

  /** A variable's declaration, or a temporary's expression. */
  spanOfLocal(local: Local): Span | undefined {
    const { span } = this.body.locals[local];
    const range = this.own(span);
    if (!range) {
      const call = this.macros()?.ofLocal(local);
      return call && this.spanOf(call);
    }
    return span;
  }

  spanOf(range: Range): Span {
    return spanOf(this.file ?? "", range);
  }

  /** The source text of a span in this body's file. */
  text(span: Span | undefined): string | undefined {
    return this.source && span?.file === this.source.name
      ? textOf(this.source.lines, rangeOf(span))
      : undefined;
  }

  /** The syntax around a span, innermost first. */
  nodesAround(span: Span | undefined): SyntaxNode[] {
    return this.source && span?.file === this.source.name ? nodesAround(this.source.root, rangeOf(span)) : [];
  }

  /**
   * The variables that can be named at a point, in the order of their declaration, without shadowed ones.
   * MIR opens the scope of `if let Some(x) = ..` before its right side, so `position` settles whether `x` is bound.
   */
  variablesAt(point: Point, position?: Position): SourceVariable[] {
    const visible = new Map<string, SourceVariable>();
    for (const scope of scopesAt(this.body, point)) {
      for (const variable of this.variables) {
        const { name, declaration } = variable;
        if (declaration.scope !== scope || (variable.isGuardView && !this.isInGuardOf(declaration, position)))
          continue;
        // An `async fn` moves each captured parameter into a variable of the same name.
        if (declaration.place.projections.length > 0 && visible.has(name)) continue;
        if (position && scope > 0 && !this.isBoundAt(declaration, position)) continue;
        visible.delete(name);
        visible.set(name, variable);
      }
    }
    // A guard's code is in the scope around its `match`, although it can name the bindings of its arm.
    for (const variable of position ? this.variables : []) {
      const { name, span, isGuardView } = variable;
      const arm = isGuardView
        ? this.nodesAround(span).find(({ type }) => type === "match_pattern")
        : undefined;
      const guard = arm && childByField(arm, "condition");
      if (position && guard && encloses(guard, { start: position, end: position }))
        visible.set(name, variable);
    }
    return [...visible.values()];
  }

  /**
   * A place as Rust writes it: `self.items[_]`, `*guard`, or `parse(text)` for a temporary. The inside of
   * a variant goes by its enum. The return place, and a temporary without a source, have no name.
   */
  placeName(place: Place): string | undefined {
    return this.names().name(place);
  }

  /** @internal A captured place goes by the name that it has outside: `*r` is not `r`. */
  capturedName(place: Place): string | undefined {
    const capture = this.creation?.captures.find(({ inner }) => inner === place);
    return capture && this.parent?.placeName(capture.outer);
  }

  /** For a temporary that holds the result of `Deref` or `Index`: what that was applied to. */
  overloadedPlace(local: Local): OverloadedPlace | undefined {
    return this.names().overloadedPlace(local);
  }

  /** The one point that gives a temporary its value. Nothing for a variable. */
  definitionOf(local: Local): Point | undefined {
    return this.names().definitionOf(local);
  }

  private names(): PlaceNames {
    this.placeNames ??= new PlaceNames(this);
    return this.placeNames;
  }

  private macros(): MacroCalls | undefined {
    const scope = this.macroCalls ? undefined : (this.closure ?? this.callThatMadeBody() ?? this.item);
    if (scope && this.source)
      this.macroCalls = new MacroCalls(this.body, this.cfg, this.source, scope, (span) => this.own(span));
    return this.macroCalls;
  }

  /** The closure that `select!` polls holds no code of the function's other macro calls. */
  private callThatMadeBody(): SyntaxNode | undefined {
    const { parent, creation } = this;
    if (!parent || !creation) return undefined;
    // An attribute's code has the attribute's span, and holds the whole function.
    const around = this.nodesAround(instructionAt(parent.body, creation.point).span);
    if (around.length > 0 && !around.some(({ type }) => type === "macro_definition")) return undefined;
    const call = parent.macros()?.ofPoint(creation.point);
    const written = this.body.locals.flatMap(({ span }) => this.own(span) ?? []);
    return call && written.every((range) => encloses(call, range)) ? call : undefined;
  }

  private isInGuardOf({ span }: Variable, position: Position | undefined): boolean {
    const pattern = this.nodesAround(span).find(({ type }) => type === "match_pattern");
    return !!position && !!pattern && isBefore(position, pattern.end);
  }

  private isBoundAt({ span }: Variable, position: Position): boolean {
    const binder = this.nodesAround(span).find(({ type }) => /^let_(?:declaration|condition)$/.test(type));
    const pattern = binder && childByField(binder, "pattern");
    return !(span && pattern && encloses(pattern, rangeOf(span)) && isBefore(position, binder.end));
  }

  /** A closure's return place has the span of the end of its parameters, and an `async` block's that of its keyword. */
  private writtenClosure(): SyntaxNode | undefined {
    const { span } = this.body.locals[0];
    const range = this.own(span);
    if (!range || !/#\d+\}$/.test(this.body.id)) return undefined;
    return this.nodesAround(span).find((node) => {
      if (!CLOSURES.includes(node.type)) return false;
      const block = childByField(node, "body") ?? node.children[node.children.length - 1];
      return !isBefore(block.start, range.start);
    });
  }

  /** After `pin!(task)` there is a new `task`, although its span is that of `$x` in the macro's definition. */
  private isNamedByMacroCall(local: Local, name: string): boolean {
    const call = this.macros()?.ofLocal(local);
    const words = call ? ["identifier", "type_identifier"].flatMap((type) => descendants(call, type)) : [];
    return words.some((word) => word.field !== "macro" && this.text(this.spanOf(word)) === name);
  }

  private writtenName({ name, span, place }: Variable): string | undefined {
    const isCapture = place.projections.length > 0;
    const spelled = isCapture ? sourceName(name) : name;
    // A coroutine's second argument is the compiler's own.
    if (this.body.kind === "coroutine" && place.local === 2) return undefined;
    if (!this.own(span)) return isCapture || !this.isNamedByMacroCall(place.local, name) ? undefined : name;
    const text = this.text(span);
    if (text === undefined) return name.startsWith("__") ? undefined : spelled;
    // The `$x` of a function that a macro writes has the name that the call gave it.
    if (/^(?:mut\s+)?\$\w+$/.test(text)) return spelled;
    const written = BINDING.exec(text)?.[1].normalize();
    // `#[async_trait]` renames `self`, and leaves its span.
    const [root, ...fields] = spelled.replace(/^__self\b/, "self").split(".");
    if (written?.replace(/^r#/, "") !== root.replace(/^r#/, "")) return undefined;
    // The iterator of `for x in iter` is called `iter` too.
    const isIterator = this.nodesAround(span).some(
      (it) =>
        it.field === "value" &&
        it.parent?.type === "for_expression" &&
        textOf(this.source?.lines ?? [], it) === text,
    );
    return isIterator && !isCapture ? undefined : [written, ...fields].join(".");
  }
}

function isInMacroDefinition(scope: SyntaxNode, range: Range): boolean {
  return nodesAround(scope, range).some(({ type }) => type === "macro_definition");
}

/** The item that holds most of a body's spans. The body's own span will not do: a macro may have made it. */
function itemOf(body: Body, { name, root }: SourceFile): SyntaxNode | undefined {
  const votes = new Map<SyntaxNode, number>();
  for (const { span } of body.locals) {
    const around = span?.file === name ? nodesAround(root, rangeOf(span)) : [];
    const item = around.find(({ type }) => ITEMS.includes(type));
    // A function that a macro defines counts only if the body has no span anywhere else.
    const weight = around.some(({ type }) => type === "macro_definition") ? 1 / (body.locals.length + 1) : 1;
    if (item) votes.set(item, (votes.get(item) ?? 0) + weight);
  }
  return [...votes].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** The maps of a function and its closures, each linked to its parent. Outer bodies must come first. */
export function mapsOfFunction(bodies: readonly Body[], source: SourceFile | undefined): SourceMap[] {
  const maps: SourceMap[] = [];
  for (const body of bodies) {
    const parentId = body.id.replace(/-\{\w+#\d+\}$/, "");
    maps.push(
      new SourceMap(
        body,
        source,
        maps.find((it) => it.body.id === parentId),
      ),
    );
  }
  return maps;
}
