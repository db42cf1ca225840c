// With n calls that each read and write `*self`, each would depend on all those before it: n² edges.
// Instead each depends on a join, a node for the location's value at the start of its block, as in SSA form.
import { type BlockId, endOf } from "@pcg/rust-mir";
import type { ControlFlow } from "../lower/control-flow.js";
import { Timing } from "../lower/operation.js";
import type { Location } from "./location.js";
import {
  isSeenAtOnce,
  isSeenByOtherThreads,
  type ReachingWrites,
  type Reader,
  type Write,
} from "./reaching.js";

/** What joins need of the graph, whose nodes are `N`. */
export interface JoinHost<N> {
  nodeOfWrite(write: Write, read: Location): N;
  entry(location: Location, isConcurrent: boolean): N;
  /** A new node, whose inputs are asked for later. */
  join(inputs: () => N[]): N;
}

/** Under this key a location's joins keep the one for all that other threads can see. */
const ANY_TIME = -1;

export class Joins<N> {
  private readonly known = new Map<Location, Map<BlockId, N>>();

  constructor(
    private readonly flow: ControlFlow,
    private readonly reaching: ReachingWrites,
    private readonly host: JoinHost<N>,
  ) {}

  seenBy(reader: Reader, location: Location): N[] {
    const { point, timing } = reader;
    const block = this.flow.blockOf[point];
    const nodes = this.before(location, block, point);
    if (timing === Timing.before) return nodes;
    for (const write of this.reaching.inBlock(location, block, point + 1).writes)
      if (isSeenAtOnce(reader, write)) nodes.push(this.host.nodeOfWrite(write, location));
    if (timing !== Timing.concurrent) return nodes;
    if (location.isInput) nodes.push(this.host.entry(location, true));
    const anyTime = (): N[] =>
      this.reaching
        .writesTo(location)
        .filter(isSeenByOtherThreads)
        .map((write) => this.host.nodeOfWrite(write, location));
    return [...nodes, this.joinAt(location, ANY_TIME, anyTime)];
  }

  private before(location: Location, start: BlockId, end: number): N[] {
    const { predecessors, body } = this.flow;
    let block = start;
    let { writes, isReplaced } = this.reaching.inBlock(location, block, end);
    // A block with one way in, and no write before it, needs no join of its own.
    while (writes.length === 0 && block !== 0 && predecessors[block].length === 1) {
      [block] = predecessors[block];
      ({ writes, isReplaced } = this.reaching.inBlock(location, block, endOf(body.blocks[block]) + 1));
    }
    const nodes = writes.map((write) => this.host.nodeOfWrite(write, location));
    if (isReplaced) return nodes;
    const inputs = (): N[] => [
      ...predecessors[block].flatMap((it) => this.before(location, it, endOf(body.blocks[it]) + 1)),
      ...(block === 0 && location.isInput ? [this.host.entry(location, false)] : []),
    ];
    return [...nodes, this.joinAt(location, block, inputs)];
  }

  private joinAt(location: Location, block: BlockId, inputs: () => N[]): N {
    const joins = this.known.get(location) ?? new Map<BlockId, N>();
    const join = joins.get(block) ?? this.host.join(inputs);
    this.known.set(location, joins.set(block, join));
    return join;
  }
}
