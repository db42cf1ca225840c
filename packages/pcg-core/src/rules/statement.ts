// Section 3.1: one statement or terminator, in four phases. For `pair.0 = move s`:
//
//     prepareOperands    expire what has ended, and make s an exclusive leaf
//     applyOperands      note what s holds, label its projections, and weaken it to W
//     prepareTarget      unpack pair, and give up the old value of pair.0
//     applyEffect        restore pair.0, and add s↓'s at l -> pair.0↓'a
import {
  type Access,
  type Loan,
  operandsOf,
  type Place,
  type Point,
  type Rvalue,
  type Statement,
  type Terminator,
} from "@pcg/rust-mir";
import { ALWAYS } from "../graph/condition.js";
import type { BorrowFlowEdge } from "../graph/edges.js";
import { addEdgeInto, flowInto, initialise, overwrite } from "./assignment.js";
import { activate, evaluateBorrow, storeBorrow } from "./borrow.js";
import { addPostStates } from "./call.js";
import type { Editor } from "./editor.js";
import { expire } from "./expiry.js";
import { holdsBorrows, moveOut, prepareOperand, readConstant, readOperand } from "./operands.js";
import { labelProjections, makeLeaf } from "./pack.js";
import { shareAssignedBorrows } from "./shared-cells.js";
import { unpackTo } from "./unpack.js";

/** The loans that each point issues, and those that it activates. */
export interface LoanEvents {
  readonly issued: ReadonlyMap<Point, Loan>;
  readonly activated: ReadonlyMap<Point, readonly Loan[]>;
}

/** Runs the four phases of the editor's point, and calls `endPhase` after each. */
export function execute(
  editor: Editor,
  instruction: Statement | Terminator,
  loans: LoanEvents,
  endPhase: () => void,
): void {
  const { point, facts } = editor;
  const accesses = facts.places.accesses[point];
  const loan = instruction.kind === "assign" ? loans.issued.get(point) : undefined;
  editor.operands = undefined;
  expire(editor);
  editor.reason = "access";
  for (const access of accesses) prepareOperand(editor, access, loan);
  endPhase();

  editor.reason = "activation";
  for (const activated of loans.activated.get(point) ?? []) activate(editor, activated);
  applyOperands(editor, instruction, accesses, loan);
  endPhase();

  for (const { kind, place } of accesses) {
    if (kind !== "write" && kind !== "result") continue;
    editor.reason = "access";
    unpackTo(editor, place, "write");
    editor.reason = "assignment";
    if (kind === "write") overwrite(editor, place, point + 1);
  }
  endPhase();

  applyEffect(editor, instruction, accesses, loan);
  endPhase();
}

function applyOperands(
  editor: Editor,
  instruction: Statement | Terminator,
  accesses: readonly Access[],
  loan: Loan | undefined,
): void {
  if (instruction.kind === "assign" && instruction.rvalue.kind === "ref") {
    editor.reason = "borrow";
    evaluateBorrow(editor, instruction.rvalue, editor.facts.places.of(instruction.rvalue.place), loan);
    return;
  }
  editor.reason = "move";
  for (const { kind, place } of accesses) {
    // `&raw` makes no borrow edge, but the borrows in its place flow like those of a copy.
    const isRawBorrow = kind === "shared" || kind === "mutable" || kind === "length";
    if (kind === "move" || kind === "copy" || isRawBorrow)
      readOperand(editor, place, kind === "move" ? "move" : "copy");
  }
  for (const operand of operandsOf(instruction)) {
    if (operand.kind === "constant") readConstant(editor, operand);
  }
  for (const { kind, place } of accesses) if (kind === "move") moveOut(editor, place);
}

function applyEffect(
  editor: Editor,
  instruction: Statement | Terminator,
  accesses: readonly Access[],
  loan: Loan | undefined,
): void {
  switch (instruction.kind) {
    case "assign":
      assign(editor, (accesses.at(-1) as Access).place, instruction.rvalue, loan);
      break;
    case "storageDead":
      endStorage(editor, accesses[0].place);
      break;
    case "drop":
      editor.reason = "drop";
      moveOut(editor, (accesses.at(-1) as Access).place);
      break;
    // These hand their operands to code that the body cannot see. Their results are stored on CFG edges.
    case "call":
    case "tailCall":
    case "yield":
    case "inlineAsm":
    case "intrinsic":
      editor.reason = "call";
      addPostStates(editor);
      break;
    case "storageLive":
    case "fakeRead":
    case "placeMention":
    case "ascribeUserType":
    case "nop":
    case "goto":
    case "switchInt":
    case "assert":
    case "falseEdge":
    case "falseUnwind":
    case "return":
    case "unreachable":
    case "resume":
    case "terminate":
    case "coroutineDrop":
      break;
    default:
      instruction satisfies never;
  }
}

function assign(editor: Editor, target: Place, rvalue: Rvalue, loan: Loan | undefined): void {
  const { edges, nodes } = editor;
  editor.reason = "assignment";
  initialise(editor, target);
  const { ty } = target;
  const root = ty.kind === "ref" ? staticBehind(editor, rvalue) : undefined;
  if (rvalue.kind === "ref") {
    editor.reason = "borrow";
    storeBorrow(editor, rvalue, target, loan);
  } else if (root !== undefined && ty.kind === "ref" && ty.region !== undefined) {
    const mode = ty.mutable ? "mutable" : "shared";
    addEdgeInto(editor, target, ty.region, ALWAYS, (to) => edges.borrow(nodes.static(root), to, mode));
    flowInto(editor, target, ty.target.regions, (source, to) => edges.flow(source, to, "value"));
  } else if (editor.operands) {
    const flow = flowOf(rvalue);
    flowInto(editor, target, ty.regions, (source, to) => edges.flow(source, to, flow));
  }
  shareAssignedBorrows(editor, target);
  // `vec![..]` allocates its box first, and writes the content afterwards.
  const content = rvalue.kind === "shallowInitBox" && editor.facts.places.deref(target);
  if (content) {
    unpackTo(editor, content, "write");
    editor.weaken(content);
  }
}

/** Whether the target is its operand's value, or a larger one. Alias edges follow only the first kind. */
function flowOf(rvalue: Rvalue): BorrowFlowEdge["flow"] {
  switch (rvalue.kind) {
    case "aggregate":
    case "repeat":
      return "aggregate";
    case "use":
    case "ref":
    case "rawPtr":
    case "threadLocal":
    case "cast":
    case "operator":
    case "discriminant":
    case "length":
    case "shallowInitBox":
      return "value";
  }
}

/** The name of the constant or static that an rvalue refers to. */
function staticBehind(editor: Editor, rvalue: Rvalue): string | undefined {
  if (rvalue.kind === "threadLocal") return `&${rvalue.path.name}`;
  if (rvalue.kind !== "use" || rvalue.operand.kind !== "constant") return undefined;
  return holdsBorrows(rvalue.operand) ? editor.context.names().constant(rvalue.operand) : undefined;
}

function endStorage(editor: Editor, local: Place): void {
  editor.reason = "storageDead";
  makeLeaf(editor, local, editor.point + 1);
  labelProjections(editor, local);
  if (!editor.state.initialisation(local.local).empty) editor.weaken(local);
}
