// The verdicts on mutants, reduced to plain data that threads and the cache can pass on.
import { type Judged, type Judgement, type Mutant, mutantDiff } from "@pcg/mutation-tester";
import { type Body, instructionAt, Names } from "@pcg/rust-mir";

export interface Disagreement {
  readonly function: string;
  readonly mutator: string;
  readonly verdict: string;
  readonly file: string | null;
  readonly line: number | null;
  readonly claim: string;
  readonly diff: string;
  readonly error: string | null;
  readonly source: string;
}

export interface Tally {
  readonly bodies: number;
  readonly untranslated: readonly { readonly function: string; readonly reason: string }[];
  /** By the keys of `countKeysOf`, and by `leftOut` and a reason, as in `leftOut matchGuard`. */
  readonly counts: Readonly<Record<string, number>>;
  readonly disagreements: readonly Disagreement[];
}

export function tallyOf(body: Body, { untranslated, judgements, leftOut = {} }: Judged): Tally {
  const counts: Record<string, number> = {};
  for (const key of judgements.flatMap(countKeysOf)) counts[key] = (counts[key] ?? 0) + 1;
  for (const [reason, count] of Object.entries(leftOut)) counts[`leftOut ${reason}`] = count;
  const disagreements = judgements.flatMap(({ mutant, verdict, error, reproduction }): Disagreement[] => {
    if (reproduction === undefined) return [];
    const { span } = instructionAt(body, mutant.point);
    return [
      {
        function: body.name,
        mutator: mutant.mutator,
        verdict,
        file: span?.file ?? null,
        line: span?.line ?? null,
        claim: claimOf(body, mutant),
        diff: mutantDiff(body, mutant),
        error: error ?? null,
        source: reproduction,
      },
    ];
  });
  return {
    bodies: 1,
    untranslated: untranslated ? [{ function: body.name, reason: untranslated }] : [],
    counts,
    disagreements,
  };
}

/** The counts that one judgement adds to, such as `AbstractExpiryOrder killed` and `edge call killed`. */
function countKeysOf({ mutant, verdict, alone, overturned, byPolonius }: Judgement): string[] {
  const keys = [`${mutant.mutator} ${verdict}`];
  if (mutant.edge) keys.push(`edge ${mutant.edge} ${verdict}`);
  if (mutant.bystander) keys.push(`use ${verdict}`);
  if (byPolonius) keys.push(`polonius ${verdict}`);
  if (alone) keys.push("alone");
  if (overturned) keys.push("overturned");
  return keys;
}

/** What the PCG says, to follow the words "where the PCG says". */
function claimOf(body: Body, { place, capability, blocker, bystander }: Mutant): string {
  const names = new Names(body);
  if (blocker) return `${names.place(blocker)} blocks ${names.place(place)}`;
  if (bystander) return `${names.place(bystander)} does not block ${names.place(place)}`;
  return `${names.place(place)} is ${capability}`;
}

export function sum(tallies: readonly Tally[]): Tally {
  const counts: Record<string, number> = {};
  for (const tally of tallies)
    for (const [key, count] of Object.entries(tally.counts)) counts[key] = (counts[key] ?? 0) + count;
  return {
    bodies: tallies.reduce((total, it) => total + it.bodies, 0),
    untranslated: tallies.flatMap((it) => it.untranslated),
    counts,
    disagreements: tallies.flatMap((it) => it.disagreements),
  };
}
