// Source lines with labels under them, in the style of rustc's diagnostics.
import type { Label } from "@pcg/pcg-explain";
import type { SourceFile, Span } from "@pcg/rust-mir";
import stringWidth from "fast-string-width";
import { printable, usesColour } from "./terminal.js";

/** What the excerpt is about: an error's span, or the position that was asked for. */
export interface Focus {
  readonly span: Span;
  readonly message: string;
}

interface Mark {
  readonly span: Span;
  readonly messages: string[];
  readonly isFocus: boolean;
  /** On one line, what leads to the focus comes first, then the focus, and then what follows it. */
  readonly order: number;
}

export class Excerpts {
  private readonly shown = new Set<string>();

  /** `file` is the name that the user gave to the source. */
  constructor(
    private readonly file: string,
    private readonly source: Pick<SourceFile, "name" | "lines">,
  ) {}

  get isEmpty(): boolean {
    return this.shown.size === 0;
  }

  /** Those of the labels that no earlier excerpt has shown. */
  unseen(labels: readonly Label[]): Label[] {
    return labels.filter((label) => label.span?.file === this.source.name && !this.shown.has(keyOf(label)));
  }

  /** One excerpt with each line once, and then the labels' notes. */
  render(focus: Focus, labels: readonly Label[]): string[] {
    const marks: Mark[] = [
      {
        span: focus.span,
        messages: focus.message ? [focus.message] : [],
        isFocus: true,
        order: focus.message ? 1 : -1,
      },
    ];
    for (const label of labels) {
      const { span, message } = label;
      if (span?.file !== this.source.name) continue;
      this.shown.add(keyOf(label));
      const same = marks.find((it) => JSON.stringify(it.span) === JSON.stringify(span));
      if (!same) marks.push({ span, messages: [message], isFocus: false, order: isLater(label) ? 2 : 0 });
      else if (!same.messages.includes(message)) same.messages.push(message);
    }
    // An error at a borrow has no words of its own, but takes those of the label that starts with it.
    const twin = marks.findIndex(
      ({ span, isFocus }) => !isFocus && span.line === focus.span.line && span.column === focus.span.column,
    );
    if (marks[0].messages.length === 0)
      marks[0].messages.push(...(twin < 0 ? ["this needs the borrow"] : marks.splice(twin, 1)[0].messages));
    const numbers = [...new Set(marks.map(({ span }) => span.line))].sort((a, b) => a - b);
    const margin = " ".repeat(`${numbers.at(-1)}`.length + 2);
    const gutter = (text: string): string => paint("1;34", `${text.padStart(margin.length)} |`);
    const output = [
      `${margin}${paint("1;34", "-->")} ${this.file}:${focus.span.line}:${focus.span.column}`,
      gutter(""),
    ];
    const row = (line: number): string =>
      `${gutter(`${line}`)} ${printable(this.source.lines[line - 1] ?? "")}`.trimEnd();
    numbers.forEach((line, index) => {
      const skipped = index === 0 ? 0 : line - numbers[index - 1] - 1;
      if (skipped > 0) output.push(skipped === 1 ? row(line - 1) : paint("1;34", "  ..."));
      output.push(row(line));
      const here = marks.filter(({ span }) => span.line === line);
      for (const mark of here.sort((a, b) => a.order - b.order))
        output.push(...this.underline(mark).map((it) => `${gutter("")} ${it}`));
    });
    const notes = new Set(labels.flatMap(({ note }) => note ?? []));
    return [...output, ...[...notes].map((note) => remark("note", note, margin))];
  }

  private underline({ span, messages, isFocus }: Mark): string[] {
    const characters = [...(this.source.lines[span.line - 1] ?? "")];
    const width = (from: number, to: number): number =>
      stringWidth(printable(characters.slice(from, to).join("")));
    const start = span.column - 1;
    const end = span.endLine === span.line ? span.endColumn - 1 : characters.length;
    const marks = (isFocus ? "^" : "-").repeat(Math.max(1, width(start, end)));
    return messages.map(
      (message, index) =>
        " ".repeat(width(0, start)) +
        paint(
          isFocus ? "1;33" : "1;34",
          `${index === 0 ? marks : " ".repeat(marks.length)} ${printable(message)}`,
        ),
    );
  }
}

/** Whether a label is about why a borrow lasts, rather than how it came about. */
export function isLater({ kind }: Label): boolean {
  return kind === "lastUsed" || kind === "dropped" || kind === "givenBack";
}

function keyOf({ span, message }: Label): string {
  return `${span?.line}:${span?.column} ${message}`;
}

/** "= help: ...". */
export function remark(kind: "note" | "help", text: string, margin = "   "): string {
  return `${margin} ${paint("1;34", "=")} ${paint("1", `${kind}:`)} ${printable(text)}`;
}

export function paint(code: string, text: string): string {
  return usesColour() ? `\x1b[${code}m${text}\x1b[0m` : text;
}
