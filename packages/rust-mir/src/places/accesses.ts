import type { Body, PlaceExpr, Point, Rvalue, Statement, Terminator } from "../model/body.js";
import { operandsOf } from "../model/operands.js";
import type { Place } from "./place.js";

export type AccessKind =
  | "copy"
  | "move"
  /** A shared or mutable borrow, by reference or raw pointer. */
  | "shared"
  | "mutable"
  /** The borrow that protects a match's scrutinee during a guard. */
  | "fakeBorrow"
  | "discriminant"
  | "length"
  /** The place must be initialised, but is not read. */
  | "fakeRead"
  /** The place is only kept live. */
  | "mention"
  | "drop"
  | "write"
  /** A write by a terminator, which happens only where it does not unwind. */
  | "result"
  | "storageLive"
  | "storageDead";

export interface Access {
  readonly kind: AccessKind;
  readonly place: Place;
}

type Add = (kind: AccessKind, expr: PlaceExpr) => void;

const NONE: readonly Access[] = [];

export function listAccesses(
  body: Body,
  resolve: (expr: PlaceExpr, point: Point) => Place,
): (readonly Access[])[] {
  const all: (readonly Access[])[] = [];
  let current: Access[] | undefined;
  const add: Add = (kind, expr) => {
    for (const projection of expr.projections) {
      if (projection.kind === "index") add("copy", { local: projection.local, projections: [] });
    }
    const access = { kind, place: resolve(expr, all.length) };
    if (current) current.push(access);
    else current = [access];
  };
  const visit = (instruction: Statement | Terminator): void => {
    current = undefined;
    addAccesses(instruction, add);
    all.push(current ?? NONE);
  };
  for (const block of body.blocks) {
    for (const statement of block.statements) visit(statement);
    visit(block.terminator);
  }
  return all;
}

function addAccesses(instruction: Statement | Terminator, add: Add): void {
  if (instruction.kind === "assert") {
    // The message's operands are evaluated only on failure: rustc checks just a bounds check's.
    const message = instruction.message.startsWith("index out of bounds") ? "copy" : "mention";
    operandsOf(instruction).forEach((operand, i) => {
      if (operand.kind !== "constant") add(i === 0 ? operand.kind : message, operand.place);
    });
    return;
  }
  for (const operand of operandsOf(instruction)) {
    if (operand.kind !== "constant") add(operand.kind, operand.place);
  }
  switch (instruction.kind) {
    case "assign":
      addRvalue(instruction.rvalue, add);
      add("write", instruction.target);
      break;
    case "storageLive":
    case "storageDead":
      add(instruction.kind, { local: instruction.local, projections: [] });
      break;
    case "fakeRead":
    case "drop":
      add(instruction.kind, instruction.place);
      break;
    case "placeMention":
    case "ascribeUserType":
      add("mention", instruction.place);
      break;
    case "call":
    case "yield":
      add("result", instruction.target);
      break;
    case "inlineAsm":
      for (const output of instruction.outputs) add("result", output);
      break;
    case "return":
      add("fakeRead", { local: 0, projections: [] });
      break;
    // These touch no place but their operands.
    case "intrinsic":
    case "nop":
    case "goto":
    case "switchInt":
    case "tailCall":
    case "falseEdge":
    case "falseUnwind":
    case "unreachable":
    case "resume":
    case "terminate":
    case "coroutineDrop":
      break;
    default:
      instruction satisfies never;
  }
}

function addRvalue(rvalue: Rvalue, add: Add): void {
  switch (rvalue.kind) {
    case "ref": {
      const { borrow } = rvalue;
      add(borrow === "shared" || borrow === "mutable" ? borrow : "fakeBorrow", rvalue.place);
      break;
    }
    case "rawPtr":
      add(
        ({ const: "shared", mutable: "mutable", metadata: "length" } as const)[rvalue.access],
        rvalue.place,
      );
      break;
    case "discriminant":
    case "length":
      add(rvalue.kind, rvalue.place);
      break;
    case "use":
    case "repeat":
    case "threadLocal":
    case "cast":
    case "operator":
    case "aggregate":
    case "shallowInitBox":
      break;
    default:
      rvalue satisfies never;
  }
}

/** Whether a terminator's results are written when it takes the successor with this label. */
export function writesResult(label: string): boolean {
  return label !== "unwind" && label !== "drop";
}
