// A predicate over an address for each type. It has a body where the function looks inside the type.
import { type BorrowFacts, erased, type Place } from "@pcg/rust-mir";
import { comment, identifier } from "../viper/ast.js";

export interface Type {
  /** The Rust type without its lifetimes, or `T as Variant`. */
  readonly key: string;
  /** `parts` holds all at once, `variants` one by the discriminant, `reference` the target of its pointer. */
  kind: "leaf" | "parts" | "variants" | "reference";
  readonly parts: Map<string, Type>;
}

export function partKey({ step }: Place): string {
  return step?.kind === "field"
    ? `${step.index}`
    : JSON.stringify(step?.kind === "opaqueCast" ? "opaque" : step);
}

/** Whether the proof holds a permission for a place: not behind `&`, nor behind a raw pointer. */
export function isTracked(place: Place): boolean {
  return !place.readOnly && !place.unchecked;
}

export class Types {
  private readonly all = new Map<string, Type>();
  private readonly used = new Map<Type, string>();

  constructor(
    private readonly facts: BorrowFacts,
    extra: readonly Place[],
    private readonly declare: (text: string) => void,
  ) {
    const places = [...new Set(facts.places.accesses.flat().flatMap(({ place }) => place.path))].filter(
      isTracked,
    );
    // The body's own types come first: a definition may spell them another way.
    for (const place of places) this.addPart(place);
    for (const place of places) for (const sibling of facts.places.siblings(place)) this.addPart(sibling);
    for (const place of extra) this.addPart(place);
  }

  of(place: Place): Type {
    return this.named(
      erased(place.ty) + (place.step?.kind === "downcast" ? ` as ${place.step.variant}` : ""),
    );
  }

  /** A reference without its target. */
  pointer(): Type {
    return this.named("Pointer");
  }

  private named(key: string): Type {
    const type = this.all.get(key) ?? { key, kind: "leaf", parts: new Map() };
    this.all.set(key, type);
    return type;
  }

  private addPart(place: Place): void {
    const { parent, step } = place;
    const whole = parent && this.of(parent);
    if (!whole || whole.parts.has(partKey(place))) return;
    whole.kind = step?.kind === "downcast" ? "variants" : parent.ty.kind === "ref" ? "reference" : "parts";
    whole.parts.set(
      partKey(place),
      step?.kind === "rest" ? this.named(`the rest of ${whole.key}`) : this.of(place),
    );
  }

  /** The name of the predicate that keeps a type's permission while it is borrowed. */
  wrapper(type: Type, mode: "Shared" | "Lent"): string {
    const inner = this.predicate(type);
    this.declare(`predicate ${mode}_${inner}(self: Ref, since: Int) { ${inner}(self) }`);
    return `${mode}_${inner}`;
  }

  /** The predicate's name. Declares it, and those that its body mentions. */
  predicate(type: Type): string {
    let name = this.used.get(type);
    if (name !== undefined) return name;
    name = identifier(type.key, type.kind === "leaf" ? type.key : `${this.facts.body.id} ${type.key}`);
    this.used.set(type, name);
    const parts = [...type.parts.values()].map((part) => this.predicate(part));
    const body = {
      leaf: [],
      parts: parts.map((part, i) => `${part}(part(self, ${i}))`),
      variants: [
        "acc(self.discriminant)",
        ...parts.map((part, i) => `(self.discriminant == ${i} ==> ${part}(self))`),
      ],
      reference: ["acc(self.pointer)", `${parts[0]}(self.pointer)`],
    }[type.kind];
    this.declare(
      `${comment(type.key)}\npredicate ${name}(self: Ref)${body.length > 0 ? ` {\n  ${body.join(" &&\n  ")}\n}` : ""}`,
    );
    return name;
  }
}
