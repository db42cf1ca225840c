// Whether a value holds something, through all its fields. The crate's own types are walked here, and
// rustc walks those of other crates, whose fields are private.
import { layoutOf, type TypeContext } from "../model/layouts.js";
import { erased, isCoroutine, type Ty } from "../model/ty.js";
import { type ForeignTypes, foreignTypesOf, PENDING } from "./foreign-types.js";
import { instantiate } from "./instantiate.js";
import {
  type Abstracted,
  definitionLevel,
  instanceLevel,
  questionAbout,
  replacedTypes,
} from "./stand-ins.js";
import type { Traits } from "./traits.js";
import { some, type Verdict } from "./verdicts.js";

/**
 * A `cell` is an `UnsafeCell`, on which every lock and atomic rests. It and a `rawPointer` also count
 * behind references and pointers. A `destructor` is a `Drop` that runs when the value is dropped.
 */
export type Content = "cell" | "rawPointer" | "destructor";

/** `struct Nest<T>(Option<Box<Nest<(T, T)>>>)` unfolds into ever longer types. */
const MAX_SELF_NESTING = 4;

/** @internal One search. A type that it meets again adds nothing, which also ends the walk of a recursive type. */
export class ContentSearch {
  private readonly foreignTypes: ForeignTypes;
  private readonly seen = new Set<string>();
  private readonly enclosing: string[] = [];

  constructor(
    private readonly context: TypeContext,
    private readonly traits: Traits,
    private readonly content: Content,
  ) {
    this.foreignTypes = foreignTypesOf(context.layouts);
  }

  holds(ty: Ty): Verdict {
    const isDestructor = this.content === "destructor";
    switch (ty.kind) {
      case "primitive":
        return this.context.layouts.has(ty.text) ? undefined : false;
      case "fnPtr":
      case "fnDef":
        return false;
      case "rawPtr":
        return this.content === "rawPointer" || (!isDestructor && this.holds(ty.target));
      case "ref":
        return !isDestructor && this.holds(ty.target);
      case "pattern":
        return this.holds(ty.base);
      case "tuple":
        return this.anyHolds(ty.fields);
      case "array":
      case "slice":
        return this.holds(ty.element);
      case "closure":
        // A coroutine also keeps its locals, which its type does not show.
        return some([this.anyHolds(ty.captures), isCoroutine(ty) ? undefined : false]);
      case "dyn":
      case "associated":
      case "opaque":
        return undefined;
      case "anonymous":
        return this.unseenHolds(ty);
      case "named":
        return this.namedHolds(ty);
    }
  }

  private anyHolds(types: readonly Ty[]): Verdict {
    return some(types.map((ty) => this.holds(ty)));
  }

  private unseenHolds(ty: Ty): Verdict {
    return this.content === "destructor" && this.traits.implements(ty, "Copy") ? false : undefined;
  }

  private namedHolds(ty: Ty & { kind: "named" }): Verdict {
    const layout = layoutOf(this.context, ty);
    if (!layout || layout.foreign) return this.foreignHolds(ty);
    const key = erased(ty);
    if (this.seen.has(key)) return false;
    this.seen.add(key);
    if (this.enclosing.filter((name) => name === ty.path.name).length >= MAX_SELF_NESTING) return undefined;
    const isDestructor = this.content === "destructor";
    const own = isDestructor && this.traits.implements(ty, "Drop");
    // A union's fields are never dropped.
    if (own || (isDestructor && layout.kind === "union")) return own;
    const templates = new Set(layout.variants.flatMap(({ fields }) => fields.map((field) => field.type)));
    this.enclosing.push(ty.path.name);
    const inFields = this.anyHolds([...templates].map((template) => instantiate(template, layout, ty.path)));
    this.enclosing.pop();
    return some([own, inFields]);
  }

  /** First for any arguments. `Peekable<I>` holds an `I::Item`, so it is asked about again as it stands. */
  private foreignHolds(ty: Ty): Verdict {
    const general = definitionLevel(this.context, ty);
    if (!general) return this.unseenHolds(ty);
    const first = this.askAbout(general);
    if (first !== "undecided") return first;
    const second = this.askAbout(instanceLevel(this.context, ty));
    return second === "undecided" ? some([undefined, this.anyHolds(replacedTypes(general))]) : second;
  }

  private askAbout(abstracted: Abstracted): Verdict | "undecided" {
    const { content, foreignTypes } = this;
    const inArguments = (): Verdict => this.anyHolds(replacedTypes(abstracted));
    if (content !== "destructor") {
      const own = foreignTypes.answer(questionAbout(content, abstracted));
      if (own === undefined) return "undecided";
      return own === true || some([own === PENDING ? undefined : false, inArguments()]);
    }
    const own = foreignTypes.answer(questionAbout("needsDrop", abstracted, () => ["Copy"]));
    const withArguments = foreignTypes.answer(questionAbout("needsDrop", abstracted));
    if (own === PENDING || withArguments === PENDING) return some([undefined, inArguments()]);
    if (own === undefined || withArguments === undefined) return "undecided";
    // `ManuallyDrop<T>` and `slice::Iter<T>` drop nothing, whatever `T` is.
    return own || (withArguments && inArguments());
  }
}
