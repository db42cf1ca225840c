// The type parameters that a function, impl or trait declares, and the foreign traits that bound them.
import type { ForeignTrait, TypeParameter } from "../../model/layouts.js";
import { readFunctionGenerics, readImpl, readTrait } from "./declarations.js";
import type { Item } from "./items.js";
import type { Resolver } from "./resolve.js";
import type { TemplateWriter } from "./templates.js";
import type { WrittenGenerics, WrittenPath } from "./written-types.js";

export class ParameterReader {
  private readonly generics = new Map<Item, WrittenGenerics | undefined>();

  constructor(
    private readonly resolver: Resolver,
    private readonly writer: TemplateWriter,
  ) {}

  /** Those of a function or constant, after those of the impl or trait that it is in. */
  parametersOf(item: Item): TypeParameter[] {
    const { owner } = item;
    const declaring = owner?.kind === "impl" || owner?.kind === "trait" ? [owner, item] : [item];
    const all = declaring.flatMap((it) => this.genericsOf(it) ?? []);
    const names = all.flatMap(({ parameters }) =>
      parameters.filter((it) => it.kind === "type").map((it) => it.name),
    );
    if (owner?.kind === "trait") names.push("Self");
    return names.map((name) => ({
      name,
      bounds: all.flatMap((generics) => this.boundsOf(name, generics, item, names, new Set())),
    }));
  }

  private genericsOf(item: Item): WrittenGenerics | undefined {
    if (!this.generics.has(item)) this.generics.set(item, readGenerics(item));
    return this.generics.get(item);
  }

  private boundsOf(
    name: string,
    { predicates }: WrittenGenerics,
    user: Item,
    names: readonly string[],
    followed: Set<Item>,
  ): ForeignTrait[] {
    return predicates
      .filter(({ subject }) => subject.kind === "path" && subject.path.names.join("::") === name)
      .flatMap(({ traits }) => traits)
      .flatMap((trait): ForeignTrait[] => {
        const resolution = this.resolver.resolve(trait, user.scope);
        if (resolution?.kind === "foreign") return [this.foreignTrait(resolution.path, trait, user, names)];
        if (resolution?.kind !== "own" || resolution.item.kind !== "trait") return [{ path: "" }];
        const { item } = resolution;
        if (followed.has(item)) return [];
        followed.add(item);
        return this.boundsOf("Self", this.genericsOf(item) as WrittenGenerics, item, [], followed);
      });
  }

  private foreignTrait(
    path: string,
    written: WrittenPath,
    user: Item,
    names: readonly string[],
  ): ForeignTrait {
    const hasArguments = written.arguments.some((it) => it.kind !== "binding");
    const binding = written.arguments.find((it) => it.kind === "binding" && it.name === "Target");
    const site = { scope: user.scope, parameters: new Map(names.map((name) => [name, name])) };
    const target = binding?.kind === "binding" ? this.writer.type(binding.type, site) : undefined;
    // A lifetime's name is no region of the body.
    return {
      path,
      ...(hasArguments && { hasArguments }),
      ...(target && !target.includes("'") && { target }),
    };
  }
}

function readGenerics(item: Item): WrittenGenerics | undefined {
  const { kind, tokens } = item;
  if (kind === "trait") return readTrait(item);
  if (kind === "impl") return tokens[0] === "<" ? readImpl(item).generics : undefined;
  const isGeneric =
    kind === "fn" && (tokens[0] === "<" || tokens.includes("impl") || tokens.includes("where"));
  return isGeneric ? readFunctionGenerics(item) : undefined;
}
