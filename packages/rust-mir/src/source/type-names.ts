// Types as people write them: `Option<&mut Vec<u8>>`, without module paths or the compiler's regions.

import { type GenericArg, isCoroutine, type Path, type Signature, type Ty } from "../model/ty.js";
import { withArguments } from "../model/type-text.js";

/** Gives the name to show for a lifetime as rustc printed it, or nothing to leave it out. */
export type LifetimeNames = (printed: string) => string | undefined;

export function typeName(ty: Ty, lifetimes: LifetimeNames = () => undefined): string {
  const name = (it: Ty): string => typeName(it, lifetimes);
  switch (ty.kind) {
    case "primitive":
      return ty.text;
    case "ref": {
      const lifetime = lifetimes(ty.text.slice(1, -ty.target.text.length).replace(/ (?:mut )?\(?$/, ""));
      return `&${lifetime ? `${lifetime} ` : ""}${ty.mutable ? "mut " : ""}${name(ty.target)}`;
    }
    case "rawPtr":
      return `*${ty.mutable ? "mut" : "const"} ${name(ty.target)}`;
    case "tuple":
      return `(${ty.fields.map(name).join(", ")}${ty.fields.length === 1 ? "," : ""})`;
    case "array":
      return `[${name(ty.element)}; ${constantName(ty.length)}]`;
    case "slice":
      return `[${name(ty.element)}]`;
    case "named":
      return pathName(ty.path, lifetimes);
    case "anonymous":
      return ty.text.replace(/\/#\d+/g, "").replace(/\b(?:\w+::)+/g, "");
    case "associated":
      return withArguments(
        `${ty.path.self ? name(ty.path.self) : "_"}::${lastSegment(ty.path)}`,
        ty.path.args.flatMap((it) => (it.kind === "lifetime" ? (lifetimes(it.text) ?? []) : [])),
      );
    case "opaque":
      return withArguments(
        "impl Trait",
        ty.regions.flatMap((it) => lifetimes(`'?${it}`) ?? []),
      );
    case "dyn": {
      const lifetime = ty.region === undefined ? undefined : lifetimes(`'?${ty.region}`);
      return `dyn ${[...ty.traits.map((it) => pathName(it, lifetimes)), ...(lifetime ? [lifetime] : [])].join(" + ")}`;
    }
    case "fnPtr":
    case "fnDef":
      return `fn${signatureName(ty.signature, lifetimes)}`;
    case "closure": {
      const held = [...new Set(ty.regions.flatMap((it) => lifetimes(`'?${it}`) ?? []))];
      return [isCoroutine(ty) ? "impl Future" : "impl Fn", ...held].join(" + ");
    }
    case "pattern":
      return name(ty.base);
  }
}

function signatureName({ inputs, output }: Signature, lifetimes: LifetimeNames): string {
  const parameters = inputs.map((it) => typeName(it, lifetimes)).join(", ");
  return `(${parameters})${output ? ` -> ${typeName(output, lifetimes)}` : ""}`;
}

function lastSegment({ name }: Path): string {
  return name.replace(/^.*::/, "").replace(/\/#\d+$/, "");
}

function pathName(path: Path, lifetimes: LifetimeNames): string {
  const argumentName = (argument: GenericArg): string[] => {
    switch (argument.kind) {
      case "type":
        return /^(?:std|alloc)::(?:alloc::Global|hash::RandomState)$/.test(argument.ty.text)
          ? []
          : [typeName(argument.ty, lifetimes)];
      case "lifetime":
        return [lifetimes(argument.text) ?? []].flat();
      case "const":
        return [constantName(argument.text)];
      case "binding":
        return argumentName(argument.value).map((value) => `${argument.name} = ${value}`);
    }
  };
  return withArguments(lastSegment(path), path.args.flatMap(argumentName));
}

function constantName(text: string): string {
  const hex = /0x[\da-f]+/.exec(text)?.[0];
  return hex ? `${BigInt(hex)}` : (/^\w+(?=$|\/#)/.exec(text)?.[0] ?? "_");
}
