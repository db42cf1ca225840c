// `Rc`, `Arc` and the guards of locks and cells. While one is held, only its holder changes its target, so it has the
// target's snapshot, as a `Box` does. That is why `if !shared.is_empty() { shared[0] }` verifies.
import type { Ty } from "@pcg/rust-mir";
import { standardName, typeArguments } from "../../types.js";
import { apply, uninterpreted } from "../../viper/build.js";
import { type Model, type Models, withEffect } from "./model.js";
import { isSequence } from "./sequences.js";

const COUNTED = /^(?:rc::Rc|sync::Arc)$/;
const GUARD = /^(?:cell::Ref(?:Mut)?|sync::(?:MutexGuard|RwLock(?:Read|Write)Guard))$/;

/** A `Cow` or a `Cursor` is more than its target, which is a function of that. */
const BORROWED = uninterpreted("borrowed", ["Value"], "Value");

function refersTo(ty: Ty, ...names: RegExp[]): boolean {
  return ty.kind === "ref" && names.some((it) => it.test(standardName(ty.target) ?? ""));
}

const deref: Model = ({ args, types: [ty] }) => {
  if (refersTo(ty, COUNTED, GUARD)) return args[0];
  // The user's own `Borrow` might give another target each time.
  const isPlainCow =
    ty.kind === "ref" && refersTo(ty, /^borrow::Cow$/) && isSequence(typeArguments(ty.target)[0]);
  return isPlainCow ? apply(BORROWED, args[0]) : undefined;
};

export const POINTER_MODELS: Models = {
  "rc::Rc::new": ({ args }) => args[0],
  "sync::Arc::new": ({ args }) => args[0],
  "clone::Clone::clone": ({ args, types }) => (refersTo(types[0], COUNTED) ? args[0] : undefined),
  "io::Cursor::get_ref": ({ args }) => apply(BORROWED, args[0]),
  "ops::Deref::deref": deref,
  "ops::DerefMut::deref_mut": withEffect(
    ([ty]) => (refersTo(ty, GUARD) ? { hops: [], change: "result" } : undefined),
    ({ args, types }) => (refersTo(types[0], GUARD) ? args[0] : undefined),
  ),
};
