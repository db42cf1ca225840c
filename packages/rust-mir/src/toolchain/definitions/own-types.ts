// All that is kept of a crate's expanded source: its types, and what each body has in scope.
import {
  ANY_IMPL,
  type ImplHeader,
  type ImplLayout,
  type Layout,
  type ScopedLayout,
  type TypeParameter,
  type TypeScope,
} from "../../model/layouts.js";
import type { ImplHeaders } from "./impl-headers.js";
import { enclosingCode, type Item, type ItemTree, idOf } from "./items.js";
import { LayoutReader } from "./layouts.js";
import type { Resolver } from "./resolve.js";
import { printedPath, type TemplateWriter } from "./templates.js";
import { ParameterReader } from "./type-parameters.js";

export interface OwnTypes {
  /** The types that one path names throughout the crate. */
  readonly layouts: readonly [string, Layout][];
  /** The others, by the id of the function that they are in: those in methods, and those with a namesake. */
  readonly localLayouts: readonly [string, ScopedLayout[]][];
  /** By the id of the function or constant. */
  readonly parameters: readonly [string, readonly TypeParameter[]][];
  /** By the impl's id. Impls in two closures of one function can share it, and are left out. */
  readonly impls: readonly [string, ImplHeader][];
  /** Absent if the crate could not be read. */
  readonly hasStatics: boolean | undefined;
}

/** `~2` marks the second of two bodies that rustc gives one path. */
const ANONYMOUS_SEGMENT = /-\{(?:closure|constant|synthetic)#\d+\}|~\d+/g;

/** Reads a declaration. One whose syntax is not known is reported, and gives nothing. */
export type Attempt = <T>(item: Item, read: () => T) => T | undefined;

export function readOwnTypes(
  tree: ItemTree,
  resolver: Resolver,
  writer: TemplateWriter,
  headers: ImplHeaders,
  attempt: Attempt,
): OwnTypes {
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
  return {
    layouts,
    localLayouts: [...localLayouts],
    parameters: [...parameters],
    impls: headersById(tree, (impl) => attempt(impl, () => headers.resolved(impl))),
    hasStatics: tree.all.length === 0 ? undefined : tree.all.some(({ kind }) => kind === "static"),
  };
}

function headersById(
  tree: ItemTree,
  headerOf: (impl: Item) => ImplHeader | undefined,
): [string, ImplHeader][] {
  const byId = new Map<string, Item[]>();
  for (const item of tree.all) {
    if (item.kind === "impl" && item.children.some((child) => child.hasBody)) append(byId, idOf(item), item);
  }
  return [...byId].flatMap(([id, impls]) => {
    const header = impls.length === 1 ? headerOf(impls[0]) : undefined;
    return header ? [[id, header]] : [];
  });
}

/** A body's id as `idOf` gives that of its item. */
export function itemIdOf(bodyId: string): string {
  return bodyId.replace(ANONYMOUS_SEGMENT, "");
}

export class TypeScopes {
  private readonly localLayouts: ReadonlyMap<string, readonly ScopedLayout[]>;
  private readonly parameters: ReadonlyMap<string, readonly TypeParameter[]>;
  private readonly impls: ReadonlyMap<string, ImplHeader>;

  constructor(private readonly types: OwnTypes) {
    this.impls = new Map(types.impls);
    this.localLayouts = new Map(types.localLayouts);
    this.parameters = new Map(types.parameters);
  }

  of(bodyId: string): TypeScope {
    const id = itemIdOf(bodyId);
    const segments = id.split("-");
    const layouts = segments.flatMap(
      (_, last) => this.localLayouts.get(segments.slice(0, last + 1).join("-")) ?? [],
    );
    return {
      parameters: this.parameters.get(id) ?? [],
      layouts,
      impl: this.impls.get(segments.slice(0, -1).join("-")),
      crateHasStatics: this.types.hasStatics,
    };
  }
}

function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}
