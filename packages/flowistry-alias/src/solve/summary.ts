// What a function does, as its caller sees it: operations on its arguments, its result and statics.
//
//   fn rename(user: &mut User, name: String) -> u32 { user.name = name; user.id }
//   copy  1 * 1  from  2         copy  0  from  1 * 0
import { type Access, BEYOND, type Operation, SINK, SOMEWHERE, SOURCE } from "../lower/operation.js";
import type { Graph, Node } from "./graph.js";
import type { Location } from "./location.js";
import { collectPieces, type Exits, inputsOfPieces, type Piece } from "./pieces.js";
import type { PointsTo } from "./points-to.js";

export interface Transfer extends Pick<Operation, "kind" | "sources" | "carries" | "replaces" | "frozen"> {
  readonly target: Access;
  /** The sources are read on another thread, or later. */
  readonly isConcurrent: boolean;
  readonly port: { readonly kind: "out" | "argument" | "invocation"; readonly name: string } | undefined;
}

export interface Summary {
  readonly transfers: readonly Transfer[];
  /** It touches a static, a source or a sink. */
  readonly isGlobal: boolean;
  /** The nodes behind each port: an output's one node, or the inputs that an argument stands for. */
  readonly ports: ReadonlyMap<string, readonly Node[]>;
}

export const NOTHING: Summary = { transfers: [], isGlobal: false, ports: new Map() };
/** The port of the nodes that run whenever the function is called. */
export const INVOCATION = "invocation";

export interface SummaryOptions extends Exits {
  /** 0 is the most precise. Higher levels tell fewer parts apart, so that recursion comes to a fixed point. */
  readonly blur: number;
}

/** By level of blur: the steps of a path, and the allocations, that are told apart. */
const DEPTHS = [12, 9, 5, 2, 0];
const ALLOCATIONS = [24, 12, 6, 2, 1];
export const MAX_BLUR = DEPTHS.length - 1;
/** A larger summary is blurred, since each call pays for its size. */
const MAX_SIZE = 2000;

/** The allocations that a caller, or code that it runs, can get at, each with the first location that leads to it. */
export function escapingAllocations(
  pointsTo: PointsTo,
  { throughResult }: { throughResult: boolean },
): Map<Location, Location> {
  const holders = new Map<Location, Location>();
  const tops = new Set(
    pointsTo
      .tops()
      .filter(({ root, kind }) => (throughResult && root === 0) || kind === "argument" || kind === "static"),
  );
  for (const top of tops) {
    for (const { location, pointers, copies } of pointsTo.holdingsOf(top)) {
      if (top.kind === "argument" && location.derefs === 0) continue;
      for (const it of [...[...pointers].map((pointer) => pointer.location), ...copies]) {
        if (it.kind !== "allocation" || tops.has(it.top)) continue;
        tops.add(it.top);
        // What hangs on memory without known parts is as good as part of it.
        holders.set(it.top, (location.step === BEYOND && holders.get(top)) || location);
      }
    }
  }
  return holders;
}

export function summarise(graph: Graph, options: SummaryOptions): Summary {
  const escaping = escapingAllocations(graph.pointsTo, { throughResult: true });
  const isVisible = ({ kind, derefs, top }: Location): boolean =>
    kind === "static" || kind === "signal" || (kind === "argument" && derefs > 0) || escaping.has(top);
  const pieces = collectPieces(graph, options, isVisible);
  graph.close();
  const inputs = inputsOfPieces(
    graph,
    pieces,
    (location) => location.kind === "argument" || isVisible(location),
  );
  for (let { blur } = options; ; blur++) {
    const summary = new SummaryBuilder(graph, escaping, blur);
    summary.addPointers(isVisible);
    summary.addData(pieces, inputs);
    if (blur === MAX_BLUR || summary.size <= MAX_SIZE * (blur + 1) ** 2) return summary.finish();
  }
}

export function accessKey({ root, steps }: Access): string {
  return `${root}/${steps.join("/")}`;
}

export function transferKey({
  kind,
  target,
  sources,
  carries,
  replaces,
  frozen,
  isConcurrent,
}: Transfer): string {
  return `${kind} ${accessKey(target)} ${sources.map(accessKey).sort()} ${carries} ${replaces} ${frozen} ${isConcurrent}`;
}

interface Output {
  readonly target: Access;
  readonly nodes: Set<Node>;
  /** By whether they are read concurrently. */
  readonly sources: [Set<Access>, Set<Access>];
  replaces: boolean;
  hasCopy: boolean;
}

class SummaryBuilder {
  size = 0;
  private readonly transfers = new Map<string, Transfer>();
  private readonly outputs = new Map<Access, Output>();
  private readonly ports = new Map<string, Node[]>();
  private readonly accesses = new Map<Location, Access>();
  private readonly byKey = new Map<string, Access>();
  private readonly allocations: ReadonlyMap<Location, string>;

  constructor(
    private readonly graph: Graph,
    escaping: ReadonlyMap<Location, Location>,
    private readonly blur: number,
  ) {
    // A caller cannot tell apart the allocations that one pointer leads to, so they become one.
    const holders = [...new Set(escaping.values())];
    this.allocations = new Map(
      [...escaping].map(([top, holder]) => [top, `new ${holders.indexOf(holder) % ALLOCATIONS[blur]}`]),
    );
  }

  addPointers(isVisible: (location: Location) => boolean): void {
    const { pointsTo } = this.graph;
    for (const top of pointsTo.tops()) {
      for (const { location, pointers, copies } of top.root === 0 || top.isInput
        ? pointsTo.holdingsOf(top)
        : []) {
        if (top.root !== 0 && !isVisible(location)) continue;
        const target = this.accessOf(location);
        // In safe code no pointer to a local outlives the call.
        for (const pointer of pointers)
          if (isVisible(pointer.location))
            this.add("address", target, [this.accessOf(pointer.location)], {
              carries: "pointers",
              frozen: !pointer.writable,
            });
        for (const copy of copies)
          if (copy !== location && (copy.kind === "argument" || isVisible(copy)))
            this.add("copy", target, [this.accessOf(copy)], { carries: "pointers" });
      }
    }
  }

  addData(pieces: ReadonlyMap<Location, Piece>, inputs: ReadonlyMap<Piece, readonly Node[]>): void {
    for (const [location, piece] of pieces) {
      const target = this.accessOf(location);
      const isExact = location.blurred(DEPTHS[this.blur]) === location;
      const output = this.outputs.get(target) ?? {
        target,
        nodes: new Set(),
        sources: [new Set(), new Set()],
        replaces: false,
        hasCopy: false,
      };
      this.outputs.set(target, output);
      output.replaces = piece.replaces && isExact && this.blur === 0;
      for (const node of piece.nodes) output.nodes.add(node);
      const depend = (node: Node, source: Access, isConcurrent: boolean): void => {
        if (!output.sources[+isConcurrent].has(source)) this.size++;
        output.sources[+isConcurrent].add(source);
        if (target.root !== SINK) return;
        const name = `${accessKey(source)} ${isConcurrent}`;
        this.ports.set(name, [...(this.ports.get(name) ?? []), node]);
      };
      for (const node of inputs.get(piece) ?? [])
        if (node.input) depend(node, this.accessOf(node.input.location), node.input.isConcurrent);
      for (const { input } of piece.copies) {
        if (!input || (input.location.kind === "allocation" && !this.allocations.has(input.location.top)))
          continue;
        const source = this.accessOf(input.location);
        this.add("copy", target, [isExact ? source : this.accessOf(input.location.child(SOMEWHERE))], {
          isConcurrent: input.isConcurrent,
        });
        output.hasCopy = true;
      }
    }
  }

  finish(): Summary {
    for (const output of this.outputs.values()) {
      if (output.target.root === SINK) this.finishSinks(output);
      else this.finishOutput(output);
    }
    const transfers = [...this.transfers.values()];
    const isGlobal = ({ root }: Access): boolean =>
      root === SINK || root === SOURCE || `${root}`.startsWith("static ");
    return {
      transfers,
      isGlobal: transfers.some(({ target, sources }) => isGlobal(target) || sources.some(isGlobal)),
      ports: this.ports,
    };
  }

  private finishOutput({ target, nodes, sources, replaces, hasCopy }: Output): void {
    const port = { kind: "out", name: accessKey(target) } as const;
    // The caller writes the whole result anyway, and a copy is a write too.
    const isImplied = (hasCopy || target.root === 0) && !replaces;
    if (sources[0].size > 0 || !isImplied) this.add("compute", target, [...sources[0]], { replaces, port });
    if (sources[1].size > 0) this.add("compute", target, [...sources[1]], { isConcurrent: true, port });
    if (sources.some((it) => [...it].some(({ root }) => root === SOURCE)))
      this.ports.set(port.name, [this.graph.addNode([...nodes])]);
  }

  /** Each input gets a transfer of its own, so that a search knows by which of them to go on. */
  private finishSinks({ target, nodes, sources }: Output): void {
    this.ports.set(
      INVOCATION,
      [...nodes].filter(({ operation }) => operation?.passage?.kind !== "argument"),
    );
    this.add("compute", target, [], { port: { kind: "invocation", name: INVOCATION } });
    for (const isConcurrent of [false, true]) {
      for (const source of sources[+isConcurrent]) {
        if (source.root === SOURCE) continue;
        this.add("compute", target, [source], {
          isConcurrent,
          port: { kind: "argument", name: `${accessKey(source)} ${isConcurrent}` },
        });
      }
    }
  }

  private add(
    kind: Transfer["kind"],
    target: Access,
    sources: readonly Access[],
    details: Partial<Transfer>,
  ): void {
    const transfer: Transfer = {
      kind,
      target,
      sources,
      carries: "data",
      replaces: false,
      frozen: false,
      isConcurrent: false,
      port: undefined,
      ...details,
    };
    const key = transferKey(transfer);
    if (!this.transfers.has(key)) this.size++;
    this.transfers.set(key, transfer);
  }

  /** One object for each access of the summary. */
  private accessOf(exact: Location): Access {
    let access = this.accesses.get(exact);
    if (!access) {
      const location = exact.blurred(DEPTHS[this.blur]);
      const root = this.allocations.get(location.top) ?? location.root;
      const made = {
        root,
        steps: location.steps,
        knownAs: accessKey({ root, steps: location.owner().steps }),
      };
      access = this.byKey.get(accessKey(made)) ?? made;
      this.byKey.set(accessKey(made), access);
      this.accesses.set(exact, access);
    }
    return access;
  }
}
