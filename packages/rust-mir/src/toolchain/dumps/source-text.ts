import { resolve } from "node:path";
import { crc32 } from "node:zlib";
import type { FoundBody } from "./body-entry.js";
import type { Sources } from "./inputs.js";

/** The crate's own files, by line. */
export class SourceText {
  private readonly paths = new Map<string, string>();
  private readonly lines = new Map<string, readonly string[] | undefined>();

  constructor(
    private readonly root: string,
    /** Of each file, by its path. */
    readonly digests: Readonly<Record<string, string>>,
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

  isInUnchangedFile({ span }: FoundBody, earlier: Readonly<Record<string, string>>): boolean {
    const name = span?.file ?? "";
    const file = this.paths.get(name) ?? resolve(this.root, name);
    this.paths.set(name, file);
    return Boolean(earlier[file]) && earlier[file] === this.digests[file];
  }

  macroFiles(): Record<string, [number, number]> {
    const found: Record<string, [number, number]> = {};
    for (const file of Object.keys(this.digests)) {
      const content = this.sources.content(file);
      if (content?.includes("macro_rules!"))
        found[file] = [content.length, crc32((this.linesOf(file) ?? []).map((it) => it.length).join())];
    }
    return found;
  }

  private linesOf(named: string): readonly string[] | undefined {
    if (!this.lines.has(named)) {
      const file = resolve(this.root, named);
      const content = Object.hasOwn(this.digests, file) ? this.sources.content(file) : undefined;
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
