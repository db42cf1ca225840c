// Replays every annotation, and runs each check on all that they or the compiler's facts have changed.
import { type BlockId, endOf, type Loan, type MovedPaths, type Point } from "@pcg/rust-mir";
import type { Analysis, BlockRecord } from "../analysis.js";
import { backEdgeAnnotations } from "../api/difference.js";
import { Printer } from "../api/printer.js";
import type { Annotation } from "../graph/annotations.js";
import type { StoredEdge } from "../graph/edges.js";
import { isCurrent, type Node } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import { liesOnCycle } from "./acyclic.js";
import { checkBackEdge, edgeThatDiffers } from "./back-edge.js";
import { Changes } from "./changes.js";
import { CompilerAgreement } from "./compiler-agreement.js";
import { checkSignature } from "./edge-signatures.js";
import { checkLegality } from "./legality.js";
import { LoanBounds } from "./loan-bounds.js";
import { activatingUses, checkActivations, checkLoanScopes } from "./loan-scopes.js";
import { checkNodes } from "./nodes.js";
import { LoanNumbers } from "./polonius/loan-numbers.js";
import { checkAccess, checkActivated } from "./precondition.js";
import type { Disagreement, Violation } from "./violation.js";

/** The first violation in each block that has one. */
export function checkAnalysis(analysis: Analysis): Violation[] {
  const checker = new Checker(analysis);
  checker.checkLoans();
  for (const block of analysis.facts.cfg.order) checker.checkBlock(block);
  return analysis.facts.cfg.order.flatMap((block) => checker.violations.get(block) ?? []);
}

class Checker {
  readonly violations = new Map<BlockId, Violation>();
  private readonly agreement: CompilerAgreement;
  private readonly numbers: LoanNumbers;
  /** Absent for a body in which nothing is borrowed. */
  private readonly bounds: LoanBounds | undefined;
  private readonly arriving = new Map<BlockId, Changes>();
  private readonly issued: ReadonlyMap<Point, Loan>;
  private readonly activating: ReadonlyMap<Point, readonly Loan[]>;

  constructor(private readonly analysis: Analysis) {
    const { loans, body } = analysis.facts;
    this.numbers = new LoanNumbers(body);
    this.agreement = new CompilerAgreement(analysis.facts);
    this.bounds = this.numbers.count > 0 ? new LoanBounds(analysis, this.numbers) : undefined;
    this.issued = new Map(loans.map((loan) => [loan.point, loan]));
    this.activating = activatingUses(analysis.facts);
  }

  /** The other checks take the loans' scopes as given, so these come first. */
  checkLoans(): void {
    const { facts, tick, names } = this.analysis;
    const { dataflow } = facts.body;
    const scopes = dataflow ? checkLoanScopes(facts, dataflow, tick) : [];
    for (const { point, loan, problem } of [...scopes, ...checkActivations(facts, this.activating, tick)]) {
      this.report("compiler agreement", point, `the loan of ${names().point(loan.point)} ${problem}`);
    }
  }

  checkBlock(id: BlockId): void {
    const { facts, tick } = this.analysis;
    const block = facts.body.blocks[id];
    const { beforeLoop, entry, annotations, phaseEnds, exits } = this.analysis.blocks[id] as BlockRecord;
    const changes = this.changesAt(id);
    this.arriving.delete(id);
    if (beforeLoop) this.replay(beforeLoop.state.fork(), beforeLoop.annotations, block.start, changes);
    if (beforeLoop || id === 0) facts.body.locals.forEach((_, local) => void changes.locals.add(local));
    const state = entry.fork();
    const paths = facts.movedPaths(id);
    this.bounds?.enter(id);
    for (let point = block.start, phase = 0; point <= endOf(block); point++) {
      tick();
      const replayPhase = (): void => {
        const [from, to] = [phaseEnds[phase - 1] ?? 0, phaseEnds[phase++]];
        if (from < to) this.replay(state, annotations.slice(from, to), point, changes);
      };
      replayPhase();
      this.checkSettled(state, point, paths, changes);
      this.checkAccesses(state, point, "operands");
      replayPhase();
      for (const loan of this.activating.get(point) ?? []) {
        this.reportPlace("precondition", point, checkActivated(state, loan));
      }
      replayPhase();
      this.checkAccesses(state, point, "targets");
      replayPhase();
      this.bounds?.advance(point);
      for (const { place } of facts.places.accesses[point]) changes.locals.add(place.local);
      if (point < endOf(block)) paths.step();
    }
    for (const [successor, exit] of exits) this.checkExit(id, successor, state.fork(), exit, changes);
  }

  private changesAt(block: BlockId): Changes {
    const changes = this.arriving.get(block) ?? new Changes();
    this.arriving.set(block, changes);
    return changes;
  }

  private checkExit(
    from: BlockId,
    to: BlockId,
    state: State,
    exit: readonly Annotation[],
    left: Changes,
  ): void {
    const { facts, loops, blocks } = this.analysis;
    const point = endOf(facts.body.blocks[from]);
    const changes = this.changesAt(to);
    const { beforeLoop, entry } = blocks[to] as BlockRecord;
    const latches = loops.get(to)?.latches ?? [];
    const joined = beforeLoop?.state ?? entry;
    const isBackEdge = latches.includes(from);
    const isJoin = !isBackEdge && facts.cfg.predecessors[to].length - latches.length > 1;
    this.replay(state, exit, point, changes);
    const touched = [...left.nodes, ...changes.nodes];
    changes.nodes.clear();
    const found = this.bounds?.checkWay({ from, to }, state, touched, isJoin ? joined : undefined);
    this.reportPlace("compiler agreement", point, found);
    if (isBackEdge) {
      this.checkBackEdge(point, facts.body.blocks[to].start, state, entry);
      return;
    }
    changes.inherit(left);
    state.compareLocals(joined, (local) => changes.locals.add(local));
    state.compareNodes(joined, (node) => changes.noteNode(node));
  }

  private checkBackEdge(point: Point, head: Point, state: State, invariant: State): void {
    const { facts } = this.analysis;
    this.reportPlace("back edge", point, checkBackEdge(facts, this.numbers, head, state, invariant));
    this.replay(state, backEdgeAnnotations(facts, state, invariant), point, new Changes());
    const edge = edgeThatDiffers(state, invariant);
    if (edge) this.report("back edge", point, `its annotations miss the invariant by ${this.spell(edge)}`);
  }

  private replay(state: State, annotations: readonly Annotation[], point: Point, changes: Changes): void {
    const entered: Node[] = [];
    for (const annotation of annotations) {
      const illegal = checkLegality(state, annotation, this.spell);
      if (illegal)
        this.report("precondition", point, `cannot ${this.printer().annotation(annotation)}: ${illegal}`);
      state.apply(annotation);
      changes.noteAnnotation(annotation, state);
      if (annotation.kind === "label" && isCurrent(annotation.to)) entered.push(annotation.to);
      if (annotation.kind !== "addEdge" && annotation.kind !== "unpack" && annotation.kind !== "deref")
        continue;
      const edge = annotation.edge as StoredEdge;
      const problem = checkSignature(edge);
      if (problem) this.report("edge signature", point, `${this.spell(edge)} ${problem}`);
      for (const target of edge.targets) if (state.links(target).length > 0) entered.push(target);
    }
    for (const node of new Set(entered)) {
      if (liesOnCycle(state, node))
        this.report("acyclic", point, `${this.printer().node(node)} blocks itself`);
    }
  }

  /** The checks that hold once all that ends before a statement has expired. */
  private checkSettled(state: State, point: Point, paths: MovedPaths, changes: Changes): void {
    const { facts } = this.analysis;
    for (const loan of facts.loansEndingAt(point)) changes.locals.add(loan.place.local);
    for (const local of facts.localsExpiringAt(point)) changes.locals.add(local);
    // rustc's own list too, in case the engine has overlooked an end.
    for (const issued of facts.body.dataflow?.changes.get(point)?.removed ?? []) {
      changes.locals.add((this.issued.get(issued) as Loan).place.local);
    }
    for (const local of changes.locals) {
      this.reportPlace("compiler agreement", point, this.agreement.check(state, point, local, paths));
    }
    for (const place of changes.places) {
      const problem = checkNodes(state, place);
      if (problem) this.reportPlace("nodes", point, { place, problem });
    }
    this.reportPlace(
      "compiler agreement",
      point,
      this.bounds?.checkBefore(point, state, changes.nodes, paths),
    );
    changes.clear();
  }

  private checkAccesses(state: State, point: Point, which: "operands" | "targets"): void {
    for (const access of this.analysis.facts.places.accesses[point]) {
      const isTarget = access.kind === "write" || access.kind === "result";
      if (isTarget !== (which === "targets")) continue;
      const problem = checkAccess(state, access, this.issued.get(point));
      if (problem) this.reportPlace("precondition", point, { place: access.place, problem });
    }
  }

  private reportPlace(check: Violation["check"], point: Point, found: Disagreement | undefined): void {
    if (found) this.report(check, point, `${this.analysis.names().place(found.place)} ${found.problem}`);
  }

  private report(check: Violation["check"], point: Point, message: string): void {
    const block = this.analysis.facts.cfg.blockOf[point];
    if (!this.violations.has(block)) this.violations.set(block, { check, point, message });
  }

  private readonly spell = (edge: StoredEdge): string => this.printer().edge(edge);

  private printer(): Printer {
    return new Printer(this.analysis.names(), this.analysis.facts.places);
  }
}
