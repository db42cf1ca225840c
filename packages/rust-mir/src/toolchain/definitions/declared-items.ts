// The outline of a crate, from which the toolchain learns which bodies there should be.
import { type Item, type ItemTree, idOf } from "./items.js";

export interface DeclaredItem {
  /** A function or constant is listed only if it has a body. */
  readonly kind: "mod" | "trait" | "impl" | "type" | "fn" | "const" | "static";
  /** Without `r#`. It is `{impl}` for an impl. */
  readonly name: string;
  /** As in a body's id, such as `list-{impl#2}-push`, but without closures and `const` blocks on the way. */
  readonly id: string;
  /** The last part of `id`. */
  readonly segment: string;
  readonly parent: DeclaredItem | undefined;
  /** Its expanded source, with every expression in parentheses. */
  readonly text: string;
  /** The same with the comments that number its nodes, which costs nothing to get. */
  readonly printed: string;
}

const NODE_NUMBER = /\s*\/\*\s*(?:(?:pat|block)\s+)?\d+\s*\*\//g;

export function declaredItems(tree: ItemTree, expanded: string): DeclaredItem[] {
  const declared = new Map<Item | undefined, DeclaredItem>();
  for (const item of tree.all) {
    const kind = declaredKind(item);
    if (!kind) continue;
    declared.set(item, {
      kind,
      name: kind === "impl" ? "{impl}" : item.name,
      id: idOf(item),
      segment: item.segment,
      parent: declared.get(item.owner),
      printed: expanded.slice(item.start, item.end),
      get text(): string {
        return expanded.slice(item.start, item.end).replace(NODE_NUMBER, "").trim();
      },
    });
  }
  return [...declared.values()];
}

function declaredKind({ kind, hasBody }: Item): DeclaredItem["kind"] | undefined {
  switch (kind) {
    case "struct":
    case "enum":
    case "union":
    case "type":
      return "type";
    case "fn":
    case "const":
    case "static":
      return hasBody ? kind : undefined;
    case "mod":
    case "trait":
    case "impl":
      return kind;
    case "use":
    case "crate":
      return undefined;
  }
}
