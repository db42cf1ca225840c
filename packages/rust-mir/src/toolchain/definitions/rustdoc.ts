import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Compilation } from "../programs/compilation.js";
import { run } from "../programs/run.js";
import { toolBeside } from "../programs/tools.js";
import type { Rustdoc } from "./rustdoc-json.js";

/** The crate's definitions, or why there are none. */
export async function document(
  compilation: Compilation,
  folder: string,
  signal?: AbortSignal,
): Promise<Rustdoc | string> {
  const output = join(folder, "doc");
  const args = [
    compilation.source,
    "-Zunstable-options",
    "--output-format=json",
    "-o",
    output,
    "--cap-lints=allow",
  ];
  args.push("--document-private-items", "--document-hidden-items");
  const shared = /^(?:--(?:crate-name|crate-type|edition|cfg|extern|target|sysroot)(=|$)|-L(.|$))/;
  compilation.args.forEach((arg, i, all) => {
    const found = shared.exec(arg);
    if (found) args.push(...(found[1] || found[2] ? [arg] : [arg, all[i + 1]]));
    if (arg === "--test") args.push("--cfg=test");
  });
  const rustdoc = toolBeside(compilation.rustc, "rustdoc");
  const { ok, stderr } = await run(rustdoc, args, {
    cwd: compilation.cwd,
    env: compilation.env,
    signal,
  }).catch((error: Error) => ({
    ok: false,
    stderr: error.message,
  }));
  if (!ok) return /^error.*/m.exec(stderr)?.[0] ?? stderr.trim();
  const doc = JSON.parse(readFileSync(join(output, readdirSync(output)[0]), "utf8")) as Rustdoc;
  rmSync(output, { recursive: true });
  return doc;
}

export function* functionPaths(doc: Rustdoc): Generator<string[]> {
  for (const item of Object.values(doc.index)) {
    if (item?.crate_id !== 0) continue;
    const own = doc.paths[item.id]?.path.slice(1);
    if (item.inner.function?.has_body && own) yield own;
    const { impl, trait } = item.inner;
    const module = doc.paths[impl?.for.resolved_path?.id ?? -1]?.path.slice(1, -1) ?? [];
    for (const id of (impl ?? trait)?.items ?? []) {
      const method = doc.index[id];
      if (method?.crate_id !== 0 || !method.name || !method.inner.function?.has_body) continue;
      yield [...(own ?? [...module, "{impl#0}"]), method.name];
    }
  }
}
