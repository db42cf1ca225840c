// Whether a type implements one of the traits that the borrow checker minds. The language settles it
// for built-in types, the crate's impls and bounds for its own, and rustc for those of other crates.
import {
  type BuiltInTrait,
  type ForeignTrait,
  type ImplLayout,
  type Layout,
  layoutOf,
  parameterOf,
  type TypeContext,
} from "../model/layouts.js";
import { isCoroutine, ownArguments, type Ty } from "../model/ty.js";
import { typeFromText } from "../parse/types.js";
import { type ForeignTypes, foreignTypesOf, PENDING } from "./foreign-types.js";
import { argumentText, instantiate } from "./instantiate.js";
import { foreignPathOf, instanceLevel, questionAbout, replacedTypes } from "./stand-ins.js";
import { every, some, type Verdict } from "./verdicts.js";

const STANDARD_PATH = /^(?:std|core|alloc)::(?:\w+::)+(\w+)$/;
const SUPERTRAITS: Readonly<Record<string, BuiltInTrait>> = { DerefMut: "Deref", IndexMut: "Index" };
/** What impls of the built-in traits commonly ask of their arguments, as `HashMap`'s `Index` does. */
const COMMON_BOUNDS = [
  "Unpin",
  "Ord",
  "Clone",
  "Send",
  "Sync",
  "core::hash::Hash",
  "core::hash::BuildHasher",
];

/** @internal */
export class Traits {
  private readonly foreignTypes: ForeignTypes;

  constructor(private readonly context: TypeContext) {
    this.foreignTypes = foreignTypesOf(context.layouts);
  }

  implements(ty: Ty, trait: BuiltInTrait): Verdict {
    const areCopy = (parts: readonly Ty[]): Verdict =>
      trait === "Copy" && every(parts.map((part) => this.implements(part, trait)));
    const isIndexing = trait === "Index" || trait === "IndexMut";
    switch (ty.kind) {
      case "primitive":
        // The crate's root may define a type called `f16`.
        if (this.context.layouts.has(ty.text)) return undefined;
        return ty.text === "str" ? isIndexing : trait === "Copy";
      case "rawPtr":
      case "fnPtr":
      case "fnDef":
      case "pattern":
        return trait === "Copy";
      case "ref":
        return trait === "Deref" || trait === (ty.mutable ? "DerefMut" : "Copy");
      case "tuple":
        return areCopy(ty.fields);
      case "array":
        return isIndexing || areCopy([ty.element]);
      case "slice":
        return isIndexing;
      case "closure":
        // A coroutine is never `Copy`, whatever it captures.
        return !isCoroutine(ty) && areCopy(ty.captures);
      case "dyn":
        return trait === "Copy" || trait === "Drop" ? false : undefined;
      case "associated":
      case "opaque":
        return undefined;
      case "anonymous":
      case "named":
        return this.namedImplements(ty, trait);
    }
  }

  derefTarget(ty: Ty): Ty | undefined {
    if (ty.kind === "ref") return ty.target;
    const parameter = parameterOf(this.context, ty);
    if (parameter) {
      if (!this.implements(ty, "Deref")) return undefined;
      const target = parameter.bounds.find((it) => it.target && this.implies(it, "Deref"))?.target;
      return typeFromText(target ?? `<${ty.text} as std::ops::Deref>::Target`);
    }
    if (ty.kind !== "named") return undefined;
    const layout = layoutOf(this.context, ty);
    if (layout && !layout.foreign) {
      const impls = layout.impls?.filter((it) => it.resembles === "Deref" && this.implies(it, "Deref")) ?? [];
      const target = impls.length === 1 ? impls[0].target : undefined;
      return target === undefined ? undefined : instantiate(target, layout, ty.path);
    }
    if (foreignPathOf(this.context, ty) === undefined) return undefined;
    const abstracted = instanceLevel(this.context, ty);
    const target = this.foreignTypes.answer(
      questionAbout("derefTarget", abstracted, (it) => this.sureBounds(it)),
    );
    if (typeof target !== "string") return undefined;
    return typeFromText(
      target.replace(/\$(\d+)/g, (_, position: string) => argumentText(abstracted.replaced[+position])),
    );
  }

  private namedImplements(ty: Ty, trait: BuiltInTrait): Verdict {
    const parameter = parameterOf(this.context, ty);
    // What a parameter will stand for may have a destructor, but the body cannot see its fields.
    if (parameter)
      return trait === "Drop" ? undefined : some(parameter.bounds.map((it) => this.implies(it, trait)));
    const layout = layoutOf(this.context, ty);
    if (layout && !layout.foreign) {
      const impls = layout.impls?.filter((it) => it.resembles === trait);
      return impls && some(impls.map((it) => every([this.implies(it, trait), this.applies(it, layout, ty)])));
    }
    return foreignPathOf(this.context, ty) === undefined ? undefined : this.foreignImplements(ty, trait);
  }

  private applies(impl: ImplLayout, layout: Layout, ty: Ty): Verdict {
    // An impl of `Drop` must cover every instance of its type.
    if (impl.resembles === "Drop") return true;
    if (ty.kind !== "named") return undefined;
    const args = ownArguments(ty.path);
    const copied = impl.copyParameters.map((position) => {
      const arg = args[position];
      return this.implements(
        arg?.kind === "type" ? arg.ty : instantiate(`$${position}`, layout, ty.path),
        "Copy",
      );
    });
    return every([...copied, impl.conditional ? undefined : true]);
  }

  /** Whether a foreign trait is this one, under any name, or has it as a supertrait. */
  private implies({ path, hasArguments }: ForeignTrait, trait: BuiltInTrait): Verdict {
    const standard = STANDARD_PATH.exec(path)?.[1];
    // No other stable trait of std has one of them as its supertrait.
    if (standard) return standard === trait || SUPERTRAITS[standard] === trait;
    const spelled = this.foreignTypes.spell(path);
    if (spelled === undefined) return undefined;
    // rustc allows a trait's arguments to be any types here.
    const bound = hasArguments ? `${spelled}<()>` : spelled;
    const answer = this.foreignTypes.answer({
      asked: trait,
      type: "$0",
      placeholders: [{ kind: "type", bounds: [bound] }],
    });
    return answer === PENDING ? undefined : answer;
  }

  /** Yes if it holds with what is sure of the stand-ins, and no if it fails with all that may be so. */
  private foreignImplements(ty: Ty, trait: BuiltInTrait): Verdict {
    const abstracted = instanceLevel(this.context, ty);
    const ask = (boundsOf?: (ty: Ty) => string[]): Verdict => {
      const answer = this.foreignTypes.answer(questionAbout(trait, abstracted, boundsOf));
      return answer === PENDING ? undefined : answer;
    };
    if (trait === "Drop" || replacedTypes(abstracted).length === 0) return ask();
    const [least, most] = [ask((it) => this.sureBounds(it)), ask((it) => this.possibleBounds(it))];
    return least === true ? true : most === false ? false : undefined;
  }

  private sureBounds(ty: Ty): string[] {
    return this.implements(ty, "Copy") ? ["Copy"] : [];
  }

  private possibleBounds(ty: Ty): string[] {
    return [
      ...COMMON_BOUNDS,
      ...(this.implements(ty, "Copy") === false ? [] : ["Copy"]),
      ...(this.implements(ty, "Deref") === false ? [] : ["core::ops::DerefMut<Target = ()>"]),
    ];
  }
}
