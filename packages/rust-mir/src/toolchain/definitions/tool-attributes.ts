// Attributes such as `#[prusti::pure]`, which no dump shows.
import { type Item, type ItemTree, idOf } from "./items.js";
import type { TemplateWriter } from "./templates.js";
import { Tokens } from "./tokens.js";
import { BoundsReader, type Generics, type ImplOrTrait } from "./trait-bounds.js";

/** A function, with or without a body, and one tool's attributes on it. */
export interface AttributedFunction {
  /** As in a body's id, but without closures on the way. */
  readonly id: string;
  /** Each name without the tool's, with its string or "". */
  readonly attributes: readonly (readonly [string, string])[];
  /** The names of those within its code, as on closures. */
  readonly inner: readonly string[];
  readonly parent: "trait" | "impl" | "other";
  /** `#[derive]` wrote its impl. */
  readonly isDerived: boolean;
  readonly isAsync?: boolean;
  /** Its own, without those of its impl or trait. Absent if pcg cannot read them. */
  readonly generics?: Generics;
}

export interface AttributedItems {
  readonly functions: readonly AttributedFunction[];
  readonly implsAndTraits?: readonly ImplOrTrait[];
}

const BEFORE_ATTRIBUTE = /(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*#\[/y;

const ASYNC =
  /(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*(?:pub\s*(?:\([^)]*\))?\s*)?(?:(?:default|const)\s+)*async\b/y;

/** Every function, impl and trait of the crate. */
export function attributedItems(
  expanded: string,
  tree: ItemTree,
  writer: TemplateWriter,
  tool: string,
): AttributedItems {
  const reader = new BoundsReader(writer);
  const headers = tree.all.flatMap((it) =>
    it.kind === "impl" || it.kind === "trait" ? [reader.ofImplOrTrait(it)] : [],
  );
  const pattern = new RegExp(`#\\[${tool}::(\\w+)(?:\\s*=[\\s(]*"([^"]*)")?`, "g");
  const functions = tree.all
    .filter(({ kind }) => kind === "fn")
    .map((item): AttributedFunction => {
      const { written, end } = attributesAt(expanded, item.start);
      const kind = item.owner?.kind;
      ASYNC.lastIndex = end;
      return {
        id: idOf(item),
        attributes: written.flatMap((text) =>
          [...text.matchAll(pattern)]
            .filter((it) => it.index === 0)
            .map(([, name, value = ""]) => [name, value] as const),
        ),
        inner: [...ownCode(expanded, item, end).matchAll(pattern)].map(([, name]) => name),
        parent: kind === "trait" || kind === "impl" ? kind : "other",
        isDerived:
          kind === "impl" &&
          attributesAt(expanded, item.owner?.start ?? 0).written.includes("#[automatically_derived]"),
        isAsync: ASYNC.test(expanded),
        generics: reader.ofFunction(item),
      };
    });
  return { functions, implsAndTraits: headers.every((it) => it !== undefined) ? headers : undefined };
}

function attributesAt(text: string, start: number): { written: string[]; end: number } {
  const tokens = new Tokens(text);
  const written: string[] = [];
  for (let end = start; ; end = tokens.position) {
    BEFORE_ATTRIBUTE.lastIndex = end;
    if (!BEFORE_ATTRIBUTE.test(text)) return { written, end };
    const from = BEFORE_ATTRIBUTE.lastIndex;
    tokens.position = from;
    tokens.skipToClosingBracket();
    written.push(text.slice(from - 2, tokens.position));
  }
}

/** Without the items that it declares. */
function ownCode(text: string, { children, end }: Item, start: number): string {
  const starts = [start, ...children.map((it) => it.end)];
  return [...children.map((it) => it.start), end].map((to, i) => text.slice(starts[i], to)).join(" ");
}
