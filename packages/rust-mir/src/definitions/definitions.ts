import type { Body } from "../model/body.js";
import { type BuiltInTrait, type Layout, layoutOf, parameterOf, plainPath } from "../model/layouts.js";
import type { Path, Ty } from "../model/ty.js";
import { typeFromText } from "../parse/types.js";
import { type Content, ContentSearch } from "./contents.js";
import { type ForeignTypes, foreignTypesOf, PENDING, settled } from "./foreign-types.js";
import { instantiate } from "./instantiate.js";
import { definitionLevel, questionAbout } from "./stand-ins.js";
import { Traits } from "./traits.js";

export interface TypeDefinition {
  readonly kind: "struct" | "enum" | "union";
  readonly path: string;
  /** The body's own crate defines it. */
  readonly own: boolean;
  /** A struct or union has one variant, with the type's name. */
  readonly variants: readonly {
    readonly name: string;
    /** Of an enum's variant, where it is known. */
    readonly discriminant: bigint | undefined;
    /** In declared order, with the arguments and regions of the type that was asked about. */
    readonly fields: readonly { readonly name: string; readonly ty: Ty; readonly public: boolean }[];
  }[];
}

const CONTENTS: readonly Content[] = ["cell", "rawPointer", "destructor"];
const TRAITS: readonly BuiltInTrait[] = ["Copy", "Drop", "Deref", "DerefMut", "Index", "IndexMut"];
/** Asking about more of a body's types than this, just in case, costs more than another run of rustc. */
const MAX_TYPES_ALONGSIDE = 40;

const known = new WeakMap<Body, Definitions>();

/**
 * What is known of the types in a body.
 *
 * @example
 * const definitions = definitionsOf(body);
 * definitions.of(body.locals[1].ty)?.variants[0].fields.map((field) => field.name);
 * definitions.holds(body.locals[1].ty, "cell");
 */
export function definitionsOf(body: Body): Definitions {
  const definitions = known.get(body) ?? new Definitions(body);
  known.set(body, definitions);
  return definitions;
}

/**
 * Every answer may be `undefined`, for "unknown". The first question about a type of another crate
 * waits for a short run of rustc, whose answer is cached. Without the toolchain, such types are unknown.
 */
export class Definitions {
  private readonly foreignTypes: ForeignTypes;
  private readonly traits: Traits;
  private readonly contents = new Map<string, boolean | undefined>();

  /** @internal */
  constructor(private readonly body: Body) {
    this.foreignTypes = foreignTypesOf(body.layouts);
    this.traits = new Traits(body);
  }

  /** Whether the body's crate declares a static, a thread-local or an `extern` static anywhere. */
  get crateHasStatics(): boolean | undefined {
    return this.body.typeScope?.crateHasStatics;
  }

  /** The impl that the body is a method or constant of, or a closure in one. Its lifetimes have no regions. */
  get enclosingImpl(): { readonly self: Ty; readonly trait: Path | undefined } | undefined {
    const impl = this.body.typeScope?.impl;
    if (!impl) return undefined;
    const trait = impl.trait === undefined ? undefined : typeFromText(impl.trait);
    return { self: typeFromText(impl.self), trait: trait?.kind === "named" ? trait.path : undefined };
  }

  /** The definition of a struct, enum or union of any crate. */
  of(ty: Ty): TypeDefinition | undefined {
    const layout = settled(this.foreignTypes, () => this.layout(ty));
    if (!layout || ty.kind !== "named") return undefined;
    return {
      kind: layout.kind,
      path: plainPath(ty.path.name),
      own: !layout.foreign,
      variants: layout.variants.map(({ name, discriminant, fields }) => ({
        name,
        discriminant: discriminant === undefined ? undefined : BigInt(discriminant),
        fields: fields.map((field) => ({
          name: field.name,
          ty: instantiate(field.type, layout, ty.path),
          public: field.public === true,
        })),
      })),
    };
  }

  /** Whether it is a generic parameter of the body: `T`, `Self` in a trait, or an argument's `impl Trait`. */
  isParameter(ty: Ty): boolean {
    return ty.kind === "anonymous" || parameterOf(this.body, ty) !== undefined;
  }

  /** `Drop` asks for an impl of the type's own, and `Index` and `IndexMut` for one with any index. */
  implements(ty: Ty, trait: BuiltInTrait): boolean | undefined {
    return settled(
      this.foreignTypes,
      () => this.traits.implements(ty, trait),
      () => {
        for (const other of TRAITS) this.traits.implements(ty, other);
        for (const other of this.typesOfVariables()) this.traits.implements(other, trait);
      },
    );
  }

  /** `<ty as Deref>::Target`, in the regions of `ty`. */
  derefTarget(ty: Ty): Ty | undefined {
    return settled(
      this.foreignTypes,
      () => this.traits.derefTarget(ty),
      () => this.traits.implements(ty, "DerefMut"),
    );
  }

  /**
   * Whether a value holds this anywhere: in private fields, type arguments and captures too. A foreign
   * type is taken to hold its arguments. What lies behind an untyped pointer such as `*mut ()` is not seen.
   */
  holds(ty: Ty, content: Content): boolean | undefined {
    const key = `${content} ${ty.text}`;
    if (!this.contents.has(key)) {
      const alongside = (): void => this.noteContents([ty, ...this.body.locals.map((local) => local.ty)]);
      this.contents.set(
        key,
        settled(this.foreignTypes, () => this.search(content).holds(ty), alongside),
      );
    }
    return this.contents.get(key);
  }

  /** Prepares `holds` for many types with few runs of rustc. They may come from any body of the crate. */
  prefetch(types: Iterable<Ty>): void {
    const all = [...types];
    settled(this.foreignTypes, () => this.noteContents(all));
  }

  private noteContents(types: readonly Ty[]): void {
    for (const content of CONTENTS) {
      const search = this.search(content);
      for (const ty of types) search.holds(ty);
    }
  }

  private search(content: Content): ContentSearch {
    return new ContentSearch(this.body, this.traits, content);
  }

  private typesOfVariables(): Ty[] {
    const { variables, locals } = this.body;
    return variables.slice(0, MAX_TYPES_ALONGSIDE).map(({ place }) => locals[place.local].ty);
  }

  private layout(ty: Ty): Layout | undefined {
    const layout = layoutOf(this.body, ty);
    const abstracted = layout ? undefined : definitionLevel(this.body, ty);
    const answer = abstracted && this.foreignTypes.answer(questionAbout("layout", abstracted));
    return layout ?? (answer === PENDING ? undefined : answer);
  }
}
