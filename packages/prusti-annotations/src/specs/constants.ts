// Constants that depend on generic arguments, such as `N` and `T::MAX`, in a clause or a pure function.
import { definitionsOf, erased, typeFromText } from "@pcg/rust-mir";
import type { Call } from "../values/specification.js";
import type { Expr, Sort } from "../viper/ast.js";
import { literal } from "../viper/build.js";
import type { Scope } from "./instances.js";

/** A name that is no later segment of a path, with its index if it is a constant parameter. */
const NAME = /(?<![\w:])([A-Za-z_]\w*)(\/#\d+)?(?![\w]|::[A-Za-z_])/g;

/** `parameter` gives the constants of the body that is being verified, by their text there. */
export function genericConstant(text: string, sort: Sort, scope: Scope, parameter: Call["parameter"]): Expr {
  const { bindings, instance, body } = scope;
  if (instance === "") return parameter(text, sort);
  const bound = bindings.get(/^(\w+)\/#\d+$/.exec(text)?.[1] ?? "");
  if (bound?.kind === "constant" && sort === "Int" && !bound.ty) return literal(BigInt(bound.head));
  let isExact = true;
  const inCaller = text.replace(NAME, (whole, name: string, index: string | undefined) => {
    const type = bindings.get(name);
    const isParameter =
      index !== undefined || (/^[A-Z]/.test(name) && definitionsOf(body).isParameter(typeFromText(name)));
    if (type?.scope.instance === "") return type.ty ? erased(type.ty) : type.head;
    isExact &&= !isParameter;
    return whole;
  });
  // Another crate prints its own items without its name, and they could be taken for those of the caller's crate.
  const isOfCaller =
    bound !== undefined ||
    [...bindings.values()].some((it) => it.scope.instance === "" && it.scope.crate === scope.crate);
  return parameter(isExact && isOfCaller ? inCaller : `${text} in ${instance}`, sort);
}
