// The type and trait of an impl, resolved, and the short name that people know it by.

import type { ImplHeader } from "../../model/layouts.js";
import type { GenericArg, Path, Ty } from "../../model/ty.js";
import { withArguments } from "../../model/type-text.js";
import { typeFromText } from "../../parse/types.js";
import { readImpl } from "./declarations.js";
import { enclosingCode, type Item } from "./items.js";
import type { Resolver } from "./resolve.js";
import type { TemplateWriter } from "./templates.js";

export class ImplHeaders {
  private readonly known = new Map<Item, ImplHeader>();

  constructor(
    private readonly resolver: Resolver,
    private readonly writer: TemplateWriter,
  ) {}

  /** In the syntax of the dump, with the impl's parameters by their names. */
  resolved(impl: Item): ImplHeader {
    const header = this.known.get(impl) ?? this.resolve(impl);
    this.known.set(impl, header);
    return header;
  }

  private resolve(impl: Item): ImplHeader {
    const header = readImpl(impl);
    const parameters = new Map(header.generics.parameters.map(({ name }) => [name, name]));
    const site = { scope: impl.scope, parameters };
    const self = this.writer.type(header.self, site);
    parameters.set("Self", self);
    return { self, trait: header.trait && this.writer.trait(header.trait, site) };
  }

  /**
   * `List` or `<List as From<u8>>`. Scripts rely on these names, so the methods of two kinds of impl go
   * on by their receiver alone: those that one macro writes many of, and a foreign trait's for a local type.
   */
  name(impl: Item, isFromRepeatedMacro: boolean): string {
    const texts = this.resolved(impl);
    const self = typeFromText(texts.self);
    const receiver = self.kind === "ref" ? self.target : self;
    const isNamed = receiver.kind === "named" || receiver.kind === "primitive";
    if (isNamed && impl.children.some(takesSelf) && (isFromRepeatedMacro || this.isForeignForLocal(impl))) {
      return shortType(receiver, false);
    }
    if (texts.trait === undefined) return shortType(self, false);
    return `<${shortType(self, false)} as ${shortType(typeFromText(texts.trait), true)}>`;
  }

  private isForeignForLocal(impl: Item): boolean {
    if (!enclosingCode(impl)) return false;
    const { self, trait } = readImpl(impl);
    const type = self.kind === "path" ? this.resolver.resolve(self.path, impl.scope) : undefined;
    const isLocal = type?.kind === "own" && enclosingCode(type.item) !== undefined;
    return isLocal && trait !== undefined && this.resolver.resolve(trait, impl.scope)?.kind === "foreign";
  }
}

function takesSelf({ hasBody, tokens }: Item): boolean {
  return hasBody && tokens.some((token, i) => token === "self" && tokens[i + 1] !== "::");
}

/** Without modules and lifetimes. */
function shortType(ty: Ty, keepsArguments: boolean): string {
  const write = (inner: Ty): string => shortType(inner, keepsArguments);
  switch (ty.kind) {
    case "primitive":
      return ty.text;
    case "named":
      return withArguments(lastSegment(ty.path), keepsArguments ? ty.path.args.flatMap(shortArgument) : []);
    case "ref":
      return `&${ty.mutable ? "mut " : ""}${write(ty.target)}`;
    case "rawPtr":
      return `*${ty.mutable ? "mut" : "const"} ${write(ty.target)}`;
    case "tuple":
      return `(${ty.fields.map(write).join(", ")}${ty.fields.length === 1 ? "," : ""})`;
    case "slice":
      return `[${write(ty.element)}]`;
    case "array":
      return `[${write(ty.element)}; ${shortConstant(ty.length)}]`;
    case "dyn":
      return `dyn ${lastSegment(ty.traits[0])}`;
    case "anonymous":
    case "associated":
    case "opaque":
    case "fnPtr":
    case "fnDef":
    case "closure":
    case "pattern":
      return "_";
  }
}

function shortArgument(arg: GenericArg): string[] {
  if (arg.kind === "type") return [shortType(arg.ty, true)];
  return arg.kind === "const" ? [shortConstant(arg.text)] : [];
}

function shortConstant(text: string): string {
  return /^\w+$/.test(text) ? text : "_";
}

function lastSegment({ name }: Path): string {
  return name.slice(name.lastIndexOf(":") + 1).replace(/#\d+$/, "");
}
