export interface FieldLayout {
  readonly name: string;
  /** The field's type in rustc's syntax, with `$0`, `$1`... for the generic parameters. */
  readonly type: string;
}

export interface Layout {
  readonly kind: "struct" | "enum" | "union";
  /** The generic parameters in order, lifetimes included. */
  readonly parameters: readonly { readonly name: string; readonly default?: string }[];
  /** A struct or union has one variant, with the type's name. */
  readonly variants: readonly { readonly name: string; readonly fields: readonly FieldLayout[] }[];
}

/** Type definitions by the path that MIR prints for them. */
export type Layouts = ReadonlyMap<string, Layout>;

function define(
  kind: Layout["kind"],
  parameters: string[],
  variants: Record<string, Record<string, string>>,
): Layout {
  return {
    kind,
    parameters: parameters.map((name) => ({ name, ...(name === "C" && { default: "()" }) })),
    variants: Object.entries(variants).map(([name, fields]) => ({
      name,
      fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
    })),
  };
}

// A stable toolchain ships no machine-readable definitions of the standard library. These are the
// types that the compiler's own desugarings take apart.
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

export function layoutOf(layouts: Layouts, path: string): Layout | undefined {
  const standard = /^(?:std|core)::(.*)/.exec(path);
  return layouts.get(path) ?? (standard ? STANDARD.get(standard[1]) : undefined);
}
