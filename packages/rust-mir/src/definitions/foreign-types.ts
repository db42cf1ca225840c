// Only rustc knows the types of other crates. The toolchain asks it, and this is all that the rest sees.
import type { BuiltInTrait, Layout, Layouts } from "../model/layouts.js";

/** What `$0`, `$1`... stand for in a question. A type's `bounds` are traits of `core`, or a foreign path. */
export type Placeholder =
  | { readonly kind: "lifetime" }
  | { readonly kind: "const"; readonly type: string }
  | { readonly kind: "type"; readonly bounds: readonly string[] };

export interface Answers extends Record<BuiltInTrait, boolean> {
  readonly exists: boolean;
  /** Of a struct only, which takes a third of the time. */
  readonly structLayout: Layout;
  readonly layout: Layout;
  /** With the question's placeholders. */
  readonly derefTarget: string;
  /** The placeholders are taken to hold none. */
  readonly cell: boolean;
  readonly rawPointer: boolean;
  readonly needsDrop: boolean;
}

export interface Question<Asked extends keyof Answers = keyof Answers> {
  readonly asked: Asked;
  /** In Rust's syntax. */
  readonly type: string;
  readonly placeholders: readonly Placeholder[];
}

/** The answer to a question that `ForeignTypes.settle` has yet to put. */
export const PENDING = Symbol("pending");

export interface ForeignTypes {
  /** How another crate names the item that has this path in a body, if the item is foreign. */
  spell(path: string): string | undefined;
  /** `undefined` where rustc could not tell. A new question is only noted, so that many share a run. */
  answer<Asked extends keyof Answers>(question: Question<Asked>): Answers[Asked] | undefined | typeof PENDING;
  hasPending(): boolean;
  /** Puts the noted questions to rustc. */
  settle(): void;
}

const NO_COMPILER: ForeignTypes = {
  spell: () => undefined,
  answer: () => undefined,
  hasPending: () => false,
  settle: () => undefined,
};

// By the crate's layouts, which every copy of a body shares. So a body itself stays plain data.
const registered = new WeakMap<Layouts, ForeignTypes>();

export function registerForeignTypes(layouts: Layouts, foreignTypes: ForeignTypes): void {
  registered.set(layouts, foreignTypes);
}

export function foreignTypesOf(layouts: Layouts): ForeignTypes {
  return registered.get(layouts) ?? NO_COMPILER;
}

/** Repeats a query until it raises no new question. `alongside` adds those that are likely to follow. */
export function settled<T>(foreignTypes: ForeignTypes, query: () => T, alongside?: () => void): T {
  for (;;) {
    const result = query();
    if (!foreignTypes.hasPending()) return result;
    alongside?.();
    foreignTypes.settle();
  }
}
