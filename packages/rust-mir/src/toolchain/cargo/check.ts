// Runs `cargo check` in a target folder of pcg's own, with a wrapper that dumps the selected crates.
import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { cacheFolder, digest } from "../cache/entries.js";
import { withLock } from "../cache/lock.js";
import { earlyBodiesTo, settingsOf, toleranceOf } from "../dumps/request.js";
import { ATTEMPTS, CACHE_FORMAT } from "../dumps/settings.js";
import type { Unit } from "../dumps/unit.js";
import { ToolchainError } from "../errors.js";
import { configuredProgram } from "../programs/cargo-config.js";
import { giveWay } from "../programs/priority.js";
import { type Finished, run } from "../programs/run.js";
import { cargoBeside, type Rustc } from "../programs/tools.js";
import { type LockFlags, sparingLockFile } from "./lock-file.js";
import { unitsOf } from "./outcome.js";
import type { Project } from "./project.js";
import { type Selection, selectorsOf } from "./selectors.js";
import {
  digestOfVariable,
  JournalReader,
  type Report,
  type WrapperOrders,
  wrapperVariables,
} from "./wrapping.js";

export interface Check {
  /** As the user named it. */
  readonly target: string;
  readonly project: Project;
  /** pcg's own copy of a registry crate, which is never edited. */
  readonly isCopy: boolean;
  readonly rustc: Rustc;
  readonly selection: Selection;
}

const POLL_MILLISECONDS = 30;
const CARGO_STATUS = /^ +(Checking|Compiling|Downloading|Downloaded|Updating|Blocking) (.*?)(?: \(.*\))?$/;

export async function dumpPackages(check: Check): Promise<Unit[]> {
  const { target, project, rustc, selection } = check;
  const workspace = [CACHE_FORMAT, rustc.identity, project.root];
  const own = join(cacheFolder(), "locks", digest(JSON.stringify(workspace)));
  const dumps = join(
    cacheFolder(),
    "dumps",
    digest(JSON.stringify([workspace, settingsOf(rustc, selection), selection.rustcArgs ?? []])),
  );
  return withLock(own, selection, async () => {
    mkdirSync(dumps, { recursive: true });
    // Pruning goes by the time of last use.
    utimesSync(dumps, new Date(), new Date());
    const retired = retire(dumps, selection.cache === false);
    // Thousands of files take a while to go, and cargo starts first.
    const clearing = retired.length > 0 ? setImmediate().then(() => remove(retired)) : undefined;
    const checking = async (): Promise<Unit[]> => {
      for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
        const { finished, reports } = await runCargo(check, own, dumps);
        const { units, outdated } = unitsOf({ ...check, dumps }, finished, reports);
        if (outdated.length === 0) return units;
        // Cargo trusts modification times, and knows nothing of pcg's settings. It does notice a missing output.
        for (const output of outdated) rmSync(output, { force: true });
      }
      throw new ToolchainError(`the sources of ${target} keep changing while they are compiled`);
    };
    const checked = checking();
    await Promise.allSettled([checked, clearing]);
    await clearing;
    return checked;
  });
}

/** Moves the units out of the way, where they are none even if this run is killed. Gives all that has been so moved. */
function retire(dumps: string, everything: boolean): string[] {
  return readdirSync(dumps).flatMap((name) => {
    if (name.startsWith(".")) return join(dumps, name);
    if (!everything) return [];
    const old = join(dumps, `.${randomUUID()}`);
    renameSync(join(dumps, name), old);
    return old;
  });
}

/** Node's own `rm` asks about each file first, and keeps this thread busy doing so. */
async function remove(folders: readonly string[]): Promise<void> {
  const { ok, stderr } = await run("rm", ["-rf", "--", ...folders], {
    onStart: (pid) => giveWay(pid, 5),
  });
  if (!ok) throw new ToolchainError(`cannot remove old dumps: ${stderr.trim()}`);
}

async function runCargo(
  { project, isCopy, rustc, selection }: Check,
  own: string,
  dumps: string,
): Promise<{ finished: Finished; reports: Report[] }> {
  const cargo = cargoBeside(rustc.program);
  const journal = join(own, "journal");
  writeFileSync(journal, "");
  const orders: WrapperOrders = {
    dumps,
    identity: rustc.identity,
    settings: settingsOf(rustc, selection),
    tolerance: toleranceOf(selection),
    incremental: !isCopy && selection.cache !== false,
    rustcArgs: selection.rustcArgs ?? [],
    wrappers: {
      outer: await configuredProgram("rustc-wrapper", project.folder, cargo),
      inner: await configuredProgram("rustc-workspace-wrapper", project.folder, cargo),
    },
    journal,
    reportsEarlyBodies: selection.onEarlyBodies !== undefined,
    inherited: Object.entries(process.env).map(([name, value]) => digestOfVariable(name, value)),
  };
  // Cargo tells packages apart by name, version and path within the workspace, so two checkouts must not
  // share a folder. Registry crates can: each name and version has one content.
  const output = join(
    cacheFolder(),
    "target",
    digest(JSON.stringify([CACHE_FORMAT, rustc.identity, isCopy || project.root])),
  );
  const args = [
    "check",
    "--message-format=json",
    "--color=never",
    "--target-dir",
    output,
    ...selectorsOf(selection),
  ];
  if (orders.tolerance !== "no errors") args.push("--keep-going");
  if (selection.offline) args.push("--offline");
  if (selection.jobs) args.push(`--jobs=${selection.jobs}`);
  const env = {
    ...rustc.env,
    ...wrapperVariables(orders),
    ...(isCopy && { CARGO_INCREMENTAL: "0" }),
    // Each of these would otherwise be written to the user's folders.
    CARGO_BUILD_BUILD_DIR: output,
    LLVM_PROFILE_FILE: join(output, "coverage", "%m.profraw"),
    RUSTC_ICE: "0",
  };
  const onErrorLine = (line: string): void => {
    const [, status, subject] = CARGO_STATUS.exec(line) ?? [];
    if (status)
      selection.onProgress?.(status === "Blocking" ? subject : `${status.toLowerCase()} ${subject}`);
  };
  const check = (lock: LockFlags): Promise<Finished> =>
    run(cargo, [...args, ...lock.args], {
      cwd: project.folder,
      env: { ...env, ...lock.env },
      signal: selection.signal,
      onErrorLine,
    });

  const reader = new JournalReader(journal);
  const reports: Report[] = [];
  const onEarlyBodies = earlyBodiesTo(selection, rustc);
  let failure: unknown;
  const poll = (): void => {
    try {
      for (const news of reader.next()) {
        if (news.kind === "early") onEarlyBodies?.(news.folder, news.bodies);
        else reports.push(news);
      }
    } catch (error) {
      failure ??= error;
    }
  };
  const timer = onEarlyBodies && setInterval(poll, POLL_MILLISECONDS);
  const finished = await (isCopy
    ? check({ args: [], env: {} })
    : sparingLockFile(project, cargo, own, check)
  ).finally(() => clearInterval(timer));
  if (failure) throw failure;
  return { finished, reports: [...reports, ...reader.next()] };
}
