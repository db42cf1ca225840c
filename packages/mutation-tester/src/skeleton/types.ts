// Each place gets a struct with the parts that the body mentions. Field 0 is a tag, whose read uses the
// place without touching its parts. A variable's lifetimes lie beside its data, in a marker. For
// `_1: &'a mut Pos`, of which the body mentions `(*_1).x` and `(*_1).y`:
//
//     struct T0(u8);                          // (*_1).x and (*_1).y
//     struct T1(u8, T0, T0);                  // *_1
//     struct T2(u8, &'static mut T1);         // _1's data, so that (*_1).y is (*_1.0.1).2
//     struct T3<'r0>(T2, Inv<(&'r0 (),)>);    // _1 itself
//
// Were the lifetimes within the data, each `&'a T<'b>` would add `'b: 'a`, which rustc does not ask of a
// body's variables. As it is, only the bounds of the stubs relate lifetimes.
import { type BorrowFacts, endOf, type Local, type Place, type Region } from "@pcg/rust-mir";
import { groupBy } from "../group-by.js";
import type { Items } from "./items.js";
import { INDEX } from "./variables.js";

/**
 * What becomes of the lifetimes in the function's signature, and of all that outlive them.
 *
 * - `static`: they last for ever, which to NLL is the same as outlasting the function. The skeleton then
 *   has the body's own loans at each point, as a test of capabilities needs.
 * - `local`: they last only while a variable holds them. In `fn f(p: &mut Pos) -> &mut u8`, a borrow that
 *   is returned can then end on a mutant's path, as its control needs.
 */
export type CallerLifetimes = "static" | "local";

/** Writes a lifetime. */
export type Spell = (region: Region) => string;

const INFERRED: Spell = () => "'_";

export class Types {
  private readonly parts = new Map<Place, Place[]>();
  private readonly dataTypes = new Map<Place, string>();
  private readonly variableTypes = new Map<Local, string>();
  private readonly destructorRegions = new Map<Local, Region[]>();
  private readonly staticRegions: ReadonlySet<Region>;

  constructor(
    private readonly facts: BorrowFacts,
    private readonly items: Items,
    callerLifetimes: CallerLifetimes,
  ) {
    for (const accesses of facts.places.accesses) for (const { place } of accesses) this.mention(place);
    // rustc numbers the free regions first, and `'static` first among them.
    const free = facts.body.regions.free.map((_, region) => region);
    this.staticRegions = this.regionsOutliving(callerLifetimes === "static" ? free : free.slice(0, 1));
    this.findDestructorRegions();
  }

  /** The lifetimes of a variable that can end within the skeleton. Without any, it has no marker. */
  regions(local: Local): Region[] {
    return this.facts.body.locals[local].ty.regions.filter((region) => !this.isStatic(region));
  }

  isStatic(region: Region): boolean {
    return this.staticRegions.has(region);
  }

  /** Whether dropping the local uses some of its lifetimes. */
  hasDestructor(local: Local): boolean {
    return this.destructorRegions.has(local);
  }

  /** Whether a place is a whole variable with a marker. */
  includesMarker(place: Place): boolean {
    return !place.parent && this.regions(place.local).length > 0;
  }

  /** A place as a borrow or a read names it. */
  data(place: Place): string {
    const { parent, step, local } = place;
    if (!parent || !step) return this.includesMarker(place) ? `_${local}.0` : `_${local}`;
    const index = this.parts.get(parent)?.indexOf(place) ?? -1;
    if (index < 0) throw new Error("a mutant names a place that the body does not lead to");
    const field = `${this.data(parent)}.${index + 1}`;
    if (step.kind === "deref") return `(*${field})`;
    return step.kind === "index" ? `${field}[${INDEX}]` : field;
  }

  dataType(place: Place): string {
    let name = this.dataTypes.get(place);
    if (name === undefined) {
      const fields = (this.parts.get(place) ?? []).map((part) => fieldType(part, this.dataType(part)));
      name = this.items.declare("T", `struct #(${["u8", ...fields].join(", ")});`);
      this.dataTypes.set(place, name);
    }
    return name;
  }

  /** A place as a move, drop or assignment names it. That of a whole variable covers its marker too. */
  value(place: Place): string {
    return place.parent ? this.data(place) : `_${place.local}`;
  }

  valueType(place: Place, spell: Spell = INFERRED): string {
    if (!this.includesMarker(place)) return this.dataType(place);
    return `${this.variableType(place)}<${this.regions(place.local).map(spell).join(", ")}>`;
  }

  /** Nothing ever borrows a marker, so it can be copied whenever its variable holds a value. */
  marker(local: Local): string {
    return `_${local}.1`;
  }

  markerType(local: Local, spell: Spell = INFERRED): string {
    const references = this.regions(local).map((region) => `&${spell(region)} (),`);
    return `Inv<(${references.join(" ")})>`;
  }

  private variableType(variable: Place): string {
    const { local } = variable;
    let name = this.variableTypes.get(local);
    if (name === undefined) {
      const regions = this.regions(local);
      const spell: Spell = (region) => `'r${regions.indexOf(region)}`;
      const guards = (this.destructorRegions.get(local) ?? []).map((region) => `Guard<${spell(region)}>`);
      const fields = [this.dataType(variable), this.markerType(local, spell), ...guards];
      name = this.items.declare("T", `struct #<${regions.map(spell).join(", ")}>(${fields.join(", ")});`);
      this.variableTypes.set(local, name);
    }
    return name;
  }

  private mention(place: Place): void {
    const { parent } = place;
    if (!parent || this.parts.get(parent)?.includes(place)) return;
    this.mention(parent);
    this.parts.set(parent, [...(this.parts.get(parent) ?? []), ...this.facts.places.siblings(place)]);
  }

  /** Some regions, and all that must outlive one of them. */
  private regionsOutliving(regions: readonly Region[]): Set<Region> {
    const byShorter = groupBy(this.facts.body.regions.constraints, ({ shorter }) => shorter);
    const found = new Set(regions);
    for (const region of found) for (const { longer } of byShorter.get(region) ?? []) found.add(longer);
    return found;
  }

  /** A region that is live at a drop of an otherwise unused local is one that its destructor needs. */
  private findDestructorRegions(): void {
    const { body } = this.facts;
    for (const block of body.blocks) {
      const { terminator } = block;
      if (terminator.kind !== "drop" || terminator.place.projections.length > 0) continue;
      const { local } = terminator.place;
      if (this.facts.isLive(local, endOf(block))) continue;
      const known = this.destructorRegions.get(local) ?? [];
      const added = this.regions(local).filter(
        (region) => body.regions.live[region]?.has(endOf(block)) && !known.includes(region),
      );
      if (added.length > 0) this.destructorRegions.set(local, [...known, ...added]);
    }
  }
}

/** The field through which a struct reaches one of its parts, whose own type is `type`. */
function fieldType({ step }: Place, type: string): string {
  if (step?.kind === "index") return `[${type}; 1]`;
  if (step?.kind !== "deref") return type;
  return {
    box: `Box<${type}>`,
    raw: `*mut ${type}`,
    shared: `&'static ${type}`,
    mutable: `&'static mut ${type}`,
  }[step.pointer];
}
