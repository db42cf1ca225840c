// Reasons in the style of rustc's diagnostics.
import type { Reason } from "@pcg/pcg-viewer";
import type { Span } from "@pcg/rust-mir";
import { printable, usesColour } from "./terminal.js";

interface Note {
  readonly line: number;
  readonly span?: Span;
  readonly message: string;
}

export class Excerpts {
  /** `own` is the name that spans give to `file`. */
  constructor(
    private readonly file: string,
    private readonly own: string | undefined,
    private readonly lines: readonly string[],
  ) {}

  story(heading: string, reasons: readonly Reason[], here: Note): string {
    const output = [paint("1", heading)];
    for (const { message, steps } of reasons) {
      output.push(`  because ${message}`);
      const notes = steps.flatMap(({ span, message }) =>
        span && span.file === this.own ? [{ line: span.line, span, message }] : [],
      );
      if (notes.length > 0) output.push(...this.excerpt(notes, here));
    }
    return `${output.join("\n")}\n`;
  }

  private excerpt(notes: readonly Note[], here: Note): string[] {
    const all = [here, ...notes];
    const numbers = [...new Set(all.map(({ line }) => line))].sort((a, b) => a - b);
    const gutter = (text: string): string =>
      paint("1;34", `${text.padStart(`${numbers.at(-1)}`.length + 2)} |`);
    const output = [
      `${paint("1;34", "   -->")} ${this.file}:${notes[0].line}:${notes[0].span?.column}`,
      gutter(""),
    ];
    numbers.forEach((line, i) => {
      const characters = [...(this.lines[line - 1] ?? "")];
      const width = (from: number, to: number): number =>
        [...printable(characters.slice(from, to).join(""))].length;
      if (i > 0 && line > numbers[i - 1] + 1) output.push(paint("1;34", "  ..."));
      output.push(`${gutter(`${line}`)} ${printable(characters.join(""))}`);
      for (const note of all.filter((it) => it.line === line)) {
        const { span, message } = note;
        const start = span ? span.column - 1 : Math.max(0, characters.join("").search(/\S/));
        const end = !span ? start : span.endLine === line ? span.endColumn - 1 : characters.length;
        const marks = (note === here ? "^" : "-").repeat(Math.max(1, width(start, end)));
        output.push(
          `${gutter("")} ${" ".repeat(width(0, start))}${paint(note === here ? "1;33" : "1;34", `${marks} ${message}`)}`,
        );
      }
    });
    return output;
  }
}

function paint(code: string, text: string): string {
  return usesColour() ? `\x1b[${code}m${text}\x1b[0m` : text;
}
