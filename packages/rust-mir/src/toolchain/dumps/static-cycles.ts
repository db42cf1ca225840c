// rustc 1.85 ends a dump with the values of the statics that the body mentions. Where statics refer to each other, as
// those of `tracing::debug!` do, that is a cycle, and rustc gives up on a crate that a plain check accepts:
//
//     static A: Node = Node(&B);
//     static B: Node = Node(&A);
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { Finished } from "../programs/run.js";
import { ENDINGS, idsIn, kindOf, stemOf } from "./dump-files.js";

const CYCLE = /"code":"E0391".*eval_static_initializer/;
const UNFINISHED_ALLOCATION = /(?<=\n)alloc\d+$/;

/**
 * Compiles again while such a cycle cuts short the dumps of further statics. Those are whole but for their last line, so
 * they are set aside, and rustc is kept from writing them again by a directory with their name.
 */
export async function despiteStaticCycles(
  folder: string,
  crate: string,
  compile: () => Promise<Finished>,
): Promise<Finished> {
  const aside = new Map<string, string>();
  let finished = await compile();
  while (!finished.ok && CYCLE.test(finished.stderr)) {
    const before = aside.size;
    for (const id of idsIn(folder, crate, ENDINGS.mir)) {
      const path = stemOf(folder, crate, id) + ENDINGS.mir;
      const dump = readFileSync(path);
      if (kindOf(id, dump) !== "constant" || !UNFINISHED_ALLOCATION.test(dump.toString())) continue;
      aside.set(path, dump.toString().replace(UNFINISHED_ALLOCATION, ""));
      rmSync(path);
      mkdirSync(path);
    }
    if (aside.size === before) break;
    finished = await compile();
  }
  for (const [path, dump] of aside) {
    rmSync(path, { recursive: true });
    writeFileSync(path, dump);
  }
  return finished;
}
