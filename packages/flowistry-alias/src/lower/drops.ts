// What dropping a value runs: its type's own destructor, and then those of its parts.
import { lastSegment, mayBeEqual, type Type } from "../program/type.js";
import type { Calls } from "./call.js";
import { addressOf, onlyIf, type Site, type Value } from "./code.js";
import { applyEffects } from "./modelled.js";
import { BEYOND, DEREF, DISCRIMINANT, ELEMENT, LENGTH, SOMEWHERE, within } from "./operation.js";
import { callUnseen } from "./unseen.js";

/** Parts that lie deeper, as in a recursive type, are dropped by their signature. */
const MAX_DEPTH = 7;
const NEVER_DROPS = /^std::mem::(?:ManuallyDrop|MaybeUninit)$/;

export function dropValue(calls: Calls, outer: Site, value: Value, around: readonly Type[] = []): void {
  const { program } = calls;
  const { contents, items, types } = program;
  const { access, type } = value;
  if (!contents.needsDrop(type) || NEVER_DROPS.test(type.name)) return;
  const site = { ...outer, depth: outer.depth + 1 };
  const nothing = { access: site.code.temporary(), type: types.scalar };
  const model = contents.modelOf(type);
  const parts = contents.partsOf(type);
  const approximated = {
    ...site,
    approximation: { reason: "destructor", callee: type.name || "an unknown type" } as const,
  };
  const bySignature = (): void => {
    if (!contents.hasPointers(type) && !program.hasGlobals) return;
    const callee = { path: "std::mem::drop", self: undefined, typeArguments: [type], from: -1 };
    callUnseen(
      calls,
      approximated,
      { callee, args: [value], result: nothing },
      { entered: [], isOutside: true, onlyDrops: true },
    );
  };
  if (site.depth > MAX_DEPTH || around.includes(type) || (!parts && !model)) {
    bySignature();
    return;
  }
  if (model) applyEffects(calls, site, model.drop, { args: [value], result: nothing });
  else if (contents.hasOwnDestructor(type)) {
    const self = { access: addressOf(site, access), type: types.reference(type) };
    const destructors = items
      .implItems("drop", lastSegment(type.name))
      .filter(
        (it) =>
          it.impl?.trait === "Drop" &&
          mayBeEqual(program.scopes.of(it)?.signature()[1] ?? self.type, self.type),
      );
    if (destructors.length === 0) {
      bySignature();
      return;
    }
    for (const item of destructors)
      calls.enter(calls.entersCallees ? site : approximated, item, [self], nothing);
  }
  const hidden = (type.hasLifetime ? [BEYOND] : [SOMEWHERE]) as readonly string[];
  for (const part of parts ?? type.args.map((arg) => ({ steps: hidden, type: arg }))) {
    if (part.steps.includes(DEREF) || !contents.needsDrop(part.type)) continue;
    // Whether there is anything to drop depends on the variant, or on the number of elements.
    const [first] = part.steps;
    const decider = first?.startsWith("as ")
      ? DISCRIMINANT
      : first === ELEMENT || first === "keys"
        ? LENGTH
        : parts
          ? undefined
          : SOMEWHERE;
    const here = decider ? onlyIf(outer, within(access, decider)) : outer;
    dropValue(
      calls,
      here,
      { access: within(access, ...part.steps), type: part.type },
      around.length < MAX_DEPTH ? [...around, type] : [...around, part.type],
    );
  }
}
