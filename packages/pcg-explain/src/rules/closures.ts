// What a closure's trait allows its body to do with what it captures.
import { childByField, isStatement, type Place, shortened } from "@pcg/rust-mir";
import type { Restriction } from "../model.js";
import type { Subject } from "../subject.js";
import { calleeName } from "../words/calls.js";

export type ClosureTrait = "Fn" | "FnMut" | "FnOnce";

/** A closure gets itself by `&`, by `&mut` or by value. An `async` body owns its captures, like an `FnOnce`. */
export function closureTrait({ body }: Subject): ClosureTrait {
  const { ty } = body.locals[1];
  return ty.kind === "ref" ? (ty.mutable ? "FnMut" : "Fn") : "FnOnce";
}

export function isCaptured({ body }: Subject, place: Place): boolean {
  return (body.kind === "closure" || body.kind === "coroutine") && place.local === 1;
}

/** The function that the closure is written as an argument of. Its bound decides the closure's trait. */
function receivingFunction(subject: Subject): string | undefined {
  const { closure, creation } = subject.map;
  const parent = subject.parent();
  if (!parent || !creation || closure?.parent?.type !== "arguments") return undefined;
  const made = parent.facts.places.accesses[creation.point].at(-1)?.place;
  const call = parent.facts.places.accesses.findIndex(
    (accesses, point) => parent.at(point).kind === "call" && accesses.some(({ place }) => place === made),
  );
  return call < 0 ? undefined : calleeName(parent, call);
}

/** In `fn f() -> impl Fn() { || .. }`, the signature decides the closure's trait. */
function isReturnedAsOpaque({ map }: Subject): boolean {
  const [block, item] = [map.closure?.parent, map.closure?.parent?.parent];
  const result = item?.type === "function_item" ? childByField(item, "return_type") : undefined;
  const isTail = block?.children.findLast(isStatement) === map.closure;
  return isTail && /^impl\s+Fn(?:Mut)?\s*\(/.test((result && map.text(map.spanOf(result))) ?? "");
}

/** Why the closure may not change (`FnMut`) or give away (`FnOnce`) a capture. `isReal` if the body does so already. */
export function whyTraitForbids(
  subject: Subject,
  needed: ClosureTrait,
  isReal: boolean,
): Restriction | undefined {
  const trait = closureTrait(subject);
  if (trait === needed || trait === "FnOnce" || needed === "Fn") return undefined;
  const receiver = receivingFunction(subject);
  // `Box::new` has no bound: there the type that the box is coerced to may decide, or nothing.
  const isBound = receiver !== undefined && !/^(?:Box|Rc|Arc)::new$|^drop$/.test(receiver);
  if (!isReal && !isBound && !isReturnedAsOpaque(subject)) {
    const message = `that would make the closure an \`${needed}\`, and pcg cannot tell whether its users allow it`;
    return { kind: "unknown", message, steps: [] };
  }
  const { map } = subject;
  const header = map.closure?.children.find(({ field }) => field === "parameters");
  const why = receiver && !receiver.endsWith("::new") ? `\`${shortened(receiver)}\` takes` : "its type makes";
  const consequence =
    needed === "FnMut"
      ? "may not change what it captures"
      : "may be called again, so it must keep what it captures";
  return {
    kind: "captured",
    message: `the closure is an \`${trait}\`, which ${consequence}`,
    steps: [
      {
        kind: "required",
        message: `${why} this closure ${why.startsWith("`") ? "as " : ""}an \`${trait}\``,
        span: header && map.spanOf(header),
      },
    ],
    help:
      needed === "FnMut"
        ? "ask for an `FnMut` where the closure is taken, or keep the value in a `Cell`, `RefCell` or `Mutex`"
        : "clone or borrow the value inside the closure, or ask for an `FnOnce` where the closure is taken",
  };
}
