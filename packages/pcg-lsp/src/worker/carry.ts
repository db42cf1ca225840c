// Carries positions between the text that rustc saw and the text in the editor.
// rustc counts characters from 1, and LSP counts UTF-16 code units from 0.
import type { Position, Range } from "@pcg/rust-mir";
import { diffArrays } from "diff";
import type * as lsp from "vscode-languageserver";

/** Beyond so many changed lines, all between the first and the last change counts as new. */
const MOST_EDITS = 2000;

export class EditorText {
  readonly lines: readonly string[];
  /** Most editors keep a byte-order mark to themselves. rustc never counts it. */
  private readonly hasMark: boolean;
  private readonly matches = new WeakMap<readonly string[], readonly (number | undefined)[]>();
  /** Each question asks for those of all the file's items. */
  private readonly carries = new WeakMap<Range, Carry>();

  constructor(text: string) {
    this.hasMark = text.startsWith("\uFEFF");
    this.lines = text.slice(+this.hasMark).split(/\r\n|\r|\n/);
  }

  /** For one item of a compiled text. */
  carry(compiled: readonly string[], item: Range): Carry {
    const carry = this.carries.get(item) ?? this.newCarry(compiled, item);
    this.carries.set(item, carry);
    return carry;
  }

  /**
   * A diff may pair the `}` of an untouched function with that of a new
   * one beside it, so an item whose lines all stand together is carried as a whole.
   */
  private newCarry(compiled: readonly string[], item: Range): Carry {
    const matches = this.matches.get(compiled) ?? matchLines(compiled, this.lines);
    this.matches.set(compiled, matches);
    const first = item.start.line - 1;
    const own = compiled.slice(first, item.end.line);
    const shifts = new Set(
      own.flatMap((_, i) => (matches[first + i] === undefined ? [] : (matches[first + i] ?? 0) - first - i)),
    );
    const shift = [...shifts].find((by) => own.every((line, i) => this.lines[first + i + by] === line));
    const rowOf = (row: number): number | undefined =>
      shift !== undefined && row >= first && row < item.end.line ? row + shift : matches[row];
    return new Carry(this, item, shift === undefined, rowOf);
  }

  characterOf(row: number, column: number): number {
    return [...(this.lines[row] ?? "")].slice(0, column - 1).join("").length + +(row === 0 && this.hasMark);
  }

  columnOf({ line, character }: lsp.Position): number {
    return (
      [...(this.lines[line] ?? "").slice(0, Math.max(0, character - +(line === 0 && this.hasMark)))].length +
      1
    );
  }
}

export class Carry {
  constructor(
    readonly text: EditorText,
    private readonly item: Range,
    /** The item's own text has been edited, so what is known of it may no longer hold. */
    readonly isStale: boolean,
    private readonly rowOf: (compiledRow: number) => number | undefined,
  ) {}

  /** Nothing on a line that has been edited. */
  position({ line, column }: Position): lsp.Position | undefined {
    const row = this.rowOf(line - 1);
    return row === undefined ? undefined : { line: row, character: this.text.characterOf(row, column) };
  }

  range(range: Range): lsp.Range | undefined {
    const [start, end] = [this.position(range.start), this.position(range.end)];
    return start && end && { start, end };
  }

  /** The number that the editor shows for a line. An edited line is taken to follow the last unedited one. */
  lineNumber(line: number): number {
    for (let above = line; above > 0; above--) {
      const row = this.rowOf(above - 1);
      if (row !== undefined) return row + 1 + Math.min(1, line - above);
    }
    return 1;
  }

  /** Where a position in the editor was in the compiled text, if it was on one of the item's lines. */
  back(position: lsp.Position): Position | undefined {
    for (let line = this.item.start.line; line <= this.item.end.line; line++)
      if (this.rowOf(line - 1) === position.line) return { line, column: this.text.columnOf(position) };
    return undefined;
  }
}

/** For each old line, the row that it has now. */
function matchLines(old: readonly string[], now: readonly string[]): (number | undefined)[] {
  const most = Math.min(old.length, now.length);
  let head = 0;
  while (head < most && old[head] === now[head]) head++;
  let tail = 0;
  while (head + tail < most && old[old.length - 1 - tail] === now[now.length - 1 - tail]) tail++;
  const matches = old.map((_, row) =>
    row < head ? row : row >= old.length - tail ? row + now.length - old.length : undefined,
  );
  const middle = (lines: readonly string[]): string[] => lines.slice(head, lines.length - tail);
  let [from, to] = [head, head];
  for (const { added, removed, count } of diffArrays(middle(old), middle(now), {
    maxEditLength: MOST_EDITS,
  }) ?? []) {
    if (!added && !removed) for (let i = 0; i < count; i++) matches[from + i] = to + i;
    if (!added) from += count;
    if (!removed) to += count;
  }
  return matches;
}
