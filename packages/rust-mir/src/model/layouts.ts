import { type GenericArg, ownArguments, type Ty } from "./ty.js";

export interface FieldLayout {
  readonly name: string;
  /** The field's type in rustc's syntax, with `$0`, `$1`... for the generic parameters. */
  readonly type: string;
  /** It is declared `pub`, or belongs to an enum. */
  readonly public?: boolean;
}

export interface Layout {
  readonly kind: "struct" | "enum" | "union";
  /** The generic parameters in order, lifetimes included. */
  readonly parameters: readonly { readonly name: string; readonly default?: string }[];
  /** A struct or union has one variant, with the type's name. */
  readonly variants: readonly {
    readonly name: string;
    readonly fields: readonly FieldLayout[];
    /** In decimal, where it is known. */
    readonly discriminant?: string;
  }[];
  /** @internal Another crate defines it. */
  readonly foreign?: boolean;
  /** @internal A dependency has a type that rustc prints alike, as with a module and a crate called `log`. */
  readonly sharesPath?: boolean;
  /** @internal The impls that may be of a `BuiltInTrait`, for a type of this crate. */
  readonly impls?: readonly ImplLayout[];
}

/** The traits that decide what may be done with a place. */
export type BuiltInTrait = "Copy" | "Drop" | "Deref" | "DerefMut" | "Index" | "IndexMut";

/** @internal A trait of another crate. */
export interface ForeignTrait {
  /** Empty if it could not be resolved. */
  readonly path: string;
  readonly hasArguments?: boolean;
  /** The `Target` that a `Deref` is given, written like a field's type. */
  readonly target?: string;
}

/** @internal */
export interface ImplLayout extends ForeignTrait {
  /** The trait whose items it has. `path` settles whether it is that trait. */
  readonly resembles: BuiltInTrait;
  /** The parameters that must be `Copy`, by position. */
  readonly copyParameters: readonly number[];
  /** It has other conditions, or is only for some arguments. */
  readonly conditional: boolean;
}

/** @internal */
export interface TypeParameter {
  readonly name: string;
  /** A trait of this crate is replaced by its supertraits. */
  readonly bounds: readonly ForeignTrait[];
}

/** @internal */
export interface ScopedLayout {
  /** A type in a method is printed after its impl's header, and `ANY_IMPL` at the start matches any header. */
  readonly path: string;
  readonly layout: Layout;
}

/** @internal Written like the types of fields, but with the impl's parameters by their names. */
export interface ImplHeader {
  readonly self: string;
  readonly trait: string | undefined;
}

/** @internal What a printed name means in one body, beyond the layouts of its crate. */
export interface TypeScope {
  readonly parameters: readonly TypeParameter[];
  readonly layouts: readonly ScopedLayout[];
  readonly impl?: ImplHeader;
  readonly crateHasStatics?: boolean;
}

/** Type definitions by the path that MIR prints for them. */
export type Layouts = ReadonlyMap<string, Layout>;

/** @internal */
export interface TypeContext {
  readonly layouts: Layouts;
  readonly typeScope?: TypeScope;
}

/** @internal */
export const ANY_IMPL = "_::{impl}";

function define(
  kind: Layout["kind"],
  parameters: string[],
  variants: Record<string, Record<string, string>>,
): Layout {
  return {
    kind,
    foreign: true,
    parameters: parameters.map((name) => ({ name, ...(name === "C" && { default: "()" }) })),
    variants: Object.entries(variants).map(([name, fields], index) => ({
      name,
      discriminant: kind === "enum" ? `${index}` : undefined,
      fields: Object.entries(fields).map(([field, type]) => ({
        name: field,
        type,
        public: kind !== "union",
      })),
    })),
  };
}

// The types that the compiler's own desugarings take apart. Nearly every body has them, so they are
// known without asking rustc.
const STANDARD: Layouts = new Map([
  ["option::Option", define("enum", ["T"], { None: {}, Some: { 0: "$0" } })],
  ["result::Result", define("enum", ["T", "E"], { Ok: { 0: "$0" }, Err: { 0: "$1" } })],
  ["ops::ControlFlow", define("enum", ["B", "C"], { Continue: { 0: "$1" }, Break: { 0: "$0" } })],
  ["task::Poll", define("enum", ["T"], { Ready: { 0: "$0" }, Pending: {} })],
  ["ops::Range", define("struct", ["Idx"], { Range: { start: "$0", end: "$0" } })],
  [
    "mem::MaybeUninit",
    define("union", ["T"], { MaybeUninit: { uninit: "()", value: "std::mem::ManuallyDrop<$0>" } }),
  ],
]);

/** @internal A printed path without `r#`, and without the closures and `const` blocks on the way. */
export function plainPath(name: string): string {
  return name.includes("#") ? name.replace(/\br#|\{(?:closure|constant)#\d+\}::/g, "") : name;
}

/** @internal rustc prints a type parameter like a struct at the crate's root, which it shadows. */
export function parameterOf({ typeScope }: TypeContext, ty: Ty): TypeParameter | undefined {
  if (!typeScope || (ty.kind !== "anonymous" && (ty.kind !== "named" || ty.path.args.length > 0)))
    return undefined;
  const name =
    ty.kind === "named" ? plainPath(ty.path.name) : `impl ${ty.text.slice(5).replace(/\s|r#/g, "")}`;
  return typeScope.parameters.find((it) => it.name === name);
}

/** @internal The definitions that rustc prints as it does this type. */
export function candidateLayouts(context: TypeContext, ty: Ty): Layout[] {
  if (ty.kind !== "named" || parameterOf(context, ty)) return [];
  const name = plainPath(ty.path.name);
  const inCrate = ty.path.self ? undefined : context.layouts.get(name);
  const candidates = inCrate ? [inCrate] : [];
  for (const { path, layout } of context.typeScope?.layouts ?? []) {
    const matches = path.startsWith(ANY_IMPL)
      ? !inCrate && `::${name}`.endsWith(path.slice(ANY_IMPL.length))
      : path === name;
    if (matches) candidates.push(layout);
  }
  if (candidates.length === 0 && /^(?:std|core)::/.test(name)) {
    const standard = STANDARD.get(name.slice(name.indexOf("::") + 2));
    if (standard) candidates.push(standard);
  }
  return candidates.filter((it) => accepts(it, ownArguments(ty.path)));
}

/** @internal The definition of a type, unless there is none or it could be either of two. */
export function layoutOf(context: TypeContext, ty: Ty): Layout | undefined {
  const candidates = candidateLayouts(context, ty);
  return candidates.length === 1 && !candidates[0].sharesPath ? candidates[0] : undefined;
}

/** rustc omits trailing arguments that equal their defaults. */
function accepts({ parameters }: Layout, args: readonly GenericArg[]): boolean {
  return (
    args.length <= parameters.length &&
    parameters.every((parameter, position) =>
      position < args.length
        ? parameter.name.startsWith("'") === (args[position].kind === "lifetime")
        : parameter.default !== undefined,
    )
  );
}
