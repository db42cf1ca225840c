import type { Layout } from "../model/layouts.js";
import { type GenericArg, ownArguments, type Path, type Ty } from "../model/ty.js";
import { typeFromText } from "../parse/types.js";

/** A field's type for the arguments of `path`: `Vec<$0>` of `Stack<u8>` is `Vec<u8>`. */
export function instantiate(template: string, layout: Layout, path: Path): Ty {
  return typeFromText(substitute(template, layout, ownArguments(path), Number.POSITIVE_INFINITY));
}

export function argumentText(arg: GenericArg): string {
  return arg.kind === "type" ? arg.ty.text : arg.kind === "binding" ? argumentText(arg.value) : arg.text;
}

function substitute(template: string, layout: Layout, args: readonly GenericArg[], known: number): string {
  return template.replace(/\$(\d+)/g, (_, position: string) => {
    if (args[+position]) return argumentText(args[+position]);
    // rustc omits trailing arguments that equal their defaults.
    const parameter = layout.parameters[+position];
    // A default can depend only on the parameters before it.
    if (!parameter.default || +position >= known) return parameter.name;
    return substitute(parameter.default, layout, args, +position);
  });
}
