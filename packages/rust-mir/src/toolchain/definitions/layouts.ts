// The layouts of the crate's own types, with their impls of the built-in traits.

import type { BuiltInTrait, ImplLayout, Layout } from "../../model/layouts.js";
import { withArguments } from "../../model/type-text.js";
import { typeFromText } from "../../parse/types.js";
import { readAlias, readImpl, readTypeDeclaration } from "./declarations.js";
import { discriminantsOf } from "./discriminants.js";
import type { Item } from "./items.js";
import type { Resolver } from "./resolve.js";
import { printedPath, type Site, type TemplateWriter } from "./templates.js";
import type { WrittenGenerics, WrittenPath, WrittenType } from "./written-types.js";

/** A macro may name the trait by any re-export, such as `lazy_static::__Deref`, but not rename its items. */
const TRAIT_BY_ITEMS: ReadonlyMap<string, BuiltInTrait> = new Map([
  ["drop", "Drop"],
  ["Target deref", "Deref"],
  ["deref_mut", "DerefMut"],
  ["Output index", "Index"],
  ["index_mut", "IndexMut"],
]);
const STANDARD_COPY = /^(?:std|core)::marker::Copy$|^_::\{use .*\}::Copy$/;
const MAX_ALIASES = 64;

export class LayoutReader {
  constructor(
    private readonly resolver: Resolver,
    private readonly writer: TemplateWriter,
  ) {}

  layout(item: Item & { kind: Layout["kind"] }, impls: readonly ImplLayout[] | undefined): Layout {
    const { generics, variants } = readTypeDeclaration(item);
    const parameters = new Map(generics.parameters.map(({ name }, position) => [name, `$${position}`]));
    parameters.set("Self", withArguments(printedPath(item), [...parameters.values()]));
    const site: Site = { scope: item.scope, parameters };
    // Reading each type once here keeps one that cannot be read from failing the bodies that use it.
    const template = (type: WrittenType): string => {
      const text = this.writer.type(type, site);
      typeFromText(text.replace(/\$(\d+)/g, (_, position: string) => generics.parameters[+position].name));
      return text;
    };
    const discriminants = item.kind === "enum" ? discriminantsOf(variants) : [];
    return {
      kind: item.kind,
      parameters: generics.parameters.map(({ name, default: fallback }) =>
        fallback ? { name, default: this.writer.argument(fallback, site) } : { name },
      ),
      variants: variants.map(({ name, fields }, index) => ({
        name,
        discriminant: discriminants[index],
        fields: fields.map((field) => ({ ...field, type: template(field.type) })),
      })),
      impls,
    };
  }

  /** The type that an impl is for, if it is of this crate and the trait may be a built-in one. */
  impl(item: Item): { type: Item; impl: ImplLayout } | undefined {
    const itemNames = item.children
      .map((child) => child.name)
      .sort()
      .join(" ");
    if (itemNames !== "" && !TRAIT_BY_ITEMS.has(itemNames)) return undefined;
    const { generics, trait, negative, self } = readImpl(item);
    const path = trait && !negative ? this.foreignPath(trait, item) : undefined;
    const resembles =
      path?.endsWith("::Copy") || trait?.names.at(-1) === "Copy" ? "Copy" : TRAIT_BY_ITEMS.get(itemNames);
    const type = resembles && this.ownType(self, item);
    if (path === undefined || !resembles || !type) return undefined;
    const declared = readTypeDeclaration(type).generics;
    const positions = this.positionsOfParameters(self, generics, declared, item, type);
    const required = new Set(this.requirements(declared, declaredPositions(declared), type));
    const conditions = this.requirements(generics, positions ?? new Map(), item).filter(
      (it) => !required.has(it),
    );
    const copyParameters = conditions.flatMap((condition) => {
      const [, position, bound] = /^\$(\d+): (.*)/.exec(condition) ?? [];
      return STANDARD_COPY.test(bound) ? [Number(position)] : [];
    });
    const target = item.children.find((child) => child.name === "Target");
    const site = positions && { scope: item.scope, parameters: positions };
    return {
      type,
      impl: {
        path,
        hasArguments: trait?.arguments.length !== 0,
        resembles,
        copyParameters,
        conditional: !positions || copyParameters.length < conditions.length,
        target: target && site && this.writer.type(readAlias(target).type, site),
      },
    };
  }

  /** Empty where the name is not found, and absent for a trait of this crate. */
  private foreignPath(trait: WrittenPath, user: Item): string | undefined {
    const resolution = this.resolver.resolve(trait, user.scope);
    return resolution ? (resolution.kind === "foreign" ? resolution.path : undefined) : "";
  }

  private ownType(written: WrittenType, user: Item, aliases = 0): Item | undefined {
    const resolution = written.kind === "path" ? this.resolver.resolve(written.path, user.scope) : undefined;
    if (resolution?.kind !== "own" || resolution.item.kind === "trait" || aliases > MAX_ALIASES)
      return undefined;
    const { item } = resolution;
    return item.kind === "type" && item.tokens.includes("=")
      ? this.ownType(readAlias(item).type, item, aliases + 1)
      : item;
  }

  /** `U` is `$0` in `impl<U> Trait for Stack<U>`. Nothing for `Stack<u8>`, which is not every `Stack`. */
  private positionsOfParameters(
    self: WrittenType,
    generics: WrittenGenerics,
    declared: WrittenGenerics,
    impl: Item,
    type: Item,
  ): Map<string, string> | undefined {
    const marked = new Map(generics.parameters.map(({ name }) => [name, `$${name}`]));
    const written = this.writer.type(self, { scope: impl.scope, parameters: marked });
    const args = written
      .slice(printedPath(type).length + 1, -1)
      .split(", ")
      .filter(Boolean);
    const isGeneral = args.every(
      (arg, i) => arg === "'_" || (/^\$'?[^\s<]+$/.test(arg) && args.indexOf(arg) === i),
    );
    if (!isGeneral || args.length !== declared.parameters.length) return undefined;
    const positions = new Map(args.map((arg, position) => [arg.slice(1), `$${position}`]));
    return positions.set(
      "Self",
      withArguments(
        printedPath(type),
        args.map((_, position) => `$${position}`),
      ),
    );
  }

  /** Each bound as a text, such as `$0: core::marker::Copy`. */
  private requirements(
    generics: WrittenGenerics,
    parameters: ReadonlyMap<string, string>,
    user: Item,
  ): string[] {
    const site = { scope: user.scope, parameters };
    return generics.predicates.flatMap(({ subject, traits }) =>
      traits.map(
        (path) => `${this.writer.type(subject, site)}: ${this.writer.type({ kind: "path", path }, site)}`,
      ),
    );
  }
}

function declaredPositions({ parameters }: WrittenGenerics): Map<string, string> {
  return new Map(parameters.map(({ name }, position) => [name, `$${position}`]));
}
