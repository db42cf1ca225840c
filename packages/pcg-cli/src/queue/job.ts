// A job is data: a registry crate and options. It can name no path, program or argument for rustc.
import { z } from "zod";
import { UsageError } from "../errors.js";

export const QUEUE = "pcg";

const names = z
  .array(
    z
      .string()
      .regex(/^\w[\w+./?, -]*$/)
      .max(500),
  )
  .max(500)
  .optional();
const flag = z.boolean().optional();
const count = z.int().positive();

/** The flags that go with a job. Any other stays with its host. */
export const sharedFlags = z.object({
  ...{ package: names, features: names, bin: names, example: names, mutator: names },
  ...{ allFeatures: flag, defaultFeatures: z.boolean(), lib: flag, tests: flag, cache: z.boolean() },
  ...{ check: flag, source: flag, verify: flag, keepsPrograms: flag },
  ...{
    maxStatements: count,
    maxTypeDepth: count,
    maxSeconds: z.number().positive(),
    timeout: z.number().positive().optional(),
  },
  ...{
    seed: z.int().nonnegative().optional(),
    maxPerFunction: count.optional(),
    verifySeconds: z.number().positive().optional(),
  },
  borrowChecker: z.enum(["nll", "polonius"]),
  function: z.string().max(2000).optional(),
});

export const jobData = z.strictObject({
  command: z.enum(["analyze", "mutate", "viper"]),
  target: z.string().regex(/^\w[\w-]*@\d+\.\d+\.\d+(?:[-+][\w.+-]+)?$/),
  flags: sharedFlags.strict(),
  /** A result stands only for the compiler and the build of pcg that asked for it. */
  compiler: z.string(),
  build: z.string(),
});

export type JobData = z.infer<typeof jobData>;

export function connectionTo(url: string): { url: string } {
  if (!/^rediss?:\/\/./.test(url)) throw new UsageError("--queue takes an address such as redis://host:6379");
  return { url };
}
