import type { Constant, Local, Operand, PlaceExpr, Projection } from "../model/body.js";
import type { Ty } from "../model/ty.js";
import type { Scanner } from "./scanner.js";
import { parsePath, parseType } from "./types.js";

const DEREF: Projection = { kind: "deref" };
const NO_PROJECTIONS: readonly Projection[] = [];
const VARIANT = /(?:r#)?([^\s<>():&*]+)\)/y;
const VALUE_END = /: /y;

export function parseLocal(scanner: Scanner): Local {
  scanner.expect("_");
  return scanner.integer();
}

export function parsePlace(scanner: Scanner): PlaceExpr {
  const opened: boolean[] = [];
  while (scanner.eat("(")) opened.push(scanner.eat("*"));
  const local = parseLocal(scanner);
  if (opened.length === 0 && scanner.peek() !== "[") return { local, projections: NO_PROJECTIONS };
  const projections: Projection[] = [];
  for (;;) {
    while (scanner.eat("[")) projections.push(parseIndex(scanner));
    const isDeref = opened.pop();
    if (isDeref === undefined) return { local, projections };
    projections.push(isDeref ? DEREF : parseFieldOrCast(scanner));
    scanner.expect(")");
  }
}

function parseFieldOrCast(scanner: Scanner): Projection {
  if (scanner.eat(".")) {
    const index = scanner.integer();
    scanner.expect(": ");
    return { kind: "field", index, ty: parseType(scanner) };
  }
  scanner.expect(" as ");
  const variant = scanner.match(VARIANT);
  if (!variant) return { kind: "opaqueCast", ty: parseType(scanner) };
  scanner.pos--;
  return { kind: "downcast", variant: variant[1] };
}

function parseIndex(scanner: Scanner): Projection {
  const index = scanner.match(/_(\d+)\]/y);
  if (index) return { kind: "index", local: Number(index[1]) };
  const constant = scanner.match(/(-?)(\d+) of (\d+)\]/y);
  if (constant) {
    const [, minus, offset, minLength] = constant;
    return { kind: "constantIndex", offset: +offset, minLength: +minLength, fromEnd: minus === "-" };
  }
  const [, from, separator, to] = scanner.match(/(\d*)(:-?|\.\.)(\d*)\]/y) ?? scanner.fail("an index");
  return { kind: "subslice", from: +from, to: +to, fromEnd: separator !== ".." };
}

export function atOperand(scanner: Scanner): boolean {
  return (
    scanner.at("move ") ||
    // `copy { a: move _1 }` builds a struct of that name.
    (scanner.at("copy ") && scanner.peek(5) !== "{") ||
    scanner.at("const ") ||
    scanner.at("ConstValue(ZeroSized: ")
  );
}

export function parseOperand(scanner: Scanner): Operand {
  if (scanner.eat("move ")) return { kind: "move", place: parsePlace(scanner) };
  if (scanner.eat("copy ")) return { kind: "copy", place: parsePlace(scanner) };
  // A function item is the one constant printed without the keyword.
  scanner.eat("const ");
  return parseConstant(scanner);
}

export function parseConstant(scanner: Scanner): Constant {
  const start = scanner.pos;
  if (scanner.eat("ConstValue(") || scanner.eat("ValTree(")) {
    const text = scanner.at("ZeroSized: ") ? scanner.word() : scanner.skipUntil(VALUE_END);
    scanner.expect(": ");
    const ty: Ty = parseType(scanner);
    scanner.expect(")");
    return { kind: "constant", text, ty };
  }
  if (scanner.at("UnevaluatedConst {")) {
    scanner.expect("UnevaluatedConst ");
    scanner.skipGroup();
  } else {
    parsePath(scanner);
    scanner.skip(/\/#\d+/y);
  }
  return { kind: "constant", text: scanner.text.slice(start, scanner.pos), ty: undefined };
}
