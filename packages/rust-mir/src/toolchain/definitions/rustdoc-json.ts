// The parts of rustdoc's JSON that give layouts and names, and its types written in rustc's syntax.

export interface DocPath {
  readonly id: number;
  /** Called `name` before 1.86. */
  readonly path?: string;
  readonly name?: string;
  readonly args: {
    readonly angle_bracketed?: { readonly args: readonly DocArg[] };
  } | null;
}

interface DocArg {
  readonly lifetime?: string;
  readonly type?: DocType;
  readonly const?: { readonly expr: string };
}

export interface DocType {
  readonly primitive?: string;
  readonly generic?: string;
  readonly resolved_path?: DocPath;
  readonly borrowed_ref?: {
    readonly lifetime: string | null;
    readonly is_mutable: boolean;
    readonly type: DocType;
  };
  readonly raw_pointer?: { readonly is_mutable: boolean; readonly type: DocType };
  readonly tuple?: readonly DocType[];
  readonly slice?: DocType;
  readonly array?: { readonly type: DocType; readonly len: string };
  readonly pat?: { readonly type: DocType };
  readonly dyn_trait?: { readonly traits: readonly { readonly trait: DocPath }[] };
}

export type DocFields =
  | string
  | {
      readonly tuple?: readonly (number | null)[];
      readonly plain?: { readonly fields: readonly number[] };
      readonly struct?: { readonly fields: readonly number[] };
    };

export interface DocGenerics {
  readonly params: readonly {
    readonly name: string;
    readonly kind: { readonly type?: { readonly default: DocType | null } };
  }[];
}

export interface DocItem {
  readonly id: number;
  readonly name: string | null;
  readonly crate_id: number;
  readonly span: { readonly filename: string; readonly begin: readonly [number, number] } | null;
  readonly inner: {
    readonly struct?: { readonly kind: DocFields; readonly generics: DocGenerics };
    readonly union?: { readonly fields: readonly number[]; readonly generics: DocGenerics };
    readonly enum?: { readonly variants: readonly number[]; readonly generics: DocGenerics };
    readonly variant?: { readonly kind: DocFields };
    readonly struct_field?: DocType;
    readonly type_alias?: { readonly type: DocType; readonly generics: DocGenerics };
    readonly function?: { readonly has_body: boolean };
    readonly trait?: { readonly items: readonly number[] };
    readonly impl?: {
      readonly for: DocType;
      readonly trait: DocPath | null;
      readonly items: readonly number[];
      readonly is_synthetic: boolean;
      readonly blanket_impl: DocType | null;
    };
  };
}

export interface Rustdoc {
  readonly format_version: number;
  readonly index: Readonly<Record<number, DocItem | undefined>>;
  readonly paths: Readonly<
    Record<number, { readonly crate_id: number; readonly path: string[] } | undefined>
  >;
}

export interface Spelling {
  path(path: DocPath, args: string[]): string;
  parameter(name: string): string;
  /** A type that has no parts, such as `dyn Trait` or `T::Item`. */
  leaf(type: DocType): string;
}

export function writeType(type: DocType, spelling: Spelling): string {
  const write = (inner: DocType): string => writeType(inner, spelling);
  const { borrowed_ref: reference, raw_pointer: pointer, tuple, array } = type;
  if (type.primitive) return type.primitive === "never" ? "!" : type.primitive;
  if (type.generic) return spelling.parameter(type.generic);
  if (type.resolved_path) return writePath(type.resolved_path, spelling);
  if (reference) {
    const lifetime = reference.lifetime ? spelling.parameter(reference.lifetime) : "";
    return `&${lifetime && `${lifetime} `}${reference.is_mutable ? "mut " : ""}${write(reference.type)}`;
  }
  if (pointer) return `*${pointer.is_mutable ? "mut" : "const"} ${write(pointer.type)}`;
  if (tuple) return `(${tuple.map(write).join(", ")}${tuple.length === 1 ? "," : ""})`;
  if (type.slice) return `[${write(type.slice)}]`;
  if (array)
    return `[${write(array.type)}; ${/^\w+$/.test(array.len) ? spelling.parameter(array.len) : "_"}]`;
  return type.pat ? write(type.pat.type) : spelling.leaf(type);
}

export function writePath(path: DocPath, spelling: Spelling): string {
  const args = (path.args?.angle_bracketed?.args ?? []).map((arg) => {
    if (arg.type) return writeType(arg.type, spelling);
    const name = arg.lifetime ?? arg.const?.expr ?? "_";
    return /^'?\w+$/.test(name) ? spelling.parameter(name) : "_";
  });
  return spelling.path(path, args.filter(Boolean));
}

export function lastSegment(path: DocPath): string {
  return (path.path ?? path.name ?? "").split("::").at(-1) as string;
}

export function withArgs(name: string, args: readonly string[]): string {
  return args.length > 0 ? `${name}<${args.join(", ")}>` : name;
}
