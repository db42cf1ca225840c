import type { Span } from "../model/body.js";
import type { Scanner } from "./scanner.js";

/** The text that a span covers, or `undefined` where its file cannot be read. */
export type SourceAt = (span: Span) => string | undefined;

const FILE = /(.*):(?=\d+:\d+: \d+:\d+\n)/y;

/** Reads the `FILE:1:2: 3:4` that ends most lines of a dump. */
export class SpanReader {
  private file = "";
  private prefix = "\n";

  constructor(private readonly scanner: Scanner) {}

  /** Takes the span and the line's end. */
  read(): Span | undefined {
    const scanner = this.scanner;
    // Most spans are in the file of the one before. Comparing a slice is faster than `startsWith`.
    const end = scanner.pos + this.prefix.length;
    if (scanner.text.slice(scanner.pos, end) === this.prefix && scanner.atDigit(end - scanner.pos)) {
      scanner.pos = end;
    } else {
      if (scanner.eat("no-location\n")) return undefined;
      [this.prefix, this.file] = scanner.match(FILE) ?? scanner.fail("a span");
    }
    const line = this.numberBefore(":");
    const column = this.numberBefore(": ");
    const endLine = this.numberBefore(":");
    return { file: this.file, line, column, endLine, endColumn: this.numberBefore("\n") };
  }

  private numberBefore(separator: string): number {
    const value = this.scanner.integer();
    this.scanner.expect(separator);
    return value;
  }
}
