// Types, bounds and generic parameters as the source writes them, before any name is resolved.
import { CLOSING, isIdentifier, OPENING, withoutRawPrefix } from "./tokens.js";

export type WrittenArgument =
  | { readonly kind: "type"; readonly type: WrittenType }
  | { readonly kind: "lifetime"; readonly name: string }
  | { readonly kind: "const"; readonly tokens: readonly string[] }
  /** `Item = u8`, or the result in `Fn() -> u8`. */
  | { readonly kind: "binding"; readonly name: string; readonly type: WrittenType };

export interface WrittenPath {
  /** It starts with `::`. */
  readonly global: boolean;
  readonly names: readonly string[];
  /** Those of all its segments. */
  readonly arguments: readonly WrittenArgument[];
  /** `Fn(u8)` has the one argument `(u8,)`. */
  readonly parenthesised: boolean;
}

/** `?Sized` asks for nothing, and is left out. */
export interface WrittenBounds {
  readonly traits: readonly WrittenPath[];
  readonly lifetimes: readonly string[];
}

export type WrittenType =
  | { readonly kind: "path"; readonly path: WrittenPath }
  | {
      readonly kind: "qualified";
      readonly self: WrittenType;
      readonly trait: WrittenPath | undefined;
      readonly rest: WrittenPath;
    }
  | {
      readonly kind: "ref" | "rawPtr";
      readonly lifetime: string | undefined;
      readonly mutable: boolean;
      readonly target: WrittenType;
    }
  | { readonly kind: "tuple"; readonly fields: readonly WrittenType[] }
  | {
      readonly kind: "sequence";
      readonly element: WrittenType;
      readonly length: readonly string[] | undefined;
    }
  | { readonly kind: "dyn" | "impl"; readonly bounds: WrittenBounds }
  | { readonly kind: "fn"; readonly inputs: readonly WrittenType[]; readonly output: WrittenType | undefined }
  | { readonly kind: "never" };

export interface WrittenParameter {
  readonly kind: "lifetime" | "type" | "const";
  readonly name: string;
  readonly default: WrittenArgument | undefined;
}

export interface WrittenPredicate {
  readonly subject: WrittenType;
  readonly traits: readonly WrittenPath[];
}

export interface WrittenGenerics {
  readonly parameters: readonly WrittenParameter[];
  /** From the parameters' own bounds and from the `where` clause. */
  readonly predicates: WrittenPredicate[];
}

/** Syntax that this reader does not know. It costs the definition of one item. */
export class UnknownSyntaxError extends Error {}

const FUNCTION_STARTS = new Set(["fn", "unsafe", "extern"]);

export function namedType(name: string): WrittenType {
  return { kind: "path", path: { global: false, names: [name], arguments: [], parenthesised: false } };
}

export class TypeReader {
  position = 0;

  constructor(readonly tokens: readonly string[]) {}

  peek(offset = 0): string {
    return this.tokens[this.position + offset] ?? "";
  }

  next(): string {
    return this.tokens[this.position++] ?? this.fail();
  }

  eat(token: string): boolean {
    const found = this.peek() === token;
    if (found) this.position++;
    return found;
  }

  expect(token: string): void {
    if (!this.eat(token)) this.fail();
  }

  identifier(): string {
    return isIdentifier(this.peek()) ? withoutRawPrefix(this.next()) : this.fail();
  }

  /** Elements between commas, up to and including `close`. */
  list<T>(close: string, element: (index: number) => T): T[] {
    const elements: T[] = [];
    while (!this.eat(close)) {
      elements.push(element(elements.length));
      if (this.peek() !== close) this.expect(",");
    }
    return elements;
  }

  /** One token, or a group in brackets, which is what every expression is. */
  group(): string[] {
    const start = this.position;
    let depth = 0;
    do {
      const token = this.next();
      depth += OPENING.has(token) ? 1 : CLOSING.has(token) ? -1 : 0;
    } while (depth > 0);
    return this.tokens.slice(start, this.position);
  }

  type(): WrittenType {
    if (this.eat("!")) return { kind: "never" };
    if (this.eat("&")) {
      const lifetime = this.peek().startsWith("'") ? this.next() : undefined;
      return { kind: "ref", lifetime, mutable: this.eat("mut"), target: this.type() };
    }
    if (this.eat("*")) {
      return { kind: "rawPtr", lifetime: undefined, mutable: this.next() === "mut", target: this.type() };
    }
    if (this.eat("(")) {
      const fields = this.list(")", () => this.type());
      return fields.length === 1 && this.peek(-2) !== "," ? fields[0] : { kind: "tuple", fields };
    }
    if (this.eat("[")) {
      const element = this.type();
      const length = this.eat(";") ? this.group() : undefined;
      this.expect("]");
      return { kind: "sequence", element, length };
    }
    if (this.eat("<")) {
      const self = this.type();
      const trait = this.eat("as") ? this.path() : undefined;
      this.expect(">");
      return { kind: "qualified", self, trait, rest: this.path() };
    }
    if (this.eat("impl")) return { kind: "impl", bounds: this.bounds() };
    return this.eat("dyn") ? { kind: "dyn", bounds: this.bounds() } : this.functionOrPath();
  }

  path(): WrittenPath {
    const global = this.eat("::");
    const names: string[] = [];
    const written: WrittenArgument[] = [];
    let parenthesised = false;
    do {
      if (this.peek() !== "<") names.push(this.identifier());
      if (this.eat("<")) written.push(...this.list(">", () => this.argument()).flatMap((it) => it ?? []));
      else if (this.eat("(")) {
        parenthesised = true;
        written.push({ kind: "type", type: { kind: "tuple", fields: this.list(")", () => this.type()) } });
        if (this.eat("->")) written.push({ kind: "binding", name: "Output", type: this.type() });
      }
    } while (this.eat("::"));
    return { global, names, arguments: written, parenthesised };
  }

  bounds(): WrittenBounds {
    const traits: WrittenPath[] = [];
    const lifetimes: string[] = [];
    do {
      const isEnclosed = this.eat("(");
      this.skipBinder();
      if (this.peek().startsWith("'")) lifetimes.push(this.next());
      else if (this.eat("?")) this.path();
      else if (this.peek() === "::" || (isIdentifier(this.peek()) && this.peek() !== "where")) {
        traits.push(this.path());
      }
      if (isEnclosed) this.expect(")");
    } while (this.eat("+"));
    return { traits, lifetimes };
  }

  /** The parameters in angle brackets, if there are any. `whereClause` adds to the predicates. */
  generics(): WrittenGenerics {
    const predicates: WrittenPredicate[] = [];
    const parameter = (): WrittenParameter => {
      const kind = this.eat("const") ? "const" : this.peek().startsWith("'") ? "lifetime" : "type";
      const name = withoutRawPrefix(this.next());
      if (this.eat(":")) {
        if (kind === "const") this.type();
        else predicates.push({ subject: namedType(name), traits: this.bounds().traits });
      }
      return { kind, name, default: this.eat("=") ? this.argument() : undefined };
    };
    return { parameters: this.eat("<") ? this.list(">", parameter) : [], predicates };
  }

  whereClause(generics: WrittenGenerics): void {
    if (!this.eat("where")) return;
    while (!["", "{", "="].includes(this.peek())) {
      this.skipBinder();
      const subject = this.peek().startsWith("'") ? namedType(this.next()) : this.type();
      this.expect(":");
      generics.predicates.push({ subject, traits: this.bounds().traits });
      if (!this.eat(",")) return;
    }
  }

  private functionOrPath(): WrittenType {
    this.skipBinder();
    if (!FUNCTION_STARTS.has(this.peek())) {
      const start = this.position;
      const path = this.path();
      if (this.peek() !== "+") return { kind: "path", path };
      // The 2015 edition writes `Box<Error + Send>`.
      this.position = start;
      return { kind: "dyn", bounds: this.bounds() };
    }
    while (this.next() !== "(");
    const inputs = this.list(")", () => {
      if (this.peek(1) === ":") this.position += 2;
      if (this.peek() !== ".") return [this.type()];
      while (this.eat("."));
      return [];
    });
    return { kind: "fn", inputs: inputs.flat(), output: this.eat("->") ? this.type() : undefined };
  }

  /** Gives nothing for a bound such as `Item: Copy`. */
  private argument(): WrittenArgument | undefined {
    if (this.peek().startsWith("'")) return { kind: "lifetime", name: this.next() };
    if (this.peek() === "(" && /^(?:[\d{"-]|b?'|true$|false$)/.test(this.peek(1))) {
      return { kind: "const", tokens: this.group() };
    }
    const type = this.type();
    const name = type.kind === "path" ? type.path.names[0] : "";
    if (this.eat("=")) return { kind: "binding", name, type: this.type() };
    if (!this.eat(":")) return { kind: "type", type };
    this.bounds();
    return undefined;
  }

  private skipBinder(): void {
    if (this.peek() !== "for" || this.peek(1) !== "<") return;
    this.position++;
    this.generics();
  }

  private fail(): never {
    throw new UnknownSyntaxError(`unknown syntax at \`${this.peek()}\` in \`${this.tokens.join(" ")}\``);
  }
}
