import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { toHtml } from "@pcg/pcg-viewer";
import type { Crate } from "@pcg/rust-mir/toolchain";
import { targetsOf } from "../batch/targets.js";
import { EXIT, UsageError } from "../errors.js";
import { selectBodies } from "../functions.js";
import { loadCrates } from "../load.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";

export async function view(
  given: string[],
  flags: Flags & { out: string },
  invocation: Invocation,
): Promise<number> {
  const { out, borrowChecker } = flags;
  if (existsSync(out) && !/^(?:<!doctype html>|$)/.test(readFileSync(out, "utf8"))) {
    throw new UsageError(`${out} exists and is not a page that pcg wrote: choose another --out`);
  }
  const targets = targetsOf(given, flags.list);
  const crates: Crate[] = [];
  for (const target of targets) crates.push(...(await loadCrates(target, flags, invocation)));
  const bodies = selectBodies(crates, flags.function);
  const html = await toHtml(bodies, {
    title: `pcg: ${crates.map(({ name }) => name).join(", ")}`,
    borrowChecker,
    limits: limitsOf(flags),
  });
  const draft = `${out}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, html);
    renameSync(draft, out);
  } finally {
    rmSync(draft, { force: true });
  }
  process.stdout.write(`Wrote ${out} (${bodies.length} bodies). Open it in a browser.\n`);
  return EXIT.ok;
}
