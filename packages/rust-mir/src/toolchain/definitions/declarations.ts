// What each kind of item declares, read from its tokens.
import type { Item } from "./items.js";
import {
  namedType,
  TypeReader,
  type WrittenGenerics,
  type WrittenPath,
  type WrittenPredicate,
  type WrittenType,
} from "./written-types.js";

export interface WrittenField {
  readonly name: string;
  readonly type: WrittenType;
  readonly public: boolean;
}

export interface WrittenVariant {
  readonly name: string;
  readonly fields: readonly WrittenField[];
  readonly discriminant: readonly string[] | undefined;
}

export interface WrittenImpl {
  readonly generics: WrittenGenerics;
  readonly trait: WrittenPath | undefined;
  readonly negative: boolean;
  readonly self: WrittenType;
}

/** One leaf of a `use`. A glob has no name. */
export interface Import {
  readonly name: string | undefined;
  readonly global: boolean;
  readonly names: readonly string[];
}

/** A struct or union has one variant, with its own name. */
export function readTypeDeclaration(item: Item): { generics: WrittenGenerics; variants: WrittenVariant[] } {
  const reader = new TypeReader(item.tokens);
  const generics = reader.generics();
  reader.whereClause(generics);
  if (item.kind !== "enum") {
    const fields = readFields(reader, false);
    reader.whereClause(generics);
    return { generics, variants: [{ name: item.name, fields, discriminant: undefined }] };
  }
  reader.expect("{");
  const variants = reader.list("}", () => ({
    name: reader.identifier(),
    fields: readFields(reader, true),
    discriminant: reader.eat("=") ? reader.group() : undefined,
  }));
  return { generics, variants };
}

function readFields(reader: TypeReader, arePublic: boolean): WrittenField[] {
  const readVisibility = (): boolean => {
    if (!reader.eat("pub")) return arePublic;
    // `pub (crate::A, u8)` is a public tuple.
    const isRestricted =
      reader.peek() === "(" &&
      (reader.peek(1) === "in" || (/^(?:crate|self|super)$/.test(reader.peek(1)) && reader.peek(2) === ")"));
    if (isRestricted) reader.group();
    return !isRestricted;
  };
  if (reader.eat("(")) {
    return reader.list(")", (index) => ({ public: readVisibility(), name: `${index}`, type: reader.type() }));
  }
  if (!reader.eat("{")) return [];
  return reader.list("}", () => {
    const [isPublic, name] = [readVisibility(), reader.identifier()];
    reader.expect(":");
    return { public: isPublic, name, type: reader.type() };
  });
}

export function readAlias(item: Item): { generics: WrittenGenerics; type: WrittenType } {
  const reader = new TypeReader(item.tokens);
  const generics = reader.generics();
  reader.whereClause(generics);
  reader.expect("=");
  return { generics, type: reader.type() };
}

export function readImpl(item: Item): WrittenImpl {
  const reader = new TypeReader(item.tokens);
  const generics = reader.generics();
  reader.eat("const");
  const negative = reader.peek(1) !== "" && reader.eat("!");
  const first = reader.type();
  const trait = first.kind === "path" && reader.eat("for") ? first.path : undefined;
  const self = trait ? reader.type() : first;
  reader.whereClause(generics);
  return { generics, trait, negative, self };
}

/** The supertraits are among the predicates, as bounds on `Self`. */
export function readTrait(item: Item): WrittenGenerics {
  const reader = new TypeReader(item.tokens);
  const generics = reader.generics();
  if (reader.eat(":"))
    generics.predicates.push({ subject: namedType("Self"), traits: reader.bounds().traits });
  reader.whereClause(generics);
  return generics;
}

/** An argument's `impl Trait` is a parameter too, whose name is its text without spaces. */
export function readFunctionGenerics(item: Item): WrittenGenerics {
  const { tokens } = item;
  const reader = new TypeReader(tokens);
  const { parameters, predicates } = reader.generics();
  const anonymous: [string, WrittenPredicate][] = [];
  const firstArgument = reader.position;
  reader.group();
  for (let position = firstArgument, end = reader.position; position < end; position++) {
    if (tokens[position] !== "impl") continue;
    reader.position = position + 1;
    const { traits } = reader.bounds();
    const name = `impl ${tokens.slice(position + 1, reader.position).join("")}`;
    anonymous.push([name, { subject: namedType(name), traits }]);
  }
  const generics: WrittenGenerics = {
    parameters: [
      ...parameters,
      ...anonymous.map(([name]) => ({ kind: "type", name, default: undefined }) as const),
    ],
    predicates: [...predicates, ...anonymous.map(([, predicate]) => predicate)],
  };
  reader.position = tokens.includes("where") ? tokens.indexOf("where") : tokens.length;
  reader.whereClause(generics);
  return generics;
}

export function readImports(item: Item): Import[] {
  const reader = new TypeReader(item.tokens);
  const tree = (prefix: readonly string[], isGlobal: boolean): Import[] => {
    const global = reader.eat("::") || isGlobal;
    const names = [...prefix];
    do {
      if (reader.eat("*")) return [{ name: undefined, global, names }];
      if (reader.eat("{")) return reader.list("}", () => tree(names, global)).flat();
      names.push(reader.identifier());
    } while (reader.eat("::"));
    if (names.length > 1 && names.at(-1) === "self") names.pop();
    return [{ name: reader.eat("as") ? reader.identifier() : names.at(-1), global, names }];
  };
  return tree([], false);
}
