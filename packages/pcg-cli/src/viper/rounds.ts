// Encodes and verifies a target's bodies. A proof at first relies on every pure function. Where the proof of one
// then fails, those that used it are made again without what it promised.
import type { Reliance, Verdict, Verifier } from "@pcg/prusti-annotations";
import type { Span } from "@pcg/rust-mir";
import { Crate } from "@pcg/rust-mir/toolchain";
import type { Work } from "../batch/batch.js";
import type { SettingsOf } from "../batch/jobs.js";
import type { Found } from "../functions.js";
import type { Encoded } from "./encode.js";

export interface Attempt {
  readonly body: Found;
  readonly encoded: Encoded;
  /** Another run would not fare better. */
  readonly isFinal: boolean;
  /** Absent if nothing was verified. The checks that are meant to fail do not count in it. */
  readonly verdict?: Verdict;
  /** The probe did not fail: nothing can meet the precondition. */
  readonly isVacuous?: boolean;
  /** Each `prusti_refute!` whose condition Viper has proved. */
  readonly unrefuted?: readonly Span[];
}

export function isAbout(
  { crate, entry }: Found,
  { crate: handle, name }: Pick<Reliance, "crate" | "name">,
): boolean {
  return crate.handle === handle && entry.name === name;
}

export async function attemptAll(
  work: Work,
  settings: SettingsOf<"viper">,
  verifier: Verifier | undefined,
): Promise<Attempt[]> {
  const attempts = new Map<Found, Attempt>();
  const unproved: (Reliance & { isFunction: boolean })[] = [];
  const pureUsedBy = ({ encoded }: Attempt): Reliance[] =>
    encoded.reliances?.filter(({ kind }) => kind === "pure") ?? [];
  for (let bodies = work.bodies; bodies.length > 0; ) {
    for (const it of await attempt({ ...work, bodies }, { ...settings, unproved }, verifier))
      attempts.set(it.body, it);
    const all = [...attempts.values()];
    const used = [...new Map(all.flatMap(pureUsedBy).map((it) => [`${it.crate} ${it.name}`, it])).values()];
    const fallen = used.flatMap((it) => {
      const own = all.find(({ body }) => isAbout(body, it));
      if (!own || !hasFailed(own)) return [];
      const standing = { ...it, isFunction: isFunction(own) };
      const isKnown = unproved.some(
        (known) => isAbout(own.body, known) && (standing.isFunction || !known.isFunction),
      );
      return isKnown ? [] : [{ standing, own }];
    });
    unproved.unshift(...fallen.map(({ standing }) => standing));
    const stale = all.filter((it) =>
      pureUsedBy(it).some((used) => fallen.some(({ own }) => isAbout(own.body, used))),
    );
    // `--function`, or the choice of a package, may have left a pure function out.
    const missing = used
      .filter((it) => !all.some(({ body }) => isAbout(body, it)))
      .flatMap((it) => bodyOf(it, all));
    bodies = [...stale.map(({ body }) => body), ...missing];
  }
  return [...attempts.values()];
}

function bodyOf({ crate: handle, name }: Reliance, attempts: readonly Attempt[]): Found[] {
  const crate = attempts.find(({ body }) => body.crate.handle === handle)?.body.crate ?? Crate.open(handle);
  return crate.bodies.filter((it) => it.name === name).map((entry) => ({ crate, entry }));
}

function hasFailed({ encoded, verdict }: Attempt): boolean {
  return encoded.kind === "unsupported" || verdict?.verified === false;
}

function isFunction({ encoded, verdict }: Attempt): boolean {
  if (encoded.kind !== "proof" || !verdict || verdict.verified) return false;
  return (
    verdict.unproved?.every(({ index }) => encoded.proof.lines[index].check?.kind !== "termination") ?? false
  );
}

async function attempt(
  { bodies, pool, signal }: Work,
  settings: SettingsOf<"viper">,
  verifier: Verifier | undefined,
): Promise<Attempt[]> {
  const results = await pool.map(bodies, "viper", settings, signal);
  const encodings = results.map(
    (it): Encoded =>
      it.failure
        ? { kind: "unsupported", reason: `${it.failure}: ${it.reason}`, isUnchecked: false }
        : it.result,
  );
  const proofs = encodings.flatMap((it) => (it.kind === "proof" ? [it.proof] : []));
  const verdicts = new Map((await verifier?.verify(proofs, signal))?.map((it, i) => [proofs[i], it]));
  return encodings.map((encoded, i) => {
    const verdict = encoded.kind === "proof" ? verdicts.get(encoded.proof) : undefined;
    const isDecided = !verdict || verdict.verified || verdict.unproved?.every((it) => !it.timedOut) === true;
    const isFinal = isDecided && results[i].failure !== "out of time" && results[i].failure !== "crash";
    return {
      body: bodies[i],
      encoded,
      isFinal,
      ...(encoded.kind === "proof" && verdict && withoutProbes(encoded, verdict)),
    };
  });
}

function withoutProbes(
  { proof: { lines }, refutations = [] }: Encoded & { kind: "proof" },
  verdict: Verdict,
): Pick<Attempt, "verdict" | "isVacuous" | "unrefuted"> {
  const steps = verdict.verified ? [] : verdict.unproved;
  if (!steps) return { verdict };
  const isProbe = (index: number): boolean => lines[index].check?.kind === "reachable";
  const isAt = (index: number, span: Span): boolean =>
    JSON.stringify(lines[index].check?.span) === JSON.stringify(span);
  const unrefuted = refutations.filter(
    (span) => !steps.some(({ index }) => isProbe(index) && isAt(index, span)),
  );
  const precondition = lines.findIndex(
    (_, index) => isProbe(index) && !refutations.some((it) => isAt(index, it)),
  );
  const isVacuous = precondition >= 0 && steps.length === 0;
  const unproved = steps.filter(({ index }) => !isProbe(index));
  const [first] = unproved;
  if (!first) return { verdict: { verified: true }, isVacuous, unrefuted };
  const timedOut = unproved.every((it) => it.timedOut);
  return {
    verdict: { verified: false, unproved, timedOut, reason: first.reason, line: lines[first.index].line },
    unrefuted,
  };
}
