// Divides what a function leaves behind into pieces, and finds the inputs that each is made from.
import type { Point } from "@pcg/rust-mir";
import { Timing } from "../lower/operation.js";
import { type Graph, type Node, type Read, stepsWithin } from "./graph.js";
import { type Location, overlap } from "./location.js";
import { isShared, type Write } from "./reaching.js";

export interface Exits {
  /** The points of return. */
  readonly exits: readonly Point[];
  /** The function may stop half way, as a coroutine or a caught panic does, so that all its writes can be seen. */
  readonly mayStopEarly: boolean;
}

/** The number of copies that are followed part by part, for one summary. */
const MAX_COPIES = 3000;

/** What one part of an output is made of. */
export interface Piece {
  readonly nodes: Set<Node>;
  /** The inputs of which it is an exact copy. */
  readonly copies: Set<Node>;
  replaces: boolean;
}

export function collectPieces(
  graph: Graph,
  options: Exits,
  isVisible: (location: Location) => boolean,
): Map<Location, Piece> {
  const pieces = new Map<Location, Piece>();
  const pieceAt = (location: Location): Piece => {
    const piece = pieces.get(location) ?? { nodes: new Set(), copies: new Set(), replaces: false };
    pieces.set(location, piece);
    return piece;
  };
  const followed = new Map<Node, Set<Location>>();
  let budget = MAX_COPIES;
  const pending: [Location, Read][] = [];
  const addWrite = (output: Location, { operation }: Write, steps: readonly string[]): void => {
    const node = graph.nodeOf(operation, steps);
    if (operation.kind !== "copy" || output.isVague || budget-- <= 0) {
      pieceAt(output).nodes.add(node);
      return;
    }
    const outputs = followed.get(node) ?? new Set();
    if (outputs.has(output)) return;
    followed.set(node, outputs.add(output));
    pieceAt(output).nodes.add(graph.ownNode(operation));
    for (const read of graph.copiedReads(operation, steps)) pending.push([output, read]);
  };
  const exitRead = (point: Point, location: Location): Read => ({ point, timing: Timing.before, location });
  const result = graph.pointsTo.memory.root(0);
  for (const exit of options.exits) pending.push([result, exitRead(exit, result)]);
  for (const [top, writes] of graph.reaching.all()) {
    if (!top.isInput) continue;
    const lasting = new Map<Location, Set<Write>>();
    for (const write of writes.filter(({ location }) => isVisible(location))) {
      const { location } = write;
      const isAlwaysSeen = options.mayStopEarly || top.kind === "signal" || isShared(write);
      if (!isAlwaysSeen && !lasting.has(location)) {
        const atExits = options.exits.map((exit) =>
          graph.reaching.seenBy(exitRead(exit, location), location),
        );
        lasting.set(location, new Set(atExits.flatMap((it) => it.writes)));
        if (atExits.length > 0 && !atExits.some(({ fromEntry }) => fromEntry))
          pieceAt(location).replaces = true;
      }
      if (isAlwaysSeen || lasting.get(location)?.has(write)) addWrite(location, write, []);
    }
  }
  for (const [output, read] of pending) {
    const { location } = read;
    const { writes, fromEntry } = graph.reaching.seenBy(read, location);
    if (fromEntry) pieceAt(output).copies.add(graph.entry(location, read.timing === Timing.concurrent));
    for (const write of writes) {
      const relation = write.location.top === location.top ? overlap(write.location, location) : "unknown";
      if (relation === "unknown") pieceAt(output).nodes.add(graph.nodeOf(write.operation));
      else if (relation === "within")
        addWrite(output.descend(write.location.steps.slice(location.steps.length)), write, []);
      else addWrite(output, write, stepsWithin(write, location));
    }
  }
  return pieces;
}

/** The inputs that each piece depends on, as a set of bits for each node, which are spread until none changes. */
export function inputsOfPieces(
  graph: Graph,
  pieces: ReadonlyMap<Location, Piece>,
  isWanted: (location: Location) => boolean,
): Map<Piece, Node[]> {
  const { nodes } = graph;
  const inputs = nodes.filter(({ input }) => input && isWanted(input.location));
  const width = Math.ceil(inputs.length / 32);
  const bits = new Int32Array(nodes.length * width);
  inputs.forEach(({ id }, i) => {
    bits[id * width + (i >> 5)] = 1 << (i & 31);
  });
  const order = postorder(nodes);
  for (let isChanged = width > 0; isChanged; ) {
    isChanged = false;
    for (const node of order) {
      for (let word = 0; word < width; word++) {
        let value = bits[node.id * width + word];
        for (const { id } of node.inputs) value |= bits[id * width + word];
        isChanged ||= value !== bits[node.id * width + word];
        bits[node.id * width + word] = value;
      }
    }
  }
  const result = new Map<Piece, Node[]>();
  for (const piece of pieces.values()) {
    const union = new Int32Array(width);
    for (const { id } of piece.nodes)
      for (let word = 0; word < width; word++) union[word] |= bits[id * width + word];
    result.set(
      piece,
      inputs.filter((_, i) => union[i >> 5] & (1 << (i & 31))),
    );
  }
  return result;
}

function postorder(nodes: readonly Node[]): Node[] {
  const order: Node[] = [];
  const taken = new Int32Array(nodes.length).fill(-1);
  for (const root of nodes) {
    if (taken[root.id] >= 0) continue;
    taken[root.id] = 0;
    for (const stack = [root]; stack.length > 0; ) {
      const node = stack[stack.length - 1];
      const next = node.inputs[taken[node.id]++];
      if (!next) order.push(stack.pop() as Node);
      else if (taken[next.id] < 0) taken[stack[stack.push(next) - 1].id] = 0;
    }
  }
  return order;
}
