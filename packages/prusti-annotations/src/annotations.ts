// The steps of a separation-logic proof, as data, for verifiers with an encoding of their own.
import type {
  Annotation,
  BorrowEdge,
  BranchChoice,
  Condition,
  Edge,
  Hyperedge,
  Node,
  Pcg,
  PcgState,
  Phase,
  PlaceNode,
  Reason,
} from "@pcg/pcg-core";
import { type BlockId, instructionAt, type Place, type Point } from "@pcg/rust-mir";

/** Once the resources of `from` are given up, those of `to` come back. */
export interface Wand {
  readonly from: readonly Node[];
  readonly to: readonly Node[];
  readonly condition: Condition;
}

export type ProofStep = { readonly condition: Condition; readonly reason: Reason } & (
  | { readonly kind: "unfold" | "fold"; readonly place: PlaceNode; readonly parts: readonly PlaceNode[] }
  /** The value is given up. */
  | { readonly kind: "exhale"; readonly place: Place }
  /** A borrow ends, and its source has its permission again. */
  | { readonly kind: "expire"; readonly edge: BorrowEdge }
  /** The last thing that blocks a source of a call or loop is gone. */
  | { readonly kind: "apply"; readonly of: "call" | "loop"; readonly point: Point; readonly source: Node }
  /** `script` lists, leaves first, the edges to undo in the wand's proof. */
  | { readonly kind: "package"; readonly wand: Wand; readonly script: readonly Edge[] }
);

export interface Invariant {
  /** The unblocked places that hold values, and the projections that nothing blocks. */
  readonly leaves: readonly Node[];
  readonly wands: readonly Wand[];
}

/** The steps of one phase of a point, or of all four. A `return` ends with its wands' packages. */
export function stepsAt(
  pcg: Pcg,
  point: Point,
  options: { phase?: Phase; path?: readonly BranchChoice[] } = {},
): ProofStep[] {
  const { phase, path } = options;
  const steps = translate(
    pcg,
    pcg.annotationsAt(point, phase),
    () => pcg.stateAt(point, phase ?? "applyEffect"),
    path,
  );
  if (instructionAt(pcg.body, point).kind !== "return" || (phase ?? "applyEffect") !== "applyEffect")
    return steps;
  const state = on(pcg.stateAt(point), path);
  const lent = state
    .edges()
    .filter(
      ({ edge }) => edge.kind === "borrow" && edge.mode === "mutable" && edge.sources[0].kind === "remote",
    );
  return [
    ...steps,
    ...lent.map(({ edge, condition }) => packaging(state, { from: [], to: edge.sources, condition }, "call")),
  ];
}

/** The steps on a CFG edge. One into a loop's head ends with the packages of the invariant's wands. */
export function stepsOnEdge(
  pcg: Pcg,
  from: BlockId,
  to: BlockId,
  path?: readonly BranchChoice[],
): ProofStep[] {
  const loop = pcg.loops().find(({ head }) => head === to);
  // What an invariant cuts out of the graph is undone within its packages.
  const isCut = ({ reason, kind }: Annotation): boolean =>
    reason === "loop" && kind !== "weaken" && (kind !== "unpack" || !!loop?.latches.includes(from));
  const steps = translate(
    pcg,
    pcg.annotationsOnEdge(from, to).filter((it) => !isCut(it)),
    () => pcg.stateOnEdge(from, to),
    path,
  );
  const packages = loop
    ? invariantAt(pcg, to, path).wands.map((wand) =>
        packaging(on(pcg.stateOnEdge(from, to), path), wand, "loop", wand.from),
      )
    : [];
  return [...steps, ...packages];
}

export function invariantAt(pcg: Pcg, head: BlockId, path?: readonly BranchChoice[]): Invariant {
  const state = on(pcg.entryState(head), path);
  const isLeaf = (node: Node): boolean =>
    state.edgesFrom(node).length === 0 &&
    (node.kind === "place"
      ? ["E", "R"].includes(state.nodeCapability(node))
      : node.kind === "projection" && !node.label);
  const own = state
    .hyperedges()
    .filter(({ of, point }) => of === "loop" && point === pcg.body.blocks[head].start);
  return { leaves: state.nodes().filter(isLeaf), wands: own.map(wandOf) };
}

/** The wands in the postcondition of the call that ends a block. */
export function wandsOfCall(pcg: Pcg, block: BlockId): Wand[] {
  const { start, statements, terminator } = pcg.body.blocks[block];
  const next = terminator.successors.find(({ label }) => label !== "unwind" && label !== "drop");
  const edges = next ? pcg.stateOnEdge(block, next.block).hyperedges() : [];
  return edges.filter(({ of, point }) => of === "call" && point === start + statements.length).map(wandOf);
}

function wandOf({ sources, targets, condition }: Hyperedge): Wand {
  return { from: targets, to: sources, condition };
}

function on(state: PcgState, path: readonly BranchChoice[] | undefined): PcgState {
  return path ? state.onPath(path) : state;
}

function packaging(state: PcgState, wand: Wand, reason: Reason, from?: readonly Node[]): ProofStep {
  const script: Edge[] = [];
  const leaves = new Set<Node>();
  const seen = new Set<Edge>();
  const visit = (node: Node): void => {
    const edges = state.edgesFrom(node).map(({ edge }) => edge);
    if (edges.length === 0 && node.kind === "projection") leaves.add(node);
    for (const edge of edges.filter((it) => !seen.has(it))) {
      seen.add(edge);
      edge.targets.forEach(visit);
      script.push(edge);
    }
  };
  wand.to.forEach(visit);
  return {
    kind: "package",
    reason,
    condition: wand.condition,
    wand: { ...wand, from: from ?? [...leaves] },
    script,
  };
}

function translate(
  pcg: Pcg,
  all: readonly Annotation[],
  after: () => PcgState,
  path: readonly BranchChoice[] | undefined,
): ProofStep[] {
  const annotations =
    path && all.some(({ condition }) => !condition.always) ? pcg.annotationsOnPath(all, path) : all;
  return annotations.flatMap((annotation, i): ProofStep[] => {
    const { condition, reason } = annotation;
    if (annotation.kind === "weaken" && !annotation.expired)
      return [{ kind: "exhale", place: annotation.place, condition, reason }];
    if (!("edge" in annotation) || annotation.kind === "addEdge") return [];
    const { edge } = annotation;
    const [source] = edge.sources;
    if (edge.kind === "unpack" || edge.kind === "deref") {
      return [
        {
          kind: annotation.kind === "pack" ? "fold" : "unfold",
          place: source as PlaceNode,
          parts: edge.targets as PlaceNode[],
          condition,
          reason,
        },
      ];
    }
    const point = edge.kind === "abstraction" ? edge.point : edge.kind === "borrow" ? edge.loop : undefined;
    const isAlike = (other: Edge): boolean => other.kind === edge.kind && other.sources[0] === source;
    const isLast = (): boolean =>
      !annotations
        .slice(i + 1)
        .some((it) => "edge" in it && isAlike(it.edge) && it.condition === condition) &&
      !on(after(), path)
        .edgesFrom(source)
        .some((it) => isAlike(it.edge) && (path !== undefined || it.condition.always));
    if (point !== undefined && !isLast()) return [];
    const of = edge.kind === "abstraction" ? edge.of : "loop";
    return [
      ...(point === undefined ? [] : [{ kind: "apply", of, point, source, condition, reason } as const]),
      ...(edge.kind === "borrow" && annotation.kind === "expire"
        ? [{ kind: "expire", edge, condition, reason } as const]
        : []),
    ];
  });
}
