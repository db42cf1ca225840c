import type { Local, Place, Point, Region } from "@pcg/rust-mir";

/** Names the value that a place had at some point. */
export interface Label {
  readonly point: Point;
  /** Tells apart the values that one place has in the course of one point, from 0. */
  readonly version: number;
  /** @internal The value is only set aside, and gets its name back if nothing changes it. */
  readonly suspended: boolean;
}

/** A place as it is now or, with a label, as it was. */
export interface PlaceNode {
  readonly kind: "place";
  /** Unique among the nodes of one `Pcg`, which has one object for each node. */
  readonly id: number;
  readonly place: Place;
  readonly label: Label | undefined;
}

/** What the caller lends through an argument. */
export interface RemoteNode {
  readonly kind: "remote";
  readonly id: number;
  readonly argument: Local;
}

/** A constant, static or promoted value, which outlives the body. */
export interface StaticNode {
  readonly kind: "static";
  readonly id: number;
  readonly name: string;
}

/** A lifetime projection: the borrows that `base` holds for `region`. */
export interface ProjectionNode {
  readonly kind: "projection";
  readonly id: number;
  /** Never labelled: `label` dates the place and its borrows together. */
  readonly base: PlaceNode | RemoteNode | StaticNode;
  readonly region: Region;
  /** `future` stands for the borrows that it will hold once it is accessible again. */
  readonly label: Label | "future" | undefined;
}

export type Node = PlaceNode | RemoteNode | StaticNode | ProjectionNode;

/** Interns the nodes of one body. */
export class Nodes {
  readonly all: Node[] = [];
  private readonly places: (PlaceNode | undefined)[] = [];
  private readonly projections: (ProjectionNode[] | undefined)[] = [];
  private readonly labelled = new Map<Label, Map<Node, Node>>();
  private readonly roots = new Map<Local | string, RemoteNode | StaticNode>();

  place(place: Place, label?: Label): PlaceNode {
    let node = this.places[place.id];
    if (!node) {
      node = this.add({ kind: "place", id: this.all.length, place, label: undefined });
      while (this.places.length < place.id) this.places.push(undefined);
      this.places[place.id] = node;
    }
    return label ? this.at(node, label) : node;
  }

  current(place: Place, region: Region): ProjectionNode {
    return this.projection(this.place(place), region, undefined);
  }

  future(place: Place, region: Region): ProjectionNode {
    return this.projection(this.place(place), region, "future");
  }

  projection(base: ProjectionNode["base"], region: Region, label: "future" | undefined): ProjectionNode {
    const known = this.projections[base.id] ?? [];
    for (const node of known) if (node.region === region && node.label === label) return node;
    const node = this.add<ProjectionNode>({ kind: "projection", id: this.all.length, base, region, label });
    known.push(node);
    this.projections[base.id] = known;
    return node;
  }

  /** The labelled form of a current node. */
  at<T extends PlaceNode | ProjectionNode>(current: T, label: Label): T {
    const known = this.labelled.get(label) ?? new Map<Node, Node>();
    let node = known.get(current);
    if (!node) {
      const id = this.all.length;
      node = this.add<Node>(
        current.kind === "place"
          ? { kind: "place", id, place: current.place, label }
          : { kind: "projection", id, base: current.base, region: current.region, label },
      );
      this.labelled.set(label, known.set(current, node));
    }
    return node as T;
  }

  remote(argument: Local): RemoteNode {
    return this.root(argument, { kind: "remote", id: this.all.length, argument });
  }

  static(name: string): StaticNode {
    return this.root(name, { kind: "static", id: this.all.length, name });
  }

  private root<T extends RemoteNode | StaticNode>(key: Local | string, fresh: T): T {
    if (!this.roots.has(key)) this.roots.set(key, this.add(fresh));
    return this.roots.get(key) as T;
  }

  private add<T extends Node>(node: T): T {
    this.all.push(node);
    this.projections.push(undefined);
    return node;
  }
}

export function isFuture(node: Node): boolean {
  return node.kind === "projection" && node.label === "future";
}

/** The place of a place node or of its projection. */
export function placeOf(node: Node): Place | undefined {
  const base = node.kind === "projection" ? node.base : node;
  return base.kind === "place" ? base.place : undefined;
}

/** Whether a node speaks of one of the body's places as it is now. */
export function isCurrent(node: Node): boolean {
  if (node.kind === "place") return !node.label;
  return node.kind === "projection" && !node.label && node.base.kind === "place";
}

/** Whether a projection is labelled only until its place is given back. */
export function isSuspended(node: Node): boolean {
  return node.kind === "projection" && typeof node.label === "object" && node.label.suspended;
}

/** Whether `future` is the future of the very projection that `node` was set aside from. */
export function isOwnFuture(node: Node, future: Node): boolean {
  if (node.kind !== "projection" || future.kind !== "projection" || future.label !== "future") return false;
  return isSuspended(node) && node.base === future.base && node.region === future.region;
}
