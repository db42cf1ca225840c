import { resolve } from "node:path";
import { crc32 } from "node:zlib";
import type { FoundBody } from "./body-entry.js";
import type { Sources } from "./inputs.js";

/** The crate's own files, by line. */
export class SourceText {
  private readonly lines = new Map<string, readonly string[] | undefined>();

  constructor(
    private readonly root: string,
    private readonly files: readonly string[],
    private readonly sources: Sources,
  ) {}

  /** Of the text at a body's span. A span in another crate's macro has none here: rustc watches those. */
  checksum({ span }: FoundBody): number {
    const lines = span && this.linesOf(span.file)?.slice(span.line - 1, span.endLine);
    if (!span || !lines?.length) return 0;
    const last = lines.length - 1;
    lines[last] = [...lines[last]].slice(0, span.endColumn - 1).join("");
    lines[0] = [...lines[0]].slice(span.column - 1).join("");
    return crc32(lines.join("\n"));
  }

  macroFiles(): Record<string, [number, number]> {
    const found: Record<string, [number, number]> = {};
    for (const file of this.files) {
      const content = this.sources.content(file);
      if (content?.includes("macro_rules!"))
        found[file] = [content.length, crc32((this.linesOf(file) ?? []).map((it) => it.length).join())];
    }
    return found;
  }

  private linesOf(named: string): readonly string[] | undefined {
    if (!this.lines.has(named)) {
      const file = resolve(this.root, named);
      const content = this.files.includes(file) ? this.sources.content(file) : undefined;
      this.lines.set(
        named,
        content
          ?.toString()
          .replace(/^\uFEFF/, "")
          .split("\n"),
      );
    }
    return this.lines.get(named);
  }
}
