// Each place gets a struct with the parts that the body mentions and the lifetimes that it holds.
// Field 0 is a tag, whose read uses the place without touching its parts.
import { type BorrowFacts, endOf, type Local, type Place, type Region } from "@pcg/rust-mir";
import type { Items } from "./items.js";

export class Types {
  private readonly parts = new Map<Place, Place[]>();
  private readonly names = new Map<Place, string>();
  private readonly guards = new Map<Local, Set<Region>>();
  /** The regions that outlive the function. To NLL they are as good as `'static`. */
  private readonly lasting = new Set<Region>();

  constructor(
    private readonly facts: BorrowFacts,
    private readonly items: Items,
  ) {
    for (const accesses of facts.places.accesses) for (const { place } of accesses) this.mention(place);
    this.findLasting();
    this.findGuards();
  }

  /** The lifetimes of a place that can end within the body. */
  regions(place: Place): Region[] {
    return place.ty.regions.filter((region) => !this.lasting.has(region));
  }

  isLasting(region: Region): boolean {
    return this.lasting.has(region);
  }

  hasGuard(local: Local): boolean {
    return this.guards.has(local);
  }

  /** The type of a place, with each of its lifetimes written by `spell`. */
  of(place: Place, spell: (region: Region) => string = () => "'_"): string {
    const regions = this.regions(place);
    return this.nameOf(place) + (regions.length > 0 ? `<${regions.map(spell).join(", ")}>` : "");
  }

  place(place: Place): string {
    const { parent, step } = place;
    if (!parent || !step) return `_${place.local}`;
    const index = this.parts.get(parent)?.indexOf(place) ?? -1;
    if (index < 0) throw new Error("a mutant names a place that the body does not lead to");
    const field = `${this.place(parent)}.${index + 1}`;
    if (step.kind === "deref") return `(*${field})`;
    return step.kind === "index" ? `${field}[i]` : field;
  }

  private mention(place: Place): void {
    const { parent } = place;
    if (!parent || this.parts.get(parent)?.includes(place)) return;
    this.mention(parent);
    this.parts.set(parent, [...(this.parts.get(parent) ?? []), ...this.facts.places.siblings(place)]);
  }

  private nameOf(place: Place): string {
    let name = this.names.get(place);
    if (name !== undefined) return name;
    const regions = this.regions(place);
    const spell = (region: Region | undefined): string =>
      region !== undefined && regions.includes(region) ? `'r${regions.indexOf(region)}` : "'static";
    const fields = ["u8"];
    for (const part of this.parts.get(place) ?? []) fields.push(wrap(part, this.of(part, spell), spell));
    for (const region of place.parent ? [] : (this.guards.get(place.local) ?? []))
      fields.push(`Guard<${spell(region)}>`);
    if (regions.length > 0) fields.push(`Inv<(${regions.map((it) => `&${spell(it)} (),`).join(" ")})>`);
    name = this.items.declare("T", `struct #<${regions.map(spell).join(", ")}>(${fields.join(", ")});`);
    this.names.set(place, name);
    return name;
  }

  private findLasting(): void {
    const { free, constraints } = this.facts.body.regions;
    const longer = new Map<Region, Region[]>();
    for (const constraint of constraints) {
      const list = longer.get(constraint.shorter);
      if (list) list.push(constraint.longer);
      else longer.set(constraint.shorter, [constraint.longer]);
    }
    for (let region = 0; region < free.length; region++) this.lasting.add(region);
    // What a reference points to must outlive it, or the skeleton's types are ill-formed.
    for (const { ty } of this.parts.keys()) {
      if (ty.kind === "ref" && ty.region !== undefined)
        longer.set(ty.region, [...(longer.get(ty.region) ?? []), ...ty.target.regions]);
    }
    for (const region of this.lasting) for (const other of longer.get(region) ?? []) this.lasting.add(other);
  }

  /** A region that is live at a drop of an otherwise unused local is one that its destructor needs. */
  private findGuards(): void {
    const { body, places } = this.facts;
    for (const block of body.blocks) {
      const { terminator } = block;
      if (terminator.kind !== "drop" || terminator.place.projections.length > 0) continue;
      const { local } = terminator.place;
      if (this.facts.isLive(local, endOf(block))) continue;
      for (const region of this.regions(places.local(local))) {
        if (body.regions.live[region]?.has(endOf(block)))
          this.guards.set(local, (this.guards.get(local) ?? new Set()).add(region));
      }
    }
  }
}

function wrap({ step, parent }: Place, type: string, spell: (region: Region | undefined) => string): string {
  if (step?.kind === "index") return `[${type}; 1]`;
  if (step?.kind !== "deref") return type;
  const region = spell(parent?.ty.kind === "ref" ? parent.ty.region : undefined);
  return {
    box: `Box<${type}>`,
    raw: `*mut ${type}`,
    shared: `&${region} ${type}`,
    mutable: `&${region} mut ${type}`,
  }[step.pointer];
}
