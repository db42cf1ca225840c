import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installVerifier, type Proof, printProgram, Verifier, VerifierError } from "@pcg/prusti-annotations";
import { type Batch, runBatch, type Work } from "../batch/batch.js";
import { conclude, lost } from "../batch/report.js";
import { EXIT, UsageError } from "../errors.js";
import { type Flags, type Invocation, limitsOf } from "../options.js";
import { percent, table } from "../output/table.js";

export interface ViperFlags extends Flags {
  readonly out?: string;
  readonly verify?: boolean;
  readonly install?: boolean;
  readonly viper?: string;
  readonly z3?: string;
  readonly verifySeconds: number;
  readonly keepsPrograms?: boolean;
}

interface Problem {
  readonly function: string;
  readonly reason: string;
  /** It dereferences a raw pointer or holds assembly. */
  readonly unchecked: boolean;
}

interface Summary {
  readonly bodies: number;
  readonly verified: number;
  readonly unchecked: { readonly bodies: number; readonly verified: number };
  readonly failed: readonly Problem[];
  readonly unsupported: readonly Problem[];
  readonly programs: readonly { readonly crate: string; readonly text: string }[];
  readonly isFinal: boolean;
}

export function viperBatch(flags: ViperFlags): Batch<Summary> {
  const { viper, z3, jobs, verify, verifySeconds: seconds, keepsPrograms = false } = flags;
  let starting: Promise<Verifier> | undefined;
  return {
    command: "viper",
    cacheKey: [
      "viper",
      verify && [viper, z3, seconds, process.env.PCG_VIPER, process.env.PCG_Z3],
      keepsPrograms,
    ],
    work: async (work) => {
      try {
        if (verify) starting ??= Verifier.start({ viper, z3, jobs, seconds });
        return await prove(work, flags, await starting, keepsPrograms);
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
  if (flags.install) {
    for (const path of await installVerifier(invocation.signal)) process.stderr.write(`Installed: ${path}\n`);
    if (targets.length === 0 && !flags.list && !flags.verify) return EXIT.ok;
  }
  const out = flags.out ?? (flags.verify ? undefined : "pcg-viper");
  const settled = { ...flags, keepsPrograms: out !== undefined };
  const outcomes = await runBatch(targets, settled, invocation, viperBatch(settled));
  const done = outcomes.flatMap((it) => (it.kind === "done" ? [it] : []));
  const files: string[] = [];
  for (const { crate, text } of done.flatMap(({ result }) => result.programs)) {
    const stem = join(out as string, crate.replace(/[^\p{L}\d_]/gu, "_"));
    const path = files.includes(`${stem}.vpr`) ? `${stem}-${files.length}.vpr` : `${stem}.vpr`;
    mkdirSync(out as string, { recursive: true });
    writeFileSync(path, text);
    files.push(path);
  }
  const sum = (count: (it: Summary) => number): number =>
    done.reduce((total, { result }) => total + count(result), 0);
  const [failed, unsupported] = (["failed", "unsupported"] as const).map((key) =>
    done.flatMap(({ target, result }) => result[key].map((it) => ({ target, ...it }))),
  );
  const [bodies, verified] = [sum((it) => it.bodies), sum((it) => it.verified)];
  const unchecked = {
    bodies: sum((it) => it.unchecked.bodies),
    verified: sum((it) => it.unchecked.verified),
  };
  const hasFailed = failed.length + unsupported.length > 0;
  if (flags.json) {
    const json = {
      ...{ format: "pcg-viper", version: 1, bodies, verified, unchecked, failed, unsupported, files },
      ...{ unbuildable: lost(outcomes, "unbuildable"), abandoned: lost(outcomes, "abandoned") },
    };
    return conclude(outcomes, { json }, hasFailed);
  }
  const row = (name: string, all: number, good: number): (string | number)[] => [
    name,
    all,
    good,
    percent(good, all),
  ];
  const rows = [
    ["Target", "Bodies", "Verified", "Share"],
    ...done.map(({ target, result }) =>
      row(target, result.bodies - result.unchecked.bodies, result.verified - result.unchecked.verified),
    ),
    row("apart: raw pointers or assembly", unchecked.bodies, unchecked.verified),
  ];
  const lines = [
    ...failed.map((it) => `${it.target}: ${it.function}: failed: ${it.reason}`),
    ...unsupported.map((it) => `${it.target}: ${it.function}: unsupported: ${it.reason}`),
    ...(flags.verify
      ? table(rows)
      : [`Encoded ${bodies - unsupported.length} of ${bodies} bodies. Nothing was verified: add --verify.`]),
    ...files.map((path) => `Wrote ${path}`),
  ];
  return conclude(outcomes, { lines }, hasFailed);
}

async function prove(
  { bodies, pool, signal }: Work,
  flags: ViperFlags,
  verifier: Verifier | undefined,
  keep: boolean,
): Promise<Summary> {
  const encoded = await pool.map(
    bodies,
    "viper",
    { borrowChecker: flags.borrowChecker, limits: limitsOf(flags) },
    signal,
  );
  const proofs: { proof: Proof; body: (typeof bodies)[number] }[] = [];
  const unsupported: Problem[] = [];
  encoded.forEach((it, i) => {
    const name = bodies[i].entry.name;
    if (it.failure)
      unsupported.push({ function: name, reason: `${it.failure}: ${it.reason}`, unchecked: false });
    else if ("unsupported" in it.result)
      unsupported.push({ function: name, reason: it.result.unsupported, unchecked: it.result.isUnchecked });
    else proofs.push({ proof: it.result, body: bodies[i] });
  });
  const verdicts =
    (await verifier?.verify(
      proofs.map(({ proof }) => proof),
      signal,
    )) ?? [];
  const failed = verdicts.flatMap((verdict, i): Problem[] => {
    if (verdict.verified) return [];
    const { name, file, isUnchecked } = proofs[i].proof;
    const reason = verdict.timedOut ? `${verdict.reason}: raise it with --verify-seconds` : verdict.reason;
    return [
      {
        function: name,
        reason: verdict.line === undefined ? reason : `${file}:${verdict.line}: ${reason}`,
        unchecked: isUnchecked,
      },
    ];
  });
  const crates = keep ? [...new Set(bodies.map(({ crate }) => crate))] : [];
  return {
    ...{ bodies: bodies.length, verified: verdicts.length - failed.length, failed, unsupported },
    unchecked: {
      bodies:
        proofs.filter(({ proof }) => proof.isUnchecked).length +
        unsupported.filter((it) => it.unchecked).length,
      verified: verdicts.filter(({ verified }, i) => verified && proofs[i].proof.isUnchecked).length,
    },
    programs: crates.map((crate) => ({
      crate: crate.name,
      text: printProgram(proofs.filter(({ body }) => body.crate === crate).map(({ proof }) => proof)),
    })),
    isFinal:
      verdicts.every((it) => it.verified || !it.timedOut) &&
      encoded.every(({ failure }) => failure !== "out of time" && failure !== "crash"),
  };
}
