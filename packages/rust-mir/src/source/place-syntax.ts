// Parses a place as Rust writes it: `pair.x`, `(*p).l`, `t.0`, `v[_]`, or MIR's `(e as Some).0` and `_3`.

/** Text that names no place at that point. */
export class PlaceError extends Error {
  override readonly name = "PlaceError";
}

export type Selector =
  { readonly kind: "deref" | "index" } | { readonly kind: "field" | "variant"; readonly name: string };

export interface PlaceSyntax {
  readonly variable: string;
  /** In the order in which they apply. */
  readonly selectors: readonly Selector[];
}

export function parsePlaceSyntax(text: string): PlaceSyntax {
  const tokens: string[] = text.normalize().match(/\[[^\]]*\]|(?:r#)?\p{XID_Continue}+|\S/gu) ?? [];
  const selectors: Selector[] = [];
  const malformed = (): PlaceError =>
    new PlaceError(`\`${text}\` is not a place, such as pair.x, *p, t.0 or v[_]`);
  const take = (token: string | RegExp): boolean =>
    (typeof token === "string" ? tokens[0] === token : token.test(tokens[0] ?? "")) &&
    tokens.shift() !== undefined;
  const word = (): string => {
    const token = tokens.shift() ?? "";
    if (!/^(r#)?\p{XID_Continue}+$/u.test(token)) throw malformed();
    return token.replace(/^r#/, "");
  };
  const parenthesised = (): string => {
    const variable = place();
    if (take("as")) selectors.push({ kind: "variant", name: word() });
    if (!take(")")) throw malformed();
    return variable;
  };
  const place = (): string => {
    if (take("*")) {
      const variable = place();
      selectors.push({ kind: "deref" });
      return variable;
    }
    const variable = take("(") ? parenthesised() : word();
    for (;;) {
      if (take(".")) selectors.push({ kind: "field", name: word() });
      else if (take(/^\[.*\]$/)) selectors.push({ kind: "index" });
      else return variable;
    }
  };
  const variable = place();
  if (tokens.length > 0) throw malformed();
  return { variable, selectors };
}
