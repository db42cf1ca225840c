// Code of the workspace that unseen code may call: the closures, functions and trait impls of the types
// that it is handed. `names.sort()` may call `<Name as Ord>::cmp`, and a `Box<dyn Fn>` its closure.
import type { Item } from "../program/items.js";
import type { Program } from "../program/program.js";
import { lastSegment, mayBeEqual, type Type, typesWithin } from "../program/type.js";

const FORMATTING = /^(?:Debug|Display|Binary|Octal|Pointer|(?:Lower|Upper)(?:Hex|Exp))$/;
const OPERATORS = /^(?:Add|Sub|Mul|Div|Rem|Bit(?:And|Or|Xor)|Sh[lr])(?:Assign)?$|^(?:Neg|Not)$/;
const OTHER_STD_TRAITS = new Set(
  `AsMut AsRef Borrow BorrowMut BufRead BuildHasher Clone Default Deref DerefMut DoubleEndedIterator Drop Error
  ExactSizeIterator Extend From FromIterator FromStr Future GlobalAlloc Hash Hasher Index IndexMut Into IntoFuture
  IntoIterator Iterator Ord PartialEq PartialOrd Product RangeBounds Read Seek Sum Termination ToOwned
  ToSocketAddrs ToString TryFrom TryInto Wake Write`.split(/\s+/),
);
const PRINTS = /fmt|to_string|unwrap|expect|assert|panic|error|Error/;

export function isStdTrait(trait: string): boolean {
  return OTHER_STD_TRAITS.has(trait) || FORMATTING.test(trait) || OPERATORS.test(trait);
}

/** The traits whose methods a function of the standard library may call. */
export function traitsCalledByStd(path: string): (trait: string) => boolean {
  const prints = PRINTS.test(path);
  if (path.startsWith("std::fmt::rt::"))
    return (trait) =>
      FORMATTING.test(trait) && (!/new_(?:display|debug)$/.test(path) || path.endsWith(trait.toLowerCase()));
  return (trait) => isStdTrait(trait) && (prints || !FORMATTING.test(trait));
}

export interface Callbacks {
  /** Closures, coroutines and functions. */
  readonly values: readonly Type[];
  readonly methods: readonly Item[];
}

export function callbacksOf(
  program: Program,
  types: readonly Type[],
  mayCall: (trait: string) => boolean,
): Callbacks {
  const { items, scopes, contents } = program;
  const values: Type[] = [];
  const methods = new Set<Item>();
  const reached = new Set(types);
  const owned = new Set<Type>();
  const addMethods = (
    type: Type,
    candidates: readonly Item[],
    isWanted: (trait: string) => boolean,
  ): void => {
    for (const item of candidates) {
      if (!isWanted(item.impl?.trait ?? "") || methods.has(item)) continue;
      const signature = scopes.of(item)?.signature() ?? [];
      const own = [...typesWithin(signature)].filter(
        (it) => it.crate !== undefined && lastSegment(it.name) === lastSegment(type.name),
      );
      if (
        own.length > 0 ? !own.some((it) => mayBeEqual(it, type)) : item.impl?.self !== lastSegment(type.name)
      )
        continue;
      methods.add(item);
      // `into_iter` hands out an iterator, whose methods are called in turn.
      if (signature[0] && item.impl?.trait?.startsWith("Into")) reached.add(signature[0]);
    }
  };
  for (const type of reached) {
    if (type.kind === "closure" || type.kind === "function") values.push(type);
    else for (const arg of type.args) reached.add(arg);
    if (type.kind !== "named" || type.crate === undefined) continue;
    // `impl From<Name> for String` is no impl for `Name`, but is called for it.
    addMethods(
      type,
      [...items.traitMethodsOf(lastSegment(type.name)), ...items.traitMethodsOf()],
      (it) => it !== "Drop" && mayCall(it),
    );
  }
  if (mayCall("Drop")) for (const type of types) owned.add(type);
  for (const type of owned) {
    if (!contents.needsDrop(type) && !(type.kind === "reference" && type.mutable)) continue;
    if (type.crate !== undefined && type.kind === "named")
      addMethods(type, items.traitMethodsOf(lastSegment(type.name)), (it) => it === "Drop");
    for (const inner of contents.partsOf(type)?.map((part) => part.type) ?? type.args)
      if (inner.depth < 24) owned.add(inner);
  }
  return { values, methods: [...methods] };
}
