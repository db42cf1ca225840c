// The tree of a crate's items, from its expanded source. Only their outlines are read here: what an
// item declares stays a list of tokens until somebody asks for it.
import { CLOSING, isIdentifier, OPENING, Tokens, withoutRawPrefix } from "./tokens.js";

export type ItemKind =
  | "mod"
  | "struct"
  | "enum"
  | "union"
  | "trait"
  | "type"
  | "impl"
  | "fn"
  | "const"
  | "static"
  | "use"
  | "crate";

/** A module or block, in which names are looked up. */
export interface Scope {
  readonly parent: Scope | undefined;
  readonly isModule: boolean;
  readonly items: Item[];
}

export interface Item {
  readonly kind: ItemKind;
  /** Empty for an `impl` or `use`. */
  readonly name: string;
  readonly visibility: "private" | "parent" | "crate" | "public";
  /** The tokens after its name, without the code or items in its braces. */
  readonly tokens: readonly string[];
  readonly scope: Scope;
  /** The item that it is written in. */
  readonly owner: Item | undefined;
  /** Tells apart the closures, `async` blocks and `const` blocks of its owner. 0 is outside them all. */
  readonly closure: number;
  readonly children: Item[];
  /** What a module declares. */
  readonly inner: Scope | undefined;
  /** For a function or constant. */
  hasBody: boolean;
  /** Where it lies in the expanded text, with its attributes. */
  readonly start: number;
  end: number;
  /** Orders items as rustc defined them: those that a macro wrote come after those around the call. */
  number: number;
  /** Its part of a body's id, such as `push`, `{impl#2}` or `_#1`. */
  segment: string;
}

export interface ItemTree {
  readonly root: Scope;
  /** Every item, after its owner. */
  readonly all: readonly Item[];
}

interface Surroundings {
  readonly scope: Scope;
  readonly owner: Item | undefined;
  readonly closure: number;
}

const KEYWORDS: ReadonlySet<string> = new Set<ItemKind>([
  "mod",
  "struct",
  "enum",
  "union",
  "trait",
  "type",
  "impl",
  "fn",
  "const",
  "static",
  "use",
  "crate",
]);
const QUALIFIERS = new Set(["default", "async", "unsafe", "safe", "auto", "extern", '"']);
const AFTER_QUALIFYING_CONST = new Set(["fn", "unsafe", "async", "extern", "trait", "impl"]);
const CLOSURE_STARTS = new Set(["|", "move", "async", "const", "static"]);

export function readItems(expanded: string): ItemTree {
  const reader = new ItemReader(new Tokens(expanded));
  const root: Scope = { parent: undefined, isModule: true, items: [] };
  reader.readList({ scope: root, owner: undefined, closure: 0 });
  numberNamesakes(reader.all.filter((item) => !item.owner));
  for (const item of reader.all) numberNamesakes(item.children);
  return { root, all: reader.all };
}

/** The id of an item's body, without the segments of closures and `const` blocks. */
export function idOf(item: Item): string {
  return item.owner ? `${idOf(item.owner)}-${item.segment}` : item.segment;
}

/** The function or constant that an item is written in. */
export function enclosingCode({ owner }: Item): Item | undefined {
  return !owner || owner.hasBody ? owner : enclosingCode(owner);
}

/** rustc numbers the impls of one owner, and its items that share a name and a namespace. */
function numberNamesakes(siblings: readonly Item[]): void {
  const counts = new Map<string, number>();
  for (const item of [...siblings].sort((a, b) => a.number - b.number)) {
    const isValue = item.kind === "fn" || item.kind === "const" || item.kind === "static";
    const key = `${item.closure} ${item.kind === "use" ? item.kind : isValue} ${item.name}`;
    const count = counts.get(key) ?? 0;
    counts.set(key, count + 1);
    if (item.kind === "impl") item.segment = `{impl#${count}}`;
    else if (count > 0) item.segment = `${item.name}#${count}`;
  }
}

class ItemReader {
  readonly all: Item[] = [];
  private closures = 0;

  constructor(private readonly tokens: Tokens) {}

  /** Reads items up to the closing brace, or the end of the crate. */
  readList(around: Surroundings): void {
    for (;;) {
      if (this.readItem(around)) continue;
      const token = this.tokens.next();
      if (token === "" || token === "}") return;
      if (OPENING.has(token)) this.tokens.skipToClosingBracket();
    }
  }

  /** Reads an item if one starts here, and otherwise nothing. */
  private readItem(around: Surroundings): boolean {
    const { tokens } = this;
    const start = tokens.position;
    const visibility = this.readVisibility();
    let [previous, word] = ["", tokens.next()];
    while (QUALIFIERS.has(word) || (word === "const" && AFTER_QUALIFYING_CONST.has(tokens.peek()))) {
      [previous, word] = [word, tokens.next()];
    }
    if (word === "{" && (previous === '"' || previous === "extern")) this.readList(around);
    else if (word === "macro_rules" && tokens.peek() === "!") this.readHeader(true);
    else if (word === "impl" || word === "use") this.readDeclaration(word, "", { visibility, start }, around);
    else {
      if (word === "static" && tokens.peek() === "mut") tokens.next();
      const name = KEYWORDS.has(word) ? tokens.next() : "";
      if (!isIdentifier(name)) {
        tokens.position = start;
        return false;
      }
      this.readDeclaration(word as ItemKind, withoutRawPrefix(name), { visibility, start }, around);
    }
    return true;
  }

  private readVisibility(): Item["visibility"] {
    const { tokens } = this;
    if (tokens.peek() !== "pub") return "private";
    tokens.next();
    if (tokens.peek() !== "(") return "public";
    tokens.next();
    const extent = tokens.peek();
    tokens.skipToClosingBracket();
    return extent === "self" ? "private" : extent === "super" ? "parent" : "crate";
  }

  private readDeclaration(
    kind: ItemKind,
    written: string,
    { visibility, start }: Pick<Item, "visibility" | "start">,
    around: Surroundings,
  ): void {
    const isConstant = kind === "const" || kind === "static";
    const keepsBraces = kind === "struct" || kind === "enum" || kind === "union" || kind === "use";
    const { header, opensBrace } = isConstant
      ? { header: [], opensBrace: false }
      : this.readHeader(keepsBraces);
    // `extern crate a as b` declares `b`.
    const isCrate = kind === "crate";
    const name = isCrate && header[0] === "as" ? withoutRawPrefix(header[1]) : written;
    const item: Item = {
      kind,
      name,
      visibility,
      tokens: isCrate ? [written] : header,
      ...around,
      children: [],
      inner: kind === "mod" ? { parent: around.scope, isModule: true, items: [] } : undefined,
      hasBody: kind === "fn" && opensBrace,
      start,
      end: start,
      number: 0,
      segment: name,
    };
    this.all.push(item);
    around.owner?.children.push(item);
    // The items of an impl or trait are not in scope by their names.
    if (around.owner?.kind !== "impl" && around.owner?.kind !== "trait") around.scope.items.push(item);
    if (isConstant || item.hasBody) this.readCode(item, isConstant ? ";" : "}");
    else if (opensBrace) this.readList({ scope: item.inner ?? around.scope, owner: item, closure: 0 });
    item.end = this.tokens.position;
    if (isConstant) item.hasBody = /=\s*\(/.test(this.tokens.text.slice(start, item.end));
    item.number = this.tokens.itemNumber() ?? Number.MAX_SAFE_INTEGER;
  }

  /** The tokens up to a `;`, or up to the braces that end the item, with those or without. */
  private readHeader(keepsBraces: boolean): { header: string[]; opensBrace: boolean } {
    const header: string[] = [];
    for (let depth = 0; ; ) {
      const token = this.tokens.next();
      if (token === "" || (depth === 0 && token === ";")) return { header, opensBrace: false };
      if (depth === 0 && token === "{" && !keepsBraces) return { header, opensBrace: true };
      header.push(token);
      if (OPENING.has(token)) depth++;
      else if (CLOSING.has(token)) depth--;
      if (depth === 0 && token === "}") return { header, opensBrace: false };
    }
  }

  /** Finds the items in a function's body or a constant's value. */
  private readCode(owner: Item, end: "}" | ";"): void {
    const { tokens } = this;
    const start = tokens.position;
    if (!tokens.skipCode(end).mayDeclareItems) return;
    const stop = tokens.position;
    tokens.position = start;
    const block = (parent: Scope): Scope => ({ parent, isModule: false, items: [] });
    const open = [{ isBlock: end === "}", around: { scope: block(owner.scope), owner, closure: 0 } }];
    let startsStatement = end === "}";
    while (tokens.position < stop && open.length > 0) {
      const { isBlock, around } = open[open.length - 1];
      if (isBlock && startsStatement && this.readItem(around)) continue;
      const token = tokens.next();
      if (token === "{") open.push({ isBlock: true, around: { ...around, scope: block(around.scope) } });
      else if (token === "(" && CLOSURE_STARTS.has(tokens.peek())) {
        open.push({ isBlock: false, around: { ...around, closure: ++this.closures } });
      } else if (OPENING.has(token)) open.push({ isBlock: false, around });
      else if (CLOSING.has(token)) open.pop();
      // An expression such as `(if a {} /* 7 */)` ends a statement with no `;`.
      startsStatement = token === "{" || token === ";" || token === ")" || token === "}";
    }
    tokens.position = stop;
  }
}
