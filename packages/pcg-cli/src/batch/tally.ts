// The verdicts on mutants, reduced to plain data that threads and the cache can pass on.
import { type Judged, mutantDiff } from "@pcg/mutation-tester";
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
  /** By mutator and verdict, as in `WriteToShared killed`; and `alone` and `overturned`. */
  readonly counts: Readonly<Record<string, number>>;
  readonly disagreements: readonly Disagreement[];
}

export function tallyOf(body: Body, { untranslated, judgements }: Judged): Tally {
  const counts: Record<string, number> = {};
  const disagreements: Disagreement[] = [];
  for (const { mutant, verdict, error, alone, overturned, reproduction } of judgements) {
    const keys = [
      `${mutant.mutator} ${verdict}`,
      ...(alone ? ["alone"] : []),
      ...(overturned ? ["overturned"] : []),
    ];
    for (const key of keys) counts[key] = (counts[key] ?? 0) + 1;
    if (reproduction === undefined) continue;
    const { span } = instructionAt(body, mutant.point);
    disagreements.push({
      ...{
        function: body.name,
        mutator: mutant.mutator,
        verdict,
        file: span?.file ?? null,
        line: span?.line ?? null,
      },
      ...{
        claim: `${new Names(body).place(mutant.place)} is ${mutant.capability}`,
        diff: mutantDiff(body, mutant),
      },
      ...{ error: error ?? null, source: reproduction },
    });
  }
  return {
    bodies: 1,
    untranslated: untranslated ? [{ function: body.name, reason: untranslated }] : [],
    counts,
    disagreements,
  };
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
