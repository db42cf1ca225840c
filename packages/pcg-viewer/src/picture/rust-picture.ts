// A state in Rust's words. Each chain of edges from one of the user's places to another becomes one arrow:
//
//     pos.x -> _4↓'a -> *_4 -> _3↓'b -> max↓'c      is drawn as      pos.x --&mut, through larger()--> max
import type { BorrowEdge, Condition, ConditionalEdge, Edge, Node, Pcg, PcgState } from "@pcg/pcg-core";
import { instructionAt, type Point, type SourceMap } from "@pcg/rust-mir";
import { variablesBefore } from "../lines.js";
import { Branches } from "../words/branches.js";
import { Owners } from "./owners.js";
import { BORROWS } from "./paper-picture.js";
import { linkedIds, type Picture, type PictureEdge, type PictureNode, reachable } from "./picture.js";

/** What a chain has passed so far. */
interface Trail {
  /** `part` while it has only gone into fields and through pointers. Then its next edge decides. */
  readonly kind: "part" | "borrow" | "flow";
  readonly borrow?: BorrowEdge;
  readonly calls: readonly Point[];
  readonly conditions: readonly Condition[];
}

interface Chain extends Trail {
  readonly from: PictureNode;
  readonly to: PictureNode;
  readonly last: Edge;
}

const MOST_LINES_OF_CONDITIONS = 2;

export class RustPictures {
  readonly branches: Branches;

  constructor(
    private readonly pcg: Pcg,
    private readonly map: SourceMap,
  ) {
    this.branches = new Branches(pcg, map);
  }

  /** With `point`, the variables without edges are those in scope there. Else they are those that have a value. */
  of(state: PcgState, point?: Point): Picture {
    const owners = new Owners(this.pcg, this.map, state);
    const chains = chainsOf(state, owners);
    const edges: PictureEdge[] = [];
    // A flow says nothing new where arrows already connect its ends, as from a reference back into what it borrows.
    for (const chain of chains.toSorted((a, b) => rank(a) - rank(b))) {
      const connects = (a: PictureNode, b: PictureNode): boolean =>
        reachable(edges, [a.id], "targets").has(b.id);
      if (chain.kind !== "flow" || !(connects(chain.from, chain.to) || connects(chain.to, chain.from)))
        edges.push(this.arrow(state, chain));
    }
    const linked = linkedIds({ edges });
    const variables =
      point === undefined
        ? this.map.variables.filter(({ place }) => state.initialisation(place) !== "moved")
        : variablesBefore(this.map, point);
    const nodes = new Set([
      ...chains.flatMap(({ from, to }) => [from, to]).filter(({ id }) => linked.has(id)),
      ...variables.flatMap(({ place }) => owners.ofPlace(place) ?? []),
    ]);
    return { nodes: this.toldApart([...nodes]).sort((a, b) => a.id - b.id), edges };
  }

  /** After `if let Some(auth) = &auth`, two variables have one name. Each then gets the line that declares it. */
  private toldApart(nodes: readonly PictureNode[]): PictureNode[] {
    const places = nodes.filter(({ shape }) => shape === "place");
    return nodes.map((node) => {
      if (!places.includes(node) || !places.some((it) => it !== node && it.text === node.text)) return node;
      const line = this.map.variables.findLast((it) => node.place?.path.includes(it.place))?.span?.line;
      return line === undefined ? node : { ...node, name: node.text, text: `${node.text} (line ${line})` };
    });
  }

  private arrow(state: PcgState, { kind, from, to, last, borrow, calls, conditions }: Chain): PictureEdge {
    const ends = { sources: [from.id], targets: [to.id] };
    if (kind === "part") return { kind: last.kind, ...ends, text: "" };
    const line = borrow?.loan && this.map.spanAt(borrow.loan.point)?.line;
    const callees = [...new Set(calls.flatMap((point) => this.writtenCallee(point) ?? []))];
    const when = this.branches.wordsFor(conditions.map((it) => state.branchChoices(it)));
    const head = borrow ? [`${BORROWS[borrow.mode]}${line ? `, line ${line}` : ""}`] : [];
    const lines = (names: readonly string[], clauses: readonly string[]): string =>
      [
        ...head,
        ...(names.length > 0 ? [`through ${names.join(", ")}`] : []),
        ...clauses.map((it, i) => `${i === 0 ? "if" : "and"} ${it.replaceAll("`", "")}`),
      ].join("\n");
    return {
      kind: borrow ? "borrow" : "borrowFlow",
      ...ends,
      text: lines(
        callees.length > 2 ? [callees[0], "…"] : callees,
        when.length > MOST_LINES_OF_CONDITIONS ? [when[when.length - 1], `${when.length - 1} more`] : when,
      ),
      tooltip: lines(callees, when),
    };
  }

  /** Nothing for the calls that the compiler writes, such as `deref`, and those inside macros. */
  private writtenCallee(point: Point): string | undefined {
    const call = instructionAt(this.pcg.body, point);
    const ty = call.kind === "call" && call.callee.kind === "constant" ? call.callee.ty : undefined;
    const name = ty?.kind === "fnDef" ? /\p{XID_Continue}+$/u.exec(ty.path.name)?.[0] : undefined;
    const words = (this.map.own(call.span) && this.map.text(call.span)?.split(/\P{XID_Continue}+/u)) ?? [];
    return name && words.includes(name) ? `${name}()` : undefined;
  }
}

function rank({ kind, last }: Chain): number {
  const [target] = last.targets;
  const isIntoFuture = target.kind === "projection" && target.label === "future";
  return kind === "flow" ? 2 + Number(isIntoFuture) : Number(kind === "borrow");
}

function extended(trail: Trail, { edge, condition }: ConditionalEdge): Trail {
  const isStructure = edge.kind === "unpack" || edge.kind === "deref";
  const conditions = isStructure ? trail.conditions : [...new Set([...trail.conditions, condition])];
  const calls =
    edge.kind === "abstraction" && edge.of === "call" ? [...trail.calls, edge.point] : trail.calls;
  if (trail.kind !== "part" || isStructure) return { ...trail, calls, conditions };
  return edge.kind === "borrow"
    ? { kind: "borrow", borrow: edge, calls, conditions }
    : { kind: "flow", calls, conditions };
}

/** One chain for each pair of drawn nodes and kind. Where several meet, it has the conditions that they share. */
function chainsOf(state: PcgState, owners: Owners): Chain[] {
  const chains = new Map<string, Chain>();
  const shared = (trail: Trail, known: Trail | undefined): readonly Condition[] =>
    known?.conditions.filter((it) => trail.conditions.includes(it)) ?? trail.conditions;
  const starts = new Set(state.edges().flatMap(({ edge }) => (edge.kind === "alias" ? [] : edge.sources)));
  for (const start of starts) {
    const from = owners.of(start);
    if (!from) continue;
    // What the caller lent is not the parameter itself, so that borrow is no borrow of it.
    const isHolder = start.kind === "remote";
    const pending: [Node, Trail][] = [
      [start, { kind: isHolder ? "flow" : "part", calls: [], conditions: [] }],
    ];
    const seen = new Map<Node, Trail>();
    for (const [node, before] of pending) {
      for (const link of state.edgesFrom(node)) {
        const trail = extended(before, link);
        for (const target of link.edge.targets) {
          const to = owners.of(target);
          if (to) {
            const key = `${from.id} ${to.id} ${trail.kind} ${trail.borrow?.mode}`;
            const known = chains.get(key);
            const isWithinTemporary =
              trail.kind === "part" && from.shape === "temporary" && to.shape === "temporary";
            if (to !== from && !isWithinTemporary)
              chains.set(key, {
                ...(known ?? { ...trail, from, to, last: link.edge }),
                conditions: shared(trail, known),
              });
            continue;
          }
          const known = seen.get(target);
          const conditions = shared(trail, known);
          if (known?.conditions.length === conditions.length) continue;
          seen.set(target, { ...trail, conditions });
          pending.push([target, { ...trail, conditions }]);
        }
      }
    }
  }
  return [...chains.values()];
}
