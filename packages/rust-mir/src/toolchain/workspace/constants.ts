// The borrow checker's dump names `K` and `f::promoted[0]`, but gives no values. One more run of rustc does.
import { join } from "node:path";
import type { Body, Constant } from "../../model/body.js";
import { type ConstantValue, ConstantValues } from "../../parse/constant-values.js";
import { readEntry, writeEntry } from "../cache/entries.js";
import type { Crate } from "../dumps/crate.js";
import { withoutOutputs } from "../dumps/settings.js";
import { run } from "../programs/run.js";

export type { ConstantValue };

/** The value of a named or promoted constant in one of the crate's bodies, where it is known. */
export type Constants = (body: Body, constant: Constant) => ConstantValue | undefined;

const FLAGS = ["-Zunpretty=mir", "-Zmir-opt-level=0", "-Zverbose-internals", "-Ztrim-diagnostic-paths=no"];

/** Knows no values for a crate with errors, nor those that take a call or a branch, or that another crate defines. */
export async function readConstants(crate: Crate, signal?: AbortSignal): Promise<Constants> {
  const { folder, compilation, failure, settings } = crate.unit;
  const kept = join(folder, "constants");
  let mir = failure ? "" : readEntry<string>(kept);
  if (mir === undefined) {
    const { program, args, cwd, env } = compilation;
    const flags = [...withoutOutputs(args), ...settings.checkerFlags, ...FLAGS];
    const { stdout } = await run(program, flags, { cwd, env, signal });
    // After an edit they would be another program's constants.
    if (!crate.isCurrent()) return () => undefined;
    mir = (stdout.match(/^(?:const|static) .*(?:;$|\{\n[\s\S]*?\n\})/gm) ?? []).join("\n");
    writeEntry(kept, mir);
  }
  const values = new ConstantValues(mir, (path) => crate.layouts.has(path));
  return ({ id, typeScope }, { text }) => {
    const promoted = /::promoted\[\d+\]$/.exec(text)?.[0];
    if (promoted) return values.at(`${crate.printedPath(id)}${promoted}`);
    const impl = typeScope?.impl;
    const known = values.named(text);
    if (known !== undefined || !impl || impl.trait !== undefined || !text.includes("::")) return known;
    const header = /^.*<impl at .*?>/.exec(crate.printedPath(id) ?? "")?.[0];
    return header ? values.named(text, { header, type: impl.self }) : undefined;
  };
}
