// Finds the function that a call names, and the specifications that apply to it. To miss one would drop its
// precondition, so a call that could mean either of two specified functions is unsupported.
import { type Body, definitionsOf, type Path, type Ty, typeFromText } from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import { canonicalPath } from "../types.js";
import { calleePath } from "../values/models/index.js";
import { Bounds } from "./bounds.js";
import {
  argumentsIn,
  type Fit,
  genericScope,
  lastSegment,
  match,
  type Scope,
  signatureOf,
  type Type,
  textOf,
  typeIn,
} from "./instances.js";
import type { ClauseKind, Item, SpecifiedItems } from "./items.js";

/** A function as a call names it, with the caller's types put in. */
export interface Callee {
  /** For a trait's method, the trait's path and the method's name. */
  readonly path: string;
  readonly self: Type | undefined;
  /** The generic arguments of its type or trait. rustc leaves out those at the end that are defaults. */
  readonly args: readonly Type[];
  /** Those of the function itself. */
  readonly ownArgs: readonly Type[];
  /** What the caller's own parameters stand for. A path such as `m::<impl P<T>>::f` has nothing put in for them. */
  readonly surroundings?: readonly Type[];
  /** The types of its arguments, and then that of its result. */
  readonly signature: readonly Type[];
  readonly from: SpecifiedItems | undefined;
}

/** What is known of one instance of a function. */
export interface Target extends Pick<Callee, "args" | "ownArgs"> {
  /** The function or `extern_spec` that speaks for it first. */
  readonly item: Item;
  /** The method of a trait that `item` implements. */
  readonly inherited: Item | undefined;
  /** `item` is the code that runs, and no impl can take its place. */
  readonly isResolved: boolean;
  readonly bindings: ReadonlyMap<string, Type>;
  /** Empty for the body that is being verified. */
  readonly instance: string;
  readonly signature: readonly Type[];
}

/** Deeper types come only from a function that calls itself with ever larger ones. */
const LONGEST_INSTANCE = 4000;

export function calleeIn(
  scope: Scope,
  path: Path,
  signature: readonly (Ty | undefined)[],
  from: SpecifiedItems | undefined,
): Callee {
  return {
    path: canonicalPath(path.name),
    self: path.self && typeIn(scope, path.self),
    args: argumentsIn(scope, path.args.slice(0, path.inherited ?? 0)),
    surroundings: [...scope.bindings.values()],
    ownArgs: argumentsIn(scope, path.args.slice(path.inherited ?? 0)),
    signature: signature.map((it) => typeIn(scope, it ?? typeFromText("()"))),
    from,
  };
}

/** An impl has its trait's clauses of each kind of which it has none. */
export function clausesOf({ item, inherited }: Pick<Target, "item" | "inherited">, kind: ClauseKind): Item[] {
  const own = item.clauses(kind);
  return own.length > 0 ? own : (inherited?.clauses(kind) ?? []);
}

export function isPure({ item, inherited }: Pick<Target, "item" | "inherited">): boolean {
  return [item, inherited].some((it) => it?.has("pure") || it?.isPredicate);
}

/** In some instance, by `refine_spec`, or in all. */
export function mayBePure(target: Pick<Target, "item" | "inherited">): boolean {
  return isPure(target) || [target.item, target.inherited].some((it) => it?.has("pure_spec_id_ref"));
}

export class Workspace {
  readonly bounds: Bounds;
  private readonly byName = new Map<string, Item[]>();

  /** Calls are resolved for the crate `own`, under the bounds of its function `verified`. */
  constructor(
    readonly crates: readonly SpecifiedItems[],
    private readonly own: SpecifiedItems | undefined,
    verified?: Item,
  ) {
    this.bounds = new Bounds(crates, verified);
    for (const item of crates.flatMap((it) => it.functions)) {
      const name = item.name.replace(/^prusti_extern_spec_/, "");
      this.byName.set(name, [...(this.byName.get(name) ?? []), item]);
    }
  }

  /** Nothing for a function of which no crate of the workspace says anything. */
  targetOf(callee: Callee): Target | undefined {
    const namesakes = this.namesakesOf(callee);
    const bindings = new Map<string, Type>(callee.self ? [["Self", callee.self]] : []);
    const externs = namesakes.filter(
      (it) => it.has("extern_spec") && this.matchExtern(it, callee, new Map()) === "yes",
    );
    const extern = this.only(
      externs.filter((it) => !specifiesTrait(it)),
      callee,
    );
    if (extern) this.matchExtern(extern, callee, bindings);
    const inherited = callee.self && this.declarationOf(callee.path, callee.from);
    const impls = callee.self ? this.implsFor(callee) : [];
    const sure = impls.length === 1 && impls[0].fit === "yes" ? impls[0].item : undefined;
    const item = extern ?? (callee.self ? (sure ?? inherited) : this.named(callee, namesakes));
    if (!item) return undefined;
    if (item === sure) this.matchImpl(item, callee, bindings);
    if (item.body) match(signatureOf(genericScope(item.crate.name, item.body)), callee.signature, bindings);
    // A trait's method needs no signature to tell its instance, and `Self::Item` may be written in two ways there.
    const lists = [callee.self ? [callee.self] : callee.signature, callee.args, callee.ownArgs];
    const parameters = (item.has("extern_spec") ? item.declared.generics : item.header)?.parameters;
    const isHidden = callee.path.includes("<impl ") && !parameters?.every((it) => bindings.has(it));
    if (isHidden) lists.push(callee.surroundings ?? []);
    const instance = `${item.key}${isHidden ? callee.path : ""}<${lists.map((it) => it.map(textOf).join(", ")).join("; ")}>`;
    if (instance.length > LONGEST_INSTANCE)
      throw new UnsupportedError(`a recursion of \`${item.path}\` with ever larger types`);
    const keepsDefault = impls.length === 0 && inherited && this.bounds.seesAllImplsOf(inherited, callee);
    const isResolved = !item.has("extern_spec") && (item !== inherited || keepsDefault === true);
    return {
      item,
      inherited: item === inherited ? undefined : inherited,
      isResolved,
      bindings,
      args: callee.args,
      ownArgs: callee.ownArgs,
      instance,
      signature: callee.signature,
    };
  }

  /** A function as its own body sees it. */
  ownTarget(item: Item, body: Body): Target {
    const scope = genericScope(item.crate.name, body);
    const self = item.declared.parent === "impl" ? definitionsOf(body).enclosingImpl?.self : undefined;
    const bindings = new Map(self ? [["Self", typeIn(scope, self)]] : []);
    const trait = item.declared.parent === "impl" ? definitionsOf(body).enclosingImpl?.trait : undefined;
    const own = (item.declared.generics?.parameters ?? []).map((name): Type => {
      const type = name.startsWith("impl ") ? undefined : typeIn(scope, typeFromText(name));
      return type?.kind === "parameter"
        ? type
        : { kind: "unknown", head: `own ${name}`, args: [], ty: undefined, scope };
    });
    return {
      item,
      args: trait ? argumentsIn(scope, trait.args) : [],
      ownArgs: own,
      inherited: this.inheritedBy(item),
      isResolved: true,
      bindings,
      instance: "",
      signature: signatureOf(scope),
    };
  }

  /** The method of a trait that a function implements. */
  inheritedBy(item: Item): Item | undefined {
    const trait =
      item.declared.parent === "impl" && item.body && definitionsOf(item.body).enclosingImpl?.trait;
    return trait ? this.declarationOf(`${canonicalPath(trait.name)}::${item.name}`, item.crate) : undefined;
  }

  /** All that a call by this name could reach, whatever its types. */
  namesakesOf({ path, from }: Pick<Callee, "path" | "from">): Item[] {
    // A library is compiled again as its own tests, and a package's binary may have its name.
    const isVisible = ({ crate }: Item): boolean =>
      crate === from ||
      (crate.specified.isLibrary && !(crate.name === from?.name && from.specified.isLibrary));
    return (this.byName.get(lastSegment(path)) ?? []).filter(isVisible);
  }

  /** The impls of a trait's method that may be for a call's types. */
  implsFor(callee: Callee): { item: Item; fit: Fit }[] {
    // A library's clause on `T` may mean an impl of the binary that calls it.
    const namesakes = [callee.from, this.own].flatMap((from) =>
      this.namesakesOf({ path: callee.path, from }),
    );
    return [...new Set(namesakes)]
      .filter((it) => it.declared.parent === "impl" && !it.has("extern_spec"))
      .map((item) => ({ item, fit: this.matchImpl(item, callee, new Map()) }))
      .filter(({ fit }) => fit !== "no");
  }

  /** The method of a trait, or the `extern_spec` of one. */
  declarationOf(path: string, from: SpecifiedItems | undefined): Item | undefined {
    const namesakes = this.namesakesOf({ path, from });
    const isOfTrait = (it: string): boolean => ownerOf(it) === ownerOf(path);
    const externs = namesakes.filter((it) => specifiesTrait(it) && isOfTrait(specifiedCall(it).name));
    const declared = namesakes.filter((it) => it.declared.parent === "trait" && isOfTrait(it.path));
    return this.only(externs, { path }) ?? this.byPath(declared, { path, from });
  }

  private named(callee: Callee, namesakes: readonly Item[]): Item | undefined {
    const fitting = namesakes.filter((item) => {
      const { body, declared, crate } = item;
      if (!body || declared.parent === "trait" || item.has("extern_spec")) return false;
      const scope = genericScope(crate.name, body);
      const impl = declared.parent === "impl" ? definitionsOf(body).enclosingImpl : undefined;
      if (impl?.trait || body.argCount + 1 !== callee.signature.length) return false;
      // `impl P<u8>` and `impl P<u16>` may each have an `fn new()`.
      const header =
        impl?.self.kind === "named" && !callee.path.includes("<impl ")
          ? typeIn(item.headerScope, impl.self).args
          : [];
      return (
        match([...signatureOf(scope), ...header], [...callee.signature, ...callee.args], new Map()) !== "no"
      );
    });
    return this.byPath(fitting, callee);
  }

  /** A path is exact within its crate. Another crate may see an item through a re-export. */
  private byPath(items: readonly Item[], { path, from }: Pick<Callee, "path" | "from">): Item | undefined {
    if (path.startsWith("std::")) return undefined;
    const plain = plainPath(path);
    const exact = items.filter(
      (it) => plainPath(it.crate === from ? it.path : `${it.crate.name}::${it.path}`) === plain,
    );
    if (exact.length > 0) return this.only(exact, { path });
    const first = plain.split("::")[0];
    const isInOwnCrate =
      from?.dumped.bodies.some(({ name }) => name.startsWith(`${first}::`)) || first === plain;
    const similar = items.filter(
      (it) => it.declared.parent === "other" || ownerOf(plainPath(it.path)) === ownerOf(plain),
    );
    // The path of a name from one of several globs starts with `_`.
    const exported = similar.filter((it) => it.crate !== from && [it.crate.name, "_"].includes(first));
    if (exported.length > 0) return this.only(exported, { path });
    const doubtful = similar.filter((it) => (it.crate === from ? isInOwnCrate : !isInOwnCrate));
    if (doubtful.some((it) => it.clauses("requires").length + it.clauses("demandedOnExpiry").length > 0))
      throw new UnsupportedError(`a call of \`${path}\`, which pcg cannot tell from \`${doubtful[0].path}\``);
    return undefined;
  }

  private only(items: readonly Item[], { path }: Pick<Callee, "path">): Item | undefined {
    if (items.length > 1 && items.some((it) => it.hasContract || it.has("pure")))
      throw new UnsupportedError(`a call of \`${path}\`, to which several specifications may apply`);
    return items.length === 1 ? items[0] : undefined;
  }

  private matchImpl(item: Item, callee: Callee, bindings: Map<string, Type>): Fit {
    const { body, crate } = item;
    const impl = body && definitionsOf(body).enclosingImpl;
    if (!body || !impl || !callee.self) return "maybe";
    if (!impl.trait || lastSegment(impl.trait.name) !== ownerOf(callee.path)) return "no";
    const isOwn = (path: string): boolean => crate.functions.some((it) => it.path.startsWith(`${path}::`));
    const trait = callee.path.replace(/::[^:]*$/, "");
    if (crate === callee.from && trait !== impl.trait.name && (isOwn(trait) || isOwn(impl.trait.name)))
      return "no";
    const scope = genericScope(crate.name, body);
    // A header or a call leaves out an argument that is the default, as in `impl PartialEq for P`.
    const args = argumentsIn(item.headerScope, impl.trait.args);
    const header = [typeIn(item.headerScope, impl.self), ...args.slice(0, callee.args.length)];
    const fit = match(header, [callee.self, ...callee.args], bindings);
    if (fit === "no" || match(signatureOf(scope).slice(0, -1), callee.signature, bindings) === "no")
      return "no";
    const isCutShort = args.length !== callee.args.length && !callee.path.startsWith("std::");
    return fit === "yes" ? this.bounds.selects(item, bindings, callee.self, isCutShort) : fit;
  }

  private matchExtern(item: Item, callee: Callee, bindings: Map<string, Type>): Fit {
    const { body, crate } = item;
    if (!body) return "no";
    const stub = calleeIn(genericScope(crate.name, body), specifiedCall(item), [], crate);
    if (plainPath(stub.path) !== plainPath(callee.path) || !stub.self !== !callee.self) return "no";
    const inputs = signatureOf(genericScope(crate.name, body)).slice(0, -1);
    if (match(inputs, callee.signature, bindings) === "no") return "no";
    const typesOf = ({ self, args, ownArgs }: Callee): Type[] => [
      ...(self ? [self] : []),
      ...args.slice(0, Math.min(stub.args.length, callee.args.length)),
      ...ownArgs,
    ];
    return match(typesOf(stub), typesOf(callee), bindings);
  }
}

function specifiesTrait({ declared }: Item): boolean {
  return declared.attributes.some(([name, value]) => name === "extern_spec" && value === "trait");
}

/** An `extern_spec` is a function that only calls the one that it specifies. */
export function specifiedCall(item: Item): Path {
  const calls = item.body?.blocks.flatMap(({ terminator, cleanup }) =>
    terminator.kind === "call" && !cleanup ? [terminator] : [],
  );
  const callee = calls?.at(-1)?.callee;
  const path = callee?.kind === "constant" ? calleePath(callee.ty) : undefined;
  if (!path) throw new UnsupportedError("an `extern_spec` of no function", { span: item.entry?.span });
  return path;
}

/** `m::P::f` for `m::<impl P<T>>::f` and for `m::P::f#2`. */
function plainPath(path: string): string {
  return path
    .replace(
      /<impl (?:dyn )?(.*)>::/s,
      (_, self: string) => `${self.startsWith("[") ? "slice" : lastSegment(self.replace(/<.*/s, ""))}::`,
    )
    .replace(/\br#|#\d+(?=::|$)/g, "");
}

/** The name of the trait, type or module before a path's last segment. */
function ownerOf(path: string): string {
  return lastSegment(path.replace(/(?:^|::)[^:]*$/, ""));
}
