// What a value of a type can hold. Whatever no model or definition rules out, it may.
import { INNER } from "../models/effects.js";
import type { CompiledType, ModelTable } from "../models/model.js";
import { fieldsOf, hasDestructor, holdsItself, type Part } from "./definitions.js";
import type { Scopes } from "./scope.js";
import type { Type } from "./type.js";

/** Each looks through references and owned pointers too. */
export interface Facts {
  /** A reference, or something else with a lifetime. */
  readonly borrows: boolean;
  /** A pointer without a lifetime that others may hold too: an `Rc`, a channel's end, a raw pointer. */
  readonly handle: boolean;
  /** Something that can change behind a shared reference. */
  readonly cell: boolean;
  /** A cell that another thread can use. */
  readonly threads: boolean;
}

const PLAIN: Facts = { borrows: false, handle: false, cell: false, threads: false };
const ANYTHING: Facts = { borrows: true, handle: true, cell: true, threads: true };
/** A type such as `struct Nest<T>(Option<Box<Nest<(T, T)>>>)` has ever deeper fields. */
const MAX_TYPE_DEPTH = 24;

export class Contents {
  private readonly parts = new Map<Type, readonly Part[] | undefined>();
  private readonly facts = new Map<Type, Facts>();
  private readonly destructors = new Map<Type, boolean>();

  /** `hasGlobals`: a function can have an effect that its arguments and result do not show. */
  constructor(
    private readonly scopes: Scopes,
    private readonly models: ModelTable,
    private readonly hasGlobals: boolean,
  ) {}

  modelOf(type: Type): CompiledType | undefined {
    // Of a trait's model, only `readOnly` counts: `dyn Iterator` may be anything, whatever `std::iter::*` says.
    const model = type.kind === "dyn" ? this.models.ofType(type.name) : undefined;
    if (model?.readOnly) return model;
    return type.kind === "named" && type.crate === undefined ? this.models.ofType(type.name) : undefined;
  }

  /** What a `Box` or `Pin` wraps. Such a wrapper is not told apart from its content. */
  unwrapped(type: Type): Type | undefined {
    return this.modelOf(type)?.parts?.[0]?.steps[0] === INNER ? type.args[0] : undefined;
  }

  /** Absent if it is not known where the type keeps what it holds. */
  partsOf(type: Type): readonly Part[] | undefined {
    if (!this.parts.has(type)) this.parts.set(type, this.listParts(type));
    return this.parts.get(type);
  }

  of(type: Type): Facts {
    let facts = this.facts.get(type);
    if (facts) return facts;
    facts = PLAIN;
    const reached = new Set([type]);
    for (const inner of reached) {
      const known = this.facts.get(inner);
      facts = union(facts, known ?? this.ownFacts(inner));
      if (known) continue;
      for (const next of this.typesHeldBy(inner)) reached.add(next);
    }
    this.facts.set(type, facts);
    return facts;
  }

  /** Each value of such a type is given memory when it is made, or shares that of another. */
  isForeignHandle(type: Type): boolean {
    return (
      type.kind === "named" &&
      type.crate === undefined &&
      !this.modelOf(type) &&
      !this.partsOf(type) &&
      this.ownFacts(type).handle
    );
  }

  hasPointers(type: Type): boolean {
    const { borrows, handle } = this.of(type);
    return borrows || handle;
  }

  /** Whether dropping a value can do anything but free memory. */
  needsDrop(type: Type): boolean {
    let result = this.destructors.get(type);
    if (result !== undefined) return result;
    result = false;
    const reached = new Set([type]);
    for (const inner of reached) {
      result = this.destructors.get(inner) ?? this.hasOwnDestructor(inner);
      if (result) break;
      if (inner.kind === "reference" || inner.kind === "rawPointer" || this.modelOf(inner)?.readOnly)
        continue;
      for (const next of this.typesHeldBy(inner)) reached.add(next);
    }
    this.destructors.set(type, result);
    return result;
  }

  hasOwnDestructor(type: Type): boolean {
    if (type.kind !== "named")
      return (type.kind === "dyn" && !this.modelOf(type)?.readOnly) || type.kind === "unknown";
    const model = this.modelOf(type);
    if (model) return model.drop.length > 0;
    return (this.partsOf(type) ? hasDestructor(this.scopes, type) : holdsItself(type, "destructor")) ?? true;
  }

  private typesHeldBy(type: Type): readonly Type[] {
    if (type.kind === "function" || type.depth > MAX_TYPE_DEPTH) return [];
    return this.partsOf(type)?.map((part) => part.type) ?? type.args;
  }

  private ownFacts(type: Type): Facts {
    if (type.depth > MAX_TYPE_DEPTH) return ANYTHING;
    switch (type.kind) {
      case "scalar":
      case "function":
      case "tuple":
      case "sequence":
      case "closure":
        return PLAIN;
      case "reference":
        return { ...PLAIN, borrows: true };
      case "rawPointer":
        return { ...ANYTHING, threads: false };
      case "functionPointer":
        // It stands for the function's calls, which its holders share as they would a channel.
        return this.hasGlobals ? { ...ANYTHING, borrows: false } : PLAIN;
      case "dyn":
        return this.modelOf(type)?.readOnly ? { ...PLAIN, borrows: true } : ANYTHING;
      case "unknown":
        return ANYTHING;
      case "named":
        return this.factsOfNamed(type);
    }
  }

  private factsOfNamed(type: Type): Facts {
    const model = this.modelOf(type);
    const borrows = type.hasLifetime === true;
    if (model?.parts) {
      const steps = model.parts.flatMap((part) => part.steps);
      const hasPointer = steps.includes("*");
      return {
        borrows: hasPointer && borrows,
        handle: hasPointer && !borrows,
        // A guard points into a cell.
        cell: steps.includes("cell") || (hasPointer && borrows),
        threads: model.threads === true,
      };
    }
    if (model) return { ...PLAIN, borrows };
    if (this.partsOf(type)) return PLAIN;
    const cell = holdsItself(type, "cell") ?? true;
    return { borrows, handle: cell, cell, threads: cell };
  }

  private listParts(type: Type): readonly Part[] | undefined {
    switch (type.kind) {
      case "scalar":
      case "function":
        return [];
      case "tuple":
      case "closure":
        return type.args.map((field, i) => ({ steps: [`${i}`], type: field }));
      case "sequence":
        return [{ steps: ["[]"], type: type.args[0] }];
      case "named": {
        const model = this.modelOf(type);
        if (!model) return fieldsOf(this.scopes, type);
        return model.parts?.map(({ steps, argument }) => ({
          steps: steps.filter((step) => step !== INNER),
          type: (argument !== null && type.args[argument]) || this.scopes.types.scalar,
        }));
      }
      case "reference":
      case "rawPointer":
      case "functionPointer":
      case "dyn":
      case "unknown":
        return undefined;
    }
  }
}

function union(a: Facts, b: Facts): Facts {
  if (a === PLAIN || b === PLAIN) return a === PLAIN ? b : a;
  return {
    borrows: a.borrows || b.borrows,
    handle: a.handle || b.handle,
    cell: a.cell || b.cell,
    threads: a.threads || b.threads,
  };
}
