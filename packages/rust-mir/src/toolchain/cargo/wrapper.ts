// Cargo runs this in place of rustc for the workspace's own crates.

import { spawnSync } from "node:child_process";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { digest } from "../cache/entries.js";
import { dumpUnit, unitEntry } from "../dumps/unit.js";
import { stayInProcessGroup } from "../programs/run.js";

/** Passed in `PCG_DUMP`, in a form without backslashes or line breaks. */
export interface WrapperSettings {
  readonly dumps: string;
  readonly checkerFlags: readonly string[];
  readonly rustcArgs: readonly string[];
  /** The user's own workspace wrapper, whose place this one takes. */
  readonly userWrapper: string | undefined;
}

stayInProcessGroup();
const [rustc, ...args] = process.argv.slice(2);
const encoded = process.env.PCG_DUMP ?? "";
const { dumps, checkerFlags, rustcArgs, userWrapper } = JSON.parse(
  Buffer.from(encoded, "hex").toString(),
) as WrapperSettings;
const command = userWrapper ? [userWrapper, rustc] : [rustc];

function optionValue(flag: string): string | undefined {
  return args.includes(flag) ? args[args.indexOf(flag) + 1] : undefined;
}

/** The rest of the environment is the user's, and may hold secrets: it stays out of the cache. */
function addedByCargo(): Record<string, string> {
  const inherited = new Set(process.env.PCG_INHERITED?.split(","));
  const added: Record<string, string> = {};
  for (const [name, value = ""] of Object.entries(process.env))
    if (!name.startsWith("PCG_") && !inherited.has(digest(`${name}=${value}`))) added[name] = value;
  return added;
}

async function main(): Promise<boolean> {
  const crate = optionValue("--crate-name");
  const output = optionValue("--out-dir");
  const source = args[args.findIndex((arg) => arg.startsWith("--edition")) + 1];
  const isCheck = args.includes("--emit=dep-info,metadata");
  const plainly = (): boolean =>
    spawnSync(command[0], [...command.slice(1), ...args], { stdio: "inherit" }).status === 0;
  if (!isCheck || crate === undefined || output === undefined) return plainly();
  const stem = crate + (args.find((arg) => arg.startsWith("extra-filename="))?.split("=")[1] ?? "");
  const depInfo = join(output, `${stem}.d`);
  if (process.env.CARGO_PRIMARY_PACKAGE === undefined) {
    if (!plainly()) return false;
  } else {
    const home = join(dumps, stem);
    const all = [...args, "--cap-lints=allow", ...rustcArgs];
    const result = await dumpUnit(home, {
      command,
      args: all,
      source,
      crate,
      depInfo,
      checkerFlags,
      env: addedByCargo(),
    });
    process.stderr.write(result.stderr);
    if (!result.ok) return false;
    const watched = unitEntry(home).replaceAll(" ", "\\ ");
    writeFileSync(
      depInfo,
      readFileSync(depInfo, "utf8").replace("\n", () => ` ${watched}\n`),
    );
  }
  // Other settings may select this crate, or dump it differently.
  appendFileSync(depInfo, `\n# env-dep:PCG_DUMP=${encoded}\n`);
  return true;
}

process.exitCode = await main().then(
  (ok) => (ok ? 0 : 1),
  (error: Error) => {
    process.stderr.write(`error: cannot dump the crate: ${error.message}\n`);
    return 1;
  },
);
