// Writes one copy of a skeleton, with mutants on lines of their own.
import { endOf, type Point } from "@pcg/rust-mir";
import { movedParts } from "../judge/batching.js";
import type { Mutant } from "../mutant.js";
import type { Skeleton, Step } from "./skeleton.js";

export interface Line {
  readonly text: string;
  /** The mutant whose access this is. */
  readonly mutant?: Mutant;
  /** The line tidies up after a mutant, so an error on it says nothing new. */
  readonly isAftermath?: boolean;
}

/** `deadEnds` are the mutants whose branch does not lead back into the body. */
export function render(
  skeleton: Skeleton,
  name: string,
  mutants: readonly Mutant[],
  deadEnds: ReadonlySet<Mutant>,
): Line[] {
  const { body, cfg } = skeleton.facts;
  const byPoint = new Map<Point, Mutant[]>();
  for (const mutant of mutants) byPoint.set(mutant.point, [...(byPoint.get(mutant.point) ?? []), mutant]);
  const writer = new Writer();
  writer.steps(skeleton.entry);
  writer.end("Goto(bb0)");
  for (const id of cfg.order) {
    const block = body.blocks[id];
    writer.begin(`bb${id}`);
    for (let point = block.start; point <= endOf(block); point++) {
      if (byPoint.has(point)) insert(skeleton, writer, byPoint.get(point) ?? [], deadEnds);
      writer.steps(skeleton.steps[point]);
    }
    const result = skeleton.results.get(endOf(block)) ?? [];
    const exits = skeleton
      .exits(id)
      .map(({ to, withResult }) => ({ to, via: withResult && result.length > 0 && writer.fresh() }));
    writer.end(branch(exits.map(({ to, via }) => via || `bb${to}`)));
    for (const { to, via } of exits) {
      if (!via) continue;
      writer.begin(via);
      writer.steps(result);
      writer.end(`Goto(bb${to})`);
    }
  }
  const code = writer.lines.map(({ text }) => text).join(" ");
  const used = new Set(code.match(/\b[tg_]\d+\b|\b[ki]\b/g));
  const variables = [...skeleton.variables].flatMap(([variable, type]) =>
    used.has(variable) ? [`let ${variable}: ${type};`] : [],
  );
  return [
    { text: `#[custom_mir(dialect = "analysis")] fn ${name}() {{` },
    { text: writer.blocks.map((block) => `let ${block} = Normal;`).join(" ") },
    { text: `{ let RET: (); ${variables.join(" ")} {{` },
    ...writer.lines,
    { text: "RET }}} }}" },
  ];
}

function insert(
  skeleton: Skeleton,
  writer: Writer,
  mutants: readonly Mutant[],
  deadEnds: ReadonlySet<Mutant>,
): void {
  const { types } = skeleton;
  const aside: Mutant[] = [];
  for (const mutant of mutants) {
    const { access, blocker } = mutant;
    if (access === "write" || access === "move" || deadEnds.has(mutant)) aside.push(mutant);
    else {
      // A borrow that nothing uses changes nothing, so it needs no branch.
      writer.statement(accessText(skeleton, mutant), { mutant });
      if (blocker) writer.statement(`k = ${types.place(blocker)}.0`);
    }
  }
  if (aside.length === 0) return;
  const branches = aside.map(() => writer.fresh());
  const rest = writer.fresh();
  writer.end(branch([...branches, rest]));
  aside.forEach((mutant, i) => {
    const { access, place } = mutant;
    writer.begin(branches[i]);
    writer.statement(accessText(skeleton, mutant), { mutant });
    if (access === "move") writer.statement(`${types.place(place)} = Any::V`, { isAftermath: true });
    // A new value would keep the lifetimes of a destructor live where the body has none.
    const refills = access === "write" && types.hasGuard(place.local) && !place.parent;
    for (const moved of refills ? movedParts(skeleton.facts, mutant.point, place) : [])
      writer.statement(skeleton.take({ place: moved, by: "move" }, true).step.text, { isAftermath: true });
    writer.end(deadEnds.has(mutant) ? "Unreachable()" : `Goto(${rest})`);
  });
  writer.begin(rest);
}

function accessText(skeleton: Skeleton, { access, place }: Mutant): string {
  if (access === "write") return `${skeleton.types.place(place)} = Any::V`;
  return skeleton.take(
    { place, by: ({ read: "&", borrowMutably: "&mut", move: "move" } as const)[access] },
    true,
  ).step.text;
}

function branch(targets: readonly string[]): string {
  if (targets.length < 2) return targets.length === 0 ? "Unreachable()" : `Goto(${targets[0]})`;
  const arms = targets.map((target, i) => `${i === targets.length - 1 ? "_" : i} => ${target}`);
  return `match 0u32 { ${arms.join(", ")} }`;
}

/** Custom MIR pairs the declared block names with the blocks in order. The first block has no name. */
class Writer {
  readonly lines: Line[] = [{ text: "{" }];
  readonly blocks: string[] = [];
  private count = 0;

  fresh(): string {
    return `b${this.count++}`;
  }

  begin(block: string): void {
    this.blocks.push(block);
    this.lines.push({ text: `{ /* ${block} */` });
  }

  statement(text: string, role: Omit<Line, "text"> = {}): void {
    this.lines.push({ text: `${text};${role.mutant ? ` // ${role.mutant.mutator}` : ""}`, ...role });
  }

  end(terminator: string): void {
    this.lines.push({ text: `${terminator} };` });
  }

  steps(steps: readonly Step[]): void {
    for (const { text, returns } of steps) {
      if (!returns) this.statement(text);
      else {
        const next = this.fresh();
        this.end(text.replace("#", next));
        this.begin(next);
      }
    }
  }
}
