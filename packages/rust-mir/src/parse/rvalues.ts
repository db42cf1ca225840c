import type { Aggregate, Operand, Rvalue } from "../model/body.js";
import { atOperand, parseOperand, parsePlace } from "./operands.js";
import type { Scanner } from "./scanner.js";
import { parseConst, parsePath, parseType } from "./types.js";

const OPERATOR =
  /((?:Add|Sub|Mul)(?:Unchecked|WithOverflow)?|Sh[lr](?:Unchecked)?|Div|Rem|Bit(?:Xor|And|Or)|Eq|Ne|L[te]|G[te]|Cmp|Offset|Not|Neg|PtrMetadata)\(/y;
const TYPE_QUERY = /(SizeOf|AlignOf|OffsetOf|UbChecks|ContractChecks)\(/y;
const CLOSURE = /\{(?:closure|coroutine)@.*?(?:\d+:\d+|no-location)(?: \(#\d+\))?\}/y;
const DISCRIMINANT = /discriminant\((?=[_(])/y;
const LENGTH = /Len\((?=[_(])/y;
const DEREF_COPY = /deref_copy (?=[_(])/y;
const NOTHING = /(?!)/y;

/** Parses a right-hand side. A call parses as the use of its callee, and stops at its arguments. */
export function parseRvalue(scanner: Scanner): Rvalue {
  if (atOperand(scanner)) return parseUseOrCast(scanner);
  if (scanner.eat("&")) return parseBorrow(scanner);
  if (scanner.eat("(")) return aggregate({ kind: "tuple" }, scanner.list(")", parseOperand));
  if (scanner.eat("[")) return parseArray(scanner);
  if (scanner.skip(CLOSURE)) {
    return aggregate({ kind: "closure", body: undefined }, parseNamedFields(scanner, []));
  }
  // A struct may be called by any of these words, but it is built from operands, not from a place.
  if (scanner.skip(DISCRIMINANT)) return closed(scanner, "discriminant");
  if (scanner.skip(LENGTH)) return closed(scanner, "length");
  if (scanner.skip(DEREF_COPY)) return { kind: "use", operand: { kind: "copy", place: parsePlace(scanner) } };
  if (scanner.peek() === "*") {
    const ty = parseType(scanner);
    scanner.expect(" from (");
    return aggregate({ kind: "rawPtr", ty }, scanner.list(")", parseOperand));
  }
  return parseEmptyBox(scanner) ?? parseOperator(scanner) ?? parseAdt(scanner);
}

function aggregate(kind: Aggregate, operands: readonly Operand[]): Rvalue {
  return { kind: "aggregate", aggregate: kind, operands };
}

function closed(scanner: Scanner, kind: "discriminant" | "length"): Rvalue {
  const place = parsePlace(scanner);
  scanner.expect(")");
  return { kind, place };
}

function parseUseOrCast(scanner: Scanner): Rvalue {
  const operand = parseOperand(scanner);
  if (!scanner.eat(" as ")) return { kind: "use", operand };
  const ty = parseType(scanner);
  scanner.expect(" (");
  const cast = scanner.skipUntil(NOTHING);
  scanner.expect(")");
  return { kind: "cast", operand, ty, cast };
}

function parseBorrow(scanner: Scanner): Rvalue {
  if (scanner.eat("/*tls*/ ")) {
    scanner.eat("mut ");
    return { kind: "threadLocal", path: parsePath(scanner) };
  }
  if (scanner.eat("raw ")) {
    const mutable = scanner.eat("mut ");
    if (!mutable) scanner.expect("const ");
    const access = mutable ? "mutable" : scanner.eat("(fake) ") ? "metadata" : "const";
    return { kind: "rawPtr", access, place: parsePlace(scanner) };
  }
  const region = scanner.region();
  scanner.expect(" ");
  let borrow: (Rvalue & { kind: "ref" })["borrow"] = "shared";
  if (scanner.eat("mut ")) borrow = "mutable";
  else if (scanner.eat("fake ")) borrow = scanner.eat("shallow ") ? "fakeShallow" : "fake";
  return { kind: "ref", region, borrow, place: parsePlace(scanner) };
}

function parseArray(scanner: Scanner): Rvalue {
  const operands: Operand[] = [];
  while (!scanner.eat("]")) {
    if (operands.length === 1 && scanner.eat("; ")) {
      const count = parseConst(scanner);
      scanner.expect("]");
      return { kind: "repeat", operand: operands[0], count };
    }
    if (operands.length > 0) scanner.expect(", ");
    operands.push(parseOperand(scanner));
  }
  return aggregate({ kind: "array" }, operands);
}

function parseEmptyBox(scanner: Scanner): Rvalue | undefined {
  const start = scanner.pos;
  if (!scanner.eat("ShallowInitBox(")) return undefined;
  const operand = parseOperand(scanner);
  if (!scanner.eat(", ") || atOperand(scanner)) {
    scanner.pos = start;
    return undefined;
  }
  const ty = parseType(scanner);
  scanner.expect(")");
  return { kind: "shallowInitBox", operand, ty };
}

/** `Offset(move _1, move _2)` may also build a tuple struct, which `restoreStructs` finds by its type. */
function parseOperator(scanner: Scanner): Rvalue | undefined {
  const start = scanner.pos;
  const operator = scanner.match(OPERATOR);
  if (operator) {
    return { kind: "operator", name: operator[1], operands: scanner.list(")", parseOperand) };
  }
  const query = scanner.match(TYPE_QUERY);
  if (query && !atOperand(scanner)) {
    scanner.skipUntil(NOTHING);
    scanner.expect(")");
    return { kind: "operator", name: query[1], operands: [] };
  }
  scanner.pos = start;
  return undefined;
}

function parseAdt(scanner: Scanner): Rvalue {
  const path = parsePath(scanner);
  const fieldNames: string[] = [];
  const operands = scanner.eat("(") ? scanner.list(")", parseOperand) : parseNamedFields(scanner, fieldNames);
  return aggregate({ kind: "adt", path, fieldNames }, operands);
}

function parseNamedFields(scanner: Scanner, names: string[]): Operand[] {
  if (!scanner.eat(" { ")) return [];
  return scanner.list(" }", () => {
    names.push(scanner.word());
    scanner.expect(": ");
    return parseOperand(scanner);
  });
}
