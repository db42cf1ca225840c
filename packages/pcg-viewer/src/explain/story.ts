// Looks back and ahead in a body for the events that a reason mentions.
import type { BranchChoice, Pcg } from "@pcg/pcg-core";
import { type BlockId, endOf, instructionAt, type Point, type Span } from "@pcg/rust-mir";
import type { Step } from "./reason.js";

/** Visits points from `start` on, each once, and does not go past those for which `visit` says `stop`. */
export function walk(
  { body, facts }: Pcg,
  start: readonly Point[],
  direction: "next" | "previous",
  visit: (point: Point) => "stop" | "go",
): void {
  const reached = new Set(start);
  for (const point of reached) {
    if (visit(point) === "stop") continue;
    for (const other of facts.cfg[direction](point)) {
      const isCleanup = (it: Point): boolean => body.blocks[facts.cfg.blockOf[it]].cleanup;
      if (!isCleanup(other) || isCleanup(point)) reached.add(other);
    }
  }
}

/** A point's span. Code from a macro takes that of the nearest point before it that is written in the body. */
export function spanAt(pcg: Pcg, point: Point): Span | undefined {
  const own = pcg.body.locals[0].span;
  let found: Span | undefined;
  walk(pcg, [point], "previous", (at) => {
    const { span } = instructionAt(pcg.body, at);
    if (span?.file === own?.file) found ??= span;
    return found ? "stop" : "go";
  });
  return found;
}

/** One step for each line among the points. */
export function stepsAt(pcg: Pcg, points: readonly Point[], kind: Step["kind"], message: string): Step[] {
  const byLine = new Map(points.map((point) => spanAt(pcg, point)).map((span) => [span?.line ?? 0, span]));
  return [...byLine].sort(([a], [b]) => a - b).map(([, span]) => ({ kind, message, span }));
}

export function branchSteps(pcg: Pcg, choices: readonly BranchChoice[]): Step[] {
  const { body, facts } = pcg;
  return choices.flatMap(({ from, to }): Step[] => {
    const { terminator } = body.blocks[from];
    if (terminator.kind !== "switchInt") return [];
    const { operand, successors } = terminator;
    const isBool = operand.kind !== "constant" && facts.places.of(operand.place).ty.text === "bool";
    const isZero = successors.some(({ label, block }) => block === to && label === "0");
    const arm = firstLine(pcg, to, terminator.span);
    const message = isBool
      ? `only when this is ${!isZero}`
      : `only when this takes the branch${arm ? ` on line ${arm}` : ` to bb${to}`}`;
    return [{ kind: "branch", message, span: spanAt(pcg, endOf(body.blocks[from])) }];
  });
}

function firstLine({ body, facts }: Pcg, start: BlockId, test: Span | undefined): number | undefined {
  for (
    let [block, left] = [start, 4];
    block !== undefined && left > 0;
    [block, left] = [facts.cfg.successors[block][0], left - 1]
  ) {
    const { statements, terminator } = body.blocks[block];
    const span = [...statements, terminator]
      .map((it) => it.span)
      .find((it) => it?.file === test?.file && it?.column !== test?.column);
    if (span) return span.line;
  }
  return undefined;
}

/** The last branch that a block lies in. */
export function enclosingChoice({ body, facts }: Pcg, block: BlockId): BranchChoice[] {
  for (let to = block; facts.cfg.predecessors[to].length > 0; ) {
    const open = facts.cfg.predecessors[to].filter((it) =>
      body.blocks[it].terminator.successors.some((s) => s.block === to && s.label !== "imaginary"),
    );
    if (open.length !== 1) break;
    if (body.blocks[open[0]].terminator.kind === "switchInt") return [{ from: open[0], to }];
    to = open[0];
  }
  return [];
}
