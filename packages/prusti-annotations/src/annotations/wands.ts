// The wands of calls, loops and returns, and the scripts that prove them.
import type { BranchChoice, Edge, Hyperedge, Node, Pcg, PcgState, PlaceNode } from "@pcg/pcg-core";
import { type BlockId, endOf, writesResult } from "@pcg/rust-mir";
import type { PackageStep, Wand } from "./steps.js";

export interface Invariant {
  /** The unblocked places that hold values, and the projections that nothing blocks. */
  readonly leaves: readonly Node[];
  readonly wands: readonly Wand[];
}

export function invariantAt(pcg: Pcg, head: BlockId, path?: readonly BranchChoice[]): Invariant {
  const state = on(pcg.entryState(head), path);
  const isLeaf = (node: Node): boolean =>
    state.edgesFrom(node).length === 0 &&
    (node.kind === "place"
      ? ["E", "R"].includes(state.nodeCapability(node))
      : node.kind === "projection" && !node.label);
  return { leaves: state.nodes().filter(isLeaf), wands: wandsOfLoop(pcg, state) };
}

/** The wands in the postcondition of the call that ends a block. */
export function wandsOfCall(pcg: Pcg, block: BlockId): Wand[] {
  const next = pcg.body.blocks[block].terminator.successors.find(({ label }) => writesResult(label));
  const edges = next ? pcg.stateOnEdge(block, next.block).hyperedges() : [];
  return edges
    .filter(({ of, point }) => of === "call" && point === endOf(pcg.body.blocks[block]))
    .map(wandOf);
}

export function on(state: PcgState, path: readonly BranchChoice[] | undefined): PcgState {
  return path ? state.onPath(path) : state;
}

/** A package for each of an invariant's wands, to be proved in a state that arrives at its head. */
export function packagesOfLoop(pcg: Pcg, arriving: PcgState, invariant: PcgState): PackageStep[] {
  return wandsOfLoop(pcg, invariant).map((wand) => {
    const script = scriptOf(arriving, wand.to, (edge) => !startsAt(edge, wand.from));
    return { kind: "package", reason: "loop", condition: wand.condition, wand, script };
  });
}

/** A package for each mutable argument, from whatever still holds its borrow at a `return`. */
export function packagesOfReturn(state: PcgState): PackageStep[] {
  return state.edges().flatMap(({ edge, condition }): PackageStep[] => {
    if (edge.kind !== "borrow" || edge.mode !== "mutable" || edge.sources[0].kind !== "remote") return [];
    const script = scriptOf(state, edge.sources, () => true);
    const from = targetsOf(script).filter(
      (it) => it.kind === "projection" && state.edgesFrom(it).length === 0,
    );
    return [
      { kind: "package", reason: "call", condition, wand: { from, to: edge.sources, condition }, script },
    ];
  });
}

/** A root comes back once all its holders are done: those that the loop changes, and any that it leaves alone. */
function wandsOfLoop(pcg: Pcg, invariant: PcgState): Wand[] {
  const { start } = pcg.body.blocks[invariant.block];
  const isHolder = (node: Node): boolean =>
    node.kind === "projection" &&
    node.base.kind === "place" &&
    (typeof node.label !== "object" || invariant.edgesFrom(node).some(({ edge }) => isCurrentDeref(edge)));
  return invariant
    .hyperedges()
    .filter(({ of, point }) => of === "loop" && point === start)
    .map(wandOf)
    .map((wand) => {
      const within = (edge: Edge): boolean =>
        !edge.sources.some((it) => isHolder(it) && !wand.to.includes(it));
      const holders = targetsOf(scriptOf(invariant, wand.to, within)).filter(isHolder);
      return { ...wand, from: [...new Set([...wand.from, ...holders])] };
    });
}

function wandOf({ sources, targets, condition }: Hyperedge): Wand {
  return { from: targets, to: sources, condition };
}

/** No permission passes through a shared borrow or a raw pointer, so nothing beyond one needs undoing. */
function scriptOf(state: PcgState, roots: readonly Node[], includes: (edge: Edge) => boolean): Edge[] {
  const passes = (edge: Edge, blocked: Edge | undefined): boolean => {
    if (blocked?.kind === "borrow" && blocked.mode === "shared") return false;
    const step = edge.kind === "deref" ? (edge.targets[0] as PlaceNode).place.step : undefined;
    return (step?.kind !== "deref" || step.pointer === "mutable") && includes(edge);
  };
  return state.unblockOrderFrom(roots, passes).map(({ edge }) => edge);
}

function targetsOf(edges: readonly Edge[]): Node[] {
  return [...new Set(edges.flatMap(({ targets }) => targets))];
}

function isCurrentDeref({ kind, sources }: Edge): boolean {
  return kind === "deref" && !(sources[0] as PlaceNode).label;
}

/** A reference's projection changes its label while the target is lent, so a deref goes by its pointer. */
function startsAt(edge: Edge, holders: readonly Node[]): boolean {
  const [pointer, via] = edge.sources;
  return holders.some(
    (holder) =>
      holder === pointer ||
      (isCurrentDeref(edge) &&
        holder.kind === "projection" &&
        via?.kind === "projection" &&
        holder.base === pointer &&
        holder.region === via.region),
  );
}
