// rustc names an `impl` by its position in a file. People name it by its type and trait.
import { lastSegment, type Rustdoc, type Spelling, withArgs, writePath, writeType } from "./rustdoc-json.js";

export interface DumpedPath {
  readonly id: string;
  /** As in the dump's first line. */
  readonly path: string;
}

const IMPL = /<impl at (.*?):(\d+):(\d+): \d+:\d+>/g;

const TRAIT: Spelling = {
  path: (path, args) => withArgs(lastSegment(path), args),
  parameter: (name) => (name.startsWith("'") ? "" : name),
  leaf: (type) => (type.dyn_trait ? `dyn ${lastSegment(type.dyn_trait.traits[0].trait)}` : "_"),
};
const SELF: Spelling = { ...TRAIT, path: lastSegment };

/** A distinct name for each body, such as `list::List::push` or `<Pos as Debug>::fmt`. */
export function nameBodies(
  bodies: readonly DumpedPath[],
  doc: Rustdoc | undefined,
  dumpOf: (id: string) => string,
): string[] {
  const documented = documentedImpls(doc);
  const owners = new Map<string, string | undefined>();
  const implsAt = new Map<string, Set<string>>();
  const parsed = bodies.map(({ id, path }) => {
    const ends = [...id.matchAll(/\{impl#\d+\}/g)].map((found) => found.index + found[0].length);
    return [...path.matchAll(IMPL)].map(([, file, line, column], i) => {
      const impl = id.slice(0, ends[i]);
      const position = `${file}:${line}:${column}`;
      implsAt.set(position, (implsAt.get(position) ?? new Set()).add(impl));
      return { impl, position, method: id };
    });
  });
  for (const { impl, position, method } of parsed.flat()) {
    if (owners.get(impl) !== undefined) continue;
    // A macro gives all of its impls one position.
    const owner = implsAt.get(position)?.size === 1 ? documented.get(position) : undefined;
    const isMethod = !method.slice(impl.length + 1).includes("-");
    owners.set(impl, owner ?? (isMethod ? receiverType(dumpOf(method)) : undefined));
  }
  const uses = new Map<string, number>();
  return bodies.map(({ path }, index) => {
    let i = 0;
    const name = path.replace(IMPL, () => {
      const { impl } = parsed[index][i++];
      return owners.get(impl) ?? impl.slice(impl.lastIndexOf("{"));
    });
    const count = (uses.get(name) ?? 0) + 1;
    uses.set(name, count);
    return count === 1 ? name : `${name}#${count}`;
  });
}

function documentedImpls(doc: Rustdoc | undefined): Map<string, string | undefined> {
  const impls = new Map<string, string | undefined>();
  // rustdoc counts columns from 0 in older releases.
  const shift = doc && doc.format_version < 45 ? 1 : 0;
  for (const item of Object.values(doc?.index ?? {})) {
    const impl = item?.inner.impl;
    if (!item?.span || !impl || impl.is_synthetic || impl.blanket_impl || impl.items.length === 0) continue;
    const position = `${item.span.filename}:${item.span.begin[0]}:${item.span.begin[1] + shift}`;
    const self = writeType(impl.for, SELF);
    const name = impl.trait ? `<${self} as ${writePath(impl.trait, TRAIT)}>` : self;
    impls.set(position, impls.has(position) ? undefined : name);
  }
  return impls;
}

function receiverType(dump: string): string | undefined {
  if (!dump.includes("\n    debug self => _1;")) return undefined;
  const receiver =
    /^fn .*?\(_1: (?:&'\?\d+ (?:mut )?|\w+::pin::Pin<)*(?:[^\s<>()[\],:]+::)*([\p{L}_][\p{L}\d_]*)[<,)]/mu;
  return receiver.exec(dump)?.[1];
}
