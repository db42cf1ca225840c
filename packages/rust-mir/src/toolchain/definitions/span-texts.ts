// The source at a span, for the few things that a dump leaves open.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { Span } from "../../model/body.js";
import { digest, readIfPresent } from "../cache/entries.js";

const ASTRAL = /[\ud800-\udbff]/;

export class SpanTexts {
  private readonly lines = new Map<string, readonly string[] | undefined>();

  /** `digests` are those of the files that rustc read. A file that has changed since is not used. */
  constructor(
    private readonly root: string,
    private readonly digests: Readonly<Record<string, string>>,
  ) {}

  at({ file, line, column, endLine, endColumn }: Span): string | undefined {
    const lines = this.linesOf(file)?.slice(line - 1, endLine);
    if (!lines?.length) return undefined;
    lines[lines.length - 1] = characters(lines[lines.length - 1], 0, endColumn - 1);
    lines[0] = characters(lines[0], column - 1);
    return lines.join("\n");
  }

  private linesOf(file: string): readonly string[] | undefined {
    if (!this.lines.has(file)) {
      // The file of a macro of std is not there without rust-src.
      const path = resolve(this.root, file);
      const content = statSync(path, { throwIfNoEntry: false })?.isFile() ? readIfPresent(path) : undefined;
      const isCurrent =
        content && (!Object.hasOwn(this.digests, path) || this.digests[path] === digest(content));
      this.lines.set(
        file,
        isCurrent
          ? content
              .toString()
              .replace(/^\uFEFF/, "")
              .split("\n")
          : undefined,
      );
    }
    return this.lines.get(file);
  }
}

function characters(text: string, start: number, end?: number): string {
  return ASTRAL.test(text) ? [...text].slice(start, end).join("") : text.slice(start, end);
}
