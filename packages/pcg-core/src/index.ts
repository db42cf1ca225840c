export type { Conflict } from "./api/conflicts.js";
export type { Hyperedge } from "./api/hyperedges.js";
export type { BranchChoice } from "./api/paths.js";
export { type AnalyseOptions, analyse, type LoopInvariant, type Pcg, PHASES, type Phase } from "./api/pcg.js";
export type { ConditionalEdge, PcgGraph, PcgState } from "./api/pcg-state.js";
export type { Printer } from "./api/printer.js";
export type { Shape, ShapeNode } from "./api/shape.js";
export type { Override } from "./check/overrides.js";
export type { Violation } from "./check/violation.js";
export type * from "./graph/annotations.js";
export type { Capability } from "./graph/capability.js";
export type { Condition } from "./graph/condition.js";
export type {
  AbstractionEdge,
  AliasEdge,
  BorrowEdge,
  BorrowFlowEdge,
  DerefEdge,
  Edge,
  UnpackEdge,
} from "./graph/edges.js";
export type { Label, Node, PlaceNode, ProjectionNode, RemoteNode, StaticNode } from "./graph/nodes.js";
