// Walks a body once for each distinct graph that its paths reach a block with, so that no step needs a guard.
import type { LoopInvariant, Pcg } from "@pcg/pcg-core";
import { type BlockId, endOf, instructionAt } from "@pcg/rust-mir";
import { stepsAt, stepsOnEdge } from "../annotations.js";
import { identifier, type Method, type Statement } from "../viper/ast.js";
import { encodeCall } from "./calls.js";
import { Encoding, Frame, UnsupportedError } from "./frame.js";
import { LoopCut } from "./loops.js";
import { directReferences, Signature } from "./signature.js";
import { applySteps, encodeStatement, requireTokens } from "./statements.js";

const MAX_VARIANTS = 256;
const NOT_TAKEN = new Set(["unwind", "imaginary", "drop"]);
const CALLS = new Set(["call", "tailCall", "inlineAsm", "yield"]);

interface Variant {
  readonly label: string;
  readonly frame: Frame;
  /** The loops that it is in, by head. */
  readonly loops: ReadonlyMap<BlockId, { readonly label: string; readonly cut: LoopCut }>;
}

export function encodeMethod(
  pcg: Pcg,
  source: readonly string[],
): { method: Method; declarations: Set<string> } {
  const encoder = new MethodEncoder(pcg, source);
  return { method: encoder.encode(), declarations: encoder.encoding.declarations };
}

class MethodEncoder {
  readonly encoding: Encoding;
  private readonly start: Frame;
  private readonly signature: Signature;
  private readonly variants = new Map<BlockId, Map<string, Variant>>();
  private readonly loops: ReadonlyMap<BlockId, LoopInvariant>;
  private readonly body: Statement[] = [];
  private edges = 0;

  constructor(
    private readonly pcg: Pcg,
    private readonly source: readonly string[],
  ) {
    this.encoding = new Encoding(pcg, directReferences(pcg));
    this.encoding.moveTo("entry");
    this.start = new Frame(this.encoding);
    this.start.heap.output = this.body;
    this.signature = new Signature(this.start);
    this.loops = new Map(pcg.loops().map((loop) => [loop.head, loop]));
  }

  encode(): Method {
    const { body, facts } = this.pcg;
    this.variants.set(0, new Map([["", { label: "bb0", frame: this.start, loops: new Map() }]]));
    for (const block of facts.cfg.order)
      for (const variant of this.variants.get(block)?.values() ?? []) this.encodeBlock(block, variant);
    this.body.push({ kind: "label", name: "end" });
    const { contract } = this.signature;
    const variables = [...this.encoding.variables].filter((it) => !contract.parameters.includes(it));
    return {
      name: identifier(body.name.replaceAll("::", "_"), `${body.id} ${body.name}`),
      ...contract,
      variables,
      body: this.body,
    };
  }

  private encodeBlock(id: BlockId, { label, frame, loops }: Variant): void {
    const { pcg, encoding } = this;
    const block = pcg.body.blocks[id];
    const { terminator } = block;
    frame.heap.output = this.body;
    let loopsHere = loops;
    frame.emit({ kind: "label", name: label });
    const loop = this.loops.get(id);
    if (loop) {
      encoding.moveTo(`bb${id}`);
      const cut = new LoopCut(frame, loop);
      frame.emit({ kind: "label", name: `${label}_head`, invariants: cut.invariants });
      loopsHere = new Map(loops).set(id, { label: `${label}_head`, cut });
    }
    let shown: number | undefined;
    for (let point = block.start; point <= endOf(block); point++) {
      const instruction = instructionAt(pcg.body, point);
      const line =
        instruction.span?.file === pcg.body.locals[0].span?.file ? instruction.span?.line : undefined;
      const before = this.body.length;
      encoding.moveTo(`${point}`);
      applySteps(frame, stepsAt(pcg, point, { phase: "prepareOperands", path: frame.path }));
      requireTokens(frame, point);
      if (CALLS.has(instruction.kind)) encodeCall(frame, id);
      else encodeStatement(frame, point);
      if (instruction.kind === "return") this.signature.leave(frame);
      if (this.body.length === before) continue;
      const comments: Statement[] = [
        { kind: "comment", text: `    ${pcg.printer.names.instruction(point).slice(0, 120)}` },
      ];
      if (line !== undefined && line !== shown)
        comments.unshift({
          kind: "comment",
          text: `line ${line}: ${this.source[line - 1]?.trim().slice(0, 120) ?? ""}`,
          line,
        });
      shown = line ?? shown;
      this.body.splice(before, 0, ...comments);
    }
    if (terminator.kind === "tailCall") throw new UnsupportedError("a tail call");
    const isDeadEnd = (to: BlockId): boolean =>
      pcg.body.blocks[to].terminator.kind === "unreachable" && terminator.kind === "switchInt";
    const successors = [
      ...new Set(
        terminator.successors
          .filter((it) => !NOT_TAKEN.has(it.label) && !isDeadEnd(it.block))
          .map((it) => it.block),
      ),
    ];
    if (successors.length === 0 && terminator.kind !== "return")
      frame.emit({ kind: "call", results: [], method: "diverge", args: [] });
    const labels = successors.length > 1 ? successors.map((to) => `to_bb${to}_${this.edges++}`) : [];
    if (successors.length !== 1)
      frame.emit({ kind: "goto", targets: successors.length === 0 ? ["end"] : labels });
    successors.forEach((to, i) => {
      const next = frame.copy();
      next.heap.output = this.body;
      if (successors.length > 1) {
        next.emit({ kind: "label", name: labels[i] });
        next.path = [...frame.path, { from: id, to }];
      }
      next.emit({ kind: "goto", targets: [this.follow(id, to, next, loopsHere)] });
    });
  }

  /** Encodes a CFG edge, and gives the label that it leads to. */
  private follow(from: BlockId, to: BlockId, frame: Frame, around: Variant["loops"]): string {
    const { pcg } = this;
    this.encoding.moveTo(`bb${from}_bb${to}`);
    applySteps(frame, stepsOnEdge(pcg, from, to, frame.path));
    const loop = around.get(to);
    loop?.cut.close(frame);
    if (loop) return loop.label;
    const loops = new Map([...around].filter(([head]) => this.loops.get(head)?.blocks.includes(to)));
    const known = this.variants.get(to) ?? new Map<string, Variant>();
    const key =
      pcg.facts.cfg.predecessors[to].length > 1 || known.size > 0 || this.variants.get(from)?.size !== 1
        ? this.keyOf(to, frame, loops)
        : "";
    const variant = known.get(key) ?? {
      label: known.size === 0 ? `bb${to}` : `bb${to}_${known.size}`,
      frame,
      loops,
    };
    this.variants.set(to, known.set(key, variant));
    if (known.size > MAX_VARIANTS)
      throw new UnsupportedError(`more than ${MAX_VARIANTS} different graphs at one join`);
    return variant.label;
  }

  private keyOf(block: BlockId, frame: Frame, loops: Variant["loops"]): string {
    const state = this.pcg.entryState(block).onPath(frame.path);
    const edges = state
      .edges()
      .filter(({ edge }) => edge.kind !== "alias")
      .map(({ edge }) => [...edge.sources, ...edge.targets].map(({ id }) => id).join());
    const cells = [frame.targets, frame.lent, frame.tokens].map((map) =>
      [...map]
        .map(([key, { permission }]) => `${typeof key === "number" ? key : `loan ${key.id}`} ${permission}`)
        .sort(),
    );
    return JSON.stringify([
      frame.heap.assertions(),
      cells,
      edges.sort(),
      [...loops.values()].map(({ label }) => label),
    ]);
  }
}
