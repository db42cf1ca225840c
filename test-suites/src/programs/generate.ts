// Random statements seldom pass the borrow checker, so rustc is asked, and the lines that it rejects go.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { Random } from "../random.js";
import { BRANCHES, HOLES, LOOPS, PRELUDE, REFERENCES, VALUES } from "./grammar.js";

export interface ProgramOptions {
  readonly seed: number;
  readonly functions: number;
  /** More statement templates, which may use the grammar's holes. */
  readonly statements?: readonly string[];
  /** More variables, declared before the first borrow. */
  readonly declarations?: readonly string[];
  /** Items that those statements need. */
  readonly items?: string;
}

interface Line {
  text: string;
  /** What stands in its place if rustc rejects it. Absent where nothing can. */
  fallback?: string;
}

interface Diagnostic {
  readonly level: string;
  readonly rendered: string;
  readonly spans: readonly {
    line_start: number;
    is_primary: boolean;
    expansion: { span: { line_start: number } } | null;
  }[];
}

/** Writes a library of functions `f0`, `f1`, ... that rustc accepts. */
export function generateProgram(file: string, options: ProgramOptions): void {
  const random = new Random(options.seed);
  const lines: Line[] = `${PRELUDE}${options.items ?? ""}`.split("\n").map((text) => ({ text }));
  const statements = [...HOLES.statement, ...(options.statements ?? [])];
  const fill = (template: string): string =>
    template.replace(/\$(\w+)/g, (_, hole: string) => fill(random.pick(HOLES[hole])));
  const block = (depth: number, inLoop: boolean): void => {
    for (let left = depth === 0 ? 8 + random.below(12) : 1 + random.below(5); left > 0; left--) {
      const choice = depth < 3 ? random.below(10) : 9;
      if (choice < 2) {
        const isLoop = choice === 0;
        lines.push({ text: fill(random.pick(isLoop ? LOOPS : BRANCHES)), fallback: "if more() {" });
        block(depth + 1, inLoop || isLoop);
        if (!isLoop && random.below(2) === 0) {
          lines.push({ text: "} else {" });
          block(depth + 1, inLoop);
        }
        lines.push({ text: "}" });
      } else if (inLoop && random.below(12) === 0)
        lines.push({ text: `if more() { ${random.pick(["break", "continue"])}; }` });
      else lines.push({ text: fill(random.pick(statements)), fallback: "" });
    }
  };
  for (let i = 0; i < options.functions; i++) {
    const start = [
      `pub fn f${i}(arg: &mut u32) {`,
      ...VALUES,
      ...(options.declarations ?? []),
      ...REFERENCES,
    ];
    lines.push(...start.map((text) => ({ text })));
    block(0, false);
    lines.push({ text: "}" });
  }
  while (dropRejected(file, lines));
}

function dropRejected(file: string, lines: Line[]): boolean {
  writeFileSync(file, `${lines.map(({ text }) => text).join("\n")}\n`);
  const flags = ["--edition=2021", "--crate-type=lib", "--crate-name=generated", "--error-format=json"];
  const { status, stderr, error } = spawnSync(
    process.env.RUSTC || "rustc",
    [file, ...flags, `--emit=metadata=${file}.rmeta`],
    {
      encoding: "utf8",
      maxBuffer: 1 << 28,
    },
  );
  if (error) throw error;
  if (status === 0) return false;
  const rejected = new Set<Line>();
  for (const text of stderr.split("\n").filter((it) => it.startsWith("{"))) {
    const { level, spans } = JSON.parse(text) as Diagnostic;
    const blamed = [...spans]
      .sort((a, b) => +b.is_primary - +a.is_primary)
      .map((it) => lines[(it.expansion?.span ?? it).line_start - 1]);
    const line = blamed.find((it) => it?.fallback !== undefined && it.text !== it.fallback);
    // One removal often settles the other errors that involve the line.
    if (level === "error" && line && !blamed.some((it) => rejected.has(it))) rejected.add(line);
  }
  if (rejected.size === 0)
    throw new Error(`rustc rejects the fixed part of ${file}:\n${stderr.slice(0, 2000)}`);
  for (const line of rejected) line.text = line.fallback as string;
  return true;
}
