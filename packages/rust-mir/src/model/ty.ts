/** A region variable of one body: `'?7` is 7. */
export type Region = number;

/** rustc numbers `'static` first in every body. */
export const STATIC_REGION: Region = 0;

export type GenericArg =
  | { readonly kind: "type"; readonly ty: Ty }
  /** `region` is absent for a bound or erased lifetime. */
  | { readonly kind: "lifetime"; readonly region: Region | undefined; readonly text: string }
  | { readonly kind: "const"; readonly text: string }
  | { readonly kind: "binding"; readonly name: string; readonly value: GenericArg };

/** An item's path without its generic arguments, and the arguments of all its segments. */
export interface Path {
  readonly name: string;
  readonly args: readonly GenericArg[];
  /** `T` in `<T as Trait>::item`. */
  readonly self: Ty | undefined;
  /** How many of `args` belong to segments before the last. */
  readonly inherited?: number;
}

/** @internal `U` in `List<T>::push::Local<U>`, a type that is defined in a method. */
export function ownArguments({ args, inherited }: Path): readonly GenericArg[] {
  return inherited ? args.slice(inherited) : args;
}

export interface Signature {
  readonly inputs: readonly Ty[];
  /** Absent for `()`. */
  readonly output: Ty | undefined;
}

export type TyShape =
  | { readonly kind: "primitive" }
  | {
      readonly kind: "ref";
      readonly region: Region | undefined;
      readonly mutable: boolean;
      readonly target: Ty;
    }
  | { readonly kind: "rawPtr"; readonly mutable: boolean; readonly target: Ty }
  | { readonly kind: "tuple"; readonly fields: readonly Ty[] }
  | { readonly kind: "array"; readonly element: Ty; readonly length: string }
  | { readonly kind: "slice"; readonly element: Ty }
  /** A struct, enum, union, foreign type or type parameter: rustc prints them alike. */
  | { readonly kind: "named"; readonly path: Path }
  /** An `impl Trait` parameter. */
  | { readonly kind: "anonymous" }
  | { readonly kind: "associated"; readonly path: Path }
  | { readonly kind: "opaque"; readonly path: Path }
  | { readonly kind: "dyn"; readonly traits: readonly Path[]; readonly region: Region | undefined }
  | { readonly kind: "fnPtr"; readonly signature: Signature }
  | { readonly kind: "fnDef"; readonly signature: Signature; readonly path: Path }
  /** A closure, coroutine or async closure. */
  | { readonly kind: "closure"; readonly path: Path; readonly captures: readonly Ty[] }
  | { readonly kind: "pattern"; readonly base: Ty };

export type Ty = TyShape & {
  /** As rustc printed it. */
  readonly text: string;
  /** The distinct regions that it mentions, in order. */
  readonly regions: readonly Region[];
};

/** What the type holds if it is a `Box`. Its name does not settle that: `Places.deref` does. */
export function boxContent(ty: Ty): Ty | undefined {
  if (ty.kind !== "named") return undefined;
  const first = ty.path.args[0];
  return first?.kind === "type" ? first.ty : undefined;
}

/** A type or constant as rustc printed it, with `'_` for each region. */
export function erased({ text }: { readonly text: string }): string {
  return text.replace(/'\?\d+/g, "'_");
}

/** Whether it is the type of an `async` block or body. That of an `async` closure is not. */
export function isCoroutine(ty: Ty): boolean {
  return ty.kind === "closure" && !/^\{\S.*? closure_kind_ty=/.test(ty.text.split(" upvar_tys=")[0]);
}
