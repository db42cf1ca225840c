// Whether a type implements a trait, as `refine_spec(where T: Copy, ..)` and `impl<T: Shape> Area for T` ask.
// It goes by the bounds of the body that is being verified and by the workspace's impls. `maybe` is always safe.
import { type Body, DumpError, definitionsOf, typeFromText } from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import { canonicalPath } from "../types.js";
import { isScalar } from "../values/models/model.js";
import {
  argumentsIn,
  every,
  type Fit,
  genericScope,
  lastSegment,
  match,
  type Scope,
  type Type,
  targetOf,
  textOf,
  typeIn,
} from "./instances.js";
import type { Header, Item, SpecifiedItems } from "./items.js";

/** `self: Trait<args>`. */
export interface Bound {
  /** With its crate, if pcg knows that. */
  readonly trait: string;
  /** The type, and then the trait's arguments. */
  readonly types: readonly Type[];
}

/** Every integer, `char` and `bool` has these. Std gives them to no type of another crate. */
const DERIVABLE =
  /^std::(?:marker::Copy|clone::Clone|cmp::(?:Partial)?(?:Eq|Ord)|default::Default|fmt::Debug|hash::Hash)$/;
const MAX_DEPTH = 8;

export function textOfBound({ trait, types }: Bound): string {
  return `${trait}<${types.map(textOf).join(", ")}>`;
}

export class Bounds {
  private readonly given = new Set<string>();

  /** `verified` is the function whose own bounds hold. */
  constructor(
    private readonly crates: readonly SpecifiedItems[],
    private readonly verified: Item | undefined,
  ) {
    if (!verified?.body) return;
    const { crate, body, header, declared } = verified;
    const scope = genericScope(crate.name, body);
    const written = [...(declared.generics?.bounds ?? []), ...(header?.bounds ?? [])];
    if (header?.isTrait && header.trait && header.parameters.length === 0)
      written.push(["Self", header.trait]);
    for (const it of written) this.give(this.read(it, crate, scope), 0);
  }

  /** A bound as a crate writes it. */
  read([type, trait]: readonly [string, string], crate: SpecifiedItems, scope: Scope): Bound {
    try {
      const written = typeFromText(trait);
      const path = written.kind === "named" ? written.path : { name: trait, args: [] };
      const types = [typeIn(scope, typeFromText(type)), ...argumentsIn(scope, path.args)];
      return { trait: this.pathOf(path.name, crate), types };
    } catch (cause) {
      if (!(cause instanceof DumpError)) throw cause;
      return {
        trait: `_::${trait}`,
        types: [{ kind: "unknown", head: type, args: [], ty: undefined, scope }],
      };
    }
  }

  holds(bound: Bound, depth = 0): Fit {
    const [self] = bound.types;
    if (this.given.has(textOfBound(bound))) return "yes";
    if (DERIVABLE.test(bound.trait) && bound.types.length === 1 && self.ty && isScalar(self.ty)) return "yes";
    if (
      bound.trait === "std::marker::Copy" &&
      self.ty &&
      self.scope.bindings.size === 0 &&
      self.kind === "other"
    )
      return definitionsOf(self.scope.body).implements(self.ty, "Copy") ? "yes" : "maybe";
    if (depth > MAX_DEPTH) return "maybe";
    const fits = this.implsOf(bound).map(({ crate, header }) => this.applies(crate, header, bound, depth));
    if (fits.includes("yes")) return "yes";
    return fits.includes("maybe") || !this.seesAllImpls(bound) ? "maybe" : "no";
  }

  /** Whether the impl of a method is the one for a call whose types fit its header, or may with `isCutShort`. */
  selects(
    { crate, header, body }: Item,
    bindings: ReadonlyMap<string, Type>,
    self: Type,
    isCutShort: boolean,
  ): Fit {
    if (!header?.trait || !body) return "maybe";
    const scope = { crate: crate.name, body, bindings, instance: "?" };
    const fit = every(header.bounds.map((it) => this.holds(this.read(it, crate, scope))));
    if (fit === "no" || (fit === "yes" && !isCutShort)) return fit;
    // The call compiles, so some impl applies. A type parameter may have its impl from anywhere.
    const bound = this.read([header.self, header.trait], crate, scope);
    const rivals = this.implsOf(bound).filter(
      (it) => it.header !== header && this.applies(it.crate, it.header, bound, 0) !== "no",
    );
    const isBlanket = header.parameters.includes(header.self.replace(/^(?:&(?:'\S+ )?(?:mut )?)+/, ""));
    return rivals.length === 0 && (!isBlanket || this.seesAllImpls({ ...bound, types: [self] }))
      ? "yes"
      : "maybe";
  }

  /** Whether the workspace has every impl that a call of a trait's method could mean. */
  seesAllImplsOf(
    { crate, header }: Item,
    { self, args }: { self: Type | undefined; args: readonly Type[] },
  ): boolean {
    return (
      !!self &&
      !!header?.trait &&
      this.seesAllImpls({ trait: this.pathOf(header.trait, crate), types: [self, ...args] })
    );
  }

  private give(bound: Bound, depth: number): void {
    if (bound.trait.startsWith("_::") || depth > MAX_DEPTH) return;
    this.given.add(textOfBound(bound));
    const declared = this.headers().find((it) => it.header.isTrait && it.trait === bound.trait);
    if (!declared || declared.header.parameters.length !== bound.types.length - 1) return;
    const { crate, header } = declared;
    const bindings = new Map(["Self", ...header.parameters].map((name, i) => [name, bound.types[i]]));
    const scope = this.scopeOf(crate, header, bindings, "?");
    for (const it of header.bounds) if (it[0] === "Self") this.give(this.read(it, crate, scope), depth + 1);
  }

  private applies(crate: SpecifiedItems, header: Header, bound: Bound, depth: number): Fit {
    const bindings = new Map<string, Type>();
    const provided = this.read(
      [header.self, header.trait as string],
      crate,
      this.scopeOf(crate, header, new Map(), ""),
    );
    const fit = match(provided.types, bound.types, bindings);
    if (fit === "no") return "no";
    const isSameTrait = provided.trait === bound.trait && provided.types.length === bound.types.length;
    if (fit === "maybe" || !isSameTrait || bound.trait.startsWith("_::")) return "maybe";
    const scope = this.scopeOf(crate, header, bindings, "?");
    return every(header.bounds.map((it) => this.holds(this.read(it, crate, scope), depth + 1)));
  }

  /** Whether Rust's orphan rule leaves no other crate room for an impl. */
  private seesAllImpls({ trait, types: [self, ...args] }: Bound): boolean {
    const isOpen = (it: Type): boolean => ["parameter", "unknown"].includes(targetOf(it).kind);
    if ([self, ...args].some(isOpen) || this.crates.some((it) => !it.specified.implsAndTraits)) return false;
    const declaring = this.headers().find((it) => it.header.isTrait && it.trait === trait)?.crate;
    if (!declaring) return self.kind === "own" && args.length === 0 && DERIVABLE.test(trait);
    const isInSight = (it: Type): boolean =>
      it.kind === "own" || it.ty?.kind !== "named" || it.head.startsWith("std::");
    return declaring === this.verified?.crate || [self, ...args].map(targetOf).every(isInSight);
  }

  /** With those of a trait that only may be the same. */
  private implsOf({ trait }: Bound): { crate: SpecifiedItems; header: Header }[] {
    const isKnown = (path: string): boolean =>
      this.headers().some((it) => it.header.isTrait && it.trait === path);
    const mayBeSame = (other: string): boolean =>
      other === trait || (lastSegment(other) === lastSegment(trait) && !(isKnown(other) && isKnown(trait)));
    return this.headers().filter((it) => !it.header.isTrait && mayBeSame(it.trait));
  }

  private headers(): { crate: SpecifiedItems; header: Header; trait: string }[] {
    return this.crates.flatMap((crate) =>
      crate.headers.flatMap((header) =>
        header.trait ? [{ crate, header, trait: this.pathOf(header.trait.replace(/<.*/s, ""), crate) }] : [],
      ),
    );
  }

  /** Another crate may see a trait through a re-export. */
  private pathOf(written: string, from: SpecifiedItems): string {
    if (from.traits.has(written)) return `${from.name}::${written}`;
    // A name from one of several globs is written `_::{use a::*, b::*}::Name`.
    const imports = /^_::\{use ([^{}]*)\}/.exec(written)?.[1].split(", ") ?? [written];
    const sources = imports.filter((it) => it !== "prusti_contracts::*");
    const crate = this.crates.find(
      (it) => it !== from && sources.length > 0 && sources.every((path) => path.startsWith(`${it.name}::`)),
    );
    const [exported, ...others] = [...(crate?.traits ?? [])].filter(
      (it) => lastSegment(it) === lastSegment(written),
    );
    return exported && others.length === 0 ? `${crate?.name}::${exported}` : canonicalPath(written);
  }

  /** An impl need not have a body, and any of its crate knows the types. */
  private scopeOf(
    crate: SpecifiedItems,
    header: Header,
    bindings: Scope["bindings"],
    instance: string,
  ): Scope {
    const body: Body | undefined = crate.functions.find((it) => it.entry)?.body;
    if (!body) throw new UnsupportedError(`a bound on a trait of \`${crate.name}\`, which has no function`);
    return { crate: crate.name, body, bindings, instance, parameters: ["Self", ...header.parameters] };
  }
}
