import {
  type Annotation,
  type Condition,
  type Edge,
  type Node,
  type Pcg,
  type PcgState,
  PHASES,
} from "@pcg/pcg-core";
import { endOf, instructionAt } from "@pcg/rust-mir";
import { applicable, onPath, type Selection, stateForEdge } from "./show-text.js";

export function showJson(pcg: Pcg, selection: Selection): object {
  const { printer, body, facts } = pcg;
  const { names } = printer;
  const mentioned = new Set<Node>();
  const id = (node: Node): number => {
    mentioned.add(node);
    return node.id;
  };
  const edgeJson = (edge: Edge): object => ({
    kind: edge.kind,
    sources: edge.sources.map(id),
    targets: edge.targets.map(id),
    ...(edge.kind === "borrow" && { mode: edge.mode }),
    ...(edge.kind === "abstraction" && { of: edge.of, point: names.point(edge.point) }),
  });
  const guard = (state: PcgState, condition: Condition): object => ({
    always: condition.always,
    branchChoices: state.branchChoices(condition),
  });
  const graphJson = (whole: PcgState): object => {
    const state = onPath(whole, selection);
    return {
      nodes: state.nodes().map((node) => ({
        id: id(node),
        ...(node.kind === "place" && { capability: state.nodeCapability(node) }),
      })),
      edges: state.edges().map(({ edge, condition }) => ({ ...edgeJson(edge), ...guard(state, condition) })),
    };
  };
  const annotationsJson = (annotations: Annotation[], state: PcgState): object[] =>
    applicable(pcg, annotations, selection).map((it) => ({
      kind: it.kind,
      reason: it.reason,
      text: printer.annotation(it),
      ...("edge" in it && { edge: edgeJson(it.edge) }),
      ...("place" in it && { place: names.place(it.place) }),
      ...(it.kind === "label" && { from: id(it.from), to: id(it.to) }),
      ...guard(state, it.condition),
    }));
  const points = selection.points.map((point) => {
    const block = facts.cfg.blockOf[point];
    const state = pcg.stateAt(point, selection.phase);
    const successors = point === endOf(body.blocks[block]) ? facts.cfg.successors[block] : [];
    return {
      point: names.point(point),
      block,
      cleanup: body.blocks[block].cleanup,
      instruction: names.instruction(point),
      span: instructionAt(body, point).span ?? null,
      annotations: PHASES.flatMap((phase) =>
        annotationsJson(pcg.annotationsAt(point, phase), state).map((it) => ({ phase, ...it })),
      ),
      graph: graphJson(state),
      successors: successors.map((to) => ({
        block: to,
        annotations: annotationsJson(pcg.annotationsOnEdge(block, to), stateForEdge(pcg, block, to)),
      })),
    };
  });
  const loops = pcg
    .loops()
    .map(({ head, blocks, invariant }) => ({ head, blocks, invariant: graphJson(invariant) }));
  const nodes = [...mentioned].sort((a, b) => a.id - b.id).map((node) => nodeJson(pcg, node));
  return {
    format: "pcg-show",
    version: 1,
    function: body.name,
    phase: selection.phase,
    nodes,
    points,
    loops,
  };
}

function nodeJson({ printer }: Pcg, node: Node): object {
  const base = node.kind === "projection" ? node.base : node;
  const label = "label" in node ? node.label : undefined;
  return {
    id: node.id,
    kind: node.kind,
    text: printer.node(node),
    ...(base.kind === "place" && { place: printer.names.place(base.place) }),
    ...(node.kind === "projection" && { region: printer.names.region(node.region) }),
    ...(label && { label: label === "future" ? label : printer.names.point(label.point) }),
  };
}
