import type { Operand, PlaceExpr, StatementKind, Successor, TerminatorKind } from "../model/body.js";
import { parseConstant, parseLocal, parseOperand, parsePlace } from "./operands.js";
import { parseRvalue } from "./rvalues.js";
import type { Scanner } from "./scanner.js";

type Instruction = StatementKind | TerminatorKind;

const COMMA = /,/y;
const NOTHING = /(?!)/y;
/** The template is printed unescaped, so it ends where something that reads as an operand begins. */
const ASM_TEMPLATE =
  /"([\s\S]*?)"(?=, (?:(?:in|out|lateout|inout|inlateout|options)\(|(?:const|sym_fn|sym_static|label) ))/y;

const TERMINATORS: ReadonlySet<Instruction["kind"]> = new Set<TerminatorKind["kind"]>([
  "goto",
  "return",
  "unreachable",
  "resume",
  "terminate",
  "coroutineDrop",
  "falseEdge",
  "falseUnwind",
  "switchInt",
  "drop",
  "call",
  "tailCall",
  "assert",
  "yield",
  "inlineAsm",
]);

export function isTerminator(instruction: Instruction): instruction is TerminatorKind {
  return TERMINATORS.has(instruction.kind);
}

/** Parses a statement, or a terminator up to its successors. */
export function parseInstruction(scanner: Scanner): Instruction {
  const first = scanner.peek();
  if (first === "_" || first === "(") return parseAssignment(scanner);
  const start = scanner.pos;
  const word = scanner.word();
  switch (word) {
    case "goto":
    case "return":
    case "unreachable":
    case "resume":
    case "falseEdge":
    case "falseUnwind":
      return { kind: word };
    case "coroutine_drop":
      return { kind: "coroutineDrop" };
    case "nop":
    case "ConstEvalCounter":
      return { kind: "nop", name: word };
    case "Coverage":
      scanner.skipUntil(/;/y);
      return { kind: "nop", name: word };
    case "tailcall": {
      scanner.expect(" ");
      const callee = parseOperand(scanner);
      scanner.expect("(");
      return { kind: "tailCall", callee, args: scanner.list(")", parseOperand) };
    }
    case "asm":
      return parseInlineAsm(scanner);
  }
  const instruction = scanner.eat("(") ? parseArguments(scanner, word) : undefined;
  if (!instruction) {
    scanner.pos = start;
    return scanner.fail("a statement or terminator");
  }
  scanner.expect(")");
  return instruction;
}

function parseArguments(scanner: Scanner, word: string): Instruction | undefined {
  switch (word) {
    case "StorageLive":
      return { kind: "storageLive", local: parseLocal(scanner) };
    case "StorageDead":
      return { kind: "storageDead", local: parseLocal(scanner) };
    case "drop":
      return { kind: "drop", place: parsePlace(scanner) };
    case "switchInt":
      return { kind: "switchInt", operand: parseOperand(scanner) };
    case "PlaceMention":
      return { kind: "placeMention", place: parsePlace(scanner) };
    case "FakeRead": {
      const cause = scanner.word();
      scanner.skipUntil(COMMA);
      scanner.expect(", ");
      return { kind: "fakeRead", cause, place: parsePlace(scanner) };
    }
    case "AscribeUserType": {
      const place = parsePlace(scanner);
      scanner.expect(", ");
      scanner.skipUntil(NOTHING);
      return { kind: "ascribeUserType", place };
    }
    case "BackwardIncompatibleDropHint":
      parsePlace(scanner);
      return { kind: "nop", name: word };
    case "terminate":
      scanner.word();
      return { kind: "terminate" };
    case "assert":
      return parseAssert(scanner);
    case "assume":
    case "copy_nonoverlapping": {
      const operands: Operand[] = [];
      do {
        scanner.skip(/\w+ = /y);
        operands.push(parseOperand(scanner));
      } while (scanner.eat(", "));
      return { kind: "intrinsic", name: word, operands };
    }
    default:
      return undefined;
  }
}

function parseAssignment(scanner: Scanner): Instruction {
  const target = parsePlace(scanner);
  scanner.expect(" = ");
  if (scanner.eat("yield(")) {
    const value = parseOperand(scanner);
    scanner.expect(")");
    return { kind: "yield", value, target };
  }
  const rvalue = parseRvalue(scanner);
  if (rvalue.kind === "use" && scanner.eat("(")) {
    return { kind: "call", callee: rvalue.operand, args: scanner.list(")", parseOperand), target };
  }
  return { kind: "assign", target, rvalue };
}

function parseAssert(scanner: Scanner): Instruction {
  const expected = !scanner.eat("!");
  const condition = parseOperand(scanner);
  const message = (scanner.match(/, "([^"\n]*)"/y) ?? scanner.fail("a message"))[1];
  const args: Operand[] = [];
  while (scanner.eat(", ")) args.push(parseOperand(scanner));
  return { kind: "assert", condition, expected, message, args };
}

function parseInlineAsm(scanner: Scanner): Instruction {
  scanner.expect("!(");
  const template = (scanner.match(ASM_TEMPLATE) ?? scanner.fail("an assembly template"))[1];
  const inputs: Operand[] = [];
  const outputs: PlaceExpr[] = [];
  for (;;) {
    scanner.expect(", ");
    const role = scanner.word();
    if (scanner.peek() === "(") scanner.skipGroup();
    if (role === "options") break;
    scanner.expect(" ");
    if (role === "const" || role === "sym_fn") {
      scanner.eat("const ");
      parseConstant(scanner);
    } else if (role === "sym_static" || role === "label") {
      scanner.skipUntil(COMMA);
    } else if (!/^(?:in|(?:in)?(?:late)?out)$/.test(role)) {
      scanner.fail("an assembly operand");
    }
    if (role.startsWith("in")) inputs.push(parseOperand(scanner));
    if (role.endsWith("out")) {
      if (role.startsWith("in")) scanner.expect(" => ");
      if (!scanner.skip(/_(?=,)/y)) outputs.push(parsePlace(scanner));
    }
  }
  scanner.expect(")");
  return { kind: "inlineAsm", template, inputs, outputs };
}

const UNWIND_ACTION = /unwind (?:continue|unreachable|terminate\(\w+\))/y;

export function parseSuccessors(scanner: Scanner, terminator: TerminatorKind): Successor[] {
  if (!scanner.eat(" -> ") || scanner.skip(UNWIND_ACTION)) return [];
  if (scanner.eat("bb")) {
    return [{ label: soleLabel(terminator), block: scanner.integer() }];
  }
  scanner.expect("[");
  const successors: Successor[] = [];
  do {
    if (scanner.skip(UNWIND_ACTION)) break;
    const label = scanner.word();
    scanner.expect(": bb");
    successors.push({ label, block: scanner.integer() });
  } while (scanner.eat(", "));
  scanner.expect("]");
  return successors;
}

/** rustc prints no label for an only successor. */
function soleLabel(terminator: TerminatorKind): string {
  switch (terminator.kind) {
    case "call":
    case "inlineAsm":
      return "unwind";
    case "switchInt":
      return "otherwise";
    case "yield":
      return "resume";
    case "goto":
    case "return":
    case "unreachable":
    case "resume":
    case "terminate":
    case "coroutineDrop":
    case "falseEdge":
    case "falseUnwind":
    case "drop":
    case "tailCall":
    case "assert":
      return "goto";
  }
}
