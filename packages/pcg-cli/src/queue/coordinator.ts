// Puts one job for each crate on the queue, and collects the outcomes. A job's id follows from its data,
// so a coordinator that starts again finds its earlier jobs instead of adding new ones.
import { createHash, randomUUID } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Batch, Outcome } from "../batch/outcome.js";
import { messageOf, UsageError } from "../errors.js";
import type { Flags, Invocation } from "../options.js";
import { Progress } from "../output/progress.js";
import { connectionTo, type JobData, jobData, ownRequirements, QUEUE, sharedFlags } from "./job.js";

const KEEP = { age: 7 * 24 * 3600 };

export async function coordinate<R>(
  { command, isFinal }: Batch<R>,
  targets: readonly string[],
  flags: Flags,
  { rustcArgs, signal }: Invocation,
): Promise<Outcome<R>[]> {
  if (rustcArgs.length > 0) throw new UsageError("arguments for rustc cannot go on a queue");
  const common = {
    command,
    flags: sharedFlags.parse(flags),
    ...(await ownRequirements()),
  };
  const run = flags.cache ? "" : randomUUID();
  const jobs = targets.map((target) => {
    const { data } = jobData.safeParse({ ...common, target });
    if (!data) throw new UsageError(`only registry crates (name@version) can go on a queue, not ${target}`);
    return {
      data,
      id: `job-${createHash("sha256")
        .update(run + JSON.stringify(data))
        .digest("hex")}`,
    };
  });
  let problem: unknown;
  const retryStrategy = (attempt: number): number | null => (attempt > 5 ? null : 200 * attempt);
  const queue = new Queue<JobData, Outcome<R> | null>(QUEUE, {
    connection: { ...connectionTo(flags.queue as string), retryStrategy },
  });
  queue.on("error", (error) => {
    problem ??= error;
  });
  const progress = new Progress(targets.length);
  progress.doing("waiting for workers");
  const outcomes = new Map<string, Outcome<R> | null>();
  try {
    // What an earlier run could not fetch, build or finish may go better now.
    for (const { id } of jobs) {
      const earlier = await queue.getJob(id);
      if (earlier?.finishedOn === undefined) continue;
      const outcome = earlier.returnvalue;
      const stands = outcome ? outcome.kind === "done" && isFinal(outcome.result) : !earlier.failedReason;
      if (!stands) await queue.remove(id);
    }
    await queue.addBulk(
      jobs.map(({ data, id }) => ({
        name: command,
        data,
        opts: { jobId: id, removeOnComplete: KEEP, removeOnFail: KEEP },
      })),
    );
    process.stderr.write(`Waiting for workers with ${common.compiler}.\n`);
    while (outcomes.size < jobs.length) {
      for (const {
        id,
        data: { target },
      } of jobs.filter((it) => !outcomes.has(it.id))) {
        const job = await queue.getJob(id);
        if (!job) throw new Error(`the job for ${target} has gone from the queue`);
        if (job.finishedOn === undefined) continue;
        outcomes.set(
          id,
          job.failedReason && !job.returnvalue
            ? { target, kind: "abandoned", reason: job.failedReason }
            : job.returnvalue,
        );
        progress.finished(target);
      }
      if (outcomes.size < jobs.length) await setTimeout(300 + jobs.length, undefined, { signal });
    }
  } catch (error) {
    throw problem ? new UsageError(`cannot use the queue: ${messageOf(problem) || messageOf(error)}`) : error;
  } finally {
    progress.stop();
    await queue.close();
  }
  const found = jobs.flatMap(({ id }) => outcomes.get(id) ?? []);
  if (found.length === 0) throw new UsageError(`no function is called \`${flags.function}\``);
  return found;
}
