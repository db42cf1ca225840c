import type { Operand, Rvalue, StatementKind, TerminatorKind } from "./body.js";

const NONE: readonly Operand[] = [];

/** The operands of a statement or terminator, in the order of their evaluation. */
export function operandsOf(instruction: StatementKind | TerminatorKind): readonly Operand[] {
  switch (instruction.kind) {
    case "assign":
      return rvalueOperands(instruction.rvalue);
    case "intrinsic":
      return instruction.operands;
    case "switchInt":
      return [instruction.operand];
    case "call":
    case "tailCall":
      return [instruction.callee, ...instruction.args];
    case "assert":
      return [instruction.condition, ...instruction.args];
    case "yield":
      return [instruction.value];
    case "inlineAsm":
      return instruction.inputs;
    case "storageLive":
    case "storageDead":
    case "fakeRead":
    case "placeMention":
    case "ascribeUserType":
    case "nop":
    case "goto":
    case "return":
    case "unreachable":
    case "resume":
    case "terminate":
    case "coroutineDrop":
    case "falseEdge":
    case "falseUnwind":
    case "drop":
      return NONE;
  }
}

function rvalueOperands(rvalue: Rvalue): readonly Operand[] {
  switch (rvalue.kind) {
    case "use":
    case "repeat":
    case "cast":
    case "shallowInitBox":
      return [rvalue.operand];
    case "operator":
    case "aggregate":
      return rvalue.operands;
    case "ref":
    case "rawPtr":
    case "threadLocal":
    case "discriminant":
    case "length":
      return NONE;
  }
}
