import type { Block, Constant, Point, Statement, Terminator } from "../model/body.js";
import { LimitError } from "../model/errors.js";
import { operandsOf } from "../model/operands.js";
import { isTerminator, parseInstruction, parseSuccessors } from "./instructions.js";
import { Scanner } from "./scanner.js";
import type { SpanReader } from "./source-info.js";
import { parseType } from "./types.js";

/** A closure or coroutine that the body creates, as the comment under its statement describes it. */
export interface ClosureSite {
  readonly point: Point;
  readonly body: string;
  readonly captureCount: number;
}

/** What the comments under the statements add. */
interface Comments {
  readonly closures: ClosureSite[];
  /** Where in the dump the span of each call's function stands. Few are ever read. */
  readonly calleeSpans: Map<Point, number>;
}

export interface ParsedBlocks extends Comments {
  readonly blocks: Block[];
}

export type Writable<T> = { -readonly [K in keyof T]: T[K] };

const COMMENT = / {41}\/\/ /y;

/** Listed under `-Cinstrument-coverage`. */
const COVERAGE_MAPS = /(?:(?: {4}coverage .*\n)+\n)+/y;

/** Parses the blocks and the brace that ends the body. */
export function parseBlocks(scanner: Scanner, spans: SpanReader, maxStatements: number): ParsedBlocks {
  const blocks: Block[] = [];
  const comments: Comments = { closures: [], calleeSpans: new Map() };
  let point = 0;
  scanner.skip(COVERAGE_MAPS);
  do {
    scanner.expect("    bb");
    if (scanner.integer() !== blocks.length) scanner.fail(`block ${blocks.length}`);
    const cleanup = scanner.eat(" (cleanup)");
    scanner.expect(": {\n");
    const start = point;
    const statements: Statement[] = [];
    for (;;) {
      if (point === maxStatements) throw new LimitError("statements", maxStatements);
      const instruction = parseLine(scanner, spans, blocks.length, statements.length);
      if (scanner.peek(12) === " ") parseComments(scanner, instruction, point, comments);
      point++;
      if ("successors" in instruction) {
        blocks.push({ start, cleanup, statements, terminator: instruction });
        break;
      }
      statements.push(instruction);
    }
    scanner.expect("    }\n");
  } while (scanner.eat("\n"));
  scanner.expect("}\n");
  return { blocks, ...comments };
}

function parseLine(
  scanner: Scanner,
  spans: SpanReader,
  block: number,
  index: number,
): Statement | Terminator {
  scanner.skipSpaces();
  const kind = parseInstruction(scanner);
  const instruction = kind as Writable<Statement | Terminator>;
  if (isTerminator(kind)) {
    (instruction as Writable<Terminator>).successors = parseSuccessors(scanner, kind);
  }
  scanner.expect(";");
  scanner.skipSpaces();
  // rustc numbers its lines, which exposes a lost or repeated one.
  const numbered =
    scanner.eat("// bb") && scanner.integer() === block && scanner.eat("[") && scanner.integer() === index;
  if (!numbered) scanner.fail(`the location bb${block}[${index}]`);
  scanner.expect("]: scope ");
  instruction.scope = scanner.integer();
  scanner.expect(" at ");
  instruction.span = spans.read();
  return instruction;
}

/** The comments under a statement hold the types of named constants and the identity of closures. */
function parseComments(
  scanner: Scanner,
  instruction: Statement | Terminator,
  point: Point,
  { closures, calleeSpans }: Comments,
): void {
  let untyped: Writable<Constant>[] | undefined;
  let body: string | undefined;
  let lastArg = 0;
  while (scanner.skip(COMMENT)) {
    if (scanner.eat("+ const_: Const { ty: ")) {
      untyped ??= operandsOf(instruction)
        .filter((it) => it.kind === "constant")
        .filter((it) => !it.ty);
      if (untyped.length > 0) typeNamedConstant(scanner, untyped);
    } else if (instruction.kind === "call" && scanner.eat("+ span: ")) {
      if (!calleeSpans.has(point)) calleeSpans.set(point, scanner.pos);
    } else if (scanner.at("+ def_id: ")) {
      const path = scanner.match(/.*? ~ .*?\]::(.*)\)/y) ?? scanner.fail("a DefId");
      body = path[1].replaceAll("::", "-");
    } else if (scanner.eat("    ")) {
      lastArg = scanner.pos;
    } else if (body && scanner.at("]\n")) {
      const captures = new Scanner(scanner.text.slice(lastArg, scanner.pos));
      captures.expect("(");
      const captureCount = captures.list(")", () => captures.skipUntil(/,/y)).length;
      closures.push({ point, body, captureCount });
    }
    scanner.skipLine();
  }
}

/** Plain constants get no comment, so a comment finds its constant by name. */
function typeNamedConstant(scanner: Scanner, untyped: Writable<Constant>[]): void {
  const ty = parseType(scanner);
  const value = scanner.match(/, val: (?:ty::)?(?:Unevaluated|Param)\((.*)\) \}/y)?.[1];
  if (value === undefined) return;
  const index = untyped.findIndex((constant) => {
    const name = /([^:/]+?)(?:\/#\d+|::<.*>)?$/.exec(constant.text)?.[1] ?? constant.text;
    return constant.text.startsWith("UnevaluatedConst ") || value.includes(name);
  });
  if (index >= 0) untyped.splice(index, 1)[0].ty = ty;
}
