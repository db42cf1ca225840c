import type { Body, Point } from "../model/body.js";
import { sourceName } from "../names.js";
import type { Place } from "../places/place.js";
import { type Places, placesOf } from "../places/places.js";
import type { Location } from "./locate.js";
import { variablesAt } from "./positions.js";

/** Text that names no place at that point. */
export class PlaceError extends Error {
  override readonly name = "PlaceError";
}

/**
 * Reads a place as Rust writes it: `pair.x`, `(*p).l`, `p.l`, `t.0`, `v[_]`, or MIR's `(e as Some).0` and `_3`.
 * Where only a `Deref` or `Index` call could go on, as in a `Vec`, the container stands for its content.
 */
export function readPlace(body: Body, point: Point, text: string): Place {
  const variables = variablesAt(body, point).map(({ name, place }) => ({
    name: place.projections.length > 0 ? sourceName(name) : name,
    place: placesOf(body).of(place),
  }));
  return new PlaceReader(body, variables, text).whole();
}

/** Like `readPlace`, but a name means what it means in the source there, and never a variable of a macro's. */
export function readPlaceAt({ map, point, position }: Omit<Location, "isExact">, text: string): Place {
  return new PlaceReader(map.body, map.variablesAt(point, position), text).whole();
}

class PlaceReader {
  private readonly tokens: string[];
  private readonly places: Places;

  constructor(
    private readonly body: Body,
    private readonly variables: readonly { readonly name: string; readonly place: Place }[],
    private readonly text: string,
  ) {
    this.tokens = text.normalize().match(/\[[^\]]*\]|(?:r#)?\p{XID_Continue}+|\S/gu) ?? [];
    this.places = placesOf(body);
  }

  whole(): Place {
    const place = this.prefixed();
    if (this.tokens.length > 0) throw this.malformed();
    return place;
  }

  private prefixed(): Place {
    if (!this.take("*")) return this.suffixed();
    const pointer = this.prefixed();
    const target = this.places.deref(pointer) ?? (pointer.ty.kind === "named" ? pointer : undefined);
    if (!target)
      throw new PlaceError(`\`${this.text}\`: a value of type ${typeOf(pointer)} cannot be dereferenced`);
    return target;
  }

  private suffixed(): Place {
    let place = this.take("(") ? this.parenthesised() : this.variable();
    for (;;) {
      if (this.take(".")) place = this.field(place, this.word());
      else if (/^\[.*\]$/.test(this.tokens[0] ?? "")) place = this.element(place);
      else return place;
    }
  }

  private parenthesised(): Place {
    let place: Place | undefined = this.prefixed();
    if (this.take("as")) {
      const name = this.word();
      const whole = this.autoDeref(place);
      place = this.places.variant(whole, name);
      if (!place)
        throw new PlaceError(`\`${this.text}\`: no variant \`${name}\` of ${typeOf(whole)} is known`);
    }
    if (!this.take(")")) throw this.malformed();
    return place;
  }

  private variable(): Place {
    const name = this.word();
    const { variables } = this;
    // A closure may capture only `pair.x`.
    for (let fields = this.tokens.length >> 1; fields >= 0; fields--) {
      const spelled = [name, ...this.tokens.slice(0, 2 * fields)].join("");
      const found = variables.find((it) => it.name.replace(/^r#/, "") === spelled);
      if (!found) continue;
      this.tokens.splice(0, 2 * fields);
      return found.place;
    }
    if (/^_\d+$/.test(name) && this.body.locals[+name.slice(1)]) return this.places.local(+name.slice(1));
    const names = variables.map((it) => it.name).join(", ");
    throw new PlaceError(
      `no variable \`${name}\` is in scope here. ${names ? `In scope: ${names}` : "None is"}`,
    );
  }

  private field(base: Place, name: string): Place {
    const whole = this.autoDeref(base);
    const fields = this.places.fields(whole);
    const field = fields.find(
      ({ step }) => step?.kind === "field" && (step.name === name || `${step.index}` === name),
    );
    if (field) return field;
    const names = fields.flatMap(({ step }) => (step?.kind === "field" ? [step.name] : [])).join(", ");
    const isPartial = fields.some(({ step }) => step?.kind === "rest");
    const problem = isPartial
      ? `no field \`${name}\` of ${typeOf(whole)} is known`
      : `${typeOf(whole)} has no field \`${name}\``;
    throw new PlaceError(`\`${this.text}\`: ${problem}${names && `. Its fields: ${names}`}`);
  }

  private element(base: Place): Place {
    this.tokens.shift();
    const whole = this.autoDeref(base);
    const element = this.places.element(whole) ?? (whole.ty.kind === "named" ? whole : undefined);
    if (!element)
      throw new PlaceError(`\`${this.text}\`: a value of type ${typeOf(whole)} cannot be indexed`);
    return element;
  }

  private autoDeref(place: Place): Place {
    const target = place.ty.kind === "rawPtr" ? undefined : this.places.deref(place);
    return target ? this.autoDeref(target) : place;
  }

  private word(): string {
    const token = this.tokens.shift() ?? "";
    if (!/^(r#)?\p{XID_Continue}+$/u.test(token)) throw this.malformed();
    return token.replace(/^r#/, "");
  }

  private take(token: string): boolean {
    return this.tokens[0] === token && this.tokens.shift() !== undefined;
  }

  private malformed(): PlaceError {
    return new PlaceError(`\`${this.text}\` is not a place, such as pair.x, *p, t.0 or v[_]`);
  }
}

function typeOf({ ty }: Place): string {
  return `\`${ty.text.replace(/'\?\d+ ?/g, (it) => (it.endsWith(" ") ? "" : "'_"))}\``;
}
