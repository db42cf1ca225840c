// The bodies and types of the workspace, found by the paths that MIR prints.
import { type Body, DumpError, definitionsOf, LimitError, type Limits } from "@pcg/rust-mir";
import type { BodyEntry, Crate } from "@pcg/rust-mir/toolchain";
import { type CrateIndex, isStandard, lastSegment } from "./type.js";

/** A function, closure, constant or static of the workspace. */
export interface Item {
  readonly crate: CrateIndex;
  readonly entry: BodyEntry;
  /** Without the number that tells namesakes apart. */
  readonly path: string;
  readonly name: string;
  /** Present for an item of an `impl`. `self` and `trait` are last segments; `self` is absent if unknown. */
  readonly impl: { readonly self: string | undefined; readonly trait: string | undefined } | undefined;
}

export interface NamedType {
  readonly crate: CrateIndex;
  readonly path: string;
}

const TRAIT_METHOD = /(?:^|::)<(.+) as ([^<>]+)(?:<.*>)?>::[^:]+$/;

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export class Items {
  readonly all: readonly Item[];
  /** Why a body could not be read, for each that was asked for. */
  readonly failures = new Map<Item, string>();
  private readonly byId = new Map<string, Item>();
  private readonly byPath = new Map<string, Item[]>();
  private readonly byName = new Map<string, Item[]>();
  private readonly bySelf = new Map<string, Item[]>();
  private readonly typesByName = new Map<string, NamedType[]>();
  private readonly parents = new Set<string>();
  private readonly namesakes = new Map<string, number>();
  private traits: Set<string> | undefined;
  private readonly bodies = new Map<Item, Body | undefined>();

  constructor(
    readonly crates: readonly Crate[],
    private readonly limits: Partial<Limits> | undefined,
  ) {
    crates.forEach(({ layouts }, crate) => {
      for (const path of layouts.keys()) append(this.typesByName, lastSegment(path), { crate, path });
    });
    crates.forEach(({ bodies }, crate) => {
      for (const key of bodies.map(({ id }) => `${crate} ${id.slice(id.lastIndexOf("-") + 1)}`))
        this.namesakes.set(key, (this.namesakes.get(key) ?? 0) + 1);
    });
    this.all = crates.flatMap(({ bodies }, crate) =>
      bodies.map((entry) => this.withTrait(itemOf(crate, entry))),
    );
    for (const item of this.all) {
      const { crate, entry, path, name, impl } = item;
      this.byId.set(`${crate} ${entry.id}`, item);
      append(this.byPath, `${crate} ${path}`, item);
      for (const { index } of entry.id.matchAll(/-/g))
        this.parents.add(`${crate} ${entry.id.slice(0, index)}`);
      if (!impl) append(this.byName, name, item);
      else {
        // An impl for `T`, a reference or an alias can be one for any type.
        const self = impl.self !== undefined && this.typesByName.has(impl.self) ? impl.self : "";
        append(this.bySelf, `${self} ${name}`, item);
        append(this.bySelf, `* ${name}`, item);
        if (impl.trait) append(this.bySelf, self, item);
      }
    }
  }

  body(item: Item): Body | undefined {
    if (!this.bodies.has(item)) this.bodies.set(item, this.parse(item));
    return this.bodies.get(item);
  }

  haveStatics(): boolean {
    return this.crates.some((_, crate) => {
      const item = this.all.find((it) => it.crate === crate && this.body(it));
      const body = item && this.body(item);
      return body !== undefined && definitionsOf(body).crateHasStatics !== false;
    });
  }

  withId(crate: CrateIndex, id: string): Item | undefined {
    return this.byId.get(`${crate} ${id}`);
  }

  withPath(crate: CrateIndex, path: string): readonly Item[] {
    return this.byPath.get(`${crate} ${path}`) ?? [];
  }

  /** Whether a module or another item, given by its id, has bodies inside it. */
  hasBodiesInside(crate: CrateIndex, id: string): boolean {
    return this.parents.has(`${crate} ${id}`);
  }

  /** The items of that name outside any `impl`. */
  freeItems(name: string): readonly Item[] {
    return this.byName.get(name) ?? [];
  }

  /** The items of that name in impls that may be for a type, given by its last segment, or in all impls. */
  implItems(name: string, self: string | undefined): readonly Item[] {
    if (self === undefined) return this.bySelf.get(`* ${name}`) ?? [];
    const own = self === "" ? [] : (this.bySelf.get(`${self} ${name}`) ?? []);
    return [...own, ...(this.bySelf.get(` ${name}`) ?? [])];
  }

  /** The methods of trait impls for a type of that name. Without a name, those for no type of the workspace. */
  traitMethodsOf(self = ""): readonly Item[] {
    return this.bySelf.get(self) ?? [];
  }

  /** Whether the workspace declares a trait of that name. Code outside it cannot call such a trait's methods. */
  isOwnTrait(name: string): boolean {
    if (!this.traits) {
      this.traits = new Set();
      const impls = new Map(
        this.all.filter(({ impl }) => impl?.trait).map((it) => [`${it.crate} ${it.impl?.trait}`, it]),
      );
      for (const item of impls.values()) {
        const body = this.body(item);
        const path = body && definitionsOf(body).enclosingImpl?.trait?.name;
        const isOwn =
          path !== undefined &&
          (!path.includes("::") ||
            this.hasBodiesInside(item.crate, path.split("::")[0]) ||
            this.cratesOf(item.crate, path).length > 0);
        if (isOwn) this.traits.add(lastSegment(path));
      }
    }
    return this.traits.has(name);
  }

  /** A library has callers and trait impls that the workspace does not show. */
  isLibrary(crate: CrateIndex): boolean {
    return this.withPath(crate, "main").length === 0;
  }

  /** The other crates that a path starts in. A binary can have the name of its package's library. */
  cratesOf(from: CrateIndex, path: string): CrateIndex[] {
    const first = path.slice(0, Math.max(0, path.indexOf("::")));
    const named = this.crates.flatMap(({ name }, crate) => (name === first && crate !== from ? [crate] : []));
    const libraries = named.filter((crate) => this.isLibrary(crate));
    return libraries.length > 0 ? libraries : named;
  }

  /** The types of the workspace that a path in another crate may mean. */
  typesAt(from: CrateIndex, path: string): NamedType[] {
    return this.throughReexports(from, path, this.typesByName.get(lastSegment(path)) ?? []);
  }

  /** The free functions, constants, statics and default methods that a path may mean. */
  itemsAt(from: CrateIndex, path: string): readonly Item[] {
    if (isStandard(path)) return [];
    const own = this.withPath(from, path).filter(({ impl }) => !impl);
    return own.length > 0 ? own : this.throughReexports(from, path, this.freeItems(lastSegment(path)));
  }

  /** `store::Db` may be defined as `db::Db` in `store`, or in a crate that `store` re-exports. */
  private throughReexports<T extends NamedType>(
    from: CrateIndex,
    path: string,
    namesakes: readonly T[],
  ): T[] {
    const crates = namesakes.length > 0 ? this.cratesOf(from, path) : [];
    if (crates.length === 0) return [];
    const inCrate = namesakes.filter(({ crate }) => crates.includes(crate));
    const exact = inCrate.filter((it) => it.path === path.slice(path.indexOf("::") + 2));
    if (exact.length > 0) return exact;
    return inCrate.length > 0
      ? inCrate
      : namesakes.filter(({ crate }) => crate !== from && this.isLibrary(crate));
  }

  /** Where one macro writes several impls, a method's name leaves out its trait. */
  private withTrait(item: Item): Item {
    const { impl, crate } = item;
    if (!impl || impl.trait || this.namesakes.get(`${crate} ${item.name}`) === 1) return item;
    const body = this.parse(item);
    this.failures.delete(item);
    const trait = body && definitionsOf(body).enclosingImpl?.trait;
    return trait ? { ...item, impl: { ...impl, trait: lastSegment(trait.name) } } : item;
  }

  private parse(item: Item): Body | undefined {
    if (item.entry.rejections || item.entry.unchecked) {
      this.failures.set(item, "rustc rejects it");
      return undefined;
    }
    try {
      return this.crates[item.crate].body(item.entry, this.limits);
    } catch (error) {
      if (!(error instanceof DumpError || error instanceof LimitError)) throw error;
      this.failures.set(item, error.message);
      return undefined;
    }
  }
}

function itemOf(crate: CrateIndex, entry: BodyEntry): Item {
  const path = entry.name.replace(/#\d+$/, "");
  const name = lastSegment(path);
  if (!/\{impl#\d+\}-[^-]+$/.test(entry.id)) return { crate, entry, path, name, impl: undefined };
  const [, self = lastSegment(path.slice(0, -name.length - 2)), trait] = TRAIT_METHOD.exec(path) ?? [];
  const impl = {
    self: self.startsWith("{") ? undefined : self.replace(/<.*/, ""),
    trait: trait && lastSegment(trait),
  };
  return { crate, entry, path, name, impl };
}
