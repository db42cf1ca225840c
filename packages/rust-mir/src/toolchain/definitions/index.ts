// What a crate declares, as opposed to what its bodies do. The rest of the toolchain imports only this file.
import { registerForeignTypes, settled } from "../../definitions/foreign-types.js";
import { DumpError } from "../../model/errors.js";
import type { Layout, Layouts, TypeScope } from "../../model/layouts.js";
import type { Compilation } from "../programs/compilation.js";
import { type DumpedPath, nameBodies } from "./body-names.js";
import { type DeclaredItem, declaredItems } from "./declared-items.js";
import { expand, optionValues } from "./expand.js";
import { directDependencies, SYSROOT_CRATES } from "./extern-crates.js";
import { ImplHeaders } from "./impl-headers.js";
import { type ItemTree, idOf, readItems } from "./items.js";
import { type Attempt, type OwnTypes, readOwnTypes, TypeScopes } from "./own-types.js";
import { ProbedTypes } from "./probed-types.js";
import { Resolver } from "./resolve.js";
import { printedPath, TemplateWriter } from "./templates.js";
import { type AttributedItems, attributedItems } from "./tool-attributes.js";
import { UnknownSyntaxError } from "./written-types.js";

export type { DeclaredItem } from "./declared-items.js";
export { optionValues } from "./expand.js";
export { SpanTexts } from "./span-texts.js";
export type { AttributedFunction } from "./tool-attributes.js";

/** The JSON that a unit keeps in the cache. */
export interface StoredDefinitions extends OwnTypes {
  /** The path of each `extern crate` item, and the crate that it names. */
  readonly externCrateItems: readonly (readonly [string, string])[];
}

export interface Definitions {
  readonly stored: StoredDefinitions;
  readonly warnings: readonly string[];
  /** A distinct name for each body. */
  nameBodies(bodies: readonly DumpedPath[]): string[];
  /** Every item after its parent. There are none if rustc could not parse the crate. */
  items(): readonly DeclaredItem[];
}

/** The types of an open crate. `definitionsOf` reaches those of other crates through `layouts`. */
export interface CrateTypes {
  readonly layouts: Layouts;
  scopeOf(bodyId: string): TypeScope;
}

/** Runs beside the rustc that dumps. */
export async function readDefinitions(compilation: Compilation, signal?: AbortSignal): Promise<Definitions> {
  const expanded = await expand(compilation, signal);
  const tree = readItems(expanded);
  const externCrateItems = tree.all
    .filter(({ kind, tokens }) => kind === "crate" && tokens[0] !== "self")
    .map((item) => [printedPath(item), item.tokens[0]] as const);
  const { crates, resolver, writer } = namesIn(tree, compilation);
  const warnings: string[] = [];
  const attempt: Attempt = (item, read) => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof UnknownSyntaxError || error instanceof DumpError)) throw error;
      warnings.push(
        `cannot read the declaration of ${idOf(item).replaceAll("-", "::")} in ${compilation.crate}: ${error.message}`,
      );
      return undefined;
    }
  };
  const headers = new ImplHeaders(resolver, writer);
  const types = readOwnTypes(tree, resolver, writer, headers, attempt);
  const layouts = markSharedPaths(types.layouts, crates, new ProbedTypes(compilation, externCrateItems));
  return {
    stored: { ...types, layouts, externCrateItems },
    warnings,
    nameBodies: (bodies) =>
      nameBodies(bodies, tree, (impl, isRepeated) => attempt(impl, () => headers.name(impl, isRepeated))),
    items: () => declaredItems(tree, expanded),
  };
}

export async function readToolAttributes(
  compilation: Compilation,
  tool: string,
  signal: AbortSignal | undefined,
): Promise<AttributedItems> {
  const expanded = await expand(compilation, signal);
  const tree = readItems(expanded);
  return attributedItems(expanded, tree, namesIn(tree, compilation).writer, tool);
}

function namesIn(
  tree: ItemTree,
  compilation: Compilation,
): { crates: Set<string>; resolver: Resolver; writer: TemplateWriter } {
  const crates = new Set([...SYSROOT_CRATES, ...directDependencies(compilation).keys()]);
  const isEdition2015 = (optionValues(compilation.args, "--edition")[0] ?? "2015") === "2015";
  const resolver = new Resolver(tree, crates, isEdition2015);
  const constants = new Set(tree.all.filter((item) => item.kind === "const").map((item) => item.name));
  const writer = new TemplateWriter(resolver, constants);
  return { crates, resolver, writer };
}

/** Called in each thread that opens a crate, with what `readDefinitions` stored and was given. */
export function openTypes(stored: StoredDefinitions, compilation: Compilation): CrateTypes {
  const layouts = new Map(stored.layouts);
  registerForeignTypes(layouts, new ProbedTypes(compilation, stored.externCrateItems));
  const scopes = new TypeScopes(stored);
  return { layouts, scopeOf: (bodyId) => scopes.of(bodyId) };
}

/** rustc prints `log::Level` both for a type in `mod log` and for one in the crate `log`. */
function markSharedPaths(
  layouts: OwnTypes["layouts"],
  crates: ReadonlySet<string>,
  foreignTypes: ProbedTypes,
): [string, Layout][] {
  return settled(foreignTypes, () =>
    layouts.map(([path, layout]) => {
      const type = crates.has(path.split("::")[0]) ? foreignTypes.spell(path) : undefined;
      const sharesPath =
        type !== undefined && foreignTypes.answer({ asked: "exists", type, placeholders: [] }) !== false;
      return [path, sharesPath ? { ...layout, sharesPath } : layout];
    }),
  );
}
