// rustc names an `impl` by its position in a file. People name it by its type and trait.
import { readImpl } from "./declarations.js";
import { type Item, type ItemTree, idOf } from "./items.js";
import { itemIdOf } from "./own-types.js";
import { withArguments } from "./templates.js";
import { UnknownSyntaxError, type WrittenPath, type WrittenType } from "./written-types.js";

export interface DumpedPath {
  readonly id: string;
  /** As in the dump's first line. */
  readonly path: string;
}

const IMPL_POSITION = /<impl at (.*?:\d+:\d+): \d+:\d+>/g;
/** An impl in a body's id, and the item of it that follows. */
const IMPL_SEGMENT = /(\{impl#\d+\})(?=(-[^-]*|$))/g;

/** A distinct name for each body, such as `list::List::push` or `<Pos as Debug>::fmt`. */
export function nameBodies(bodies: readonly DumpedPath[], tree: ItemTree): string[] {
  const implsByMember = new Map<string, Item | undefined>();
  for (const item of tree.all) {
    if (item.owner?.kind !== "impl") continue;
    // Impls in two closures of one function can have the same id here.
    const id = idOf(item);
    implsByMember.set(id, implsByMember.has(id) ? undefined : item.owner);
  }
  const implsAt = new Map<string, Set<string>>();
  const mentions = bodies.map(({ id, path }) => {
    const segments = [...id.matchAll(IMPL_SEGMENT)];
    return [...path.matchAll(IMPL_POSITION)].map(([, position], i) => {
      const { 1: segment, 2: member, index } = segments[i];
      const implId = id.slice(0, index) + segment;
      implsAt.set(position, (implsAt.get(position) ?? new Set()).add(implId));
      return { segment, position, impl: implsByMember.get(itemIdOf(implId + member)) };
    });
  });
  const implNames = new Map<Item, string | undefined>();
  const uses = new Map<string, number>();
  return bodies.map(({ path }, index) => {
    let i = 0;
    const name = path.replace(IMPL_POSITION, () => {
      const { segment, position, impl } = mentions[index][i++];
      if (impl && !implNames.has(impl))
        implNames.set(impl, nameImpl(impl, implsAt.get(position)?.size !== 1));
      return (impl && implNames.get(impl)) ?? segment;
    });
    const count = (uses.get(name) ?? 0) + 1;
    uses.set(name, count);
    return count === 1 ? name : `${name}#${count}`;
  });
}

function nameImpl(impl: Item, isFromRepeatedMacro: boolean): string | undefined {
  try {
    const { trait, self } = readImpl(impl);
    // Scripts rely on these names: where a macro writes many impls, a method goes by its receiver alone.
    const receiver = self.kind === "ref" ? self.target : self;
    if (isFromRepeatedMacro && receiver.kind === "path" && impl.children.some(takesSelf)) {
      return receiver.path.names.at(-1);
    }
    return trait ? `<${shortType(self, false)} as ${shortPath(trait, true)}>` : shortType(self, false);
  } catch (error) {
    if (error instanceof UnknownSyntaxError) return undefined;
    throw error;
  }
}

function takesSelf({ hasBody, tokens }: Item): boolean {
  return hasBody && tokens.some((token, i) => token === "self" && tokens[i + 1] !== "::");
}

/** Without modules and lifetimes. */
function shortType(type: WrittenType, keepsArguments: boolean): string {
  const write = (inner: WrittenType): string => shortType(inner, keepsArguments);
  switch (type.kind) {
    case "path":
      return shortPath(type.path, keepsArguments);
    case "never":
      return "!";
    case "ref":
      return `&${type.mutable ? "mut " : ""}${write(type.target)}`;
    case "rawPtr":
      return `*${type.mutable ? "mut" : "const"} ${write(type.target)}`;
    case "tuple":
      return `(${type.fields.map(write).join(", ")}${type.fields.length === 1 ? "," : ""})`;
    case "sequence":
      return `[${write(type.element)}${type.length ? `; ${shortConstant(type.length)}` : ""}]`;
    case "dyn":
      return `dyn ${type.bounds.traits[0]?.names.at(-1)}`;
    case "qualified":
    case "impl":
    case "fn":
      return "_";
  }
}

function shortPath(path: WrittenPath, keepsArguments: boolean): string {
  const args = (keepsArguments && !path.parenthesised ? path.arguments : []).flatMap((argument) => {
    if (argument.kind === "type") return [shortType(argument.type, true)];
    return argument.kind === "const" ? [shortConstant(argument.tokens)] : [];
  });
  return withArguments(path.names.at(-1) as string, args);
}

function shortConstant(tokens: readonly string[]): string {
  return /^\((\w+)\)$/.exec(tokens.join(""))?.[1] ?? "_";
}
