// What the definitions of types show: the fields of the workspace's own, and what those of other crates hold.
import { definitionsOf, type Ty, typeFromText } from "@pcg/rust-mir";
import type { Scopes } from "./scope.js";
import type { Type, TypeContext } from "./type.js";

/** A part of a value. Its steps can go through a pointer that the type owns, as an `Rc`'s do. */
export interface Part {
  readonly steps: readonly string[];
  readonly type: Type;
}

/** The fields of a type of the workspace. Those of a union are not told apart. */
export function fieldsOf(scopes: Scopes, type: Type): Part[] | undefined {
  const home = atHome(scopes, type);
  const definition = home && definitionsOf(home.context.body).of(home.ty);
  if (!home || !definition || definition.kind === "union") return undefined;
  return definition.variants.flatMap(({ name, fields }) =>
    fields.map(({ ty }, i) => ({
      steps: definition.kind === "enum" ? [`as ${name}`, `${i}`] : [`${i}`],
      type: home.context.typeOf(ty),
    })),
  );
}

export function hasDestructor(scopes: Scopes, type: Type): boolean | undefined {
  const home = atHome(scopes, type);
  return home && definitionsOf(home.context.body).implements(home.ty, "Drop");
}

/** Whether a type holds this whatever its type arguments are, which are judged on their own. */
export function holdsItself({ written }: Type, content: "cell" | "destructor"): boolean | undefined {
  if (written?.ty.kind !== "named") return undefined;
  return definitionsOf(written.context.body).holds(
    withArguments(written.ty, written.ty.path.name, () => "u8"),
    content,
  );
}

/** A type of the workspace as the crate that defines it would write it. */
function atHome(
  scopes: Scopes,
  { crate, name, args, written }: Type,
): { context: TypeContext; ty: Ty } | undefined {
  if (crate === undefined || written?.ty.kind !== "named") return undefined;
  if (written.context.crate === crate) return written;
  const context = scopes.anywhereIn(crate, new Map(args.map((arg, i) => [`Argument${i}`, arg])));
  return context && { context, ty: withArguments(written.ty, name, (i) => `Argument${i}`) };
}

export function withArguments(
  ty: Ty & { kind: "named" },
  name: string,
  typeAt: (position: number) => string,
): Ty {
  let position = 0;
  const args = ty.path.args.flatMap((arg) =>
    arg.kind === "type" ? typeAt(position++) : arg.kind === "binding" ? [] : arg.text,
  );
  return position === 0 && name === ty.path.name
    ? ty
    : typeFromText(args.length > 0 ? `${name}<${args.join(", ")}>` : name);
}
