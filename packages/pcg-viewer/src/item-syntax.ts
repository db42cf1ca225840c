// The syntax that is shown for a function or constant.
import { resolve } from "node:path";
import { nodesAround, type Range, type SourceFile, type Span, type SyntaxNode } from "@pcg/rust-mir";
import { type BodyEntry, type Crate, writtenItems } from "@pcg/rust-mir/toolchain";
import { nodesAtEnd } from "./catalogue.js";

const ITEM = /^(?:function|const|static)_item$/;

export class ItemSyntax {
  private readonly ranges = new Map<SourceFile, ReadonlyMap<BodyEntry, Range>>();

  /** The item that a body ends in. If a macro wrote its signature, the function or call that holds its code. */
  async of(crate: Crate, root: BodyEntry, span: Span, source: SourceFile): Promise<SyntaxNode | undefined> {
    const item = nodesAtEnd(source, span).find(({ type }) => ITEM.test(type));
    if (item) return item;
    if (!this.ranges.has(source)) {
      const written = await writtenItems(crate, resolve(crate.root, source.name));
      this.ranges.set(source, new Map(written?.items.map(({ entries, range }) => [entries[0], range])));
    }
    const range = this.ranges.get(source)?.get(root);
    const [node] = range ? nodesAround(source.root, range) : [];
    return node && (ITEM.test(node.type) || node.type === "macro_invocation") ? node : undefined;
  }
}
