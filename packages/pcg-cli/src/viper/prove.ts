// Has one target's bodies encoded and verified, and sums up what came of it.
import { type Proof, printProgram, type Verifier } from "@pcg/prusti-annotations";
import { type DumpOptions, readConstants } from "@pcg/rust-mir/toolchain";
import type { Work } from "../batch/batch.js";
import type { SettingsOf } from "../batch/jobs.js";
import type { Found } from "../functions.js";
import { assumptionsOf } from "./assumptions.js";
import { findModels } from "./counterexamples.js";
import { ErrorsInSource } from "./errors.js";
import { attemptAll } from "./rounds.js";
import { specifiedCrates } from "./specified.js";
import type { Failed, ProofError, Summary, Unsupported, Warning } from "./summary.js";

export interface Proving {
  readonly settings: SettingsOf<"viper">;
  readonly build: DumpOptions;
  readonly verifier: Verifier | undefined;
  readonly keepsPrograms: boolean;
}

function inSourceOrder({ at: a }: ProofError, { at: b }: ProofError): number {
  return a && b ? a.span.line - b.span.line : 0;
}

export async function proveTarget(
  work: Work,
  { settings, build, verifier, keepsPrograms }: Proving,
): Promise<Summary> {
  const { target, signal } = work;
  const crates = [...new Set(work.bodies.map(({ crate }) => crate))];
  // The workers then find them in the cache.
  if (settings.prove !== "core") for (const crate of crates) await readConstants(crate, signal);
  const specified =
    settings.prove === "contracts" ? await specifiedCrates(target, crates, { ...build, signal }) : [];
  const attempts = await attemptAll(work, { ...settings, specified }, verifier);
  const models = await findModels(settings.prove === "contracts" ? attempts : [], verifier, signal);
  const inSource = new ErrorsInSource(target, settings.limits);
  const failed: Failed[] = [];
  const unsupported: Unsupported[] = [];
  const warnings: Warning[] = [];
  const proofs: { proof: Proof; body: Found; isVerified: boolean }[] = [];
  for (const { body, encoded, verdict, isVacuous, unrefuted = [] } of attempts) {
    const { name } = body.entry;
    if (encoded.kind === "unsupported")
      unsupported.push({
        function: name,
        reason: encoded.reason,
        unchecked: encoded.isUnchecked,
        at: await inSource.at(body, encoded),
      });
    if (encoded.kind !== "proof") continue;
    const { proof } = encoded;
    proofs.push({ proof, body, isVerified: verdict?.verified === true && unrefuted.length === 0 });
    const probe = isVacuous && proof.lines.find(({ check }) => check?.kind === "reachable")?.check;
    if (probe)
      warnings.push({ function: name, message: probe.message, at: await inSource.excerpt(body, probe.span) });
    const message = "this always holds here, so it cannot be refuted";
    const refutations = await Promise.all(
      unrefuted.map(async (span) => ({
        kind: "refutation",
        message,
        at: await inSource.excerpt(body, span),
      })),
    );
    if (verdict?.verified && unrefuted.length > 0) {
      const reason = `${proof.file}:${unrefuted[0].line}: ${message}`;
      failed.push({ function: name, reason, unchecked: proof.isUnchecked, errors: refutations });
    }
    if (!verdict || verdict.verified) continue;
    const reason =
      verdict.timedOut && !verdict.unproved
        ? `${verdict.reason}: raise it with --verify-seconds`
        : verdict.reason;
    failed.push({
      function: name,
      reason: verdict.line === undefined ? reason : `${proof.file}:${verdict.line}: ${reason}`,
      unchecked: proof.isUnchecked,
      errors: [...(await inSource.of(body, proof, verdict, models.get(proof))), ...refutations].sort(
        inSourceOrder,
      ),
    });
  }
  const verified = proofs.filter(({ isVerified }) => isVerified);
  return {
    bodies: proofs.length + unsupported.length,
    verified: verified.length,
    failed,
    unsupported,
    warnings,
    assumptions: await assumptionsOf(attempts, settings.assumeNoOverflow, inSource),
    unchecked: {
      bodies:
        proofs.filter(({ proof }) => proof.isUnchecked).length +
        unsupported.filter((it) => it.unchecked).length,
      verified: verified.filter(({ proof }) => proof.isUnchecked).length,
    },
    programs: (keepsPrograms ? crates : []).map((crate) => ({
      crate: crate.name,
      text: printProgram(proofs.filter(({ body }) => body.crate === crate).map(({ proof }) => proof)),
    })),
    // The cache's key does not cover another crate's specifications. Each proof's verdict is kept all the same.
    isFinal:
      attempts.every(({ isFinal }) => isFinal) &&
      specified.every(({ plain }) => crates.some(({ handle }) => handle === plain)),
  };
}
