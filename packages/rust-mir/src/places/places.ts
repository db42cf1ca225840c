import type { Body, Constraint, Local, PlaceExpr, Point, Projection } from "../model/body.js";
import { DumpError } from "../model/errors.js";
import { layoutOf } from "../model/layouts.js";
import { boxContent, type Region, STATIC_REGION, type Ty } from "../model/ty.js";
import { type Access, listAccesses } from "./accesses.js";
import { type Definition, definitionOf, mapRegions, originOf } from "./field-types.js";
import { extend, localPlace, type Place, type Step } from "./place.js";

const STANDARD_BOX = /^(?:std|alloc)::boxed::Box$/;

// On the body itself: as a WeakMap's value, the table would carry each body into V8's old generation.
const TABLE = Symbol("places");
const tablesOfFrozen = new WeakMap<Body, Places>();

/** The places of a body. */
export function placesOf(body: Body): Places {
  const known = Object.hasOwn(body, TABLE)
    ? (body as Body & { [TABLE]: Places })[TABLE]
    : tablesOfFrozen.get(body);
  if (known) return known;
  const places = new Places(body);
  if (!Reflect.defineProperty(body, TABLE, { value: places })) tablesOfFrozen.set(body, places);
  return places;
}

/** Interns the places of a body and knows how each divides into parts. */
export class Places {
  private readonly all: Place[];
  private readonly children: (Map<string | number, Place> | undefined)[] = [];
  private readonly definitions = new Map<Place, Definition | undefined>();
  private readonly fieldLists = new Map<Place, readonly Place[]>();
  private readonly pieceLists = new Map<Place, readonly Place[]>();
  /** The named types that MIR dereferences. Only a `Box` can be, under whatever name it is exported. */
  private readonly dereferenced = new Set<string>();
  private constraints: Map<Point, Constraint[]> | undefined;
  private literals: Map<string, readonly string[]> | undefined;
  /** What each point does to places, in order. */
  readonly accesses: readonly (readonly Access[])[];

  /** @internal */
  constructor(private readonly body: Body) {
    this.all = body.locals.map((decl, local) => localPlace(local, decl.ty));
    this.accesses = listAccesses(body, (expr, point) => this.resolve(expr, point));
  }

  local(local: Local): Place {
    if (!this.body.locals[local]) throw new DumpError(`the body has no local _${local}`);
    return this.all[local];
  }

  of(expr: PlaceExpr): Place {
    return this.resolve(expr, undefined);
  }

  /** The target of a reference, raw pointer or `Box`. */
  deref(place: Place): Place | undefined {
    const known = this.children[place.id]?.get("*");
    if (known) return known;
    const { ty } = place;
    if (ty.kind === "ref" || ty.kind === "rawPtr") {
      const pointer = ty.kind === "rawPtr" ? "raw" : ty.mutable ? "mutable" : "shared";
      return this.add(place, "*", { kind: "deref", pointer }, ty.target);
    }
    const content = this.isBox(ty) ? boxContent(ty) : undefined;
    return content && this.add(place, "*", { kind: "deref", pointer: "box" }, content);
  }

  /** `place[_]`, for an array or slice. */
  element(place: Place): Place | undefined {
    const { ty } = place;
    if (ty.kind !== "array" && ty.kind !== "slice") return undefined;
    return this.child(place, "_", { kind: "index" }, ty.element);
  }

  /** `place as variant`, where the body or the type's definition has that variant. */
  variant(place: Place, variant: string): Place | undefined {
    const layout = layoutOf(this.body, place.ty);
    if (layout?.kind === "enum" && layout.variants.some((it) => it.name === variant)) {
      return this.child(place, `as ${variant}`, { kind: "downcast", variant }, place.ty);
    }
    return this.children[place.id]?.get(`as ${variant}`);
  }

  /**
   * The fields of a struct, union, tuple, closure or variant. Without a definition they are those
   * that the body mentions, and one `rest` place for the others.
   */
  fields(place: Place): readonly Place[] {
    let fields = this.fieldLists.get(place);
    if (!fields) {
      const definition = this.definition(place);
      const mentioned = this.mentioned(place, "field");
      if (definition && mentioned.every((it) => fieldIndex(it) < definition.names.length)) {
        fields = definition.names.map(
          (_, i) => this.children[place.id]?.get(i) ?? this.addField(place, i, definition.fieldType(i)),
        );
      } else {
        mentioned.sort((a, b) => fieldIndex(a) - fieldIndex(b));
        fields = mentioned.length > 0 || place.ty.kind === "named" ? [...mentioned, this.rest(place)] : [];
      }
      this.fieldLists.set(place, fields);
    }
    return fields;
  }

  /** The places that appear together when `part`'s parent is unpacked to reach it. */
  siblings(part: Place): readonly Place[] {
    const { parent, step } = part;
    if (!parent || !step) return [part];
    if (step.kind === "field" && !step.union) return this.fields(parent);
    const isSequence = parent.ty.kind === "array" || parent.ty.kind === "slice";
    if (step.kind === "rest" && !isSequence) return this.fields(parent);
    if (step.kind !== "constantIndex" && step.kind !== "subslice" && step.kind !== "rest") return [part];
    const pieces = this.pieceLists.get(parent) ?? [
      ...this.mentioned(parent, "constantIndex"),
      ...this.mentioned(parent, "subslice"),
      this.rest(parent),
    ];
    this.pieceLists.set(parent, pieces);
    return pieces;
  }

  /** The part of `base` that corresponds to `like`, a part of another place, if the two types agree. */
  counterpart(base: Place, like: Place): Place | undefined {
    const { step, parent } = like;
    if (!step || !parent) return undefined;
    if (step.kind === "deref") return this.deref(base);
    if (step.kind === "index") return this.element(base);
    const key = keyOf(step);
    const known = this.children[base.id]?.get(key);
    const [mine, theirs] = [base, parent].map(({ ty }) => ty.text.split(/'\?(\d+)/));
    if (mine.length !== theirs.length || mine.some((it, i) => i % 2 === 0 && it !== theirs[i]))
      return undefined;
    const region = (other: Region): Region =>
      +(mine[theirs.findIndex((it, i) => i % 2 === 1 && +it === other)] ?? STATIC_REGION);
    return known ?? this.add(base, key, step, mapRegions(like.ty, region));
  }

  /** @internal A field's position, from a struct literal in this body. */
  fieldIndex(place: Place, name: string): number | undefined {
    const index = /^\d+$/.test(name) ? Number(name) : (this.literalNames(place)?.indexOf(name) ?? -1);
    return index < 0 ? undefined : index;
  }

  private isBox(ty: Ty): boolean {
    if (ty.kind !== "named") return false;
    const { name } = ty.path;
    return this.dereferenced.has(name) || (STANDARD_BOX.test(name) && !layoutOf(this.body, ty));
  }

  private resolve(expr: PlaceExpr, point: Point | undefined): Place {
    let place = this.local(expr.local);
    for (let i = 0; i < expr.projections.length; i++) {
      const projection = expr.projections[i];
      const next =
        projection.kind === "field"
          ? (this.children[place.id]?.get(projection.index) ??
            this.addField(place, projection.index, this.typeOfField(place, expr, i, point)))
          : this.project(place, projection, () => this.typeOfField(place, expr, i, point));
      if (!next) throw new DumpError(`cannot apply ${projection.kind} to a ${place.ty.text}`);
      place = next;
    }
    return place;
  }

  private project(
    place: Place,
    projection: Exclude<Projection, { kind: "field" }>,
    annotated: () => Ty,
  ): Place | undefined {
    switch (projection.kind) {
      case "deref":
        if (place.ty.kind === "named") this.dereferenced.add(place.ty.path.name);
        return this.deref(place);
      case "index":
        return this.element(place);
      case "downcast":
        return this.child(place, `as ${projection.variant}`, projection, place.ty);
      case "opaqueCast":
        return this.child(place, "as", projection, annotated());
      case "constantIndex":
      case "subslice": {
        const element = this.element(place)?.ty;
        const ty = projection.kind === "subslice" ? place.ty : element;
        return element && ty && this.child(place, JSON.stringify(projection), projection, ty);
      }
    }
  }

  /** The type printed on projection `position` of `expr`, in the regions of `parent`. */
  private typeOfField(parent: Place, expr: PlaceExpr, position: number, point: Point | undefined): Ty {
    const projection = expr.projections[position] as Projection & { ty: Ty };
    if (projection.ty.regions.length === 0) return projection.ty;
    const { ty } = parent;
    if (projection.kind === "field" && (ty.kind === "tuple" || ty.kind === "closure")) {
      const structural = (ty.kind === "tuple" ? ty.fields : ty.captures)[projection.index];
      if (structural) return structural;
    }
    const origins = new Map<Region, Region>(ty.regions.map((region) => [region, region]));
    const constraints = this.constraintsAt(point);
    return mapRegions(projection.ty, (region) => originOf(region, origins, constraints));
  }

  private constraintsAt(point: Point | undefined): readonly Constraint[] {
    if (!this.constraints) {
      this.constraints = new Map();
      for (const constraint of this.body.regions.constraints) {
        if (constraint.point === undefined) continue;
        const list = this.constraints.get(constraint.point);
        if (list) list.push(constraint);
        else this.constraints.set(constraint.point, [constraint]);
      }
    }
    return (point === undefined ? undefined : this.constraints.get(point)) ?? [];
  }

  private definition(place: Place): Definition | undefined {
    if (!this.definitions.has(place)) {
      const variant = place.step?.kind === "downcast" ? place.step.variant : undefined;
      this.definitions.set(place, definitionOf(place.ty, variant, this.body));
    }
    return this.definitions.get(place);
  }

  private literalNames(place: Place): readonly string[] | undefined {
    if (place.ty.kind !== "named") return undefined;
    if (!this.literals) {
      this.literals = new Map();
      for (const statement of this.body.blocks.flatMap((block) => block.statements)) {
        if (statement.kind !== "assign" || statement.rvalue.kind !== "aggregate") continue;
        const { aggregate } = statement.rvalue;
        if (aggregate.kind === "adt") this.literals.set(aggregate.path.name, aggregate.fieldNames);
      }
    }
    const variant = place.step?.kind === "downcast" ? `::${place.step.variant}` : "";
    return this.literals.get(place.ty.path.name + variant);
  }

  private addField(parent: Place, index: number, ty: Ty): Place {
    const definition = this.definition(parent);
    const name = (definition?.names ?? this.literalNames(parent))?.[index] ?? `${index}`;
    return this.add(parent, index, { kind: "field", index, name, union: !!definition?.union }, ty);
  }

  private rest(parent: Place): Place {
    return this.child(parent, "..", { kind: "rest" }, parent.ty);
  }

  private mentioned(parent: Place, kind: Step["kind"]): Place[] {
    return [...(this.children[parent.id]?.values() ?? [])].filter((it) => it.step?.kind === kind);
  }

  private child(parent: Place, key: string, step: Step, ty: Ty): Place {
    return this.children[parent.id]?.get(key) ?? this.add(parent, key, step, ty);
  }

  private add(parent: Place, key: string | number, step: Step, ty: Ty): Place {
    const place = extend(this.all.length, parent, step, ty);
    this.all.push(place);
    const children = this.children[parent.id] ?? new Map();
    this.children[parent.id] = children.set(key, place);
    return place;
  }
}

function fieldIndex(place: Place): number {
  return place.step?.kind === "field" ? place.step.index : -1;
}

function keyOf(step: Exclude<Step, { kind: "deref" | "index" }>): string | number {
  switch (step.kind) {
    case "field":
      return step.index;
    case "downcast":
      return `as ${step.variant}`;
    case "opaqueCast":
      return "as";
    case "rest":
      return "..";
    case "constantIndex":
    case "subslice":
      return JSON.stringify(step);
  }
}
