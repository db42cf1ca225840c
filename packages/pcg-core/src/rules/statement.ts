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
import { flowInto, initialise, overwrite, store } from "./assignment.js";
import { activate, lend, storeBorrow } from "./borrow.js";
import { addPostStates } from "./call.js";
import type { Editor } from "./editor.js";
import { expire } from "./expiry.js";
import { consume, holdsBorrows, prepareOperand, read, readConstant } from "./operands.js";
import { collapse, labelProjections } from "./pack.js";
import { obtain } from "./unpack.js";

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
  editor.value = undefined;
  expire(editor);
  editor.reason = "access";
  for (const access of accesses) prepareOperand(editor, access, loan);
  endPhase();

  editor.reason = "activation";
  for (const activated of loans.activated.get(point) ?? []) activate(editor, activated);
  evaluate(editor, instruction, accesses, loan);
  endPhase();

  for (const { kind, place } of accesses) {
    if (kind !== "write" && kind !== "result") continue;
    editor.reason = "access";
    obtain(editor, place, "write");
    editor.reason = "assignment";
    if (kind === "write") overwrite(editor, place, point + 1);
  }
  endPhase();

  if (instruction.kind === "assign") {
    assign(editor, (accesses.at(-1) as Access).place, instruction.rvalue, loan);
  } else if (instruction.kind === "storageDead") endStorage(editor, accesses[0].place);
  else if (instruction.kind === "drop") {
    editor.reason = "drop";
    consume(editor, (accesses.at(-1) as Access).place);
  } else if (editor.value) {
    editor.reason = "call";
    addPostStates(editor);
  }
  endPhase();
}

function evaluate(
  editor: Editor,
  instruction: Statement | Terminator,
  accesses: readonly Access[],
  loan: Loan | undefined,
): void {
  if (instruction.kind === "assign" && instruction.rvalue.kind === "ref") {
    editor.reason = "borrow";
    lend(editor, instruction.rvalue, editor.facts.places.of(instruction.rvalue.place), loan);
    return;
  }
  editor.reason = "move";
  for (const { kind, place } of accesses) {
    if (kind === "copy" || kind === "move" || kind === "shared" || kind === "mutable") {
      read(editor, place, kind === "move");
    }
  }
  for (const operand of operandsOf(instruction)) {
    if (operand.kind === "constant") readConstant(editor, operand);
  }
  for (const { kind, place } of accesses) if (kind === "move") consume(editor, place);
}

function assign(editor: Editor, target: Place, rvalue: Rvalue, loan: Loan | undefined): void {
  const { edges, nodes } = editor;
  editor.reason = "assignment";
  initialise(editor, target);
  const { ty } = target;
  const root = ty.kind === "ref" ? staticRoot(editor, rvalue) : undefined;
  if (rvalue.kind === "ref") {
    editor.reason = "borrow";
    storeBorrow(editor, rvalue, target, loan);
  } else if (root !== undefined && ty.kind === "ref" && ty.region !== undefined) {
    const mode = ty.mutable ? "mutable" : "shared";
    store(editor, target, ty.region, ALWAYS, (to) => edges.borrow(nodes.static(root), to, mode));
    flowInto(editor, target, ty.target.regions, (source, to) => edges.flow(source, to, "value"));
  } else if (editor.value) {
    const flow = rvalue.kind === "aggregate" || rvalue.kind === "repeat" ? "aggregate" : "value";
    flowInto(editor, target, ty.regions, (source, to) => edges.flow(source, to, flow));
  }
  const content = rvalue.kind === "shallowInitBox" && editor.facts.places.deref(target);
  if (content) {
    obtain(editor, content, "write");
    editor.weaken(content);
  }
}

/** The name of the constant or static that an rvalue refers to. */
function staticRoot(editor: Editor, rvalue: Rvalue): string | undefined {
  if (rvalue.kind === "threadLocal") return `&${rvalue.path.name}`;
  if (rvalue.kind !== "use" || rvalue.operand.kind !== "constant") return undefined;
  return holdsBorrows(rvalue.operand) ? editor.context.names().constant(rvalue.operand) : undefined;
}

function endStorage(editor: Editor, local: Place): void {
  editor.reason = "storageDead";
  collapse(editor, local, editor.point + 1);
  labelProjections(editor, local);
  if (!editor.state.initialisation(local.local).empty) editor.weaken(local);
}
