// Lowers the effects of a model at one call.
import { type Effect, INNER, type ModelPlace } from "../models/effects.js";
import type { CompiledFunction } from "../models/model.js";
import type { Item } from "../program/items.js";
import type { Program } from "../program/program.js";
import type { Type } from "../program/type.js";
import { type Call, type Calls, consumesItself, peel } from "./call.js";
import { traitsCalledByStd } from "./callbacks.js";
import { addressOf, emit, onlyIf, type Site, timed, type Value } from "./code.js";
import { type Access, at, BEYOND, DEREF, DISCRIMINANT, LENGTH, Timing, within } from "./operation.js";
import { offerCallbacks } from "./unseen.js";

/** How models name a type: by its path, with `&` before it for a reference and `[]` for an array or slice. */
function pathOf(type: Type): string {
  if (type.kind === "reference") return `&${pathOf(type.args[0])}`;
  return type.kind === "sequence" ? "[]" : type.name;
}

/** `bodies` are those that the call may run. Only a user's model that names one of them overrules it. */
export function modelFor(
  program: Program,
  { callee, args, result }: Call,
  bodies: readonly Item[],
): CompiledFunction | undefined {
  const { models } = program.settings;
  const typeAt = (root: string): Type | undefined =>
    (root === "result" ? result : args[+root.slice("arg".length) - 1])?.type;
  const fits = ({ where }: CompiledFunction): boolean =>
    where.every(({ root, types }) => {
      const type = typeAt(root);
      return (
        type !== undefined &&
        types.some((it) =>
          /^arg\d+$/.test(it) ? typeAt(it) === type && type !== program.types.unknown : it === pathOf(type),
        )
      );
    });
  if (bodies.length > 0) {
    const paths =
      bodies.length === 1
        ? [bodies[0].path, `${program.items.crates[bodies[0].crate].name}::${bodies[0].path}`]
        : [];
    const written = callee.path.startsWith("std::") ? [] : [callee.path];
    return [...paths, ...written].flatMap((path) => models.ofFunction(path, [])).find(fits);
  }
  const { self } = callee;
  const selves = self ? [pathOf(self), ...(self.kind === "reference" ? ["&"] : [])] : [];
  return models.ofFunction(callee.path, selves).find(fits);
}

export function applyModel(calls: Calls, outer: Site, model: CompiledFunction, call: Call): void {
  let site = timed({ ...outer, depth: outer.depth + 1 }, model.timing ? Timing[model.timing] : Timing.before);
  let caught: Access | undefined;
  const fate = model.catches && (call.fateOfResult?.() ?? "used");
  // After `spawn(..).join().unwrap()` a panic of the thread still ends the program.
  if (fate === "used" || (fate === "unused" && model.catches === "always")) {
    caught = calls.program.settings.explicitOnly ? undefined : site.code.temporary();
  }
  const interrupted = caught && {
    ...site,
    panic: caught,
    interruptions: [...site.interruptions, caught],
    isCertain: false,
  };
  if (caught) site = { ...site, panic: caught };
  applyEffects(calls, site, model.effects, call, interrupted);
  if (model.callsTraits && calls.program.hasGlobals) {
    const { callee, args, result } = call;
    const traits = (trait: string): boolean => trait !== "Drop" && traitsCalledByStd(callee.path)(trait);
    offerCallbacks(calls, outer, {
      args,
      result,
      types: callee.self ? [callee.self] : callee.typeArguments,
      traits,
      entered: [],
    });
  }
}

/** `calling` is the site for the calls among the effects, where it differs. */
export function applyEffects(
  calls: Calls,
  site: Site,
  effects: readonly Effect[],
  { args, result }: Pick<Call, "args" | "result">,
  calling: Site = site,
): void {
  const { program } = calls;
  const { types, contents } = program;
  const named = new Map<string, Value>([["result", result]]);
  const rootOf = (root: string): Value => {
    let value = root.startsWith("arg") ? args[+root.slice("arg".length) - 1] : named.get(root);
    if (value) return value;
    const global = root.startsWith("static:") ? at(`static ${root.slice("static:".length)}`) : undefined;
    const access =
      global ??
      (root === "new" ? site.code.allocation() : (root === "panic" && site.panic) || site.code.temporary());
    value = { access, type: types.unknown };
    named.set(root, value);
    return value;
  };
  const placeOf = ({ root, steps }: ModelPlace): Value => {
    const { access, type } = rootOf(root);
    return {
      access: within(access, ...steps.filter((it) => it !== INNER)),
      type: typeWithin(program, type, steps),
    };
  };
  const argumentOf = (place: ModelPlace): Value => {
    const { access, type } = placeOf(place);
    return place.borrowed
      ? { access: addressOf(site, access), type: types.reference(type) }
      : { access, type };
  };
  // `key.**` of a plain key is nothing, whatever pointers the memory around it may have been given.
  const isReal = ({ root, steps }: ModelPlace): boolean =>
    steps.at(-1) !== BEYOND ||
    contents.hasPointers(typeWithin(program, rootOf(root).type, steps.slice(0, -1)));
  for (const effect of effects) {
    if (effect.target.root === "panic" && !site.panic) continue;
    const base = effect.kind === "call" ? calling : site;
    const here =
      effect.conditions.length > 0
        ? onlyIf(base, ...effect.conditions.map((it) => placeOf(it).access))
        : base;
    const target = placeOf(effect.target);
    switch (effect.kind) {
      case "assign": {
        const source = placeOf(effect.source);
        const carries = effect.source.borrowed || contents.hasPointers(source.type) ? "both" : "data";
        emit(here, effect.source.borrowed ? "address" : "copy", target.access, [source.access], {
          carries,
          replaces: effect.replaces,
        });
        break;
      }
      case "depend":
        emit(
          here,
          "compute",
          target.access,
          effect.sources.filter(isReal).map((it) => placeOf(it).access),
        );
        break;
      case "drop":
        calls.drop(here, target);
        break;
      case "call": {
        const given = effect.args.map(argumentOf);
        if (typeof effect.callee === "string") {
          calls.call(here, {
            callee: traitMethod(program, effect.callee, given, target),
            args: given,
            result: target,
          });
          break;
        }
        const callable = placeOf(effect.callee);
        calls.callValue(here, callable, given, target);
        const isGivenAway = effect.callee.steps.length === 0;
        if (isGivenAway && (effect.conditions.length > 0 || !consumesItself(program, callable.type)))
          calls.drop(base, callable);
        break;
      }
      default:
        effect satisfies never;
    }
  }
}

/** `Self` is what the first argument refers to, or for a conversion the result's type. */
function traitMethod(program: Program, path: string, args: readonly Value[], result: Value): Call["callee"] {
  const first = args[0]?.type ?? result.type;
  const isConversion = path.endsWith("From::from");
  const receiver = path.endsWith("Future::poll")
    ? peel(program, args[0]).type
    : first.kind === "reference"
      ? first.args[0]
      : first;
  const self = isConversion ? result.type : receiver;
  return { path, self, typeArguments: isConversion ? [first] : [], from: self.written?.context.crate ?? 0 };
}

function typeWithin(program: Program, type: Type, steps: readonly string[]): Type {
  const { contents, types } = program;
  if (steps.length === 0) return type;
  if (steps.at(-1) === DISCRIMINANT || steps.at(-1) === LENGTH) return types.scalar;
  if (type.kind === "reference")
    return steps[0] === DEREF ? typeWithin(program, type.args[0], steps.slice(1)) : types.unknown;
  const content = contents.unwrapped(type);
  if (content) return typeWithin(program, content, steps[0] === INNER ? steps.slice(1) : steps);
  const part = contents.partsOf(type)?.find((it) => it.steps.every((step, i) => step === steps[i]));
  return part ? typeWithin(program, part.type, steps.slice(part.steps.length)) : types.unknown;
}
