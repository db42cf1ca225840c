// Types with a caller's arguments in the place of their parameters. A generic pure function is one Viper function
// for each instance, since `size::<u8>()` and `size::<u16>()` need not be equal.
import { type Body, definitionsOf, erased, type GenericArg, type Ty } from "@pcg/rust-mir";
import { canonicalPath } from "../types.js";
import { bitPattern } from "../values/machine.js";

/** A body, and what its generic parameters stand for. */
export interface Scope {
  readonly crate: string;
  readonly body: Body;
  readonly bindings: ReadonlyMap<string, Type>;
  /** Tells a parameter without a binding from those of other scopes. Empty for the body that is being verified. */
  readonly instance: string;
  /** For what is written outside the body, as an impl's header is: the names that are parameters there. */
  readonly parameters?: readonly string[];
}

export interface Type {
  /** `unknown` is an associated or opaque type, which may be any other. */
  readonly kind: "parameter" | "unknown" | "constant" | "own" | "other";
  /** A path, or a sign such as `&`, `&mut`, `()` or `[]`. */
  readonly head: string;
  readonly args: readonly Type[];
  /** Where it was written. A constant has no type. */
  readonly ty: Ty | undefined;
  readonly scope: Scope;
  /** An argument that rustc leaves out, as the hasher in `HashMap<K, V>`. */
  readonly isDefault?: boolean;
}

export function lastSegment(path: string): string {
  return path.replace(/^.*::(?:r#)?|^r#/s, "");
}

export function textOf({ head, args }: Type): string {
  return args.length > 0 ? `${head}<${args.map(textOf).join(", ")}>` : head;
}

export function typeIn(scope: Scope, ty: Ty): Type {
  const made = (kind: Type["kind"], head: string, args: readonly Type[] = []): Type => ({
    kind,
    head,
    args,
    ty,
    scope,
  });
  const of = (...parts: readonly Ty[]): Type[] => parts.map((it) => typeIn(scope, it));
  if (scope.parameters?.includes(ty.text) ?? definitionsOf(scope.body).isParameter(ty))
    return scope.bindings.get(erased(ty)) ?? made("parameter", scope.instance + erased(ty));
  switch (ty.kind) {
    case "ref":
      return made("other", ty.mutable ? "&mut" : "&", of(ty.target));
    case "rawPtr":
      return made("other", ty.mutable ? "*mut" : "*const", of(ty.target));
    case "tuple":
      return made("other", "()", of(...ty.fields));
    case "slice":
      return made("other", "[]", of(ty.element));
    case "array":
      return made("other", "[;]", [...of(ty.element), constantIn(scope, ty.length)]);
    case "named": {
      const isOwn = scope.body.layouts.has(ty.path.name);
      const head = isOwn ? `${scope.crate}::${ty.path.name}` : canonicalPath(ty.path.name);
      // The header of an impl has a constant parameter for a type.
      return (
        scope.bindings.get(ty.text) ?? made(isOwn ? "own" : "other", head, argumentsIn(scope, ty.path.args))
      );
    }
    case "associated":
    case "opaque": {
      const args = [...of(...(ty.path.self ? [ty.path.self] : [])), ...argumentsIn(scope, ty.path.args)];
      return scope.bindings.get(erased(ty)) ?? made("unknown", ty.path.name, args);
    }
    case "primitive":
      return made("other", ty.text);
    case "anonymous":
    case "dyn":
    case "fnPtr":
    case "fnDef":
    case "closure":
    case "pattern":
      // Parameters within these are not replaced, so the instance is part of the name.
      return made("unknown", scope.instance + erased(ty));
  }
}

export function argumentsIn(scope: Scope, args: readonly GenericArg[]): Type[] {
  const all = args.flatMap((it) =>
    it.kind === "type" ? [typeIn(scope, it.ty)] : it.kind === "const" ? [constantIn(scope, it.text)] : [],
  );
  return all.slice(0, all.findLastIndex((it) => !it.isDefault) + 1);
}

function constantIn(scope: Scope, text: string): Type {
  const value = bitPattern(text);
  const name = scope.parameters?.includes(text) ? text : /^(\w+)\/#\d+$/.exec(text)?.[1];
  const kind = value !== undefined ? "constant" : name ? "parameter" : "unknown";
  const head = value === undefined ? scope.instance + text : `${value}`;
  return scope.bindings.get(name ?? "") ?? { kind, head, args: [], ty: undefined, scope };
}

export function signatureOf(scope: Scope): Type[] {
  const { locals, argCount } = scope.body;
  return [...locals.slice(1, argCount + 1), locals[0]].map(({ ty }) => typeIn(scope, ty));
}

/** How sure it is that a pattern has a type as an instance. */
export type Fit = "yes" | "maybe" | "no";

/** Adds to `bindings` what the parameters of `patterns` stand for. Those are in a scope without an instance. */
export function match(patterns: readonly Type[], types: readonly Type[], bindings: Map<string, Type>): Fit {
  const fits = patterns.map((pattern, i): Fit => {
    const type = types[i];
    // rustc leaves out an argument that is its default.
    if (!type) return "maybe";
    if (pattern.kind === "parameter") {
      const name = pattern.head.replace(/\/#\d+$/, "");
      const known = bindings.get(name);
      const earlier = known && (!known.isDefault || type.isDefault) ? known : type;
      bindings.set(name, earlier);
      return textOf(earlier) === textOf(type) && !(known?.isDefault && !type.isDefault) ? "yes" : "maybe";
    }
    // The call's own types show what `Self::Item` is.
    if (pattern.ty?.kind === "associated" && pattern.head !== type.head && !bindings.has(erased(pattern.ty)))
      bindings.set(erased(pattern.ty), type);
    if (pattern.kind === "unknown" && pattern.head === type.head)
      return match(pattern.args, type.args, bindings);
    if (pattern.kind === "unknown" || type.kind === "unknown" || type.kind === "parameter") return "maybe";
    // Each crate prints another's type by the path under which it sees it.
    const areOwn = pattern.kind === "own" && type.kind === "own";
    const isSame = areOwn ? pattern.head === type.head : lastSegment(pattern.head) === lastSegment(type.head);
    if (!isSame || (pattern.head === "()" && pattern.args.length !== type.args.length)) return "no";
    const defaults = pattern.args
      .map(
        (_, at): Type => ({
          ...type,
          kind: "unknown",
          head: `${textOf(type)} ${at}`,
          args: [],
          ty: undefined,
          isDefault: true,
        }),
      )
      .slice(type.args.length);
    return match(pattern.args, [...type.args, ...defaults], bindings);
  });
  return every(fits);
}

export function every(fits: readonly Fit[]): Fit {
  return fits.includes("no") ? "no" : fits.includes("maybe") ? "maybe" : "yes";
}

/** A body's scope in which its parameters are patterns. */
export function genericScope(crate: string, body: Body): Scope {
  return { crate, body, bindings: new Map(), instance: "" };
}

/** The type behind references and boxes. */
export function targetOf(type: Type): Type {
  return ["&", "&mut", "std::boxed::Box"].includes(type.head) ? targetOf(type.args[0]) : type;
}

/** The types of the fields of each variant of a struct, enum or tuple. */
export function fieldTypes({ head, args, ty, scope }: Type): (readonly Type[])[] | undefined {
  if (head === "()") return [args];
  const definition = ty?.kind === "named" ? definitionsOf(scope.body).of(ty) : undefined;
  if (!definition || definition.kind === "union") return undefined;
  return definition.variants.map(({ fields }) => fields.map((it) => typeIn(scope, it.ty)));
}
