// rustc names a dump after its body's path, and a second body of that name writes over the first:
//
//   mod parse { fn helper() {} }   fn parse() { fn helper() {} }    both are `parse-helper`
//   impl Level { const MAX: u8 = 1 + 2;   fn max() {} }             one file, where case is ignored
//
// So rustc runs again with those files made links to a pipe, which keeps all that is written to it.

import {
  closeSync,
  constants,
  existsSync,
  mkdirSync,
  openSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { text as readAll } from "node:stream/consumers";
import type { DeclaredItem } from "../definitions/index.js";
import { ToolchainError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import { run } from "../programs/run.js";
import type { FoundBody } from "./body-entry.js";
import { describeBody, ENDINGS, pathIn, readBodyFiles, stemOf } from "./dump-files.js";
import { folded, isAnonymous, lastNameOf, rootOf, segmentsOf } from "./ids.js";
import type { Roster } from "./roster.js";
import { borrowCheckFlags, type DumpSettings, writingTo } from "./settings.js";

/** Whether the crate has two items that could each have given this body its id. */
export function isAmbiguous({ id }: FoundBody, roster: Roster): boolean {
  const items = (roster.items.get(roster.ownerOf(id) ?? "") ?? []).filter(
    (it) => isValue(it) || (it.kind === "type" && isAnonymous(rootOf(id))),
  );
  // rustc numbers the namesakes of one namespace, but not those that differ in it, or whose parents do.
  const namespaces = (item: DeclaredItem | undefined): string =>
    item ? `${namespaces(item.parent)} ${isValue(item)}` : "";
  return items.length > 1 && new Set(items.map(namespaces)).size > 1;
}

function isValue({ kind }: DeclaredItem): boolean {
  return kind === "fn" || kind === "const" || kind === "static";
}

/** The id with its names spelled as in a dump's first line. A file keeps its first name but its last content. */
function respelled(id: string, path: string): string {
  const written = segmentsOf(path);
  const segments = id.split("-").map((segment, i) => {
    const [name] = segment.split("#");
    const [other] = (written[i] ?? name).split("#");
    return folded(name) === folded(other) ? other + segment.slice(name.length) : segment;
  });
  return segments.join("-");
}

/** The bodies that one run dumped into `folder`, with those that it wrote over. */
export async function withNamesakes(
  bodies: readonly FoundBody[],
  roster: Roster,
  {
    compilation,
    settings,
    folder,
    signal,
  }: { compilation: Compilation; settings: DumpSettings; folder: string; signal?: AbortSignal },
): Promise<readonly FoundBody[]> {
  const suspects = bodies.filter((it) => isAmbiguous(it, roster) || respelled(it.id, it.path) !== it.id);
  const roots = [...new Set(suspects.map(({ id }) => folded(rootOf(id))))];
  if (roots.length === 0) return bodies;
  const groups = roots.map((root) => bodies.filter(({ id }) => folded(rootOf(id)) === root));
  const scratch = join(folder, "namesakes");
  mkdirSync(scratch);
  const pipes = groups.map((_, i) => join(scratch, `pipe-${i}`));
  const made = await run("mkfifo", pipes, { signal, isBrief: true });
  if (!made.ok)
    throw new ToolchainError(
      `cannot tell two bodies called ${suspects[0].path} apart: ${made.stderr.trim()}`,
    );
  const names = new Set<string>();
  groups.forEach((group, i) => {
    for (const id of group.flatMap((it) => [it.id, respelled(it.id, it.path)])) {
      names.add(lastNameOf(id));
      for (const ending of [ENDINGS.mir, ENDINGS.regions, ENDINGS.dataflow]) {
        const link = stemOf(scratch, compilation.crate, id) + ending;
        if (!existsSync(link)) symlinkSync(pipes[i], link);
      }
    }
  });
  const args = [...writingTo(scratch, compilation), ...borrowCheckFlags(settings, scratch, [...names])];
  const streams = await readingPipes(pipes, () =>
    run(compilation.program, args, { cwd: compilation.cwd, env: compilation.env, signal }),
  );
  rmSync(scratch, { recursive: true });
  const recovered = groups.flatMap((group, i) =>
    splitStream(streams[i], rootOf(group[0].id), join(folder, `namesake-${i}`), settings.dataflow),
  );
  const replaced = new Set(groups.flat());
  // What the second run did not write stays as it was only if it is known to be what its name says.
  const ids = new Set(recovered.map(({ id }) => id));
  const others = bodies.filter((it) => !replaced.has(it) || (!ids.has(it.id) && !suspects.includes(it)));
  return [...others, ...recovered];
}

async function readingPipes(
  pipes: readonly string[],
  write: () => Promise<{ status: number | null; stderr: string }>,
): Promise<string[]> {
  const streams = pipes.map((pipe) =>
    readAll(new Socket({ fd: openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK), writable: false })),
  );
  // A pipe ends when its last writer closes it, and rustc opens it once for each file.
  const writers = pipes.map((pipe) => openSync(pipe, constants.O_WRONLY));
  const { status, stderr } = await write().finally(() => {
    for (const writer of writers) closeSync(writer);
  });
  if (status !== 0 && status !== 1)
    throw new ToolchainError(`rustc failed on a second run: ${stderr.slice(-500)}`);
  return Promise.all(streams);
}

/** Each dump is followed by its graphs, and a function's closures come before it. */
function splitStream(stream: string, root: string, prefix: string, dataflow: boolean): FoundBody[] {
  const seen = new Map<string, number>();
  return stream
    .split(/^(?=\/\/ MIR for `)/m)
    .filter(Boolean)
    .map((files, i) => {
      const stem = `${prefix}-${i}`;
      const [mir, ...graphs] = files.split(/^(?=digraph )/m);
      writeFileSync(stem + ENDINGS.mir, mir);
      for (const graph of graphs)
        writeFileSync(
          stem + (graph.startsWith("digraph RegionInferenceContext") ? ENDINGS.regions : ENDINGS.dataflow),
          graph,
        );
      const path = pathIn(Buffer.from(mir)) ?? root;
      const own = respelled(root, path);
      const closures = segmentsOf(path).slice(root.split("-").length);
      const earlier = seen.get(own) ?? 0;
      if (closures.length === 0) seen.set(own, earlier + 1);
      const id = [earlier > 0 ? `${own}~${earlier + 1}` : own, ...closures].join("-");
      return describeBody(id, stem, readBodyFiles(stem, dataflow));
    });
}
