// What a drawing of one state shows, apart from how it is laid out.
import type { Capability, Edge } from "@pcg/pcg-core";
import type { Place } from "@pcg/rust-mir";

export interface PictureNode {
  readonly id: number;
  readonly text: string;
  /** `text` without what tells it from another node of that name. Two pictures are compared by this. */
  readonly name?: string;
  /** `folded` stands for several untouched fields, and `temporary` for a value that has no variable. */
  readonly shape: "place" | "projection" | "root" | "folded" | "temporary";
  readonly tense: "current" | "labelled" | "future";
  readonly capability: Capability | undefined;
  /** The capability in Rust's words, which is then shown in place of its letter. */
  readonly status?: string;
  /** The place that the node is, or is a projection of. */
  readonly place?: Place;
  /** What there was no room for. */
  readonly tooltip?: string;
}

export interface PictureEdge {
  readonly kind: Edge["kind"];
  readonly sources: readonly number[];
  readonly targets: readonly number[];
  readonly text: string;
  readonly tooltip?: string;
}

export interface Picture {
  readonly nodes: readonly PictureNode[];
  readonly edges: readonly PictureEdge[];
}

/** The nodes that have an edge. */
export function linkedIds({ edges }: Pick<Picture, "edges">): Set<number> {
  return new Set(edges.flatMap(({ sources, targets }) => [...sources, ...targets]));
}

/** Some nodes, and all that edges lead to from them, or from which edges lead to them. */
export function reachable(
  edges: readonly Pick<PictureEdge, "sources" | "targets">[],
  start: readonly number[],
  direction: "targets" | "sources",
): Set<number> {
  const reached = new Set(start);
  const opposite = direction === "targets" ? "sources" : "targets";
  for (const id of reached) {
    for (const edge of edges)
      if (edge[opposite].includes(id)) for (const it of edge[direction]) reached.add(it);
  }
  return reached;
}
