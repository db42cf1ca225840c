// Whether Rust lets a place be changed at all, whatever borrows there are.
import { type Hop, type Place, type Ty, typeName, type WrittenPlace } from "@pcg/rust-mir";
import type { Restriction } from "../model.js";
import type { Subject } from "../subject.js";
import { declarationOf, pointerOrigin } from "../words/declarations.js";
import { withArticle } from "../words/phrases.js";

/** A captured place is as mutable as it is in the body that declares it. */
export function declaringBody(
  subject: Subject,
  written: WrittenPlace,
): { subject: Subject; written: WrittenPlace } {
  const parent = written.captured && subject.parent();
  return written.captured && parent ? declaringBody(parent, written.captured.outer) : { subject, written };
}

/** From the end of a place back to its variable. `*r = 1` needs no `mut r`, but `*boxed = 1` needs `mut boxed`. */
export function whyImmutable(subject: Subject, { place, hops }: WrittenPlace): Restriction | undefined {
  let unknown: Restriction | undefined;
  for (const hop of hops.toReversed()) {
    const found = whyHopIsImmutable(subject, hop, place);
    if (found?.kind === "unknown") unknown = found;
    else if (found || hop.kind === "raw") return found ?? unknown;
  }
  let isBehindMutableReference = false;
  for (const { step, parent } of place.path.toReversed()) {
    if (step?.kind !== "deref" || !parent) continue;
    const isConstant = parent.ty.kind === "rawPtr" && !parent.ty.mutable;
    if (step.pointer === "shared" || isConstant) return behindPointer(subject, parent);
    if (step.pointer === "raw") return unknown;
    isBehindMutableReference ||= step.pointer === "mutable";
  }
  return (isBehindMutableReference ? undefined : whyBindingIsImmutable(subject, place)) ?? unknown;
}

function whyBindingIsImmutable(subject: Subject, place: Place): Restriction | undefined {
  const variable = subject.variableOf(place);
  if (!variable || variable.declaration.mutable === true) return undefined;
  const name = `\`${variable.name}\``;
  if (variable.declaration.mutable === undefined)
    return { kind: "unknown", message: `pcg cannot see whether ${name} is declared \`mut\``, steps: [] };
  const { span } = variable;
  const written = subject.map.text(span) ?? variable.name;
  const help =
    written === "&self" || written.startsWith("&") || written.startsWith("ref ")
      ? undefined
      : `declare it as \`mut ${variable.name}\``;
  return {
    kind: "immutable",
    message: `${name} is not declared \`mut\``,
    steps: [{ kind: "declared", message: `${name} is declared here, without \`mut\``, span }],
    help,
  };
}

function whyHopIsImmutable(subject: Subject, { kind, on }: Hop, container: Place): Restriction | undefined {
  switch (kind) {
    case "part":
    case "box":
    case "mutable":
      return undefined;
    case "shared":
    case "raw":
      if (on.kind === "rawPtr" && on.mutable) return undefined;
      return {
        kind: "immutable",
        message: `it lies behind ${withArticle(typeName(on))}, which allows only reading`,
        steps: [],
      };
    case "Deref":
    case "Index": {
      const isMutable = subject.definitions.implements(on, `${kind}Mut`);
      if (isMutable === false) return lacksMutableTrait(subject, kind, on, container);
      const message = `pcg does not know whether \`${typeName(on)}\` implements \`${kind}Mut\``;
      return isMutable ? undefined : { kind: "unknown", message, steps: [] };
    }
  }
}

const WAYS_TO_CHANGE: readonly (readonly [RegExp, string])[] = [
  [/::Rc$/, "put the value in a `RefCell` or `Cell`, or use `Rc::get_mut` or `Rc::make_mut`"],
  [/::Arc$/, "put the value in a `Mutex`, `RwLock` or atomic, or use `Arc::get_mut` or `Arc::make_mut`"],
  [/::Ref$/, "get it with `borrow_mut()` instead of `borrow()`"],
  [/::RwLockReadGuard$/, "lock it with `write()` instead of `read()`"],
  [/::(?:Hash|BTree)Map$/, "use `insert`, `get_mut` or `entry` instead of indexing"],
  [/::Cow$/, "call `to_mut()` on it"],
];

function lacksMutableTrait(
  subject: Subject,
  trait: "Deref" | "Index",
  ty: Ty,
  container: Place,
): Restriction {
  const path = ty.kind === "named" ? ty.path.name : "";
  return {
    kind: "immutable",
    message: `\`${typeName(ty)}\` implements \`${trait}\` but not \`${trait}Mut\``,
    steps: declarationOf(subject, container),
    help: WAYS_TO_CHANGE.find(([pattern]) => pattern.test(path))?.[1],
  };
}

function behindPointer(subject: Subject, pointer: Place): Restriction {
  const overloaded = pointer.parent ? undefined : subject.map.overloadedPlace(pointer.local);
  if (overloaded) {
    const trait = overloaded.operator === "deref" ? "Deref" : "Index";
    return lacksMutableTrait(subject, trait, overloaded.container.ty, overloaded.container);
  }
  return { kind: "immutable", ...pointerOrigin(subject, pointer) };
}
