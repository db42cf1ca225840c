// Runs one command over many targets. The next target builds while the last is being worked on.

import { setImmediate } from "node:timers/promises";
import {
  BuildError,
  type Crate,
  DamagedCacheError,
  dump,
  parseTarget,
  ToolchainError,
} from "@pcg/rust-mir/toolchain";
import { messageOf, UsageError } from "../errors.js";
import { selectBodies, UnknownFunctionError } from "../functions.js";
import { describeError } from "../load.js";
import { dumpOptions, type Flags, type Invocation } from "../options.js";
import { Progress } from "../output/progress.js";
import { KeptResults } from "./kept-results.js";
import type { Batch, Done, Outcome, Work } from "./outcome.js";
import { Pool } from "./pool.js";
import { targetsOf } from "./targets.js";

export type { Batch, Outcome, Work };

/** How often a target is dumped again when its dumps turn out damaged or replaced. */
const RETRIES = 2;
const LIST_TIMEOUT_SECONDS = 1800;

export async function runBatch<R>(
  given: readonly string[],
  flags: Flags,
  invocation: Invocation,
  batch: Batch<R>,
): Promise<Outcome<R>[]> {
  const targets = targetsOf(given, flags.list);
  for (const target of given) parseTarget(target);
  if (flags.queue === undefined)
    return runLocally(targets, targets.length > 1 || flags.list !== undefined, flags, invocation, batch);
  return (await import("../queue/coordinator.js")).coordinate(batch, targets, flags, invocation);
}

/** With `several`, a crash costs only its target, and a registry crate's dumps go once it is done. */
export async function runLocally<R>(
  targets: readonly string[],
  several: boolean,
  flags: Flags,
  invocation: Invocation,
  batch: Batch<R>,
): Promise<Outcome<R>[]> {
  const progress = new Progress(targets.length);
  const pool = new Pool(flags.jobs, progress);
  const kept = new KeptResults<Done<R>>(batch.cacheKey, flags, invocation);
  const seconds = flags.timeout ?? (several ? LIST_TIMEOUT_SECONDS : undefined);
  const unknown: UnknownFunctionError[] = [];

  const handle = async (
    target: string,
    built: () => void,
    retries = RETRIES,
  ): Promise<Outcome<R> | undefined> => {
    const timer = seconds === undefined ? undefined : AbortSignal.timeout(Math.ceil(seconds * 1000));
    const signal = timer ? AbortSignal.any([invocation.signal, timer]) : invocation.signal;
    let crates: Crate[] | undefined;
    try {
      const isFixed = parseTarget(target).kind === "registry";
      const fixedKey = isFixed ? kept.keyOfRegistryCrate(target) : undefined;
      // It is found while the crate builds, and a failure surfaces where it is awaited.
      fixedKey?.catch(() => undefined);
      let done = fixedKey && flags.cache ? kept.get(await fixedKey) : undefined;
      if (done) return { target, ...done };
      progress.building(target);
      // With several targets the cores are busy anyway.
      const early = several || flags.function !== undefined || flags.jobs < 2 ? undefined : batch.early;
      if (early) pool.prepare();
      crates = await dump(target, {
        ...dumpOptions(flags, { ...invocation, signal }),
        cache: flags.cache && retries === RETRIES,
        onProgress: (it) => progress.doing(it),
        onEarlyBodies:
          early &&
          ((crate, entries) =>
            early(
              entries.map((entry) => ({ crate, entry })),
              pool,
              signal,
            )),
      });
      built();
      for (const warning of crates.flatMap((it) => it.warnings)) progress.warn(warning);
      const key = fixedKey ? await fixedKey : kept.keyOfDumps(crates);
      done = kept.get(key);
      if (!done) {
        const working = batch.work({
          target,
          bodies: selectBodies(crates, flags.function),
          pool,
          signal,
          onProgress: (it) => progress.doing(it),
        });
        const [result] = await Promise.all([working, setImmediate().then(() => kept.prepare())]);
        done = {
          kind: "done",
          result,
          skipped: flags.function === undefined ? crates.flatMap((it) => it.skipped).length : 0,
          errors: [...new Set(crates.flatMap((it) => it.errors.map(describeError)))],
        };
        // Work that was stopped may have taken that for a failure of its own.
        signal.throwIfAborted();
        if (batch.isFinal(done.result)) kept.set(key, done, crates);
      }
      if (isFixed && several) for (const crate of crates) crate.discard();
      return { target, ...done };
    } catch (error) {
      invocation.signal.throwIfAborted();
      if (error instanceof DamagedCacheError && retries > 0) return await handle(target, built, retries - 1);
      if (error instanceof UnknownFunctionError) return void unknown.push(error);
      if (error instanceof BuildError) {
        return { target, kind: "unbuildable", reason: error.message, diagnostics: error.diagnostics };
      }
      if (timer?.aborted) {
        return {
          target,
          kind: "abandoned",
          reason: `timed out after ${seconds} s: raise the limit with --timeout`,
        };
      }
      if (!several || error instanceof UsageError) throw error;
      const reason = messageOf(error);
      if (error instanceof ToolchainError && !crates)
        return { target, kind: "unbuildable", reason, diagnostics: "" };
      return { target, kind: "abandoned", reason };
    } finally {
      built();
      if (retries === RETRIES) progress.finished(target);
    }
  };

  const running: Promise<Outcome<R> | undefined>[] = [];
  try {
    for (const target of targets) {
      await running.at(flags.jobs > 1 ? -2 : -1);
      await new Promise<void>((built) => {
        const outcome = handle(target, built);
        // The failure surfaces where the outcome is awaited.
        outcome.catch(built);
        running.push(outcome);
      });
    }
    const outcomes = (await Promise.all(running)).filter((it) => it !== undefined);
    if (unknown.length > 0 && !outcomes.some((it) => it.kind === "done")) throw unknown[0];
    return outcomes;
  } finally {
    await Promise.allSettled(running);
    progress.stop();
    await Promise.all([pool.close(), batch.close?.()]);
  }
}
