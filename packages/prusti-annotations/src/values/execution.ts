// Runs a body once over all its paths, block by block in reverse postorder.
//
// A loop is cut at its invariant, or at its head if it has none. With `head; A; invariant; B; back to head`:
//
//     A; check the invariant            the first time
//     forget what the loop changes
//     A; assume the invariant           any time. A's checks are taken as facts, so its guard is known
//     B; A; check the invariant         the next time
import type { LoopInvariant } from "@pcg/pcg-core";
import { type BlockId, endOf, instructionAt, type Point } from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import type { Expr } from "../viper/ast.js";
import { and, implies, TRUE } from "../viper/build.js";
import { assumeClauses, checkClauses } from "./calls.js";
import { Changes } from "./changes.js";
import { forget } from "./forgetting.js";
import { Induction } from "./induction.js";
import { Instructions } from "./instructions.js";
import { type Exit, join } from "./joins.js";
import type { Machine } from "./machine.js";
import type { Assertion, Call, Clause } from "./specification.js";
import { lazily, type Obligation, type State } from "./state.js";

/** Where the paths of one walk through a loop end. */
interface Outcome {
  /** At the point where it was to stop. */
  stopped?: State;
  readonly backEdges: State[];
  readonly exits: Exit[];
}

export class Execution {
  readonly instructions: Instructions;
  /** The paths that have returned, each with its result. */
  readonly returned: State[] = [];
  private readonly entry: Call;
  private readonly changes: Changes;
  private readonly induction: Induction;
  private readonly loops: ReadonlyMap<BlockId, LoopInvariant>;
  private readonly assertions = new Map<Point, Assertion[]>();
  /** The last invariant of each loop that has any. */
  private readonly cuts = new Map<LoopInvariant, Point>();

  constructor(
    private readonly machine: Machine,
    args: readonly Expr[],
  ) {
    const { body, pcg, options } = machine;
    this.instructions = new Instructions(machine);
    this.changes = new Changes(machine, this.instructions.rvalues);
    this.induction = new Induction(machine);
    this.loops = new Map(pcg.loops().map((it) => [it.head, it]));
    const types = args.map((_, i) => body.locals[i + 1].ty);
    this.entry = {
      args,
      types,
      resultType: body.locals[0].ty,
      callee: undefined,
      ...machine.hooks,
    };
    const { blockOf, order } = pcg.facts.cfg;
    const rank = ({ point }: Assertion): number => order.indexOf(blockOf[point]) * body.pointCount + point;
    for (const assertion of [...(options.specification?.annotations ?? [])].sort(
      (a, b) => rank(a) - rank(b),
    )) {
      const { point, kind } = assertion;
      if (instructionAt(body, point) && body.blocks[blockOf[point]].cleanup)
        throw new UnsupportedError("an assertion in code that runs while unwinding", { point });
      this.assertions.set(point, [...(this.assertions.get(point) ?? []), assertion]);
      const loop = pcg.loops().findLast((it) => it.blocks.includes(blockOf[point]));
      if (loop && kind === "invariant") this.cuts.set(this.loops.get(loop.head) as LoopInvariant, point);
    }
  }

  run(): void {
    const { machine, entry } = this;
    entry.args.forEach((it, i) => void this.instructions.memory.set(i + 1, it));
    assumeClauses(machine, machine.options.specification?.contract?.requires?.(entry));
    this.instructions.enter();
    this.walk(undefined, machine.state, 0);
  }

  /** Runs the blocks of a loop, or of the body, from a point on. Invariants at `start` and `stop` are the caller's business. */
  private walk(
    loop: LoopInvariant | undefined,
    initial: State,
    start: Point,
    stop?: Point,
    resumes = false,
  ): Outcome {
    const { machine } = this;
    const { order, blockOf } = machine.pcg.facts.cfg;
    const inside = loop && new Set(loop.blocks);
    const outcome: Outcome = { backEdges: [], exits: [] };
    const arrivals = new Map<BlockId, State[]>([[blockOf[start], [initial]]]);
    for (const id of inside ? order.filter((it) => inside.has(it)) : order) {
      const states = arrivals.get(id);
      if (!states) continue;
      arrivals.delete(id);
      const first = id === blockOf[start] ? start : machine.body.blocks[id].start;
      machine.point = first;
      machine.state = join(machine, states, `bb${id}`);
      const inner = id === loop?.head ? undefined : this.loops.get(id);
      const exits = inner ? this.loop(inner) : this.block(id, first, stop, resumes && first === start);
      if (!exits) outcome.stopped = machine.state;
      for (const exit of exits ?? []) {
        if (exit.to === loop?.head) outcome.backEdges.push(exit.state);
        else if (inside && !inside.has(exit.to)) outcome.exits.push(exit);
        else arrivals.set(exit.to, [...(arrivals.get(exit.to) ?? []), exit.state]);
      }
    }
    return outcome;
  }

  /** The block's exits, or nothing if it has come to `stop`. */
  private block(id: BlockId, first: Point, stop: Point | undefined, resumes: boolean): Exit[] | undefined {
    const { machine, instructions } = this;
    const block = machine.body.blocks[id];
    if (machine.options.probeReachability && !machine.isReplaying) {
      machine.point = block.start;
      machine.check(machine.fresh("unreached", "Bool"), "reachable", `bb${id} is reachable`);
    }
    for (let point = first; point <= endOf(block); point++) {
      machine.point = point;
      if (point === stop) return undefined;
      this.settleObligations((it) => !this.isStillBorrowed(it));
      if (!(resumes && point === first)) this.assertAt("this loop invariant may not hold");
      if (point < endOf(block)) instructions.statement(block.statements[point - block.start]);
    }
    if (block.terminator.kind === "return") this.leave();
    return instructions.terminator(id, block.terminator);
  }

  private loop(loop: LoopInvariant): Exit[] {
    const { machine } = this;
    if (machine.output.isExpression)
      throw new UnsupportedError("a loop, where there may be no effects", { point: machine.point });
    const head = machine.body.blocks[loop.head].start;
    const cut = this.cuts.get(loop);
    const before = machine.state;
    const exits: Exit[] = [];
    const runToCut = (state: State, message: string): Outcome => {
      const outcome = this.walk(loop, state, head, cut);
      if (outcome.backEdges.length > 0)
        throw new UnsupportedError("a loop invariant that an iteration can go round", { point: cut });
      if (outcome.stopped) {
        [machine.state, machine.point] = [outcome.stopped, cut as Point];
        this.assertAt(message);
      }
      return outcome;
    };
    let any: State | undefined;
    if (cut === undefined) any = this.anyIteration(loop, before);
    else {
      const first = runToCut(before.copy(), "this loop invariant may not hold in the first iteration");
      exits.push(...first.exits);
      if (!first.stopped) return exits;
      const entered = before.copy(first.stopped.reach);
      const infers = this.assertions.get(cut)?.some((it) => it.isImplicit);
      const earlier = infers ? this.anyIteration(loop, entered) : this.forgetChanges(loop, entered);
      const { isReplaying } = machine;
      machine.isReplaying = true;
      any = runToCut(earlier, "").stopped;
      machine.isReplaying = isReplaying;
    }
    if (!any) return exits;
    const rest = this.walk(loop, any, cut ?? head, undefined, cut !== undefined);
    exits.push(...rest.exits);
    if (rest.backEdges.length === 0) return exits;
    machine.point = head;
    machine.state = join(machine, rest.backEdges, `bb${loop.head}`);
    this.settleObligations((it) => !before.obligations.includes(it));
    if (cut !== undefined)
      exits.push(...runToCut(machine.state, "this loop invariant may not hold after an iteration").exits);
    return exits;
  }

  /** The state at the head of a loop that has no invariant. */
  private anyIteration(loop: LoopInvariant, before: State): State {
    const { machine } = this;
    const head = machine.body.blocks[loop.head].start;
    const any = this.forgetChanges(loop, before.copy());
    this.induction.assume(loop, this.changes.within(loop.blocks), before, any, (condition) => {
      const start = this.forgetChanges(loop, before.copy({ condition: machine.name("earlier", condition) }));
      const { backEdges } = this.walk(loop, start.copy(), head);
      return { start, end: backEdges.length > 0 ? join(machine, backEdges, `bb${loop.head}`) : undefined };
    });
    return any;
  }

  private forgetChanges(loop: LoopInvariant, state: State): State {
    const { machine } = this;
    machine.state = state;
    for (const [local, changes] of this.changes.within(loop.blocks)) {
      const before = state.locals.get(local);
      const name = machine.nameOf(local);
      if (before)
        state.locals.set(
          local,
          lazily(() => machine.shorten(name, forget(machine, before(), changes, name))),
        );
    }
    this.instructions.forgetExposed();
    return state;
  }

  private assertAt(invariantMessage: string): void {
    const { machine, entry } = this;
    for (const assertion of this.assertions.get(machine.point) ?? []) {
      const clauses = assertion.clauses({ entry, read: (place) => this.instructions.memory.read({ place }) });
      if (assertion.kind === "assume") assumeClauses(machine, clauses);
      else if (assertion.kind === "assert")
        checkClauses(machine, clauses, "assertion", "this assertion may fail");
      else checkClauses(machine, clauses, "invariant", invariantMessage);
    }
  }

  private leave(): void {
    const { machine, entry } = this;
    const contract = machine.options.specification?.contract;
    const result = this.instructions.memory.local(0);
    // A borrow that is handed on to the caller ends on the caller's terms.
    const granted = and(...(contract?.onExpiry?.(entry, result) ?? []).map((it) => it.condition));
    this.settleObligations(() => true, granted);
    checkClauses(
      machine,
      contract?.ensures?.(entry, result),
      "postcondition",
      "this postcondition may not hold",
    );
    this.returned.push(machine.state);
  }

  /** Whether the PCG still has the wand of the call that made an obligation. */
  private isStillBorrowed({ call }: Obligation): boolean {
    const { pcg, point } = this.machine;
    return pcg
      .stateAt(point)
      .edges()
      .some(({ edge }) => edge.kind === "abstraction" && edge.point === call);
  }

  private settleObligations(isDue: (obligation: Obligation) => boolean, granted: Expr = TRUE): void {
    const { machine } = this;
    const due = machine.state.obligations.filter(isDue);
    const { point } = machine;
    for (const { call, made, clauses } of due) {
      machine.point = call;
      const guarded = clauses.map(
        (it): Clause => ({ ...it, condition: implies(and(made, granted), it.condition) }),
      );
      checkClauses(
        machine,
        guarded,
        "obligation",
        "what this call demands may not hold when its borrow ends",
      );
    }
    machine.point = point;
    machine.state.obligations = machine.state.obligations.filter((it) => !due.includes(it));
  }
}
