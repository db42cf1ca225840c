import { analyse, type Pcg } from "@pcg/pcg-core";
import { DumpError, LimitError } from "@pcg/rust-mir";
import { type BodyEntry, Crate } from "@pcg/rust-mir/toolchain";
import { messageOf } from "../errors.js";
import type { BodyResult, FailureKind, JobName, Jobs, Task } from "./jobs.js";

class CheckError extends Error {}

type Runner<N extends JobName> = (pcg: Pcg, settings: Jobs[N]["settings"]) => Promise<Jobs[N]["result"]>;

const RUNNERS: { readonly [N in JobName]: Runner<N> } = {
  analyze: async (pcg, { check }) => {
    const [violation] = check ? pcg.check() : [];
    if (!violation) return undefined;
    throw new CheckError(
      `${violation.check} at ${pcg.printer.names.point(violation.point)}: ${violation.message}`,
    );
  },
};

let opened: Crate | undefined;

export default async function work(task: Task): Promise<BodyResult<unknown>[]> {
  const crate = opened?.handle === task.handle ? opened : Crate.open(task.handle);
  opened = crate;
  const results: BodyResult<unknown>[] = [];
  for (const entry of task.entries) results.push(await runOne(crate, entry, task));
  return results;
}

async function runOne(crate: Crate, entry: BodyEntry, { job, settings }: Task): Promise<BodyResult<unknown>> {
  const { borrowChecker, limits } = settings;
  const [rejection] = entry.rejections ?? [];
  if (rejection) {
    const { code, message, span } = rejection;
    return {
      failure: "rejected by the compiler",
      reason: `${code ? `${code}: ` : ""}${message} (${span.file}:${span.line})`,
    };
  }
  try {
    const body = crate.body(entry, limits);
    const pcg = analyse(body, { borrowChecker, seconds: limits.seconds });
    const result = await (RUNNERS[job] as Runner<JobName>)(pcg, settings);
    return { statements: body.pointCount, result };
  } catch (error) {
    return { failure: kindOf(error), reason: messageOf(error) };
  }
}

function kindOf(error: unknown): FailureKind {
  if (error instanceof LimitError) return error.limit === "seconds" ? "out of time" : "over a limit";
  if (error instanceof DumpError) return "unreadable dump";
  return error instanceof CheckError ? "check failed" : "crash";
}
