import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installVerifier, prepareVerifier, Verifier, VerifierError } from "@pcg/prusti-annotations";
import { type Batch, runBatch } from "../batch/batch.js";
import type { Work } from "../batch/outcome.js";
import { conclude, lost } from "../batch/report.js";
import { EXIT, UsageError } from "../errors.js";
import { dumpOptions, type Flags, type Invocation, limitsOf } from "../options.js";
import { viperJson } from "../output/viper-json.js";
import { viperText } from "../output/viper-text.js";
import type { ProofSettings } from "../viper/encode.js";
import { proveTarget } from "../viper/prove.js";
import { type Summary, totalsOf } from "../viper/summary.js";

export interface ViperFlags extends Flags {
  readonly out?: string;
  readonly verify?: boolean;
  readonly prove?: ProofSettings["prove"];
  readonly assumeNoOverflow?: boolean;
  readonly install?: boolean;
  readonly viper?: string;
  readonly z3?: string;
  readonly verifySeconds: number;
  readonly keepsPrograms?: boolean;
}

export function viperBatch(flags: ViperFlags, invocation: Invocation): Batch<Summary> {
  const { viper, z3, jobs, cache, verify, verifySeconds: seconds, keepsPrograms = false } = flags;
  const { prove = "core", assumeNoOverflow = false, borrowChecker } = flags;
  const settings = { borrowChecker, limits: limitsOf(flags), prove, assumeNoOverflow };
  const build = dumpOptions(flags, invocation);
  let starting: Promise<Verifier> | undefined;
  let report: Work["onProgress"];
  const onProgress = (done: number, all: number): void => report?.(`verifying: ${done}/${all} bodies`);
  return {
    command: "viper",
    cacheKey: [
      "viper",
      verify && [viper, z3, seconds, process.env.PCG_VIPER, process.env.PCG_Z3],
      keepsPrograms,
      prove,
      assumeNoOverflow,
    ],
    work: async (work) => {
      report = work.onProgress;
      try {
        if (verify) starting ??= Verifier.start({ viper, z3, jobs, seconds, cache, onProgress });
        return await proveTarget(work, { settings, build, verifier: await starting, keepsPrograms });
      } catch (error) {
        // No other target would fare better.
        throw error instanceof VerifierError ? new UsageError(error.message) : error;
      }
    },
    isFinal: ({ isFinal }) => isFinal,
    close: async () => {
      const [started] = await Promise.allSettled([starting]);
      if (started.status === "fulfilled") started.value?.close();
    },
  };
}

export async function viper(targets: string[], flags: ViperFlags, invocation: Invocation): Promise<number> {
  if (flags.assumeNoOverflow && flags.prove === "core")
    throw new UsageError("--assume-no-overflow needs --prove panics or --prove contracts");
  if (flags.install) {
    for (const path of await installVerifier(invocation.signal)) process.stderr.write(`Installed: ${path}\n`);
    await prepareVerifier(flags, invocation.signal).catch((error: unknown) => {
      if (!(error instanceof VerifierError)) throw error;
      process.stderr.write(`warning: Viper is not prepared for a quick start: ${error.message}\n`);
    });
    if (targets.length === 0 && !flags.list && !flags.verify) return EXIT.ok;
  }
  const out = flags.out ?? (flags.verify ? undefined : "pcg-viper");
  const settled = { ...flags, keepsPrograms: out !== undefined };
  const outcomes = await runBatch(targets, settled, invocation, viperBatch(settled, invocation));
  const done = outcomes.flatMap((it) => (it.kind === "done" ? [it] : []));
  const files: string[] = [];
  for (const { crate, text } of done.flatMap(({ result }) => result.programs)) {
    const stem = join(out as string, crate.replace(/[^\p{L}\d_]/gu, "_"));
    const path = files.includes(`${stem}.vpr`) ? `${stem}-${files.length}.vpr` : `${stem}.vpr`;
    mkdirSync(out as string, { recursive: true });
    writeFileSync(path, text);
    files.push(path);
  }
  const totals = totalsOf(done);
  const hasFailed = totals.failed.length + totals.unsupported.length > 0;
  if (flags.json) {
    const json = {
      ...viperJson(totals),
      files,
      unbuildable: lost(outcomes, "unbuildable"),
      abandoned: lost(outcomes, "abandoned"),
    };
    return conclude(outcomes, { json }, hasFailed);
  }
  const lines = [...viperText(totals, flags.verify === true), ...files.map((path) => `Wrote ${path}`)];
  return conclude(outcomes, { lines }, hasFailed);
}
