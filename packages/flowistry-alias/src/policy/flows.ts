import { resolve } from "node:path";
import type { AnalyseOptions } from "@pcg/pcg-core";
import { definitionsOf, type Limits, SourceMap, type Span, type Ty } from "@pcg/rust-mir";
import { type Crate, readSource } from "@pcg/rust-mir/toolchain";
import type { Approximation } from "../lower/operation.js";
import { namesOfItem } from "../lower/roles.js";
import type { Models } from "../models/model.js";
import { modelTable } from "../models/std.js";
import type { Item } from "../program/items.js";
import { Program } from "../program/program.js";
import { partsOf } from "../program/scope.js";
import { normalPath } from "../program/type.js";
import { Instances } from "../solve/instances.js";
import { PathPolicy, type Paths } from "./names.js";
import { type Stop, searchFlows } from "./search.js";
import { solveWorld } from "./world.js";

export interface FlowQuery extends Paths {
  /** Leave out control dependence, as in `if secret { sink(1) }`. */
  readonly explicitOnly?: boolean;
  /** Models of functions and types, beside the built-in ones. */
  readonly models?: readonly Models[];
  readonly borrowChecker?: AnalyseOptions["borrowChecker"];
  readonly limits?: Partial<Limits>;
}

/** An expression in the user's source. `file` is absolute. */
export interface FlowStep extends Span {
  readonly function: string;
}

export interface Flow {
  /** The two calls, each with the path of the function that it calls. */
  readonly source: FlowStep & { readonly callee: string };
  readonly sink: FlowStep & { readonly callee: string };
  /** A shortest way, from the one call to the other. A callee that only passes the value back is one step. */
  readonly path: readonly FlowStep[];
}

export interface FlowReport {
  readonly flows: readonly Flow[];
  /** Where a source's value met code that was judged by less than its body, and each body that could not be read. */
  readonly approximated: readonly (FlowStep & Approximation)[];
}

/**
 * Finds each call of a sink that may get, as an argument, something that a call of a source gave.
 * Throws `PolicyError` if a path matches no function, and `ModelError` for a model that cannot be used.
 *
 * @example
 * const { flows } = await findFlows(await dump("."), { sources: ["env::var"], sinks: ["Command::new"] });
 */
export async function findFlows(crates: readonly Crate[], query: FlowQuery): Promise<FlowReport> {
  const { explicitOnly, limits, borrowChecker } = query;
  const policy = new PathPolicy(query);
  const program = new Program(crates, { models: modelTable(query.models), policy, explicitOnly, limits });
  prefetchForeignTypes(program);
  const world = solveWorld(new Instances(program, { borrowChecker, seconds: limits?.seconds }));
  for (const item of program.items.all) policy.rolesOf(namesOfItem(program, item));
  policy.requireMatches();
  const { paths, reached } = searchFlows(world);
  const steps = new Steps(program);
  const flows = new Map<string, Flow>();
  for (const stops of paths) {
    const all = (await Promise.all(stops.map((stop) => steps.of(stop)))).filter((step) => step !== undefined);
    const [source, sink] = [all[0], all[all.length - 1]];
    // A function that is handed on as a value by a function without callers is called at no position.
    if (!source || !sink) continue;
    const [first, last] = [stops[0], stops[stops.length - 1]].map(({ node }) => node.operation?.called ?? "");
    const flow = {
      source: { ...source, callee: first },
      sink: { ...sink, callee: last },
      path: condensed(all),
    };
    const key = `${keyOf(source)} ${keyOf(sink)}`;
    if (flow.path.length < (flows.get(key)?.path.length ?? Number.POSITIVE_INFINITY)) flows.set(key, flow);
  }
  const approximated = new Map<string, FlowStep & Approximation>();
  for (const stop of reached) {
    const approximation = stop.node.operation?.approximation;
    const step = approximation && (await steps.of(stop));
    if (step) approximated.set(`${keyOf(step)} ${approximation.callee}`, { ...step, ...approximation });
  }
  for (const item of program.items.failures.keys())
    approximated.set(`${item.crate} ${item.entry.id}`, {
      ...steps.ofItem(item),
      reason: "unreadable",
      callee: item.path,
    });
  return {
    flows: [...flows.values()].sort(
      (a, b) => compareSteps(a.sink, b.sink) || compareSteps(a.source, b.source),
    ),
    approximated: [...approximated.values()].sort(compareSteps),
  };
}

/** One run of rustc then tells which of all the other crates' types hold cells. */
function prefetchForeignTypes({ items, settings }: Program): void {
  items.crates.forEach((_, crate) => {
    const bodies = items.all.flatMap((item) => (item.crate === crate && items.body(item)) || []);
    const wanted = new Map<string, Ty>();
    const visit = (ty: Ty): void => {
      if (
        ty.kind === "named" &&
        ty.path.name.includes("::") &&
        !settings.models.ofType(normalPath(ty.path.name))
      )
        wanted.set(ty.path.name, ty);
      partsOf(ty).forEach(visit);
    };
    for (const { locals } of bodies) for (const { ty } of locals) visit(ty);
    if (wanted.size > 0) definitionsOf(bodies[0]).prefetch(wanted.values());
  });
}

class Steps {
  private readonly maps = new Map<Item, Promise<SourceMap>>();

  constructor(private readonly program: Program) {}

  async of({ instance, node }: Stop): Promise<FlowStep | undefined> {
    if (!instance || !node.operation) return undefined;
    const { item, scope } = instance;
    const { items } = this.program;
    const crate = items.crates[item.crate];
    const read = async (): Promise<SourceMap> => {
      // A macro can make a closure, so the file is that of the function around it.
      const around = items.withId(item.crate, item.entry.id.replace(/(?:-\{closure#\d+\})+$/, "")) ?? item;
      const file = around.entry.span?.file;
      return new SourceMap(scope.body, file === undefined ? undefined : await readSource(crate, file));
    };
    if (!this.maps.has(item)) this.maps.set(item, read());
    const map = (await this.maps.get(item)) as SourceMap;
    const span = map.spanAt(node.operation.point);
    return span ? { function: map.name, ...span, file: resolve(crate.root, span.file) } : this.ofItem(item);
  }

  ofItem({ crate, entry }: Item): FlowStep {
    const { file = "", line = 1, column = 1 } = entry.span ?? {};
    const path = resolve(this.program.items.crates[crate].root, file);
    return { function: entry.name, file: path, line, column, endLine: line, endColumn: column };
  }
}

/** Of the steps on one line, the temporaries between say nothing. The two calls always stay. */
function condensed(steps: readonly FlowStep[]): FlowStep[] {
  const isSameLine = (a: FlowStep, b: FlowStep | undefined): boolean =>
    a.file === b?.file && a.line === b.line && a.function === b.function;
  const last = steps.length - 1;
  const kept: FlowStep[] = [steps[0]];
  for (let i = 1; i < last; i++)
    if (!isSameLine(steps[i], steps[i + 1]) && !isSameLine(steps[i], kept.at(-1))) kept.push(steps[i]);
  return [...kept, steps[last]];
}

function keyOf({ file, line, column, endLine, endColumn }: FlowStep): string {
  return `${file}:${line}:${column}-${endLine}:${endColumn}`;
}

function compareSteps(a: FlowStep, b: FlowStep): number {
  return a.file < b.file
    ? -1
    : a.file > b.file
      ? 1
      : a.line - b.line || a.column - b.column || a.endLine - b.endLine || a.endColumn - b.endColumn;
}
