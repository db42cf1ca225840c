import { readFileSync } from "node:fs";
import {
  checkModels,
  describeApproximation,
  type Flow,
  type FlowReport,
  type FlowStep,
  findFlows,
  type Models,
  toSarif,
} from "@pcg/flowistry-alias";
import { readLines } from "@pcg/rust-mir/toolchain";
import { tuneForOneCrate } from "../batch/v8-flags.js";
import { EXIT, messageOf, UsageError } from "../errors.js";
import { loadParsedCrates } from "../load.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";
import { shortName } from "../output/file-names.js";
import { printable } from "../output/terminal.js";

export interface FlowsFlags extends Flags {
  readonly source: string[];
  readonly sink: string[];
  readonly sanitizer?: string[];
  readonly explicitOnly?: boolean;
  readonly models?: string[];
  readonly format: "text" | "json" | "sarif";
}

/** More are only counted. The JSON has them all. */
const LISTED_APPROXIMATIONS = 8;

export async function flows(
  target: string | undefined,
  flags: FlowsFlags,
  invocation: Invocation,
): Promise<number> {
  tuneForOneCrate();
  const models = flags.models?.map(readModels);
  const report = await findFlows(await loadParsedCrates(target ?? ".", flags, invocation), {
    sources: flags.source,
    sinks: flags.sink,
    sanitizers: flags.sanitizer,
    explicitOnly: flags.explicitOnly,
    models,
    borrowChecker: flags.borrowChecker,
    limits: limitsOf(flags),
  });
  const format = flags.json ? "json" : flags.format;
  const data = format === "sarif" ? toSarif(report, process.cwd()) : toJson(report);
  process.stdout.write(format === "text" ? toText(report) : `${JSON.stringify(data, undefined, 2)}\n`);
  const unreadable = [
    ...new Set(
      report.approximated.filter(({ reason }) => reason === "unreadable").map(({ callee }) => callee),
    ),
  ];
  if (unreadable.length > 0)
    process.stderr.write(
      `warning: sources and sinks are not seen in the functions that could not be read: ${unreadable.join(", ")}\n`,
    );
  if (report.flows.length > 0) return EXIT.failed;
  // Without all of the code, to have found nothing is no clean result.
  return unreadable.length > 0 ? EXIT.couldNotRun : EXIT.ok;
}

export function readModels(file: string): Models {
  try {
    return checkModels(JSON.parse(readFileSync(file, "utf8")));
  } catch (error) {
    throw new UsageError(`cannot use the models in ${file}: ${messageOf(error)}`);
  }
}

function toJson({ flows, approximated }: FlowReport): object {
  const step = <T extends FlowStep>(it: T): T => ({ ...it, file: shortName(it.file) });
  return {
    format: "pcg-flows",
    version: 1,
    flows: flows.map(({ source, sink, path }) => ({
      source: step(source),
      sink: step(sink),
      path: path.map(step),
    })),
    approximated: approximated.map(step),
  };
}

function toText({ flows, approximated }: FlowReport): string {
  const files = new Map<string, readonly string[]>();
  const lineOf = ({ file, line }: FlowStep): string => {
    if (!files.has(file)) files.set(file, readLines(file));
    return files.get(file)?.[line - 1] ?? "";
  };
  const output = flows.flatMap((flow) => [...excerpts(flow, lineOf), ""]);
  if (approximated.length > 0) {
    const places = approximated.length === 1 ? "1 place" : `${approximated.length} places`;
    output.push(
      `Flows were assumed at ${places} that a source's value reaches. A model (--models) can say what happens there.`,
    );
    const first = new Map(approximated.toReversed().map((it) => [describeApproximation(it), it]));
    const listed = approximated.filter((it) => first.get(describeApproximation(it)) === it);
    for (const it of listed.slice(0, LISTED_APPROXIMATIONS))
      output.push(`  ${shortName(it.file)}:${it.line}:${it.column}: ${printable(describeApproximation(it))}`);
    const more = approximated.length - Math.min(listed.length, LISTED_APPROXIMATIONS);
    if (more > 0) output.push(`  and ${more} more, which --format json lists`);
    output.push("");
  }
  output.push(
    flows.length === 0
      ? "No flow from a source to a sink."
      : `${flows.length} ${flows.length === 1 ? "flow" : "flows"} from a source to a sink.`,
  );
  return `${output.join("\n")}\n`;
}

function functionName(step: FlowStep): string {
  const [owner, nested] = step.function.split(/::(?=\{closure#)/);
  return `${nested ? "a closure or `async` block in " : ""}\`${owner}\``;
}

/** The path as rustc shows a diagnostic: a header for each function, and each line with its steps marked. */
function excerpts({ source, sink, path }: Flow, lineOf: (step: FlowStep) => string): string[] {
  const width = Math.max(...path.map(({ line }) => `${line}`.length));
  const gutter = (text: string): string => `${text.padStart(width + 1)} |`;
  const output = [printable(`flow from \`${source.callee}\` to \`${sink.callee}\``)];
  path.forEach((step, i) => {
    const previous = i > 0 ? path[i - 1] : undefined;
    const isElsewhere = previous?.function !== step.function || previous.file !== step.file;
    if (isElsewhere)
      output.push(
        printable(
          `${" ".repeat(width)}--> ${shortName(step.file)}:${step.line}:${step.column}, in ${functionName(step)}`,
        ),
      );
    const characters = [...lineOf(step)];
    if (isElsewhere || previous.line !== step.line)
      output.push(`${gutter(`${step.line}`)} ${printable(characters.join(""))}`);
    const columns = (from: number, to: number): number =>
      [...printable(characters.slice(from, to).join(""))].length;
    const length = columns(
      step.column - 1,
      step.endLine === step.line ? step.endColumn - 1 : characters.length,
    );
    const label = i === 0 ? " source" : i === path.length - 1 ? " sink" : "";
    output.push(
      `${gutter("")} ${" ".repeat(columns(0, step.column - 1))}${(label ? "^" : "-").repeat(Math.max(1, length))}${label}`,
    );
  });
  return output;
}
