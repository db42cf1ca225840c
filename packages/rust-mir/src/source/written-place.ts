// Types a place as Rust does. With `held: MutexGuard<Halves>`, `held.right` is a field of what `Deref` gives.
// MIR has no place for that: there the guard stands for it, and the rest is kept as a list of hops.

import { type Definitions, definitionsOf } from "../definitions/definitions.js";
import type { Body } from "../model/body.js";
import { boxContent, type Ty } from "../model/ty.js";
import type { Place } from "../places/place.js";
import { type Places, placesOf } from "../places/places.js";
import type { Capture } from "./captures.js";
import { PlaceError, type Selector } from "./place-syntax.js";
import { typeName } from "./type-names.js";

/** One step that MIR has no place for: a call of `Deref` or `Index`, or anything after one. */
export interface Hop {
  readonly kind: "Deref" | "Index" | "part" | "box" | "shared" | "mutable" | "raw";
  /** The type that it is applied to. */
  readonly on: Ty;
}

export interface WrittenPlace {
  /** The place itself, or the smart pointer or container that stands for it. */
  readonly place: Place;
  readonly hops: readonly Hop[];
  /** Absent where a `Deref` or `Index` gives a type that pcg does not know. */
  readonly ty: Ty | undefined;
  /** For a captured variable: the same text in the enclosing body, and the capture that it lies in or contains. */
  readonly captured?: { readonly outer: WrittenPlace; readonly capture: Capture };
}

const MAX_DEREFS = 32;
/** Which type argument of a standard collection its elements have. */
const ELEMENT_ARGUMENT: Readonly<Record<string, number>> = { Vec: 0, VecDeque: 0, HashMap: 1, BTreeMap: 1 };

export class PlaceTyping {
  private readonly places: Places;
  private readonly definitions: Definitions;

  constructor(
    private readonly body: Body,
    private readonly text: string,
  ) {
    this.places = placesOf(body);
    this.definitions = definitionsOf(body);
  }

  select(base: WrittenPlace, selector: Selector): WrittenPlace {
    if (!base.ty) return base;
    switch (selector.kind) {
      case "deref":
        return this.deref(base) ?? this.fail(`a value of type ${quoted(base.ty)} cannot be dereferenced`);
      case "field":
        return this.autoDeref(
          base,
          (it) => this.field(it, selector.name),
          (last) => this.noField(last, selector.name),
        );
      case "index":
        return this.autoDeref(
          base,
          (it) => this.element(it),
          ({ ty }) => `a value of type ${quoted(ty)} cannot be indexed`,
        );
      case "variant":
        return this.autoDeref(
          base,
          (it) => (it.hops.length === 0 ? exactly(this.places.variant(it.place, selector.name)) : undefined),
          ({ ty }) => `no variant \`${selector.name}\` of ${quoted(ty)} is known`,
        );
    }
  }

  private autoDeref(
    base: WrittenPlace,
    attempt: (base: WrittenPlace) => WrittenPlace | undefined,
    problem: (last: WrittenPlace) => string,
  ): WrittenPlace {
    let last = base;
    for (let count = 0; count < MAX_DEREFS; count++) {
      const found = attempt(last);
      if (found) return found;
      const target = last.ty?.kind === "rawPtr" ? undefined : this.deref(last);
      if (!target?.ty) break;
      last = target;
    }
    return this.fail(problem(last));
  }

  private deref(base: WrittenPlace): WrittenPlace | undefined {
    const { place, ty, hops } = base;
    const target = hops.length === 0 ? this.places.deref(place) : undefined;
    if (target || !ty) return exactly(target);
    if (ty.kind === "ref") return hop(base, ty.mutable ? "mutable" : "shared", ty.target);
    if (ty.kind === "rawPtr") return hop(base, "raw", ty.target);
    if (isBox(ty)) return hop(base, "box", boxContent(ty));
    const mayDeref = ["named", "associated", "opaque", "anonymous"].includes(ty.kind);
    if (!mayDeref || this.definitions.implements(ty, "Deref") === false) return undefined;
    return hop(base, "Deref", this.definitions.derefTarget(ty));
  }

  private field(base: WrittenPlace, name: string): WrittenPlace | undefined {
    const { place, ty, hops } = base;
    const known = hops.length === 0 && ty?.kind !== "ref" ? this.places.fields(place) : [];
    const field = known.find(
      ({ step }) => step?.kind === "field" && (step.name === name || `${step.index}` === name),
    );
    if (field) return exactly(field);
    const fields = this.visibleFields(ty);
    const index = fields.findIndex((it) => it.name === name);
    return index < 0 ? undefined : hop(base, "part", fields[index].ty);
  }

  private visibleFields(ty: Ty | undefined): readonly { name: string; ty: Ty }[] {
    if (ty?.kind === "tuple") return ty.fields.map((field, index) => ({ name: `${index}`, ty: field }));
    const definition = ty?.kind === "named" ? this.definitions.of(ty) : undefined;
    if (!definition || definition.kind === "enum") return [];
    return definition.variants[0].fields.filter((it) => definition.own || it.public);
  }

  private noField({ place, ty, hops }: WrittenPlace, name: string): string {
    const steps = hops.length === 0 ? this.places.fields(place).map(({ step }) => step) : [];
    const names = new Set([
      ...this.visibleFields(ty).map((it) => it.name),
      ...steps.flatMap((step) => (step?.kind === "field" ? [step.name] : [])),
    ]);
    const isPartial = steps.some((step) => step?.kind === "rest") && !(ty && this.definitions.of(ty));
    const problem = isPartial
      ? `no field \`${name}\` of ${quoted(ty)} is known`
      : `${quoted(ty)} has no field \`${name}\``;
    return names.size > 0 ? `${problem}. Its fields: ${[...names].join(", ")}` : problem;
  }

  private element(base: WrittenPlace): WrittenPlace | undefined {
    const { place, ty, hops } = base;
    if (ty?.kind === "array" || ty?.kind === "slice")
      return hops.length === 0 ? exactly(this.places.element(place)) : hop(base, "part", ty.element);
    if (ty?.text === "str") return hop(base, "Index", ty);
    if (ty?.kind !== "named" || isBox(ty) || this.definitions.implements(ty, "Index") === false)
      return undefined;
    return hop(base, "Index", this.outputOfIndex(ty));
  }

  /** That of a standard collection, or what this body gets when it indexes such a type. */
  private outputOfIndex(ty: Ty & { kind: "named" }): Ty | undefined {
    const name = /^(?:std|alloc)::.*::(\w+)$/.exec(ty.path.name)?.[1] ?? "";
    if (name === "String") return this.definitions.derefTarget(ty);
    const argument = Object.hasOwn(ELEMENT_ARGUMENT, name) ? ty.path.args[ELEMENT_ARGUMENT[name]] : undefined;
    if (argument?.kind === "type") return argument.ty;
    for (const { terminator } of this.body.blocks) {
      if (terminator.kind !== "call" || terminator.callee.kind !== "constant") continue;
      const callee = terminator.callee.ty;
      if (callee?.kind !== "fnDef" || !/Index(?:Mut)?::index/.test(callee.path.name)) continue;
      const result = this.places.of(terminator.target).ty;
      if (callee.path.self && typeName(callee.path.self) === typeName(ty) && result.kind === "ref")
        return result.target;
    }
    return undefined;
  }

  private fail(problem: string): never {
    throw new PlaceError(`\`${this.text}\`: ${problem}`);
  }
}

export function exactly(place: Place): WrittenPlace;
export function exactly(place: Place | undefined): WrittenPlace | undefined;
export function exactly(place: Place | undefined): WrittenPlace | undefined {
  return place && { place, hops: [], ty: place.ty };
}

function isBox(ty: Ty): boolean {
  return ty.kind === "named" && /^(?:std|alloc)::boxed::Box$/.test(ty.path.name);
}

function hop(base: WrittenPlace, kind: Hop["kind"], ty: Ty | undefined): WrittenPlace {
  return { place: base.place, hops: [...base.hops, { kind, on: base.ty as Ty }], ty };
}

function quoted(ty: Ty | undefined): string {
  return `\`${ty ? typeName(ty) : "_"}\``;
}
