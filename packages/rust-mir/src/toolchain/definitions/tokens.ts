// Reads the output of `-Zunpretty=expanded,identified`: Rust without macros, in which each expression
// is in parentheses, and each expression and item is followed by its number, as in `(1 /* 42 */)`.

const TRIVIA = /(?:\s+|\/\/.*|\/\*[\w\s]*\*\/)*/y;
const TOKEN = /[bc]?r#*"|[bc]?"|b?'(?:[^'\\]|\\.[^']*)'|'?(?:r#)?[\p{XID_Continue}]+|::|->|[\s\S]/uy;
const ITEM_NUMBER = /(?:\s+|\/\/.*|\/\*\s*block\s+\d+\s*\*\/)*\/\*\s*(\d+)\s*\*\//y;
const COMMENT_MARK = /\/\*|\*\//g;
const QUOTE_OR_ESCAPE = /"|\\[\s\S]/g;
/** What can open or close a body, hide a bracket, or begin an item, which rustc puts on a new line. */
const LANDMARK =
  /[{}[\];]|\b[bc]?r#*"|"|'(?:[^'\\]|[\ud800-\udbff].|\\.[^']*)'|\/\/.*|\/\*(?![\w\s]*\*\/)|\n *(?:pub|struct|enum|union|impl|fn|mod|use|type|trait|const|static|extern|unsafe|async)\b/g;

export const OPENING: ReadonlySet<string> = new Set(["(", "[", "{"]);
export const CLOSING: ReadonlySet<string> = new Set([")", "]", "}"]);

export function isIdentifier(token: string): boolean {
  return /^[\p{XID_Start}_][\p{XID_Continue}]*$|^r#\p{XID_Continue}/u.test(token);
}

/** `type` for `r#type`. */
export function withoutRawPrefix(identifier: string): string {
  return identifier.startsWith("r#") ? identifier.slice(2) : identifier;
}

export class Tokens {
  position = 0;

  constructor(readonly text: string) {}

  /** The next token, or "" at the end. Attributes are passed over, and every string reads as `"`. */
  next(): string {
    for (;;) {
      const token = this.nextWithAttributes();
      if (token !== "#" || !/^!?\[/.test(this.text.slice(this.position, this.position + 2))) return token;
      if (this.nextWithAttributes() === "!") this.position++;
      this.skipToClosingBracket();
    }
  }

  peek(): string {
    const start = this.position;
    const token = this.next();
    this.position = start;
    return token;
  }

  /** Passes the rest of a group whose opening bracket has been read. */
  skipToClosingBracket(): void {
    for (let depth = 1; depth > 0; ) {
      const token = this.nextWithAttributes();
      if (token === "") return;
      if (OPENING.has(token)) depth++;
      else if (CLOSING.has(token)) depth--;
    }
  }

  /**
   * Passes code up to and including its `}` or `;`, and says whether it may declare items. Most of a
   * crate is such code, so this does not split it into tokens.
   */
  skipCode(end: "}" | ";"): { mayDeclareItems: boolean } {
    let mayDeclareItems = false;
    for (let depth = 0; ; ) {
      LANDMARK.lastIndex = this.position;
      const landmark = LANDMARK.exec(this.text)?.[0];
      this.position = landmark === undefined ? this.text.length : LANDMARK.lastIndex;
      if (landmark === undefined || (depth === 0 && landmark === end)) return { mayDeclareItems };
      if (landmark === "{" || landmark === "[") depth++;
      else if (landmark === "}" || landmark === "]") depth--;
      else if (landmark === "/*") this.skipComment();
      else if (landmark[0] === "\n") mayDeclareItems = true;
      else if (landmark[0] !== "/" && landmark.endsWith('"')) this.skipString(landmark);
    }
  }

  /** The number of the item that has just ended. rustc counts up as it expands macros. */
  itemNumber(): number | undefined {
    ITEM_NUMBER.lastIndex = this.position;
    const found = ITEM_NUMBER.exec(this.text);
    return found ? Number(found[1]) : undefined;
  }

  private nextWithAttributes(): string {
    for (;;) {
      TRIVIA.lastIndex = this.position;
      TRIVIA.test(this.text);
      this.position = TRIVIA.lastIndex;
      if (!this.text.startsWith("/*", this.position)) break;
      this.position += 2;
      this.skipComment();
    }
    TOKEN.lastIndex = this.position;
    const token = TOKEN.exec(this.text)?.[0] ?? "";
    this.position += token.length;
    if (!token.endsWith('"')) return token;
    this.skipString(token);
    return '"';
  }

  private skipComment(): void {
    for (let depth = 1; depth > 0; ) {
      const mark = this.find(COMMENT_MARK);
      if (mark === undefined) return;
      depth += mark === "/*" ? 1 : -1;
    }
  }

  private skipString(opening: string): void {
    if (opening.includes("r")) {
      const closing = `"${opening.replace(/[^#]/g, "")}`;
      const end = this.text.indexOf(closing, this.position);
      this.position = end < 0 ? this.text.length : end + closing.length;
      return;
    }
    while (this.find(QUOTE_OR_ESCAPE)?.startsWith("\\"));
  }

  private find(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position = found === undefined ? this.text.length : pattern.lastIndex;
    return found;
  }
}
