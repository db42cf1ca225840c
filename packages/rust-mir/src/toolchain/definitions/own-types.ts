// All that is kept of a crate's expanded source: its types, and what each body has in scope.
import {
  ANY_IMPL,
  type ImplLayout,
  type Layout,
  type ScopedLayout,
  type TypeParameter,
  type TypeScope,
} from "../../model/layouts.js";
import { type Item, type ItemTree, idOf } from "./items.js";
import { LayoutReader } from "./layouts.js";
import type { Resolver } from "./resolve.js";
import { printedPath, TemplateWriter } from "./templates.js";
import { ParameterReader } from "./type-parameters.js";
import { UnknownSyntaxError } from "./written-types.js";

export interface OwnTypes {
  /** The types that one path names throughout the crate. */
  readonly layouts: readonly [string, Layout][];
  /** The others, by the id of the function that they are in: those in methods, and those with a namesake. */
  readonly localLayouts: readonly [string, ScopedLayout[]][];
  /** By the id of the function or constant. */
  readonly parameters: readonly [string, readonly TypeParameter[]][];
}

const ANONYMOUS_SEGMENT = /-\{(?:closure|constant|synthetic)#\d+\}/g;

/** Reports each item whose syntax it does not know, and leaves what that item declares unknown. */
export function readOwnTypes(
  tree: ItemTree,
  resolver: Resolver,
  unread: (item: Item, why: string) => void,
): OwnTypes {
  const attempt = <T>(item: Item, read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof UnknownSyntaxError)) throw error;
      unread(item, error.message);
      return undefined;
    }
  };
  const constants = new Set(tree.all.filter((item) => item.kind === "const").map((item) => item.name));
  const writer = new TemplateWriter(resolver, constants);
  const reader = new LayoutReader(resolver, writer);
  const impls = new Map<Item, ImplLayout[]>();
  for (const item of tree.all) {
    const found = item.kind === "impl" ? attempt(item, () => reader.impl(item)) : undefined;
    if (found) append(impls, found.type, found.impl);
  }
  const byPath = new Map<string, { item: Item; layout: Layout }[]>();
  for (const item of tree.all) {
    const { kind } = item;
    if (kind !== "struct" && kind !== "enum" && kind !== "union") continue;
    const layout = attempt(item, () => reader.layout({ ...item, kind }, impls.get(item) ?? []));
    if (layout) append(byPath, printedPath(item), { item, layout });
  }
  const layouts: [string, Layout][] = [];
  const localLayouts = new Map<string, ScopedLayout[]>();
  for (const [path, namesakes] of byPath) {
    for (const { item, layout } of namesakes) {
      const home = enclosingCode(item);
      const isCrateWide = !home || (namesakes.length === 1 && !path.startsWith(ANY_IMPL));
      if (isCrateWide) layouts.push([path, layout]);
      else append(localLayouts, idOf(home), { path, layout });
    }
  }
  const parameterReader = new ParameterReader(resolver, writer);
  const parameters = new Map<string, TypeParameter[]>();
  for (const item of tree.all) {
    if (!item.hasBody) continue;
    for (const parameter of attempt(item, () => parameterReader.parametersOf(item)) ?? []) {
      append(parameters, idOf(item), parameter);
    }
  }
  return { layouts, localLayouts: [...localLayouts], parameters: [...parameters] };
}

/** A body's id as `idOf` gives that of its item. */
export function itemIdOf(bodyId: string): string {
  return bodyId.replace(ANONYMOUS_SEGMENT, "");
}

export class TypeScopes {
  private readonly localLayouts: ReadonlyMap<string, readonly ScopedLayout[]>;
  private readonly parameters: ReadonlyMap<string, readonly TypeParameter[]>;

  constructor(types: OwnTypes) {
    this.localLayouts = new Map(types.localLayouts);
    this.parameters = new Map(types.parameters);
  }

  of(bodyId: string): TypeScope | undefined {
    const id = itemIdOf(bodyId);
    const segments = id.split("-");
    const layouts = segments.flatMap(
      (_, last) => this.localLayouts.get(segments.slice(0, last + 1).join("-")) ?? [],
    );
    const parameters = this.parameters.get(id) ?? [];
    return layouts.length + parameters.length > 0 ? { parameters, layouts } : undefined;
  }
}

function enclosingCode({ owner }: Item): Item | undefined {
  return !owner || owner.hasBody ? owner : enclosingCode(owner);
}

function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}
