// Replays the annotations and checks, at each point, all that they or the compiler's facts changed.
import {
  type BlockId,
  endOf,
  type Loan,
  type Local,
  type MovedPaths,
  type Place,
  type Point,
} from "@pcg/rust-mir";
import type { Analysis, BlockRecord } from "../analysis.js";
import { Printer } from "../api/printer.js";
import type { Annotation } from "../graph/annotations.js";
import type { StoredEdge } from "../graph/edges.js";
import { isCurrent, isFuture, type Node, placeOf } from "../graph/nodes.js";
import type { State } from "../graph/state.js";
import { liesOnCycle } from "./acyclic.js";
import { checkBackEdge } from "./back-edge.js";
import { CompilerAgreement } from "./compiler-agreement.js";
import { checkSignature } from "./edge-signatures.js";
import { checkNodes } from "./nodes.js";
import { checkAccess } from "./precondition.js";

export interface Violation {
  readonly check:
    | "edge signature"
    | "nodes"
    | "acyclic"
    | "precondition"
    | "back edge"
    | "compiler agreement";
  readonly point: Point;
  readonly message: string;
}

/** The first violation in each block that has one. */
export function checkAnalysis(analysis: Analysis): Violation[] {
  const checker = new Checker(analysis);
  for (const block of analysis.facts.cfg.order) checker.checkBlock(block);
  return checker.violations;
}

/** What has changed since it was last checked. */
interface Changes {
  readonly locals: Set<Local>;
  readonly places: Set<Place>;
}

class Checker {
  readonly violations: Violation[] = [];
  private readonly agreement: CompilerAgreement;
  private readonly arriving = new Map<BlockId, Changes>();
  private readonly issued: ReadonlyMap<Point, Loan>;
  private failed = false;

  constructor(private readonly analysis: Analysis) {
    this.agreement = new CompilerAgreement(analysis.facts);
    this.issued = new Map(analysis.facts.loans.map((loan) => [loan.point, loan]));
  }

  checkBlock(id: BlockId): void {
    const { facts, tick } = this.analysis;
    const block = facts.body.blocks[id];
    const { beforeLoop, entry, annotations, phaseEnds, exits } = this.analysis.blocks[id] as BlockRecord;
    const changes = this.changesAt(id);
    this.arriving.delete(id);
    this.failed = false;
    if (beforeLoop) this.replay(beforeLoop.state.fork(), beforeLoop.annotations, block.start, changes);
    if (beforeLoop || id === 0) facts.body.locals.forEach((_, local) => void changes.locals.add(local));
    const state = entry.fork();
    const paths = facts.movedPaths(id);
    for (let point = block.start, phase = 0; point <= endOf(block); point++) {
      tick();
      const advance = (): void => {
        const [from, to] = [phaseEnds[phase - 1] ?? 0, phaseEnds[phase++]];
        if (from < to) this.replay(state, annotations.slice(from, to), point, changes);
      };
      advance();
      this.checkSettled(state, point, paths, changes);
      this.checkAccesses(state, point, false);
      advance();
      advance();
      this.checkAccesses(state, point, true);
      advance();
      for (const { place } of facts.places.accesses[point]) changes.locals.add(place.local);
      if (point < endOf(block)) paths.step();
    }
    for (const [successor, exit] of exits) this.checkExit(id, successor, state.fork(), exit, changes);
  }

  private changesAt(block: BlockId): Changes {
    const changes = this.arriving.get(block) ?? { locals: new Set(), places: new Set() };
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
    this.replay(state, exit, point, changes);
    if (loops.get(to)?.latches.includes(from)) {
      const found = checkBackEdge(facts, facts.body.blocks[to].start, state, entry);
      if (found) this.reportPlace("back edge", point, found.place, found.problem);
      return;
    }
    for (const local of left.locals) changes.locals.add(local);
    for (const place of left.places) changes.places.add(place);
    const joined = beforeLoop?.state ?? entry;
    state.compareLocals(joined, (local) => changes.locals.add(local));
    state.compareNodes(joined, (node) => note(changes, node));
  }

  private replay(state: State, annotations: readonly Annotation[], point: Point, changes: Changes): void {
    const entered: Node[] = [];
    for (const annotation of annotations) {
      state.apply(annotation);
      if ("place" in annotation) changes.locals.add(annotation.place.local);
      else if (annotation.kind === "label") {
        note(changes, annotation.from);
        note(changes, annotation.to);
        if (isCurrent(annotation.to)) entered.push(annotation.to);
      } else {
        const edge = annotation.edge as StoredEdge;
        note(changes, edge.source);
        if (edge.parts.length === 0) note(changes, edge.target);
        const parts = edge.source.kind === "place" && !edge.source.label ? edge.parts : [];
        for (const part of parts) {
          if (part.ty.regions.length > 0 || state.links(state.nodes.place(part)).length > 0)
            changes.places.add(part);
        }
        if (annotation.kind !== "addEdge" && annotation.kind !== "unpack" && annotation.kind !== "deref")
          continue;
        const problem = checkSignature(edge);
        if (problem) this.report("edge signature", point, `${this.printer().edge(edge)} ${problem}`);
        for (const target of edge.targets) if (state.links(target).length > 0) entered.push(target);
      }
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
    for (const local of changes.locals) {
      const found = this.agreement.check(state, point, local, paths);
      if (found) this.reportPlace("compiler agreement", point, found.place, found.problem);
    }
    for (const place of changes.places) {
      const problem = checkNodes(state, place);
      if (problem) this.reportPlace("nodes", point, place, problem);
    }
    if (changes.locals.size > 0) changes.locals.clear();
    if (changes.places.size > 0) changes.places.clear();
  }

  private checkAccesses(state: State, point: Point, targets: boolean): void {
    for (const access of this.analysis.facts.places.accesses[point]) {
      if ((access.kind === "write" || access.kind === "result") !== targets) continue;
      const problem = checkAccess(state, access, this.issued.get(point));
      if (problem) this.reportPlace("precondition", point, access.place, problem);
    }
  }

  private reportPlace(check: Violation["check"], point: Point, place: Place, problem: string): void {
    this.report(check, point, `${this.analysis.names().place(place)} ${problem}`);
  }

  private report(check: Violation["check"], point: Point, message: string): void {
    if (!this.failed) this.violations.push({ check, point, message });
    this.failed = true;
  }

  private printer(): Printer {
    return new Printer(this.analysis.names(), this.analysis.facts.places);
  }
}

function note(changes: Changes, node: Node): void {
  const place = isCurrent(node) || isFuture(node) ? placeOf(node) : undefined;
  if (!place) return;
  changes.places.add(place);
  if (node.kind === "place") changes.locals.add(place.local);
}
