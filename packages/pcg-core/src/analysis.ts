import {
  type BlockId,
  type BorrowFacts,
  endOf,
  type Loan,
  Names,
  type Point,
  writesResult,
} from "@pcg/rust-mir";
import type { Annotation } from "./graph/annotations.js";
import { Decisions } from "./graph/condition.js";
import { Edges } from "./graph/edges.js";
import { type Node, Nodes } from "./graph/nodes.js";
import { State } from "./graph/state.js";
import { establishInvariant } from "./loops/invariant.js";
import { findLoops, type Loop } from "./loops/structure.js";
import { usageOf } from "./loops/usage.js";
import { storeResult } from "./rules/call.js";
import { CellSharing } from "./rules/cell-sharing.js";
import { type Context, Editor, type Overruled } from "./rules/editor.js";
import { enter } from "./rules/entry.js";
import { expire } from "./rules/expiry.js";
import { type Arrival, join, mergeIncomingEdges } from "./rules/join.js";
import { execute, type LoanEvents } from "./rules/statement.js";

/** What is kept of a block: enough to replay it to any point. */
export interface BlockRecord {
  /** For a loop head, the join of the states that enter the loop, and the way from there to `entry`. */
  readonly beforeLoop: { readonly state: State; readonly annotations: readonly Annotation[] } | undefined;
  readonly entry: State;
  readonly annotations: readonly Annotation[];
  /** Where each of the four phases of each point ends in `annotations`. */
  readonly phaseEnds: readonly number[];
  /** The annotations on the edge to each successor, short of the join or the invariant. */
  readonly exits: ReadonlyMap<BlockId, readonly Annotation[]>;
}

export interface Analysis {
  readonly facts: BorrowFacts;
  readonly loops: ReadonlyMap<BlockId, Loop>;
  /** Absent for an unreachable block. */
  readonly blocks: readonly (BlockRecord | undefined)[];
  readonly overruled: Overruled;
  readonly names: () => Names;
  readonly tick: () => void;
}

/** Section 3.1: visits each reachable block once, in reverse postorder. A loop needs no fixed point. */
export function runAnalysis(facts: BorrowFacts, tick: () => void): Analysis {
  const { body, cfg } = facts;
  let known: Names | undefined;
  const names = (): Names => {
    known ??= new Names(body);
    return known;
  };
  const overruled: Overruled = { kept: new Map(), ended: new Map() };
  const cells = new CellSharing(facts, tick);
  const context: Context = { facts, cells, names, tick, versions: new Map(), overruled };
  const decisions = new Decisions(tick);
  const loops = findLoops(facts);
  const loans = loanEvents(facts.loans);
  const blocks: (BlockRecord | undefined)[] = body.blocks.map(() => undefined);
  const arrivals = new Map<BlockId, Arrival[]>([[0, [{ from: -1, editor: start(context) }]]]);
  for (const id of cfg.order) {
    const block = body.blocks[id];
    const incoming = arrivals.get(id) as Arrival[];
    arrivals.delete(id);
    const joined = incoming.length > 1 ? join(id, incoming, decisions) : undefined;
    let editor = successorOf(joined?.editor ?? incoming[0].editor, block.start);
    let crowded: readonly Node[] = joined?.crowded ?? [];
    const loop = loops.get(id);
    const beforeLoop = loop && { state: editor.state.fork(), annotations: editor.annotations };
    if (loop) {
      establishInvariant(editor, loop, usageOf(context, loop, loans.issued));
      editor = successorOf(editor, block.start);
      crowded = [];
    }
    const phaseEnds: number[] = [];
    const exits = new Map<BlockId, readonly Annotation[]>();
    const { annotations } = editor;
    blocks[id] = { beforeLoop, entry: editor.state.fork(), annotations, phaseEnds, exits };
    const endPhase = (): void => void phaseEnds.push(annotations.length);
    for (const node of crowded) mergeIncomingEdges(editor, node);
    for (let point = block.start; point <= endOf(block); point++) {
      editor.point = point;
      execute(editor, block.statements[point - block.start] ?? block.terminator, loans, endPhase);
    }
    for (const successor of cfg.successors[id]) {
      const exit = leave(editor, id, successor, blocks[successor] !== undefined);
      exits.set(successor, exit.annotations);
      if (blocks[successor]) continue;
      const waiting = arrivals.get(successor);
      if (waiting) waiting.push({ from: id, editor: exit });
      else arrivals.set(successor, [{ from: id, editor: exit }]);
    }
  }
  decisions.forgetConjunctions();
  return { facts, loops, blocks, overruled, names, tick };
}

function start(context: Context): Editor {
  const nodes = new Nodes();
  const editor = new Editor(context, new State(nodes, new Edges(nodes)));
  enter(editor);
  return editor;
}

/** An editor that goes on from another's state with a record of its own. */
function successorOf({ context, state, cleanupWorklist }: Editor, point: Point): Editor {
  const editor = new Editor(context, state);
  editor.cleanupWorklist = cleanupWorklist;
  editor.point = point;
  return editor;
}

/** The state on a CFG edge: with the terminator's results, and on a back edge without what ends at the head. */
function leave(atEnd: Editor, from: BlockId, to: BlockId, isBackEdge: boolean): Editor {
  const { body, places } = atEnd.facts;
  const editor = atEnd.fork();
  const next = body.blocks[to].start;
  editor.reason = "call";
  for (const { kind, place } of places.accesses[editor.point]) {
    if (kind !== "result") continue;
    const { successors } = body.blocks[from].terminator;
    if (successors.some((it) => it.block === to && writesResult(it.label))) storeResult(editor, place, next);
  }
  editor.operands = undefined;
  if (isBackEdge) {
    editor.point = next;
    expire(editor);
  }
  return editor;
}

function loanEvents(loans: readonly Loan[]): LoanEvents {
  const activated = new Map<Point, Loan[]>();
  for (const loan of loans) {
    const point = loan.activation?.point;
    if (point !== undefined) activated.set(point, [...(activated.get(point) ?? []), loan]);
  }
  return { issued: new Map(loans.map((loan) => [loan.point, loan])), activated };
}
