// Executes one statement or terminator on the machine's state.
import {
  type BlockId,
  type Local,
  type PlaceExpr,
  type Statement,
  type Terminator,
  writesResult,
} from "@pcg/rust-mir";
import { type CheckKind, UnsupportedError } from "../check.js";
import type { Expr } from "../viper/ast.js";
import { and, equal, not, or } from "../viper/build.js";
import { Calls } from "./calls.js";
import { Expiry } from "./expiry.js";
import { exposedLocals } from "./exposure.js";
import { fromBits, integerType } from "./integers.js";
import { branch, type Exit } from "./joins.js";
import type { Machine } from "./machine.js";
import { Memory } from "./memory.js";
import { BOUNDS_MESSAGE } from "./models/sequences.js";
import { requireNatural } from "./naturals.js";
import { DIVISION_MESSAGE, overflowMessage } from "./operators.js";
import { Rvalues } from "./rvalues.js";
import { current, final, MUT } from "./snapshots.js";
import { lazily } from "./state.js";

const OPERATOR_SIGNS: Readonly<Record<string, string>> = {
  "+": "Add",
  "-": "Sub",
  "*": "Mul",
  "/": "Div",
  "%": "Rem",
};

/** What an `assert` of MIR guards against, from the text that it would panic with. */
function meaningOf(text: string): [CheckKind, string] {
  if (text.startsWith("index out of bounds")) return ["bounds", BOUNDS_MESSAGE];
  if (text.endsWith("zero")) return ["division", DIVISION_MESSAGE];
  if (!text.includes("overflow")) return ["panic", "this may panic"];
  const sign = /\{\} (.) \{\}/.exec(text)?.[1] ?? "";
  return [
    "overflow",
    overflowMessage(text.includes("negate") ? "Neg" : text.includes("shift") ? "Shl" : OPERATOR_SIGNS[sign]),
  ];
}

export class Instructions {
  readonly memory: Memory;
  readonly rvalues: Rvalues;
  readonly calls: Calls;
  private readonly expiry: Expiry;
  private readonly exposed: ReadonlySet<Local>;

  constructor(private readonly machine: Machine) {
    this.memory = new Memory(machine);
    this.rvalues = new Rvalues(machine, this.memory);
    this.calls = new Calls(machine, this.rvalues);
    this.exposed = exposedLocals(machine.pcg.facts);
    this.expiry = new Expiry(machine, this.memory, this.exposed);
  }

  /** Ends the borrows of the arguments that the body never uses. */
  enter(): void {
    const { pcg, body } = this.machine;
    for (let local = 1; local <= body.argCount; local++)
      if (!pcg.facts.isLive(local, 0))
        this.expiry.end(pcg.facts.places.local(local), () => pcg.entryState(0));
  }

  statement(statement: Statement): void {
    const { machine } = this;
    const { pcg, point } = machine;
    const accesses = pcg.facts.places.accesses[point];
    if (statement.kind === "assign") {
      const { ty, local } = pcg.facts.places.of(statement.target);
      if (statement.rvalue.kind === "cast")
        this.calls.handOver(this.rvalues.typeOf(statement.rvalue.operand));
      this.assign(statement.target, this.rvalues.evaluate(statement.rvalue, ty, machine.nameOf(local)));
    } else if (statement.kind === "storageDead") {
      if (!machine.isVariable(statement.local)) machine.state.locals.delete(statement.local);
      return;
    }
    const mayWriteAnywhere = accesses.some(
      ({ kind, place }) => place.unchecked && (kind === "write" || kind === "mutable"),
    );
    if (mayWriteAnywhere || statement.kind === "intrinsic") this.forgetExposed();
    for (const { kind, place } of accesses) {
      const wasNeeded = kind === "write" || pcg.facts.isLive(place.local, point);
      if (wasNeeded && !pcg.facts.isLive(place.local, point + 1))
        this.expiry.end(place.path[0], () => pcg.stateAt(point, "applyEffect"));
    }
  }

  /** The states on the edges that a run may take without a panic. */
  terminator(from: BlockId, terminator: Terminator): Exit[] {
    const { machine } = this;
    const { pcg, point } = machine;
    const exits = this.exits(from, terminator);
    const written = pcg.facts.places.accesses[point]
      .filter((it) => it.kind === "result")
      .map((it) => it.place.local);
    for (const { to, state } of exits) {
      machine.state = state;
      const { start } = pcg.body.blocks[to];
      for (const local of state.locals.keys()) {
        if (pcg.body.locals[local].ty.regions.length === 0 || pcg.facts.isLive(local, start)) continue;
        if (written.includes(local) || pcg.facts.isLive(local, point))
          this.expiry.end(pcg.facts.places.local(local), () => pcg.stateOnEdge(from, to));
      }
    }
    return exits;
  }

  /** A raw pointer may have written to any local whose address was taken. */
  forgetExposed(): void {
    const { machine } = this;
    for (const local of this.exposed) {
      const before = machine.state.locals.get(local);
      if (!before) continue;
      const [{ ty }, name] = [machine.body.locals[local], machine.nameOf(local)];
      const after = (): Expr =>
        ty.kind === "ref" && ty.mutable
          ? MUT.construct(0, machine.changed(current(before()), ty.target, name), final(before()))
          : machine.unknown(ty, name);
      machine.state.locals.set(local, lazily(after));
    }
  }

  private exits(from: BlockId, terminator: Terminator): Exit[] {
    const { machine, rvalues } = this;
    const { pcg, body } = machine;
    const successors = pcg.facts.cfg.normalSuccessors(from);
    const forgetResult = (target: PlaceExpr): void =>
      this.assign(target, machine.unknown(pcg.facts.places.of(target).ty, machine.nameOf(target.local)));
    switch (terminator.kind) {
      case "switchInt":
        return this.switchOn(terminator);
      case "assert":
        machine.check(
          equal(rvalues.operand(terminator.condition), terminator.expected),
          ...meaningOf(terminator.message),
        );
        break;
      case "call": {
        const { target } = terminator;
        const outcome = this.calls.call(
          terminator,
          pcg.facts.places.of(target).ty,
          machine.nameOf(target.local),
        );
        if (outcome?.mayWriteAnywhere) this.forgetExposed();
        if (outcome && terminator.successors.some((it) => writesResult(it.label)))
          this.assign(target, outcome.result);
        break;
      }
      case "yield":
        this.forgetExposed();
        forgetResult(terminator.target);
        break;
      case "inlineAsm": {
        this.forgetExposed();
        terminator.outputs.forEach(forgetResult);
        if (successors.length < 2) break;
        const way = machine.fresh("way", "Int");
        const others = successors.slice(1).map((to) => ({ to, condition: equal(way, to) }));
        return branch(machine, [
          { to: successors[0], condition: not(or(...others.map((it) => it.condition))) },
          ...others,
        ]);
      }
      case "drop":
        this.forgetExposed();
        break;
      case "tailCall":
        throw new UnsupportedError("a tail call", { point: machine.point });
      case "goto":
      case "falseEdge":
      case "falseUnwind":
      case "return":
      case "unreachable":
      case "resume":
      case "terminate":
      case "coroutineDrop":
        break;
      default:
        terminator satisfies never;
    }
    return successors.filter((it) => !body.blocks[it].cleanup).map((to) => ({ to, state: machine.state }));
  }

  private switchOn({ operand, successors }: Terminator & { kind: "switchInt" }): Exit[] {
    const { machine, rvalues } = this;
    const value = machine.shorten("tested", rvalues.operand(operand), 3);
    const ty = rvalues.typeOf(operand);
    const integer = integerType(ty);
    const tests = successors
      .filter((it) => it.label !== "otherwise")
      .map(({ label, block }) => {
        const arm = integer
          ? fromBits(BigInt(label), integer)
          : ty?.text === "bool"
            ? label !== "0"
            : BigInt(label);
        return { block, test: equal(value, arm) };
      });
    const otherwise = successors.find((it) => it.label === "otherwise");
    const arms = otherwise
      ? [...tests, { block: otherwise.block, test: and(...tests.map((it) => not(it.test))) }]
      : tests;
    // rustc has shown that the other arms are exhaustive.
    const isImpossible = (to: BlockId): boolean => {
      const { statements, terminator } = machine.body.blocks[to];
      return terminator.kind === "unreachable" && statements.every((it) => it.kind === "fakeRead");
    };
    const targets = [...new Set(arms.map((it) => it.block))].filter((it) => !isImpossible(it));
    return branch(
      machine,
      targets.map((to) => ({
        to,
        condition: or(...arms.filter((it) => it.block === to).map((it) => it.test)),
      })),
    );
  }

  private assign(target: PlaceExpr, value: Expr): void {
    const { pcg, point } = this.machine;
    const location = this.memory.locate(target);
    const { place } = location;
    // A reference that is overwritten dies, and the one that it is borrowed through may be the new value.
    const isPlain = place.path.every((it) => it.step?.kind !== "index") && !place.unchecked;
    if (isPlain && pcg.facts.isLive(place.local, point))
      this.expiry.end(place, () => pcg.stateAt(point, "applyOperands"));
    requireNatural(this.machine, place, value);
    this.memory.write(location, value);
  }
}
