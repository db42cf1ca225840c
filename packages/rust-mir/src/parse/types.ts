import { LimitError } from "../model/errors.js";
import type { GenericArg, Path, Region, Signature, Ty, TyShape } from "../model/ty.js";
import { Scanner } from "./scanner.js";

const PRIMITIVE = /^(?:[iu](?:8|16|32|64|128|size)|f(?:16|32|64|128)|bool|char|str)$/;
const FUNCTION_START = /(?:unsafe )?(?:extern "[^"\n]*" )?fn\(/y;
const CONST_ARG = /(?:ValTree\(|UnevaluatedConst \{|Expr\(|\{const |-?\d|[\w#\x80-\uffff]+\/#\d)/y;
const BINDING = /(?:r#)?([\w\x80-\uffff]+) = /y;
const ARG_END = /[,;]/y;
/** An `impl Trait` parameter is named by its source text, so it ends only where its context resumes. */
const ANONYMOUS_END = /[,;]| (?:as |\{|= |\([A-Z]\w*[()]|\w+_tys?=|witness=|\+ '\?)/y;
const OTHER_LIFETIME = /'(?:\{erased\}|[\^!][\w^]+(?:\.\w+)?|[\w#\x80-\uffff]+(?:\/#\d+)?)/y;
const DISAMBIGUATOR = /#\d+/y;
const NO_REGIONS: readonly Region[] = [];
const NO_ARGS: readonly GenericArg[] = [];

export function parseType(scanner: Scanner): Ty {
  if (++scanner.typeDepth > scanner.maxTypeDepth) {
    throw new LimitError("typeDepth", scanner.maxTypeDepth);
  }
  const start = scanner.pos;
  const firstRegion = scanner.regions.length;
  const ty: TyShape & { text?: string; regions?: readonly Region[] } = parseShape(scanner);
  ty.text = scanner.text.slice(start, scanner.pos);
  ty.regions = distinctFrom(scanner.regions, firstRegion);
  if (--scanner.typeDepth === 0 && firstRegion < scanner.regions.length) {
    scanner.regions.length = firstRegion;
  }
  return ty as Ty;
}

/** Parses a whole string as a type. */
export function typeFromText(text: string): Ty {
  const scanner = new Scanner(text);
  const ty = parseType(scanner);
  if (scanner.pos < text.length) scanner.fail("the end of the type");
  return ty;
}

function distinctFrom(regions: readonly Region[], first: number): readonly Region[] {
  if (first === regions.length) return NO_REGIONS;
  const distinct = [regions[first]];
  for (let i = first + 1; i < regions.length; i++) {
    if (!distinct.includes(regions[i])) distinct.push(regions[i]);
  }
  return distinct;
}

function parseShape(scanner: Scanner): TyShape {
  switch (scanner.peek()) {
    case "&": {
      scanner.pos++;
      let region: Region | undefined;
      if (scanner.peek() === "'") {
        region = parseLifetime(scanner);
        scanner.expect(" ");
      }
      return { kind: "ref", region, mutable: scanner.eat("mut "), target: parseType(scanner) };
    }
    case "*": {
      const mutable = scanner.eat("*mut ");
      if (!mutable) scanner.expect("*const ");
      return { kind: "rawPtr", mutable, target: parseType(scanner) };
    }
    case "!":
      scanner.pos++;
      return { kind: "primitive" };
    case "(":
      return parseParenthesised(scanner);
    case "[":
      return parseSequence(scanner);
    case "{":
      return parseClosure(scanner);
    default:
      return parseWordType(scanner);
  }
}

function parseParenthesised(scanner: Scanner): TyShape {
  scanner.pos++;
  if (scanner.eat("dyn ")) {
    const shape = parseDyn(scanner);
    scanner.expect(")");
    return shape;
  }
  const fields = scanner.list(")", parseType);
  if (fields.length === 1 && scanner.eat(" is ")) {
    scanner.skipUntil(ANONYMOUS_END);
    return { kind: "pattern", base: fields[0] };
  }
  return { kind: "tuple", fields };
}

function parseSequence(scanner: Scanner): TyShape {
  scanner.pos++;
  const element = parseType(scanner);
  if (scanner.eat("]")) return { kind: "slice", element };
  scanner.expect("; ");
  const length = parseConst(scanner);
  scanner.expect("]");
  return { kind: "array", element, length };
}

function parseClosure(scanner: Scanner): TyShape {
  scanner.pos++;
  scanner.eat("static ");
  const path = parsePath(scanner);
  let captures: readonly Ty[] = [];
  while (scanner.eat(" ")) {
    const part = scanner.word();
    scanner.expect("=");
    const ty = parseType(scanner);
    if (part === "upvar_tys" && ty.kind === "tuple") captures = ty.fields;
  }
  scanner.expect("}");
  return { kind: "closure", path, captures };
}

function parseWordType(scanner: Scanner): TyShape {
  scanner.eat("#[target_features] ");
  if (skipBinder(scanner) || "fue".includes(scanner.peek())) {
    if (scanner.skip(FUNCTION_START)) return parseFunction(scanner);
  }
  if (scanner.eat("impl ")) {
    scanner.skipUntil(ANONYMOUS_END);
    return { kind: "anonymous" };
  }
  if (scanner.eat("dyn ")) return parseDyn(scanner);
  if (scanner.eat("Opaque(DefId(")) {
    const name = parseDefId(scanner);
    scanner.expect(", [");
    const args = scanner.list("]", parseGenericArg);
    scanner.expect(")");
    return { kind: "opaque", path: { name, args, self: undefined } };
  }
  const path = parsePath(scanner);
  if (path.self) return { kind: isDefinedInMethod(scanner) ? "named" : "associated", path };
  return path.name.length < 6 && PRIMITIVE.test(path.name) ? { kind: "primitive" } : { kind: "named", path };
}

/** Tells `<T as Trait>::method::Local`, which has just been read, from `<T as Trait>::Item`. */
function isDefinedInMethod({ text, pos }: Scanner): boolean {
  let end = pos;
  // Its own arguments, in which `->` closes nothing.
  for (let depth = 0; end > 0 && (depth > 0 || text[end - 1] === ">"); end--) {
    if (text[end - 1] === ">" && text[end - 2] !== "-") depth++;
    else if (text[end - 1] === "<") depth--;
  }
  const separator = text.lastIndexOf("::", end - 2);
  return text[separator - 1] !== ">" && text[separator + 2] !== "{";
}

/** The path in `0:13 ~ krate[385e]::item)`, without the crate's hash. */
function parseDefId(scanner: Scanner): string {
  const found = scanner.match(/\d+:\d+ ~ ([^[\n]+)\[\w+\]([^)\n]*)\)/y) ?? scanner.fail("a DefId");
  return found[1] + found[2];
}

function skipBinder(scanner: Scanner): boolean {
  if (!scanner.at("for<")) return false;
  scanner.pos += 3;
  scanner.skipGroup();
  scanner.expect(" ");
  return true;
}

function parseFunction(scanner: Scanner): TyShape {
  const inputs: Ty[] = [];
  while (!scanner.eat(")")) {
    if (inputs.length > 0) scanner.expect(", ");
    if (!scanner.eat("...")) inputs.push(parseType(scanner));
  }
  const output = scanner.eat(" -> ") ? parseType(scanner) : undefined;
  if (output?.kind === "fnDef") return itemReturningPointer(inputs, output, scanner);
  const signature: Signature = { inputs, output };
  if (!scanner.at(" {") || scanner.peek(2) === "\n") return { kind: "fnPtr", signature };
  return { kind: "fnDef", signature, path: parseItemSuffix(scanner) };
}

function parseItemSuffix(scanner: Scanner): Path {
  scanner.expect(" {");
  const path = parsePath(scanner);
  scanner.expect("}");
  return path;
}

/** In `fn() -> fn() {f}` the braces name the outer function, unless a second pair follows. */
function itemReturningPointer(inputs: Ty[], output: Ty & { kind: "fnDef" }, scanner: Scanner): TyShape {
  if (scanner.at(" {") && scanner.peek(2) !== "\n") {
    return { kind: "fnDef", signature: { inputs, output }, path: parseItemSuffix(scanner) };
  }
  let open = output.text.length;
  for (let depth = 0; open === output.text.length || depth > 0; ) {
    const character = output.text[--open];
    depth += character === "}" ? 1 : character === "{" ? -1 : 0;
  }
  const pointer = typeFromText(output.text.slice(0, open - 1));
  return { kind: "fnDef", signature: { inputs, output: pointer }, path: output.path };
}

function parseDyn(scanner: Scanner): TyShape {
  const traits: Path[] = [];
  let region: Region | undefined;
  do {
    if (scanner.peek() === "'") {
      region = parseLifetime(scanner);
      break;
    }
    skipBinder(scanner);
    traits.push(parsePath(scanner));
  } while (scanner.eat(" + "));
  return { kind: "dyn", traits, region };
}

function parseLifetime(scanner: Scanner): Region | undefined {
  if (scanner.peek(1) === "?") {
    const region = scanner.region();
    if (scanner.typeDepth > 0) scanner.regions.push(region);
    return region;
  }
  if (!scanner.skip(OTHER_LIFETIME)) scanner.fail("a lifetime");
  if (scanner.peek() === "(") scanner.skipGroup();
  return undefined;
}

export function parseConst(scanner: Scanner): string {
  return scanner.skipUntil(ARG_END) || scanner.fail("a constant");
}

function parseGenericArg(scanner: Scanner): GenericArg {
  const start = scanner.pos;
  if (scanner.peek() === "'") {
    const region = parseLifetime(scanner);
    return { kind: "lifetime", region, text: scanner.text.slice(start, scanner.pos) };
  }
  if (scanner.skip(CONST_ARG)) {
    scanner.pos = start;
    return { kind: "const", text: parseConst(scanner) };
  }
  const binding = scanner.match(BINDING);
  if (binding) return { kind: "binding", name: binding[1], value: parseGenericArg(scanner) };
  return { kind: "type", ty: parseType(scanner) };
}

export function parsePath(scanner: Scanner): Path {
  let self: Ty | undefined;
  let args = NO_ARGS;
  let name: string;
  let inherited = 0;
  if (scanner.eat("<")) {
    self = parseType(scanner);
    name = "";
    if (scanner.eat(" as ")) ({ name, args } = parsePath(scanner));
    scanner.expect(">");
  } else {
    name = parseSegment(scanner);
  }
  for (;;) {
    const separated = scanner.eat("::");
    if (separated && scanner.at("<impl ") && atImplSegment(scanner)) {
      name += `::${parseImplSegment(scanner)}`;
    } else if (scanner.eat("<")) {
      const own = scanner.list(">", parseGenericArg);
      args = args.length === 0 ? own : [...args, ...own];
    } else if (separated) {
      name += (name === "" ? "" : "::") + parseSegment(scanner);
      inherited = args.length;
    } else {
      return { name, args, self, inherited };
    }
  }
}

/** Tells `module::<impl Type>::item` from `item::<impl Trait>`, whose argument is a parameter. */
function atImplSegment(scanner: Scanner): boolean {
  const start = scanner.pos;
  scanner.pos++;
  scanner.skipUntil(ARG_END);
  const found = scanner.at(">::") && scanner.peek(3) !== "<";
  scanner.pos = start;
  return found;
}

function parseImplSegment(scanner: Scanner): string {
  const start = scanner.pos;
  scanner.skipGroup();
  const text = scanner.text.slice(start, scanner.pos);
  if (scanner.typeDepth > 0) {
    for (const found of text.matchAll(/'\?(\d+)/g)) scanner.regions.push(Number(found[1]));
  }
  return text;
}

function parseSegment(scanner: Scanner): string {
  const start = scanner.pos;
  if (scanner.peek() === "{") scanner.skipGroup();
  else if (scanner.word() === "promoted" && scanner.peek() === "[") scanner.skipGroup();
  // Items that share a name, such as `const _`, are told apart by a number.
  if (scanner.peek() === "#") scanner.skip(DISAMBIGUATOR);
  return scanner.text.slice(start, scanner.pos);
}
