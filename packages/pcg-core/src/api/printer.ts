import type { Names, Places } from "@pcg/rust-mir";
import type { Annotation } from "../graph/annotations.js";
import type { Edge } from "../graph/edges.js";
import type { Label, Node } from "../graph/nodes.js";

/** Writes nodes, edges and annotations for people. The wording may change between releases. */
export class Printer {
  /** @internal */
  constructor(
    readonly names: Names,
    private readonly places: Places,
  ) {}

  /** `pos.x`, `*r at bb0[3]`, `r↓'a`, `r↓'a future`, `remote(r)`. */
  node(node: Node): string {
    switch (node.kind) {
      case "place":
        return this.names.place(node.place) + this.label(node.label);
      case "remote":
        return `remote(${this.names.place(this.places.local(node.argument))})`;
      case "static":
        return `static(${node.name})`;
      case "projection": {
        const base = this.node(node.base);
        const region = this.names.region(node.region);
        return `${base.startsWith("*") ? `(${base})` : base}↓${region}${this.label(node.label)}`;
      }
    }
  }

  /** What an edge is, without its nodes: `mutable borrow`, `call at bb1[4]`. */
  edgeKind(edge: Edge): string {
    switch (edge.kind) {
      case "borrow":
        return `${edge.mode} borrow${edge.loop === undefined ? "" : " in loop"}`;
      case "abstraction":
        return `${edge.of} at ${this.names.point(edge.point)}`;
      case "borrowFlow":
        return "flow";
      case "unpack":
      case "deref":
      case "alias":
        return edge.kind;
    }
  }

  edge(edge: Edge): string {
    return `${this.edgeKind(edge)}: ${this.nodes(edge.sources)} -> ${this.nodes(edge.targets)}`;
  }

  annotation(annotation: Annotation): string {
    switch (annotation.kind) {
      case "weaken":
      case "restore":
        return `${annotation.kind} ${this.names.place(annotation.place)}`;
      case "label":
        return `label ${this.node(annotation.from)} as ${this.node(annotation.to)}`;
      case "unpack":
      case "deref":
      case "pack":
        return `${annotation.kind} ${this.node(annotation.edge.sources[0])}`;
      case "addEdge":
      case "removeEdge":
      case "expire":
        return `${{ addEdge: "add", removeEdge: "remove", expire: "expire" }[annotation.kind]} ${this.edge(annotation.edge)}`;
    }
  }

  private nodes(nodes: readonly Node[]): string {
    return nodes.length === 1 ? this.node(nodes[0]) : `{${nodes.map((it) => this.node(it)).join(", ")}}`;
  }

  private label(label: Label | "future" | undefined): string {
    if (typeof label !== "object") return label ? " future" : "";
    return ` at ${this.names.point(label.point)}${label.version > 0 ? `.${label.version}` : ""}`;
  }
}
