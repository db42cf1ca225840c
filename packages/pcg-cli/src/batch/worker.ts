import { analyse, type Pcg } from "@pcg/pcg-core";
import { DumpError, LimitError } from "@pcg/rust-mir";
import { type BodyEntry, Crate } from "@pcg/rust-mir/toolchain";
import { messageOf } from "../errors.js";
import type { BodyResult, Failure, FailureKind, JobName, Jobs, Task } from "./jobs.js";

class CheckError extends Error {}

/** `each` runs on one body, whose failure it alone suffers. `all` then runs on what is left of the chunk. */
interface Runner<N extends JobName, Prepared = unknown> {
  each(pcg: Pcg, settings: Jobs[N]["settings"]): Prepared;
  all(prepared: Prepared[], settings: Jobs[N]["settings"]): Promise<Jobs[N]["result"][]>;
}

const RUNNERS: { readonly [N in JobName]: () => Promise<Runner<N>> } = {
  analyze: async () => ({
    each: (pcg, { check }) => {
      const [first] = check ? pcg.check() : [];
      if (first)
        throw new CheckError(`${first.check} at ${pcg.printer.names.point(first.point)}: ${first.message}`);
    },
    all: async (prepared) => prepared.map(() => undefined),
  }),
  mutate: async () => {
    const [{ generateMutants, judge }, { tallyOf }] = await Promise.all([
      import("@pcg/mutation-tester"),
      import("./tally.js"),
    ]);
    const runner: Runner<"mutate", Parameters<typeof judge>[0][number]> = {
      each: (pcg, settings) => ({ facts: pcg.facts, mutants: generateMutants(pcg, settings) }),
      all: async (cases, { seed }) =>
        (await judge(cases, { seed })).map((it, i) => tallyOf(cases[i].facts.body, it)),
    };
    return runner;
  },
};

let opened: Crate | undefined;

export default async function work({ job, settings, handle, entries }: Task): Promise<BodyResult<unknown>[]> {
  const crate = opened?.handle === handle ? opened : Crate.open(handle);
  opened = crate;
  const runner = (await RUNNERS[job]()) as Runner<JobName>;
  const { borrowChecker, limits } = settings;
  const prepared: unknown[] = [];
  const outcomes = entries.map((entry): Failure | { statements: number; index: number } => {
    try {
      if (entry.rejections) return rejected(entry);
      const body = crate.body(entry, limits);
      const pcg = analyse(body, { borrowChecker, seconds: limits.seconds });
      return { statements: body.pointCount, index: prepared.push(runner.each(pcg, settings)) - 1 };
    } catch (error) {
      return { failure: kindOf(error), reason: messageOf(error) };
    }
  });
  const results = await runner.all(prepared, settings);
  return outcomes.map((it) =>
    "failure" in it ? it : { statements: it.statements, result: results[it.index] },
  );
}

function rejected({ rejections = [] }: BodyEntry): Failure {
  const [{ code, message, span }] = rejections;
  return {
    failure: "rejected by the compiler",
    reason: `${code ? `${code}: ` : ""}${message} (${span.file}:${span.line})`,
  };
}

function kindOf(error: unknown): FailureKind {
  if (error instanceof LimitError) return error.limit === "seconds" ? "out of time" : "over a limit";
  if (error instanceof DumpError) return "unreadable dump";
  return error instanceof CheckError ? "check failed" : "crash";
}
