// Writes a type from the source in the syntax of the dump, with its names resolved.

import { ANY_IMPL } from "../../model/layouts.js";
import { withArguments } from "../../model/type-text.js";
import { readAlias } from "./declarations.js";
import type { Item, Scope } from "./items.js";
import type { Resolver } from "./resolve.js";
import type { WrittenArgument, WrittenBounds, WrittenPath, WrittenType } from "./written-types.js";

export interface Site {
  readonly scope: Scope;
  /** The text of each generic parameter in scope, lifetimes and `Self` included. */
  readonly parameters: ReadonlyMap<string, string>;
}

const STATIC_LIFETIME = "'?0";
const UNKNOWN_CONSTANT = "{const _}";
/** No definition has this path, so nothing is known of what it marks. */
const UNRESOLVED = "_::{unresolved}";
/** A crate with errors can have an alias that stands for itself. */
const MAX_ALIAS_DEPTH = 64;

/** The path that rustc prints for an item, but for the header of an impl on the way. */
export function printedPath(item: Item): string {
  if (item.kind === "impl") return ANY_IMPL;
  return item.owner ? `${printedPath(item.owner)}::${item.segment}` : item.segment;
}

export class TemplateWriter {
  private aliasDepth = 0;

  constructor(
    private readonly resolver: Resolver,
    private readonly constants: ReadonlySet<string>,
  ) {}

  type(type: WrittenType, site: Site): string {
    const write = (inner: WrittenType): string => this.type(inner, site);
    switch (type.kind) {
      case "never":
        return "!";
      case "ref": {
        const lifetime = type.lifetime ? `${this.lifetime(type.lifetime, site)} ` : "";
        return `&${lifetime}${type.mutable ? "mut " : ""}${write(type.target)}`;
      }
      case "rawPtr":
        return `*${type.mutable ? "mut" : "const"} ${write(type.target)}`;
      case "tuple":
        return `(${type.fields.map(write).join(", ")}${type.fields.length === 1 ? "," : ""})`;
      case "sequence":
        return `[${write(type.element)}${type.length ? `; ${this.constant(type.length, site)}` : ""}]`;
      case "fn":
        return `fn(${type.inputs.map(write).join(", ")})${type.output ? ` -> ${write(type.output)}` : ""}`;
      case "dyn":
      case "impl":
        return this.traitObject(type.bounds, site);
      case "qualified": {
        const trait = type.trait ? ` as ${this.trait(type.trait, site)}` : "";
        return withArguments(
          `<${write(type.self)}${trait}>::${type.rest.names.at(-1)}`,
          this.arguments(type.rest, site),
        );
      }
      case "path":
        return this.path(type.path, site);
    }
  }

  argument(argument: WrittenArgument, site: Site): string {
    switch (argument.kind) {
      case "lifetime":
        return this.lifetime(argument.name, site);
      case "const":
        return this.constant(argument.tokens, site);
      case "binding":
        return `${argument.name} = ${this.type(argument.type, site)}`;
      case "type": {
        // `Buffer<SIZE>` does not show whether `SIZE` is a type.
        const path = argument.type.kind === "path" ? argument.type.path : undefined;
        const name = path?.names.at(-1) ?? "";
        const mayBeConstant = path && this.constants.has(name) && !site.parameters.has(name);
        const resolution = mayBeConstant ? this.resolver.resolve(path, site.scope) : undefined;
        const isType = resolution && (resolution.kind !== "foreign" || !resolution.path.startsWith("_::"));
        return mayBeConstant && !isType ? UNKNOWN_CONSTANT : this.type(argument.type, site);
      }
    }
  }

  private path(path: WrittenPath, site: Site): string {
    const [first, ...rest] = path.names;
    const parameter = path.global ? undefined : site.parameters.get(first);
    const args = this.arguments(path, site);
    if (parameter !== undefined) {
      return rest.length === 0 ? parameter : withArguments(`<${parameter}>::${rest.at(-1)}`, args);
    }
    const resolution = this.resolver.resolve(path, site.scope);
    if (resolution?.kind === "primitive") return resolution.name;
    if (resolution?.kind === "foreign") return withArguments(resolution.path, args);
    if (resolution?.kind !== "own" || resolution.rest.length > 0) {
      return withArguments(`${UNRESOLVED}::${path.names.at(-1)}`, args);
    }
    const { item } = resolution;
    if (item.kind === "trait") return this.traitObject({ traits: [path], lifetimes: [] }, site);
    // An `extern` type stands for nothing else.
    return item.kind === "type" && item.tokens.includes("=")
      ? this.alias(item, args, path.arguments[0]?.kind === "lifetime")
      : withArguments(printedPath(item), args);
  }

  private alias(item: Item, args: readonly string[], hasLifetimes: boolean): string {
    if (this.aliasDepth >= MAX_ALIAS_DEPTH) return withArguments(`${UNRESOLVED}::${item.name}`, args);
    const { generics, type } = readAlias(item);
    const parameters = new Map<string, string>();
    const site = { scope: item.scope, parameters };
    // A function pointer's arguments may leave their lifetimes out.
    const elided = hasLifetimes ? [] : generics.parameters.filter((it) => it.kind === "lifetime");
    const given = [...elided.map(() => "'_"), ...args];
    this.aliasDepth++;
    try {
      generics.parameters.forEach(({ name, default: fallback }, position) => {
        parameters.set(name, given[position] ?? (fallback ? this.argument(fallback, site) : UNRESOLVED));
      });
      return this.type(type, site);
    } finally {
      this.aliasDepth--;
    }
  }

  private traitObject({ traits, lifetimes }: WrittenBounds, site: Site): string {
    const parts = [
      ...traits.map((it) => this.trait(it, site)),
      ...lifetimes.map((it) => this.lifetime(it, site)),
    ];
    return `(dyn ${parts.join(" + ")})`;
  }

  trait(path: WrittenPath, site: Site): string {
    const resolution = this.resolver.resolve(path, site.scope);
    const foreign = resolution?.kind === "foreign" ? resolution.path : `${UNRESOLVED}::${path.names.at(-1)}`;
    return withArguments(
      resolution?.kind === "own" ? printedPath(resolution.item) : foreign,
      this.arguments(path, site),
    );
  }

  private arguments(path: WrittenPath, site: Site): string[] {
    return path.arguments.map((argument) => this.argument(argument, site));
  }

  /** One that no parameter declares is bound inside the type, as in `for<'b> fn(&'b u8)`. */
  private lifetime(name: string, site: Site): string {
    return name === "'static" ? STATIC_LIFETIME : (site.parameters.get(name) ?? name);
  }

  private constant(tokens: readonly string[], site: Site): string {
    const [word, ...others] = tokens.filter((token) => !"(){}".includes(token));
    if (word === undefined || others.length > 0) return UNKNOWN_CONSTANT;
    return site.parameters.get(word) ?? (/^\d+$/.test(word) ? word : UNKNOWN_CONSTANT);
  }
}
