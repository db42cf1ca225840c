// A function or one of its clauses, with the generic arguments of one instance.
import { type Body, definitionsOf } from "@pcg/rust-mir";
import type { Code } from "./evaluation.js";
import { genericScope, match, type Scope, signatureOf, type Type, typeIn } from "./instances.js";
import type { Item } from "./items.js";
import type { Target } from "./workspace.js";

export function codeOf(item: Item, target: Target, args: Code["args"]): Code {
  const scope = scopeOf(item, target);
  return { crate: item.crate, scope, time: "now", args: (time) => args(time).slice(0, scope.body.argCount) };
}

export function scopeOf(item: Item, target: Target): Scope {
  // A trait and its impl may give one name to different parameters.
  const bindings = new Map<string, Type>();
  match(declaredTypes(item).slice(0, -1), target.signature, bindings);
  const owner = item.crate.functionOf(item);
  const isInherited = owner === target.inherited;
  const isOwn = target.instance === "" && !isInherited;
  const others = [
    ...[...target.bindings].filter(([name]) => !isInherited || name === "Self"),
    ...(isOwn ? [] : byPosition(owner, target)),
  ];
  for (const [name, type] of others) if (!bindings.has(name)) bindings.set(name, type);
  return {
    crate: item.crate.name,
    body: item.body as Body,
    bindings,
    instance: isOwn ? "" : `${target.instance}::`,
  };
}

/** The code that gives a pure function its value, if pcg may look at it. */
export function definitionOf({ item, isResolved }: Target): Item | undefined {
  if (!isResolved || item.has("trusted") || item.has("abstract_predicate")) return undefined;
  return item.clauses("predicate")[0] ?? (item.entry && item);
}

export function declaredTypes(item: Item): Type[] {
  return signatureOf(genericScope(item.crate.name, item.body as Body));
}

/** The parameters that no signature shows, as in `size::<u8>()`. */
function byPosition(owner: Item, { args: outer, ownArgs }: Target): [string, Type][] {
  const { body, declared, header } = owner;
  if (owner.has("extern_spec")) return [];
  const own = declared.generics?.parameters ?? [];
  const bindings = new Map(own.length === ownArgs.length ? own.map((name, i) => [name, ownArgs[i]]) : []);
  if (header?.isTrait && header.parameters.length === outer.length)
    header.parameters.forEach((name, i) => void bindings.set(name, outer[i]));
  const self = body && header && !header.trait ? definitionsOf(body).enclosingImpl?.self : undefined;
  const patterns = self?.kind === "named" ? typeIn(owner.headerScope, self).args : [];
  if (patterns.length === outer.length) match(patterns, outer, bindings);
  return [...bindings];
}
