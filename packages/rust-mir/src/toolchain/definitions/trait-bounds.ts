// The generic parameters and bounds of functions, impls and traits, with their names resolved as a dump has them.
import { DumpError } from "../../model/errors.js";
import { readFunctionGenerics, readImpl, readTrait } from "./declarations.js";
import { type Item, idOf } from "./items.js";
import { printedPath, type Site, type TemplateWriter } from "./templates.js";
import { UnknownSyntaxError, type WrittenGenerics } from "./written-types.js";

export interface Generics {
  /** Types and constants, in their order. An argument's `impl Trait` comes last, as `impl Trait`. */
  readonly parameters: readonly string[];
  /** Those of a trait include its supertraits, as bounds on `Self`. */
  readonly bounds: readonly (readonly [type: string, trait: string])[];
}

/** An impl, or a trait as one for `Self`. */
export interface ImplOrTrait extends Generics {
  /** The ids of its functions begin with this. */
  readonly id: string;
  readonly isTrait: boolean;
  readonly self: string;
  readonly trait?: string;
}

/** Each method gives nothing for a declaration with unknown syntax. */
export class BoundsReader {
  constructor(private readonly writer: TemplateWriter) {}

  ofFunction(item: Item): Generics | undefined {
    return unlessUnknown(() => this.resolved(readFunctionGenerics(item), this.siteOf(item)));
  }

  ofImplOrTrait(item: Item): ImplOrTrait | undefined {
    return unlessUnknown(() => {
      const site = this.siteOf(item);
      const common = {
        id: idOf(item),
        isTrait: item.kind === "trait",
        self: site.parameters.get("Self") as string,
      };
      if (item.kind === "trait")
        return { ...common, ...this.resolved(readTrait(item), site), trait: printedPath(item) };
      const { generics, trait, negative } = readImpl(item);
      const implemented = trait && !negative && { trait: this.writer.trait(trait, site) };
      return { ...common, ...this.resolved(generics, site), ...implemented };
    });
  }

  private siteOf(item: Item): Site {
    const { kind, owner, scope } = item;
    const isMethod = kind === "fn" && (owner?.kind === "impl" || owner?.kind === "trait");
    const parameters = new Map(isMethod ? this.siteOf(owner).parameters : []);
    const impl = kind === "impl" ? readImpl(item) : undefined;
    const generics = impl?.generics ?? (kind === "trait" ? readTrait(item) : readFunctionGenerics(item));
    for (const { name } of generics.parameters) parameters.set(name, name);
    if (kind !== "fn")
      parameters.set("Self", impl ? this.writer.type(impl.self, { scope, parameters }) : "Self");
    return { scope, parameters };
  }

  private resolved({ parameters, predicates }: WrittenGenerics, site: Site): Generics {
    return {
      parameters: parameters.filter(({ kind }) => kind !== "lifetime").map(({ name }) => name),
      bounds: predicates.flatMap(({ subject, traits }) =>
        traits.map((it) => [this.writer.type(subject, site), this.writer.trait(it, site)] as const),
      ),
    };
  }
}

function unlessUnknown<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnknownSyntaxError || error instanceof DumpError) return undefined;
    throw error;
  }
}
