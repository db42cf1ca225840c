// Writes a block once for each set of permissions that paths reach it with, so that no step needs a guard.
import type { BranchChoice, LoopInvariant, Pcg } from "@pcg/pcg-core";
import { type BlockId, endOf, instructionAt } from "@pcg/rust-mir";
import { stepsAndLabelsOnEdge } from "../annotations/annotations.js";
import type { StepOrLabel } from "../annotations/steps.js";
import { identifier, type Method, type Statement } from "../viper/ast.js";
import { requireBorrows } from "./accesses.js";
import { encodeCall } from "./calls.js";
import { Encoding, UnsupportedError } from "./encoding.js";
import { Frame } from "./frame.js";
import { LoopCut } from "./loops.js";
import { directReferences, Signature } from "./signature.js";
import { encodeStatement } from "./statements.js";
import { applyPhase, applySteps } from "./steps.js";

const MAX_VARIANTS = 256;
const CALLS = new Set(["call", "tailCall", "inlineAsm", "yield"]);

type Cuts = ReadonlyMap<BlockId, { readonly label: string; readonly cut: LoopCut }>;

interface Variant {
  readonly label: string;
  readonly frame: Frame;
  /** The loops that it is in, by head. */
  readonly loops: Cuts;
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
    this.encoding.moveTo(0, "entry");
    this.start = new Frame(this.encoding);
    this.start.heap.output = this.body;
    this.signature = new Signature(this.start);
    this.loops = new Map(pcg.loops().map((loop) => [loop.head, loop]));
  }

  encode(): Method {
    const { body, facts } = this.pcg;
    this.body.push({ kind: "goto", targets: [this.arrive(0, this.start, new Map(), [], true)] });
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
    const isDeadEnd = (to: BlockId): boolean =>
      pcg.body.blocks[to].terminator.kind === "unreachable" && terminator.kind === "switchInt";
    const successors = pcg.facts.cfg.normalSuccessors(id).filter((to) => !isDeadEnd(to));
    const pathTo = (to: BlockId): BranchChoice[] =>
      successors.length > 1 ? [...frame.path, { from: id, to }] : frame.path;
    const exits = successors.map((to) => stepsAndLabelsOnEdge(pcg, id, to, this.loops.has(to), pathTo(to)));
    const isForResult = (step: StepOrLabel): boolean => step.reason === "call";
    this.place(frame, loops);
    frame.emit({ kind: "label", name: label, invariants: loops.get(id)?.cut.invariants });
    let shown: number | undefined;
    for (let point = block.start; point <= endOf(block); point++) {
      const instruction = instructionAt(pcg.body, point);
      const line =
        instruction.span?.file === pcg.body.locals[0].span?.file ? instruction.span?.line : undefined;
      const before = this.body.length;
      encoding.moveTo(point);
      applyPhase(frame, "prepareOperands");
      requireBorrows(frame, point);
      applyPhase(frame, "applyOperands");
      if (CALLS.has(instruction.kind)) encodeCall(frame, id, exits[0]?.filter(isForResult) ?? []);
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
    if (successors.length === 0 && terminator.kind !== "return")
      frame.emit({ kind: "call", results: [], method: "diverge", args: [] });
    const labels = successors.length > 1 ? successors.map((to) => `to_bb${to}_${this.edges++}`) : [];
    if (successors.length !== 1)
      frame.emit({ kind: "goto", targets: successors.length === 0 ? ["end"] : labels });
    successors.forEach((to, i) => {
      const next = frame.copy();
      const around = new Map([...loops].filter(([head]) => this.loops.get(head)?.blocks.includes(to)));
      this.place(next, around);
      next.path = pathTo(to);
      if (successors.length > 1) next.emit({ kind: "label", name: labels[i] });
      encoding.moveTo(pcg.body.blocks[to].start, `bb${id}_bb${to}`);
      const steps = exits[i].filter((it) => !isForResult(it));
      const isOnly = pcg.facts.cfg.predecessors[to].length === 1 && this.variants.get(id)?.size === 1;
      next.emit({ kind: "goto", targets: [this.arrive(to, next, around, steps, isOnly)] });
    });
  }

  private place({ heap }: Frame, loops: Cuts): void {
    heap.output = this.body;
    heap.needs = [...loops.values()].map(({ cut }) => cut.needs);
  }

  /** Encodes the steps of a CFG edge, and gives the label that it leads to. */
  private arrive(
    to: BlockId,
    frame: Frame,
    around: Cuts,
    steps: readonly StepOrLabel[],
    isOnly: boolean,
  ): string {
    const [loop, closed] = [this.loops.get(to), around.get(to)];
    if (closed) {
      closed.cut.close(frame, steps);
      return closed.label;
    }
    const cut = loop ? new LoopCut(frame, loop, steps) : void applySteps(frame, steps);
    const known = this.variants.get(to) ?? new Map<string, Variant>();
    const key = isOnly ? "" : `${frame.key()} ${[...around.values()].map(({ label }) => label)}`;
    const label = known.size === 0 ? `bb${to}` : `bb${to}_${known.size}`;
    const variant = known.get(key) ?? {
      label,
      frame,
      loops: cut ? new Map(around).set(to, { label, cut }) : around,
    };
    this.variants.set(to, known.set(key, variant));
    if (known.size > MAX_VARIANTS)
      throw new UnsupportedError(`more than ${MAX_VARIANTS} different sets of permissions at one join`);
    return variant.label;
  }
}
