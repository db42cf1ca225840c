// rustc does not check the borrows of a body with a type error, and so writes no dump of it. But an
// earlier pass gives such a body a stand-in, whose dump tells its id and where it starts:
//
//   fn unfinished() -> u32 { let mut _0: u32; bb0: { unreachable; } }
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Span } from "../../model/body.js";
import { ToolchainError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import { run } from "../programs/run.js";
import { encloses, parseSyntax, readLines, type SyntaxNode } from "../syntax.js";
import type { FoundBody } from "./body-entry.js";
import { idsIn, kindOf, pathIn, stemOf } from "./dump-files.js";
import { extentOf, spanOf } from "./extent.js";
import { type DumpSettings, dumpFlags, writingTo } from "./settings.js";

const ENDING = ".built.after.mir";
const STAND_IN = /\n {4}bb0: \{\n {8}unreachable;.*\n {4}\}\n\}\n/;
const ITEMS = ["function_item", "const_item", "static_item"];

export interface BuiltBody extends FoundBody {
  readonly isStandIn: boolean;
}

export interface Survey {
  readonly compilation: Compilation;
  readonly settings: DumpSettings;
  readonly folder: string;
  /** With rustc's incremental state it builds only what changed. Otherwise `names` says what to look for. */
  readonly state: string | undefined;
  readonly names: readonly string[] | undefined;
  readonly signal?: AbortSignal;
}

/** The bodies that rustc builds, other than those with the ids in `checked`. */
export async function builtBodies(
  { compilation, settings, folder, state, names, signal }: Survey,
  checked: ReadonlySet<string>,
): Promise<BuiltBody[]> {
  if (names?.length === 0) return [];
  const { program, cwd, env, crate } = compilation;
  const scratch = join(folder, "built");
  mkdirSync(scratch);
  const args = [
    ...writingTo(scratch, compilation),
    ...dumpFlags(settings, scratch, ["built"], names),
    "-Zmir-include-spans=on",
  ];
  if (state !== undefined) args.push(`-Cincremental=${state}`);
  const { status, stderr } = await run(program, args, { cwd, env, signal });
  if (status !== 0 && status !== 1)
    throw new ToolchainError(`rustc failed on a second run: ${stderr.slice(-500)}`);
  const trees = new Map<string, SyntaxNode>();
  const bodies: BuiltBody[] = [];
  for (const id of idsIn(scratch, crate, ENDING).filter((it) => !checked.has(it))) {
    const mir = readFileSync(stemOf(scratch, crate, id) + ENDING);
    const isStandIn = STAND_IN.test(mir.toString());
    const kind = kindOf(id, mir);
    let span = extentOf(id, mir);
    const file = resolve(cwd, span?.file ?? "");
    if (span && isStandIn && !id.endsWith("}") && existsSync(file)) {
      if (!trees.has(file)) trees.set(file, await parseSyntax(readLines(file)));
      span = wholeItem(trees.get(file) as SyntaxNode, headOf(mir) ?? span);
    }
    bodies.push({ id, path: pathIn(mir) ?? id, kind, bytes: undefined, span, unchecked: true, isStandIn });
  }
  rmSync(scratch, { recursive: true });
  return bodies;
}

function headOf(mir: Buffer): Span | undefined {
  const found = /unreachable;.* at (.*):(\d+):(\d+): (\d+):(\d+)\n/.exec(mir.toString());
  return found ? spanOf(found) : undefined;
}

/** A stand-in has only the span of its signature. An item that a macro writes has to do with that. */
function wholeItem(root: SyntaxNode, head: Span): Span {
  const range = { start: head, end: { line: head.endLine, column: head.endColumn } };
  let span = head;
  for (
    let node: SyntaxNode | undefined = root;
    node;
    node = node.children.find((it) => encloses(it, range))
  ) {
    const startsHere = node.start.line === head.line && node.start.column === head.column;
    if (startsHere && ITEMS.includes(node.type))
      span = { ...head, endLine: node.end.line, endColumn: node.end.column };
  }
  return span;
}
