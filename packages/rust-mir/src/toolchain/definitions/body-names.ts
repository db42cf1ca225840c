// rustc names an `impl` by its position in a file. People name it by its type and trait.
import { type Item, type ItemTree, idOf } from "./items.js";
import { itemIdOf } from "./own-types.js";

export interface DumpedPath {
  readonly id: string;
  /** As in the dump's first line. */
  readonly path: string;
}

const IMPL_POSITION = /<impl at (.*?:\d+:\d+): \d+:\d+>/g;
/** An impl in a body's id, and the item of it that follows. */
const IMPL_SEGMENT = /(\{impl#\d+\})(?=(-[^-]*|$))/g;

/** A distinct name for each body, such as `list::List::push` or `<Pos as Debug>::fmt`. */
export function nameBodies(
  bodies: readonly DumpedPath[],
  tree: ItemTree,
  nameImpl: (impl: Item, isFromRepeatedMacro: boolean) => string | undefined,
): string[] {
  const implsByMember = new Map<string, Item | undefined>();
  for (const item of tree.all) {
    const impl = item.kind === "impl" ? item : item.owner;
    if (impl?.kind !== "impl") continue;
    // Impls in two closures of one function can have the same id here.
    const id = idOf(item);
    implsByMember.set(id, implsByMember.has(id) ? undefined : impl);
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
