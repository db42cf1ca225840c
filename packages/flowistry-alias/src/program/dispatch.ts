// Which bodies of the workspace a call may run.
import type { Item } from "./items.js";
import type { Scopes } from "./scope.js";
import { type CrateIndex, isStandard, lastSegment, mayBeEqual, type Type, typesWithin } from "./type.js";

/** A function as a call names it. */
export interface Callee {
  /** As `normalPath` spells it. For a trait's method it is the trait's path and the method's name. */
  readonly path: string;
  /** The type whose trait method it is. */
  readonly self: Type | undefined;
  readonly typeArguments: readonly Type[];
  /** The crate in which it is named. */
  readonly from: CrateIndex;
}

export interface Targets {
  readonly items: readonly Item[];
  /** No code but theirs can run. */
  readonly isComplete: boolean;
}

const OUTSIDE: Targets = { items: [], isComplete: false };

/** `signature` is the type of the result, and then those of the arguments. */
export function targetsOf(scopes: Scopes, callee: Callee, signature: readonly Type[]): Targets {
  if (scopes.items.all.length === 0) return OUTSIDE;
  const fits = (item: Item): boolean => {
    const declared = scopes.of(item)?.signature();
    // The result of an `async fn` or an `impl Trait` differs from impl to impl.
    const isFitting = (type: Type, i: number): boolean =>
      (i === 0 && scopes.items.body(item)?.locals[0].ty.text.includes("Opaque(")) ||
      mayBeEqual(type, signature[i]);
    return !declared || (declared.length === signature.length && declared.every(isFitting));
  };
  const inTrait = callee.self && traitTargets(scopes, callee, callee.self, fits);
  if (inTrait && inTrait.items.length > 0) return inTrait;
  const items = callee.self ? nestedItems(scopes, callee) : namedItems(scopes, callee);
  const fitting = items.length > 1 ? items.filter(fits) : items;
  return { items: fitting, isComplete: fitting.length > 0 };
}

/** Functions, inherent methods, constants and statics. */
export function namedItems(scopes: Scopes, callee: Pick<Callee, "path" | "from">): readonly Item[] {
  const { items } = scopes;
  const { path, from } = callee;
  if (isStandard(path)) return [];
  const [name, owner] = [lastSegment(path), parentOf(path)];
  const types = items.crates[from]?.layouts.has(owner) ? [{ crate: from }] : items.typesAt(from, owner);
  const exact = items.withPath(from, path);
  if (exact.length > 0) return exact;
  const methods = items
    .implItems(name, lastSegment(owner))
    .filter(({ impl, crate }) => !impl?.trait && types.some((it) => it.crate === crate));
  if (methods.length > 0) return methods;
  const free = items.itemsAt(from, path);
  return free.length > 0 ? free : nestedItems(scopes, callee);
}

/** A function declared inside a method is printed below the method's type, not below its `impl`. */
function nestedItems({ items }: Scopes, { path, from }: Pick<Callee, "path" | "from">): Item[] {
  if (!path.includes("::")) return [];
  const ending = `::${lastSegment(parentOf(path))}::${lastSegment(path)}`;
  return items
    .freeItems(lastSegment(path))
    .filter((it) => it.crate === from && it.entry.id.includes("{impl#") && it.path.endsWith(ending));
}

function traitTargets(scopes: Scopes, callee: Callee, self: Type, fits: (item: Item) => boolean): Targets {
  const { items } = scopes;
  const [name, traitPath] = [lastSegment(callee.path), parentOf(callee.path)];
  const isKnown = self.kind !== "unknown" && self.kind !== "dyn";
  // Impls of `Clone` or `Debug` are too many. They are looked at where a value's type is last known.
  if (!isKnown && isStandard(traitPath)) return OUTSIDE;
  const overrides = items
    .implItems(name, isKnown ? (self.crate === undefined ? "" : lastSegment(self.name)) : undefined)
    .filter(({ impl }) => impl?.trait === lastSegment(traitPath) || impl?.self === undefined)
    .filter((item) => self.kind === "dyn" || fits(item));
  const defaults = items.itemsAt(callee.from, callee.path).filter(({ path }) => path.includes("::"));
  const surelyOverrides = (item: Item): boolean => {
    if (self.isOpen || !isKnown) return false;
    const declared = [...typesWithin(scopes.of(item)?.signature() ?? [])];
    const shown = declared.filter((it) => it.kind !== "unknown" && mayBeEqual(it, self));
    // A generic impl may have bounds that the type does not meet, and another impl may keep the default.
    if (shown.length > 0) return defaults.length === 0 || shown.some(({ isOpen }) => !isOpen);
    return defaults.length === 0 && self.crate !== undefined && !isStandard(traitPath);
  };
  if (overrides.some(surelyOverrides)) return { items: overrides, isComplete: true };
  const all = [...overrides, ...defaults];
  const traitCrates = isOwnPath(scopes, callee.from, traitPath)
    ? [callee.from]
    : items.cratesOf(callee.from, traitPath);
  const isClosed =
    traitCrates.length > 0 &&
    (!self.isOpen && isKnown ? true : traitCrates.every((it) => !items.isLibrary(it)));
  return { items: all, isComplete: all.length > 0 && isClosed };
}

/** Whether a path that a crate prints starts in that crate, as far as its items show. */
export function isOwnPath({ items }: Scopes, crate: CrateIndex, path: string): boolean {
  return !path.includes("::") || items.hasBodiesInside(crate, path.slice(0, path.indexOf("::")));
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("::")));
}
