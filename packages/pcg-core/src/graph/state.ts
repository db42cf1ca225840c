import type { Local, Place } from "@pcg/rust-mir";
import type { Annotation, LabelAnnotation } from "./annotations.js";
import { and, type Condition, type Decision, NEVER, or, without } from "./condition.js";
import { type Edges, isPointerTarget, type StoredEdge } from "./edges.js";
import {
  afterAssignment,
  afterExpiry,
  afterMove,
  EMPTY,
  type Initialisation,
  weakest,
} from "./initialisation.js";
import type { Node, Nodes } from "./nodes.js";
import { Trie } from "./trie.js";

/** An edge, and the paths on which it exists. */
export interface Link {
  readonly edge: StoredEdge;
  readonly when: Condition;
}

const NO_LINKS: readonly Link[] = [];

/** A graph and what is initialised. Only annotations change it. */
export class State {
  constructor(
    readonly nodes: Nodes,
    readonly edges: Edges,
    /** An unpack or deref is not listed at its parts, so that wide structs unpack in constant time. */
    private readonly incident: Trie<readonly Link[]> = new Trie(),
    private readonly locals: Trie<Initialisation> = new Trie(),
  ) {}

  fork(): State {
    return new State(this.nodes, this.edges, this.incident.fork(), this.locals.fork());
  }

  withoutEdges(): State {
    return new State(this.nodes, this.edges, new Trie(), this.locals.fork());
  }

  links(node: Node): readonly Link[] {
    return this.incident.get(node.id) ?? NO_LINKS;
  }

  allLinks(): Link[] {
    const all: Link[] = [];
    this.incident.forEach((id, links) => {
      for (const link of links) if (link.edge.source.id === id) all.push(link);
    });
    return all;
  }

  when(edge: StoredEdge): Condition {
    const { source, target } = edge;
    let links = this.links(source);
    if (links.length > 8 && edge.parts.length === 0 && this.links(target).length < links.length) {
      links = this.links(target);
    }
    for (const link of links) if (link.edge === edge) return link.when;
    return NEVER;
  }

  initialisation(local: Local): Initialisation {
    return this.locals.get(local) ?? EMPTY;
  }

  apply(annotation: Annotation): void {
    switch (annotation.kind) {
      case "unpack":
      case "deref":
      case "addEdge":
        this.add(annotation.edge as StoredEdge, annotation.condition);
        break;
      case "pack":
      case "expire":
      case "removeEdge":
        this.remove(annotation.edge as StoredEdge, annotation.condition);
        break;
      case "label":
        this.label(annotation);
        break;
      case "weaken": {
        const before = this.initialisation(annotation.place.local);
        const after = annotation.expired ? afterExpiry(before) : afterMove(before, annotation.place);
        this.setInitialisation(annotation.place.local, after);
        break;
      }
      case "restore":
        // Capabilities are derived, so the end of a loan has nothing to record.
        if (annotation.reason !== "unused") this.assign(annotation.place);
        break;
      default:
        annotation satisfies never;
    }
  }

  /** The state after a join: each side's edges on its own paths, and the weaker initialisation. */
  join(right: State, decision: Decision, changed: { nodes: Set<Node>; locals: Set<Local> }): State {
    const joined = this.fork();
    this.incident.compare(right.incident, (id, mine = NO_LINKS, theirs = NO_LINKS) => {
      if (mine.length === theirs.length && mine.every((it, i) => isSameLink(it, theirs[i]))) return;
      const rest = new Map(theirs.map((link) => [link.edge, link.when]));
      const links = mine.map((link) => {
        const when = decision.table.choose(decision, link.when, rest.get(link.edge) ?? NEVER);
        rest.delete(link.edge);
        return when === link.when ? link : { edge: link.edge, when };
      });
      for (const [edge, when] of rest)
        links.push({ edge, when: decision.table.choose(decision, NEVER, when) });
      joined.incident.set(id, links);
      changed.nodes.add(this.nodes.all[id]);
    });
    this.compareLocals(right, (local, mine, theirs) => {
      joined.setInitialisation(local, weakest(mine, theirs));
      changed.locals.add(local);
    });
    return joined;
  }

  compareLocals(
    other: State,
    visit: (local: Local, mine: Initialisation, theirs: Initialisation) => void,
  ): void {
    this.locals.compare(other.locals, (local, mine, theirs) => visit(local, mine ?? EMPTY, theirs ?? EMPTY));
  }

  /** Visits the nodes whose edges may differ. */
  compareNodes(other: State, visit: (node: Node) => void): void {
    this.incident.compare(other.incident, (id) => visit(this.nodes.all[id]));
  }

  private assign(place: Place): void {
    this.setInitialisation(place.local, afterAssignment(this.initialisation(place.local), place));
  }

  private setInitialisation(local: Local, value: Initialisation): void {
    if (value !== this.initialisation(local)) this.locals.set(local, value === EMPTY ? undefined : value);
  }

  private label({ from, to, condition }: LabelAnnotation): void {
    for (const link of this.links(from)) this.move(link, from, to, condition);
    if (from.kind !== "place" || to.kind !== "place" || !isPointerTarget(from.place)) return;
    // The old target is reached through the old pointer.
    const pointer = this.nodes.place(from.place.parent as Place);
    for (const link of this.links(pointer)) {
      if (link.edge.kind === "deref")
        this.move(link, pointer, this.nodes.place(pointer.place, to.label), condition);
    }
  }

  private move({ edge, when }: Link, from: Node, to: Node, condition: Condition): void {
    const moving = and(when, condition);
    if (moving === NEVER) return;
    this.set(edge, without(when, moving));
    this.add(this.edges.replace(edge, from, to), moving);
  }

  private add(edge: StoredEdge, condition: Condition): void {
    this.set(edge, or(this.when(edge), condition));
  }

  private remove(edge: StoredEdge, condition: Condition): void {
    this.set(edge, without(this.when(edge), condition));
  }

  private set(edge: StoredEdge, when: Condition): void {
    const link = when === NEVER ? undefined : { edge, when };
    this.setAt(edge.source, edge, link);
    const other = edge.parts.length > 0 ? edge.via : edge.target;
    if (other) this.setAt(other, edge, link);
  }

  private setAt(node: Node, edge: StoredEdge, link: Link | undefined): void {
    const links: Link[] = [];
    for (const it of this.links(node)) if (it.edge !== edge) links.push(it);
    if (link) links.push(link);
    this.incident.set(node.id, links.length > 0 ? links : undefined);
  }
}

function isSameLink(a: Link, b: Link): boolean {
  return a.edge === b.edge && a.when === b.when;
}
