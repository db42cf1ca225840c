import { DumpError } from "../model/errors.js";
import type { Region } from "../model/ty.js";

const QUOTED_LINE_LENGTH = 400;
const WORD = /[\w\x80-\uffff]+/y;
const SPACES = / */y;
// Both pass over a bracket that is in a literal, as in `impl Marked<'('>`.
const WITHOUT_BRACKETS = /[^()[\]{}\n'"]*(?:(?:'[()[\]{}"]'|"(?:[^"\\\n]|\\.)*"|['"])[^()[\]{}\n'"]*)*/y;
const WITHOUT_BRACKETS_OR_ANGLES = /[^()[\]{}<>\n'-]*(?:(?:->?|'[()[\]{}<>]'|')[^()[\]{}<>\n'-]*)*/y;

/** A position in a dump, with the lexical steps that every part of the parser shares. */
export class Scanner {
  pos = 0;
  /** The regions met in the types being parsed; each type takes its own stretch. */
  readonly regions: Region[] = [];
  typeDepth = 0;
  /** One more than the highest region met, to check against those that the dump declares. */
  regionCount = 0;

  constructor(
    readonly text: string,
    readonly maxTypeDepth: number = Number.POSITIVE_INFINITY,
  ) {}

  fail(expected: string): never {
    const start = this.pos === 0 ? 0 : this.text.lastIndexOf("\n", this.pos - 1) + 1;
    if (this.pos >= this.text.length && start >= this.text.length) {
      throw new DumpError(`the dump is truncated: expected ${expected}`);
    }
    const line = this.text.slice(start, this.lineEnd()).trim();
    const quoted = line.length > QUOTED_LINE_LENGTH ? `${line.slice(0, QUOTED_LINE_LENGTH)}…` : line;
    const found = this.text.slice(this.pos, Math.min(this.pos + 24, this.lineEnd()));
    throw new DumpError(`cannot read the dump: expected ${expected} at \`${found}\` in: ${quoted}`);
  }

  peek(offset = 0): string {
    return this.text.charAt(this.pos + offset);
  }

  // These run for every token, mostly before V8 has optimised them. So they call as little as they can.
  at(token: string): boolean {
    return this.text.startsWith(token, this.pos);
  }

  eat(token: string): boolean {
    const { text, pos } = this;
    if (text.charCodeAt(pos) !== token.charCodeAt(0)) return false;
    if (token.length > 1 && !text.startsWith(token, pos)) return false;
    this.pos = pos + token.length;
    return true;
  }

  expect(token: string): void {
    if (this.text.startsWith(token, this.pos)) this.pos += token.length;
    else this.fail(JSON.stringify(token));
  }

  /** Takes a match of a sticky pattern, if there is one here. */
  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.pos;
    const found = pattern.exec(this.text);
    if (found) this.pos = pattern.lastIndex;
    return found;
  }

  /** As `match`, without building the match. */
  skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.pos;
    if (!pattern.test(this.text)) return false;
    this.pos = pattern.lastIndex;
    return true;
  }

  atDigit(offset = 0): boolean {
    const code = this.text.charCodeAt(this.pos + offset);
    return code >= 48 && code <= 57;
  }

  integer(): number {
    const { text, pos: start } = this;
    let value = 0;
    let pos = start;
    for (let code = text.charCodeAt(pos); code >= 48 && code <= 57; code = text.charCodeAt(++pos))
      value = value * 10 + code - 48;
    if (pos === start) this.fail("a number");
    this.pos = pos;
    return value;
  }

  /** An identifier or number, without the `r#` of a raw identifier. */
  word(): string {
    this.eat("r#");
    const start = this.pos;
    if (!this.skip(WORD)) this.fail("a name");
    return this.text.slice(start, this.pos);
  }

  region(): Region {
    this.expect("'?");
    const region = this.integer();
    if (region >= this.regionCount) this.regionCount = region + 1;
    return region;
  }

  skipSpaces(): void {
    this.skip(SPACES);
  }

  lineEnd(): number {
    const end = this.text.indexOf("\n", this.pos);
    return end < 0 ? this.text.length : end;
  }

  skipLine(): void {
    this.pos = this.lineEnd();
    this.expect("\n");
  }

  /** Passes from an opening bracket to just after its partner, within the line. */
  skipGroup(): void {
    // Inside other brackets, `<` and `>` are not counted: they may be operators, as in `[u8; 1 << 4]`.
    let angles = 0;
    let others = 0;
    do {
      if (angles + others > 0) this.skip(others > 0 ? WITHOUT_BRACKETS : WITHOUT_BRACKETS_OR_ANGLES);
      const character = this.peek();
      if (character === "\n" || character === "") this.fail("a closing bracket");
      if (character === "<") angles++;
      else if (character === ">") angles--;
      else others += "([{".includes(character) ? 1 : -1;
      if (others < 0) this.fail("a closing bracket");
      this.pos++;
    } while (angles + others > 0);
  }

  /** Passes text with balanced brackets, up to a closing bracket, the line's end or `stop`. */
  skipUntil(stop: RegExp): string {
    const start = this.pos;
    for (;;) {
      const character = this.peek();
      stop.lastIndex = this.pos;
      if (character === "" || ")]}>\n".includes(character) || stop.test(this.text)) break;
      if ("([{<".includes(character)) this.skipGroup();
      else this.pos += this.at("->") ? 2 : 1;
    }
    return this.text.slice(start, this.pos);
  }

  /** Items separated by commas, up to and including `close`. */
  list<T>(close: string, item: (scanner: Scanner) => T): T[] {
    const items: T[] = [];
    while (!this.eat(close)) {
      if (items.length > 0) this.expect(",");
      if (items.length === 1 && this.eat(close)) break;
      if (items.length > 0) this.expect(" ");
      items.push(item(this));
    }
    return items;
  }
}
