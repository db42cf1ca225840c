// Memory that has several names without any borrow in the body: what `Rc`s share, and what a caller lends twice.
import type { Pcg } from "@pcg/pcg-core";
import { definitionsOf, erased, type Place, type Ty } from "@pcg/rust-mir";
import { modelTable } from "../models/std.js";
import { withArguments } from "../program/definitions.js";
import { partsOf } from "../program/scope.js";
import { normalPath } from "../program/type.js";
import type { Alias } from "./alias.js";

const SHARED_OWNER = /^std::(?:rc::Rc|sync::Arc)$/;

/** The further aliases of a place, given those that borrows show. */
export function sharedAliases(pcg: Pcg, place: Place, borrowed: readonly Alias[]): Alias[] {
  const roots = borrowed.filter((it) => it.kind === "remote" || (it.kind === "place" && it.place.owned));
  const isShared = place.readOnly || borrowed.some(({ mutable }) => !mutable);
  if (!isShared) return [];
  return [...coOwners(pcg, place, roots), ...otherArguments(pcg, place, roots)];
}

/** `&*first` is part of `first`, and so of each clone of it. Clones that the body has no name for are `unknown`. */
function coOwners(pcg: Pcg, place: Place, roots: readonly Alias[]): Alias[] {
  const { body, facts } = pcg;
  const owners = new Set(
    roots.flatMap((it) =>
      it.part && it.kind !== "static" && it.place ? sharedOwnersIn(pcg, it.place.ty) : [],
    ),
  );
  if (owners.size === 0) return [];
  const common = { part: true, definite: false, mutable: !place.readOnly };
  const mayShare = (ty: Ty): boolean =>
    sharedOwnersIn(pcg, ty).some((it) => owners.has(it) || it === ANY || owners.has(ANY));
  const variables = new Set(body.variables.map((it) => it.place.local));
  const others = [...variables]
    .map((local) => facts.places.local(local))
    .filter(({ ty }) => ty.kind !== "ref" && mayShare(ty));
  return [
    ...others.map((it): Alias => ({ kind: "place", place: it, ...common })),
    { kind: "unknown", place: undefined, ...common, part: false },
  ];
}

const ANY = "any";

/** The types of the `Rc`s and `Arc`s that a value may hold. `ANY` stands for one whose content or type is hidden. */
function sharedOwnersIn({ body }: Pcg, root: Ty): string[] {
  const definitions = definitionsOf(body);
  const found: string[] = [];
  const reached = new Map([[erased(root), root]]);
  for (const ty of reached.values()) {
    let inner = ty.kind === "closure" ? ty.captures : partsOf(ty);
    if (ty.kind === "dyn" || ty.kind === "opaque" || ty.kind === "associated" || definitions.isParameter(ty))
      found.push(ANY);
    else if (ty.kind === "named") {
      const path = normalPath(ty.path.name);
      const definition =
        body.layouts.has(ty.path.name) && reached.size < 200 ? definitions.of(ty) : undefined;
      if (SHARED_OWNER.test(path)) found.push(erased(inner[0]));
      else if (definition)
        inner = definition.variants.flatMap(({ fields }) => fields.map((field) => field.ty));
      // A count of owners is a cell.
      else if (
        !modelTable().ofType(path) &&
        definitions.holds(
          withArguments(ty, ty.path.name, () => "u8"),
          "cell",
        ) !== false
      )
        found.push(ANY);
    }
    for (const it of inner) if (!reached.has(erased(it))) reached.set(erased(it), it);
  }
  return found;
}

/** `fn f(a: &u8, b: &u8)` can be called as `f(&x, &x)`. */
function otherArguments(pcg: Pcg, place: Place, roots: readonly Alias[]): Alias[] {
  const { body, facts } = pcg;
  const remotes = roots.flatMap((it) =>
    it.kind === "remote" && (it.place.readOnly || it.region !== undefined) ? [it.place] : [],
  );
  if (remotes.length === 0) return [];
  const found: Alias[] = [];
  const common = { kind: "remote", definite: false, mutable: false } as const;
  const visit = (at: Place): void => {
    const target = facts.places.deref(at);
    if (
      target &&
      at.ty.kind === "ref" &&
      target.readOnly &&
      !remotes.some(({ path }) => path.includes(target))
    ) {
      const isSame = erased(target.ty) === erased(place.ty);
      if (isSame || mayOverlap(target.ty, place.ty)) found.push({ ...common, place: target, part: !isSame });
    }
    if (!target && at.ty.regions.length === 0) return;
    const parts = at.path.length > 6 ? [] : target ? [target] : facts.places.fields(at);
    if (parts.length > 0 && parts.every(({ step }) => step?.kind !== "rest")) parts.forEach(visit);
    else for (const region of at.ty.regions) found.push({ ...common, place: at.path[0], region, part: true });
  };
  for (let argument = 1; argument <= (body.kind === "coroutine" ? 1 : body.argCount); argument++)
    visit(facts.places.local(argument));
  return found;
}

/** Two different primitives are never the same memory, but for a `str` and its bytes. Anything else may hold the other. */
function mayOverlap(a: Ty, b: Ty): boolean {
  const isScalar = ({ kind, text }: Ty): boolean => kind === "primitive" && text !== "str";
  return !isScalar(a) || !isScalar(b);
}
