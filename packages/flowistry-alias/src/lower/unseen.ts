// Calls whose code is not entered, and values whose type is about to be forgotten.
//
// In both cases the workspace's own code may be run later, from where it cannot be seen. So it is called
// here instead, with an *exchange*: memory that gets all that the unseen side is given, and that it reads back.
//
//   let report: Box<dyn Fn(u8)> = Box::new(|n| sink(n));  // the closure is called with the exchange
//   report(secret());                                      // by its signature, this writes the exchange
import { isOwnPath, parentOf } from "../program/dispatch.js";
import type { Item } from "../program/items.js";
import { isStandard, lastSegment, type Type, typesWithin } from "../program/type.js";
import { type Call, type Calls, peel } from "./call.js";
import { callbacksOf, isStdTrait, traitsCalledByStd } from "./callbacks.js";
import { emit, onlyIf, type Site, timed, type Value } from "./code.js";
import { type Access, ANY_STATIC, at, BEYOND, Timing, within } from "./operation.js";
import { callBySignature, deepReads, writableThrough } from "./signature.js";

/** Callbacks that are offered by callbacks end here. */
const MAX_NESTING = 12;

export interface Unseen {
  /** Bodies that the call may run, which are looked at only for statics. */
  readonly entered: readonly Item[];
  /** It may run code from outside the workspace, which calls back. */
  readonly isOutside: boolean;
  readonly isUnreadable?: boolean;
  /** It is a destructor. */
  readonly onlyDrops?: boolean;
  /** The closure that is called. */
  readonly callable?: Value;
}

/** Whether a type names a closure, a function, or a type of the workspace, which may have impls. */
export function holdsCode(type: Type): boolean {
  return [...typesWithin([type])].some(({ kind, crate }) => kind === "function" || crate !== undefined);
}

export function callUnseen(calls: Calls, outer: Site, call: Call, unseen: Unseen): void {
  const { program } = calls;
  const { callee, args, result } = call;
  const site = {
    ...outer,
    approximation:
      outer.approximation?.reason === "destructor" || unseen.isUnreadable
        ? outer.approximation
        : ({ reason: "signature", callee: callee.path } as const),
  };
  const types = [...(callee.self ? [callee.self] : []), ...callee.typeArguments];
  const isBlind =
    program.items.all.length === 0 &&
    (!isStandard(callee.path) || types.some((it) => it.isOpen || holdsCode(it)));
  if (program.hasGlobals && (isBlind || unseen.isUnreadable)) {
    const statics = { access: at(ANY_STATIC), type: program.types.unknown };
    callBySignature(program, site, [...args, statics], result);
    return;
  }
  callBySignature(program, site, args, result, call.mayLend);
  if (!program.hasGlobals) return;
  const ownTraits = (trait: string): boolean => isStdTrait(trait) || !program.items.isOwnTrait(trait);
  const traits = unseen.onlyDrops
    ? (trait: string) => trait === "Drop"
    : isStandard(callee.path)
      ? traitsCalledByStd(callee.path)
      : calls.entersCallees
        ? ownTraits
        : () => true;
  const mayCallBack = unseen.isOutside || !calls.entersCallees || unseen.callable !== undefined;
  offerCallbacks(calls, site, {
    args,
    result,
    types: mayCallBack ? types : [],
    traits,
    entered: unseen.entered,
  });
}

/** Lets the code of `value` be called through `holder`, which is the same value with its type forgotten. */
export function forgetType(calls: Calls, site: Site, value: Value, holder: Access, as?: Type): void {
  const { program } = calls;
  if (!program.hasGlobals) return;
  // A call of a method of the workspace's own trait enters all its impls anyway.
  const dyn = as && [...typesWithin([as])].find(({ kind }) => kind === "dyn");
  const isOwn =
    dyn !== undefined &&
    !isStandard(dyn.name) &&
    isOwnPath(program.scopes, value.type.written?.context.crate ?? 0, parentOf(dyn.name) || dyn.name);
  const traits = (trait: string): boolean =>
    isStdTrait(trait) || (!isOwn && (!dyn || trait === lastSegment(dyn.name)));
  const result = { access: holder, type: program.types.unknown };
  offerCallbacks(calls, site, {
    args: [value],
    result,
    types: [value.type],
    traits,
    entered: [],
    isForgotten: true,
  });
}

interface Offer {
  readonly args: readonly Value[];
  readonly result: Value;
  readonly types: readonly Type[];
  readonly traits: (trait: string) => boolean;
  readonly entered: readonly Item[];
  readonly isForgotten?: boolean;
}

export function offerCallbacks(calls: Calls, outer: Site, offer: Offer): void {
  const { program, entering } = calls;
  const { values, methods } = callbacksOf(program, offer.types, offer.traits);
  if (values.length + methods.length + offer.entered.length === 0 || outer.depth >= MAX_NESTING) return;
  const code = outer.code.addCallbacks();
  const exchange = { access: within(code.allocation(), BEYOND), type: program.types.unknown };
  const isKept = offer.isForgotten || offer.args.some(({ type }) => program.contents.of(type).threads);
  const site = timed(
    { ...outer, code, depth: outer.depth + 1, isCertain: false },
    isKept ? Timing.concurrent : Timing.repeated,
  );
  // Only a closure's own body can get at its captures, so a closure that is passed directly is called as it is.
  const direct = new Map(offer.args.map((arg) => peel(program, arg)).map((it) => [it.type, it]));
  const isDirect = (arg: Value): boolean =>
    peel(program, arg).type.kind === "closure" && offer.entered.length === 0;
  for (const arg of offer.args.filter((it) => !isDirect(it))) {
    emit(site, "compute", exchange.access, deepReads(program, arg));
    emit(site, "copy", exchange.access, [arg.access], { carries: "pointers" });
    if (offer.isForgotten) continue;
    for (const target of writableThrough(program, arg)) emit(site, "compute", target, [exchange.access]);
    for (const { steps, holds } of program.reachOf(arg.type).writes)
      if (holds.handle)
        emit(site, "address", within(arg.access, ...steps), [exchange.access], { carries: "pointers" });
  }
  if (!offer.isForgotten)
    emit(site, "compute", offer.result.access, [exchange.access, within(exchange.access, BEYOND)]);
  if (program.contents.hasPointers(offer.result.type))
    emit(site, "address", offer.result.access, [exchange.access], { carries: "pointers" });
  const called = onlyIf(site, exchange.access);
  const given = (count: number): Value[] => Array.from({ length: count }, () => exchange);
  for (const type of values) {
    const count = type.written?.ty.kind === "fnDef" ? type.written.ty.signature.inputs.length : 1;
    entering.callValue(called, direct.get(type) ?? { access: exchange.access, type }, given(count), exchange);
  }
  for (const item of [...methods, ...offer.entered])
    entering.enter(called, item, given(program.items.body(item)?.argCount ?? 0), exchange);
}
