// Whether Rust lets a value that is not `Copy` be moved out of a place, whatever borrows there are.
import { type Place, type Ty, typeName, type WrittenPlace } from "@pcg/rust-mir";
import type { Restriction } from "../model.js";
import type { Subject } from "../subject.js";
import { declarationOf, pointerOrigin } from "../words/declarations.js";
import { withArticle } from "../words/phrases.js";
import { hasDestructor } from "./loans.js";

export function whyImmovable(subject: Subject, { place, hops }: WrittenPlace): Restriction | undefined {
  const lender = hops.find(({ kind }) => kind === "Deref" || kind === "Index");
  if (lender) return onlyLent(subject, lender.kind === "Index" ? "index" : "deref", lender.on, place);
  let unknown: Restriction | undefined;
  for (const { step, parent } of place.path) {
    if (!step || !parent) continue;
    if (step.kind === "deref" && step.pointer !== "box") return behindPointer(subject, parent);
    if (parent.ty.kind === "slice" || step.kind === "index") {
      const message = `that would leave a hole in ${subject.quote(parent)}, at an index that the compiler does not track`;
      return { kind: "immovable", message, steps: declarationOf(subject, parent) };
    }
    const isGuarded = step.kind === "deref" ? false : hasDestructor(subject, parent);
    const type = `\`${typeName(parent.ty)}\``;
    if (isGuarded) {
      const message = `${type} implements \`Drop\`, and its destructor needs all of its fields`;
      return { kind: "immovable", message, steps: declarationOf(subject, parent) };
    }
    if (isGuarded === undefined)
      unknown = {
        kind: "unknown",
        message: `pcg does not know whether ${type} implements \`Drop\``,
        steps: [],
      };
  }
  return unknown;
}

function behindPointer(subject: Subject, pointer: Place): Restriction {
  const overloaded = pointer.parent ? undefined : subject.map.overloadedPlace(pointer.local);
  if (overloaded)
    return onlyLent(subject, overloaded.operator, overloaded.container.ty, overloaded.container);
  const { message, steps } = pointerOrigin(subject, pointer);
  const isOwnedElsewhere = pointer.ty.kind === "ref" && pointer.ty.mutable;
  return {
    kind: "immovable",
    message: isOwnedElsewhere ? `${message}, whose owner expects to find a value there` : message,
    steps,
  };
}

function onlyLent(subject: Subject, operator: "deref" | "index", ty: Ty, container: Place): Restriction {
  const action = operator === "index" ? "indexing" : "dereferencing";
  return {
    kind: "immovable",
    message: `${action} ${withArticle(typeName(ty))} only lends the value`,
    steps: declarationOf(subject, container),
  };
}

const UNSIZED = /^(?:std|core)::(?:\w+::)*(?:Path|OsStr|CStr)$/;

/** Only a value whose size is known can be assigned or moved. */
export function whyUnsized(subject: Subject, ty: Ty | undefined): Restriction | undefined {
  if (!ty) return { kind: "unknown", message: "pcg does not know the type of this place", steps: [] };
  const type = `\`${typeName(ty)}\``;
  if (
    ty.kind === "slice" ||
    ty.kind === "dyn" ||
    ty.text === "str" ||
    (ty.kind === "named" && UNSIZED.test(ty.path.name))
  )
    return { kind: "unsized", message: `the size of a ${type} is not known at compile time`, steps: [] };
  if (subject.definitions.isParameter(ty) && mayBeUnsized(subject, typeName(ty)))
    return { kind: "unknown", message: `${type} may have no known size`, steps: [] };
  const definition = ty.kind === "named" ? subject.definitions.of(ty) : undefined;
  const tail =
    definition?.own && definition.kind === "struct" ? definition.variants[0].fields.at(-1)?.ty : undefined;
  return tail && whyUnsized(subject, tail);
}

/** `Self` in a trait, and a parameter that the function or its `impl` bounds with `?Sized`. */
function mayBeUnsized({ map }: Subject, parameter: string): boolean {
  if (parameter === "Self") return true;
  for (let item = map.item; item; item = item.parent) {
    const bounds = item.children.filter(({ type }) =>
      ["type_parameters", "where_clause", "parameters"].includes(type),
    );
    if (bounds.some((it) => /\?\s*Sized/.test(map.text(map.spanOf(it)) ?? ""))) return true;
  }
  return false;
}
