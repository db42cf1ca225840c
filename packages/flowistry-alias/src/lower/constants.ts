// Constants that lead somewhere: to a static, a thread-local or a function.
import { resolve } from "node:path";
import type { Constant, Span } from "@pcg/rust-mir";
import { readLines } from "@pcg/rust-mir/toolchain";
import { namedItems } from "../program/dispatch.js";
import type { Item } from "../program/items.js";
import type { Program } from "../program/program.js";
import type { Scope } from "../program/scope.js";
import { lastSegment, normalPath, type Type } from "../program/type.js";
import type { Calls } from "./call.js";
import { emit, type Site, type Value } from "./code.js";
import { type Access, ANY_STATIC, at, BEYOND, SOMEWHERE, within } from "./operation.js";
import { offerCallbacks } from "./unseen.js";

const LOCAL_KEY = "std::thread::LocalKey";

/** The memory of a static, under one name in all crates. */
export function staticOf({ crate, entry }: Item): Access {
  return at(`static ${crate} ${entry.id}`);
}

export function staticsAt(program: Program, scope: Scope, path: string): Access[] {
  const items = namedItems(program.scopes, { path: normalPath(path), from: scope.crate });
  return items.length > 0 ? items.map(staticOf) : [at(`static ${path}`)];
}

export function constantValue(
  calls: Calls,
  site: Site,
  scope: Scope,
  { text, ty }: Constant,
  span: Span | undefined,
): Value {
  const { program } = calls;
  const value = { access: site.code.temporary(), type: ty ? scope.typeOf(ty) : program.types.scalar };
  const facts = program.contents.of(value.type);
  // What cannot change, and is no function, carries no information.
  if (!facts.cell) return value;
  const pointTo = (target: Access): void =>
    emit(site, "address", value.access, [target], { carries: "pointers" });
  const path = scope.body.statics.get(/alloc\d+/.exec(text)?.[0] ?? "");
  if (path !== undefined) {
    staticsAt(program, scope, path).forEach(pointTo);
    return value;
  }
  if (facts.handle) pointTo(within(site.code.allocation(), BEYOND));
  if (!program.hasGlobals) return value;
  const key = value.type.kind === "reference" ? value.type.args[0] : undefined;
  if (key?.name === LOCAL_KEY) {
    pointTo(threadLocalAt(program, scope, key, span));
    return value;
  }
  const name = normalPath(text.replace(/::<.*>(?=::|$)/, "").replace(/^<.* as (.*)>/, "$1"));
  const isPromoted = text.includes("promoted[");
  const declared = isPromoted ? [] : namedItems(program.scopes, { path: name, from: scope.crate });
  if (declared.length === 1 && program.items.body(declared[0])?.argCount === 0) {
    calls.entering.enter(site, declared[0], [], value);
    return value;
  }
  // rustc dumps no body for `&[first, second]`, and `T::TABLE` has one for each impl. Their names are all there is.
  const { items } = program;
  const entered = (isPromoted ? wordsAt(program, scope, span) : [lastSegment(name)]).flatMap((word) => [
    ...items.freeItems(word),
    ...items.implItems(word, undefined),
  ]);
  const isStatic = (item: Item): boolean => items.body(item)?.kind === "static";
  for (const item of entered.filter(isStatic))
    [SOMEWHERE, BEYOND].forEach((step) => void pointTo(within(staticOf(item), step)));
  if (items.all.length === 0) pointTo(within(at(ANY_STATIC), BEYOND));
  const offer = { args: [], result: value, types: [value.type], traits: () => true, isForgotten: true };
  offerCallbacks(calls, site, { ...offer, entered: entered.filter((it) => !isStatic(it)) });
  return value;
}

/**
 * MIR refers to a thread-local by a promoted constant that shows only its type. So those of one type lie
 * side by side in one static, and the source tells which of them is meant, where it names one.
 */
function threadLocalAt(program: Program, scope: Scope, key: Type, span: Span | undefined): Access {
  const all = at(`static thread-locals ${key.isOpen ? "" : key.id}`);
  const { items } = program;
  const word = wordsAt(program, scope, span).at(-1) ?? "";
  const isDeclared = items.freeItems(word).some(({ crate, entry }) => items.hasBodiesInside(crate, entry.id));
  return within(all, isDeclared ? word : SOMEWHERE);
}

const sources = new WeakMap<Program, Map<string, readonly string[]>>();

/** The identifiers that are written at a span. */
function wordsAt(program: Program, scope: Scope, span: Span | undefined): string[] {
  const crate = program.items.crates[scope.crate];
  if (!crate || !span || span.file !== scope.body.locals[0].span?.file) return [];
  const files = sources.get(program) ?? new Map<string, readonly string[]>();
  const file = resolve(crate.root, span.file);
  if (!files.has(file)) sources.set(program, files.set(file, readLines(file)));
  const lines = (files.get(file) ?? []).slice(span.line - 1, span.endLine).map((line) => [...line]);
  lines.at(-1)?.splice(span.endColumn - 1);
  lines[0]?.splice(0, span.column - 1);
  return lines.flatMap((line) => line.join("").match(/[\p{L}_][\p{L}\d_]*/gu) ?? []);
}
