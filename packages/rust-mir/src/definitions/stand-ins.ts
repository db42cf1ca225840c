// A probe is another crate, and cannot name this one's types, parameters or closures. It gets generic
// parameters in their place: `Vec<(Job, u8)>` is asked about as `Vec<($0, u8)>`.

import { candidateLayouts, parameterOf, type TypeContext } from "../model/layouts.js";
import type { GenericArg, Ty } from "../model/ty.js";
import { withArguments } from "../model/type-text.js";
import { type Answers, foreignTypesOf, type Placeholder, type Question } from "./foreign-types.js";
import { argumentText } from "./instantiate.js";

export interface Abstracted {
  readonly type: string;
  /** What each placeholder replaces. */
  readonly replaced: readonly GenericArg[];
}

/** The path by which a probe names this type, if another crate defines it. */
export function foreignPathOf(context: TypeContext, ty: Ty): string | undefined {
  if (ty.kind !== "named" || ty.path.self || parameterOf(context, ty)) return undefined;
  if (candidateLayouts(context, ty).some((it) => !it.foreign)) return undefined;
  return foreignTypesOf(context.layouts).spell(ty.path.name);
}

/** A foreign type with every argument replaced, so that one answer serves all its uses. */
export function definitionLevel(context: TypeContext, ty: Ty): Abstracted | undefined {
  const path = foreignPathOf(context, ty);
  if (path === undefined || ty.kind !== "named") return undefined;
  const replaced = ty.path.args;
  return {
    type: withArguments(
      path,
      replaced.map((_, position) => `$${position}`),
    ),
    replaced,
  };
}

/** A type with only those parts replaced that a probe cannot name. */
export function instanceLevel(context: TypeContext, whole: Ty): Abstracted {
  const replaced: GenericArg[] = [];
  const replace = (arg: GenericArg): string => `$${replaced.push(arg) - 1}`;
  const write = (ty: Ty): string => {
    if (ty.kind === "primitive" && ty.text !== "!") return ty.text;
    if (ty.kind === "tuple") return `(${ty.fields.map((field) => `${write(field)},`).join(" ")})`;
    if (ty.kind === "slice") return `[${write(ty.element)}]`;
    if (ty.kind === "rawPtr") return `*${ty.mutable ? "mut" : "const"} ${write(ty.target)}`;
    if (ty.kind === "ref") {
      const text = ty.region === undefined ? "'_" : `'?${ty.region}`;
      const lifetime = replace({ kind: "lifetime", region: ty.region, text });
      return `&${lifetime} ${ty.mutable ? "mut " : ""}${write(ty.target)}`;
    }
    const path = foreignPathOf(context, ty);
    if (path === undefined || ty.kind !== "named") return replace({ kind: "type", ty });
    return withArguments(
      path,
      ty.path.args.map((arg) => (arg.kind === "type" ? write(arg.ty) : replace(arg))),
    );
  };
  return { type: write(whole), replaced };
}

export function replacedTypes({ replaced }: Abstracted): Ty[] {
  return replaced.flatMap((arg) => (arg.kind === "type" ? [arg.ty] : []));
}

export function questionAbout<Asked extends keyof Answers>(
  asked: Asked,
  { type, replaced }: Abstracted,
  boundsOf: (ty: Ty) => readonly string[] = () => [],
): Question<Asked> {
  const placeholders = replaced.map((arg): Placeholder => {
    if (arg.kind === "type") return { kind: "type", bounds: boundsOf(arg.ty) };
    if (arg.kind === "lifetime") return { kind: "lifetime" };
    // Only a value shows its type. Where `usize` is wrong, rustc refuses the question.
    return { kind: "const", type: /: (\w+)\)$/.exec(argumentText(arg))?.[1] ?? "usize" };
  });
  return { asked, type, placeholders };
}
