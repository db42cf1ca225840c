// Draws seeded questions from a package: a statement, and a place that can be named just before it.
import { isAbsolute, resolve } from "node:path";
import { type Can, Explainer } from "@pcg/pcg-explain";
import {
  definitionsOf,
  isStatement,
  type Location,
  locate,
  PlaceError,
  type Position,
  readWrittenPlace,
  type SourceFile,
  type SourceMap,
  type SyntaxNode,
} from "@pcg/rust-mir";
import { type Crate, readSource, sourceMapsAt } from "@pcg/rust-mir/toolchain";
import type { Random } from "../random.js";

export interface Question {
  /** Relative to the package. */
  readonly file: string;
  readonly position: Position;
  /** As Rust accepts it, such as `(*self).items[0]`. */
  readonly place: string;
  /** The lines of the outermost function around it. */
  readonly lines: readonly [first: number, last: number];
  /** A loop is around the statement, but not around the variable's declaration. */
  readonly isInLoop: boolean;
  readonly can: Can;
  /** pcg's reasons, to print beside a disagreement. */
  readonly why: string;
}

export interface Site {
  readonly crate: Crate;
  readonly source: SourceFile;
  readonly statement: SyntaxNode;
}

function ancestorsOf(node: SyntaxNode): SyntaxNode[] {
  return node.parent ? [node.parent, ...ancestorsOf(node.parent)] : [];
}

/** The statements before which another can be written, from each file once. */
export async function sitesOf(crates: readonly Crate[]): Promise<Site[]> {
  const sites: Site[] = [];
  const seen = new Set<string>();
  for (const crate of crates) {
    for (const name of new Set(crate.bodies.flatMap(({ span }) => span?.file ?? []))) {
      const path = resolve(crate.root, name);
      const isForeign = isAbsolute(name) && !path.startsWith(crate.root);
      const source = isForeign || seen.has(path) ? undefined : await readSource(crate, name);
      seen.add(path);
      const visit = (node: SyntaxNode): void => {
        if (!source || node.type === "macro_definition") return;
        if (isStatement(node) && canPrecede(node, source)) sites.push({ crate, source, statement: node });
        node.children.forEach(visit);
      };
      if (source) visit(source.root);
    }
  }
  return sites;
}

function canPrecede(statement: SyntaxNode, { lines }: SourceFile): boolean {
  const around = ancestorsOf(statement);
  const siblings = around[0].children;
  const item = around.find(({ type }) => type.endsWith("_item"));
  const hasAttribute =
    siblings.slice(0, siblings.indexOf(statement)).findLast(({ type }) => !type.endsWith("comment"))?.type ===
    "attribute_item";
  // In a macro's arguments, the `{ name }` of a pattern looks like a block.
  const isSurelyBlock =
    !around.some(({ type }) => type === "macro_invocation") ||
    siblings.some((it) => it.children.at(-1)?.type === ";");
  const isConstant =
    item?.type !== "function_item" || /\bconst (?:unsafe )?fn\b/.test(lines[item.start.line - 1]);
  return !/_item$|^use_|^macro_def/.test(statement.type) && !hasAttribute && isSurelyBlock && !isConstant;
}

const functions = new WeakMap<SyntaxNode, { maps: SourceMap[]; explainer: Explainer }>();

export function outermostFunction(statement: SyntaxNode): SyntaxNode {
  return ancestorsOf(statement).findLast(({ type }) => type === "function_item") ?? statement;
}

/** Nothing if the statement was not compiled, or no variable is in scope. */
export async function askAt(
  { crate, source, statement }: Site,
  random: Random,
): Promise<Question | undefined> {
  const position = statement.start;
  const item = ancestorsOf(statement).find(({ type }) => type === "function_item") ?? statement;
  let known = functions.get(item);
  if (!known) {
    const maps = (await sourceMapsAt(crate, resolve(crate.root, source.name), position)).map(
      ({ map }) => map,
    );
    known = { maps, explainer: new Explainer(maps) };
    functions.set(item, known);
  }
  const { maps, explainer } = known;
  const location = locate(maps, position);
  const variables = location?.isExact ? location.map.variablesAt(location.point, position) : [];
  if (!location || variables.length === 0) return undefined;
  // The variables declared last are the likeliest to be borrowed or moved.
  const variable = random.pick([...variables, ...variables.slice(-3)]);
  let place = variable.name;
  for (let depth = random.below(3); depth > 0; depth--) {
    const parts = partsOf(location, place);
    if (parts.length > 0) place = random.pick(parts);
  }
  const { can, reasons, restrictions } = explainer.explain(location, place);
  const around = ancestorsOf(statement);
  const outermost = outermostFunction(statement);
  const declared = variable.declaration.span?.line ?? 0;
  return {
    file: source.name,
    position,
    place,
    lines: [outermost.start.line, outermost.end.line],
    isInLoop: around.some(
      ({ type, start }) => /^(?:loop|while|for)_expression$/.test(type) && declared < start.line,
    ),
    can,
    why: [...reasons, ...restrictions].map(({ message }) => message).join("; "),
  };
}

/** The fields, the target and the elements of a place, also through references and smart pointers. */
function partsOf(location: Location, place: string): string[] {
  const definitions = definitionsOf(location.map.body);
  const base = place.startsWith("*") ? `(${place})` : place;
  const parts = [`*${place}`];
  let { ty } = readWrittenPlace(location, place);
  for (let hops = 0; ty && hops < 4; hops++) {
    const definition = ty.kind === "named" ? definitions.of(ty) : undefined;
    const fields =
      definition?.kind === "struct"
        ? definition.variants[0].fields.filter((it) => definition.own || it.public)
        : [];
    parts.push(...fields.map(({ name }) => `${base}.${name}`));
    if (ty.kind === "tuple") parts.push(...ty.fields.map((_, index) => `${base}.${index}`));
    if (ty.kind === "slice" || ty.kind === "array") parts.push(`${base}[0]`);
    ty = ty.kind === "ref" ? ty.target : definitions.derefTarget(ty);
  }
  return parts.filter((part) => {
    try {
      readWrittenPlace(location, part);
      return true;
    } catch (error) {
      if (error instanceof PlaceError) return false;
      throw error;
    }
  });
}
