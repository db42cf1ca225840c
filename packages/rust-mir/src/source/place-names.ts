// A place in Rust's words. MIR's `((*_1).2 as Some).0` is `self.sorter`, and after
// `_3 = Index::index(&names, 0)` its `*_3` is `names[0]`.
import { type Body, instructionAt, type Local, type Operand, type Point, type Span } from "../model/body.js";
import { operandsOf } from "../model/operands.js";
import type { Place } from "../places/place.js";
import { type Places, placesOf } from "../places/places.js";

/** What naming needs of a source map. */
interface Sources {
  readonly body: Body;
  readonly variables: readonly { readonly name: string; readonly place: Place }[];
  capturedName(place: Place): string | undefined;
  spanOfLocal(local: Local): Span | undefined;
  text(span: Span | undefined): string | undefined;
}

/** `base` under some `*`. Rust applies those by itself before a field or an index, but not to a raw pointer. */
interface Spelling {
  readonly base: string;
  readonly stars: number;
  readonly isRaw?: boolean;
  /** Rust has no syntax for the inside of a variant, so all of it goes by the enum's name. */
  readonly isFinal?: boolean;
}

/** A call that the compiler writes for `*pointer` or `container[index]`. */
export interface OverloadedPlace {
  readonly operator: "deref" | "index";
  readonly mutable: boolean;
  /** The smart pointer or the container. */
  readonly container: Place;
  readonly point: Point;
}

const OVERLOADED = /(?:^|::)(?:(Deref)(Mut)?::deref|Index(Mut)?::index)(?:_mut)?$/;
const LONGEST_EXPRESSION = 40;

export class PlaceNames {
  private readonly places: Places;
  private readonly names: Map<Place, string>;
  private readonly definitions = new Map<Local, Point[]>();

  constructor(private readonly sources: Sources) {
    this.places = placesOf(sources.body);
    this.names = new Map(sources.variables.map(({ place, name }) => [place, name]));
    this.places.accesses.forEach((accesses, point) => {
      for (const { kind, place } of accesses) {
        if (place.parent || (kind !== "write" && kind !== "result")) continue;
        this.definitions.set(place.local, [...(this.definitions.get(place.local) ?? []), point]);
      }
    });
  }

  name(place: Place): string | undefined {
    const spelling = this.spell(place, 0);
    return spelling && "*".repeat(spelling.stars) + spelling.base;
  }

  /** The one point that gives a temporary its value. */
  definitionOf(local: Local): Point | undefined {
    const points = this.definitions.get(local);
    return points?.length === 1 && !this.names.has(this.places.local(local)) ? points[0] : undefined;
  }

  overloadedPlace(local: Local): OverloadedPlace | undefined {
    const point = this.definitionOf(local);
    const call = point === undefined ? undefined : instructionAt(this.sources.body, point);
    if (point === undefined || call?.kind !== "call" || call.callee.kind !== "constant") return undefined;
    const found = call.callee.ty?.kind === "fnDef" && OVERLOADED.exec(call.callee.ty.path.name);
    const [receiver] = call.args;
    if (!found || !receiver || receiver.kind === "constant") return undefined;
    const container = this.borrowedBy(receiver.place.local);
    const mutable = (found[2] ?? found[3]) !== undefined;
    return container && { operator: found[1] ? "deref" : "index", mutable, container, point };
  }

  /** The place that a temporary is a reference to. */
  private borrowedBy(local: Local): Place | undefined {
    const point = this.definitionOf(local);
    const statement = point === undefined ? undefined : instructionAt(this.sources.body, point);
    return statement?.kind === "assign" && statement.rvalue.kind === "ref"
      ? this.places.of(statement.rvalue.place)
      : undefined;
  }

  private spell(place: Place, depth: number): Spelling | undefined {
    const variable = this.names.has(place) && (this.sources.capturedName(place) ?? this.names.get(place));
    if (variable) {
      const base = variable.replace(/^\*+/, "");
      return { base, stars: variable.length - base.length };
    }
    const { parent, step } = place;
    if (!parent || !step) return this.spellTemporary(place.local, depth);
    if (step.kind === "deref" && !parent.parent) {
      const target = this.spellTarget(parent.local, depth);
      if (target) return target;
    }
    // The reference by which a closure captures a variable has no name but the variable's.
    const captured = this.sources.variables.find((it) => it.place.parent === place);
    if (captured?.place.step?.kind === "deref") return { base: captured.name, stars: 0 };
    const outer = this.spell(parent, depth);
    if (!outer || outer.isFinal) return outer;
    switch (step.kind) {
      case "deref":
        return { base: outer.base, stars: outer.stars + 1, isRaw: outer.isRaw || step.pointer === "raw" };
      case "downcast":
        return { ...outer, isFinal: true };
      case "field":
        return parent.ty.kind === "closure" ? outer : suffixed(outer, `.${step.name}`);
      case "index":
        return suffixed(outer, "[_]");
      case "constantIndex":
        return suffixed(outer, step.fromEnd ? "[_]" : `[${step.offset}]`);
      case "subslice":
        return suffixed(outer, "[..]");
      case "opaqueCast":
      case "rest":
        return outer;
    }
  }

  /** What a temporary reference points to, where the source names that itself. */
  private spellTarget(local: Local, depth: number): Spelling | undefined {
    if (depth > LONGEST_EXPRESSION) return undefined;
    const borrowed = this.borrowedBy(local);
    if (borrowed) return this.spell(borrowed, depth + 1);
    const overloaded = this.overloadedPlace(local);
    const container = overloaded && this.spell(overloaded.container, depth + 1);
    if (!overloaded || !container) return this.spellStatic(local);
    if (overloaded.operator === "deref") return { ...container, stars: container.stars + 1 };
    const written = this.sources.text(instructionAt(this.sources.body, overloaded.point).span);
    return suffixed(container, /\[[^[\]\n]{1,20}\]$/.exec(written ?? "")?.[0] ?? "[_]");
  }

  /** MIR reaches a static through a temporary that holds its address. */
  private spellStatic(local: Local): Spelling | undefined {
    const point = this.definitionOf(local);
    const [operand]: readonly Operand[] =
      point === undefined ? [] : operandsOf(instructionAt(this.sources.body, point));
    const allocation = operand?.kind === "constant" ? /alloc\d+/.exec(operand.text)?.[0] : undefined;
    const name = allocation && this.sources.body.statics.get(allocation);
    return name ? { base: name.replace(/^.*::/, ""), stars: 0 } : undefined;
  }

  private spellTemporary(local: Local, depth: number): Spelling | undefined {
    const { body } = this.sources;
    if (local <= body.argCount && (local === 0 || !body.locals[local].span)) return undefined;
    const point = this.definitionOf(local);
    const statement = point === undefined ? undefined : instructionAt(body, point);
    if (statement?.kind === "assign" && statement.rvalue.kind === "use" && depth < LONGEST_EXPRESSION) {
      const { operand } = statement.rvalue;
      const source =
        operand.kind === "constant" ? undefined : this.spell(this.places.of(operand.place), depth + 1);
      if (source && !source.isFinal) return source;
    }
    const written = this.sources.text(this.sources.spanOfLocal(local));
    return written ? { base: shortened(written), stars: 0 } : undefined;
  }
}

function suffixed({ base, stars, isRaw }: Spelling, suffix: string): Spelling {
  const needsBrackets = isRaw || /^[&*!-]/.test(base);
  return { base: needsBrackets ? `(${"*".repeat(stars)}${base})${suffix}` : base + suffix, stars: 0 };
}

/** An expression on one line. A long one loses the contents of its brackets, and then its middle. */
export function shortened(expression: string): string {
  let text = expression.replace(/\s*\n\s*\./g, ".").replace(/\s+/g, " ");
  if (text.length <= LONGEST_EXPRESSION) return text;
  let depth = 0;
  text = text.replace(/./gu, (character) => {
    if (")]}".includes(character)) depth = Math.max(0, depth - 1);
    const shown = depth === 0 ? character : "\0";
    if ("([{".includes(character)) depth++;
    return shown;
  });
  const characters = [...text.replace(/\0+/g, "..")];
  if (characters.length <= LONGEST_EXPRESSION) return characters.join("");
  return `${characters.slice(0, 16).join("")}…${characters.slice(-22).join("")}`;
}
