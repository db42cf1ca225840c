// The figures of `pcg mutate`, as the fields of its JSON and as text.
import { LEFT_OUT_REASONS, type LeftOutReason, type Mutator, TESTED_EDGES } from "@pcg/mutation-tester";
import type { Tally } from "../batch/tally.js";
import { percent, table } from "./table.js";

interface Kills {
  readonly total: number;
  readonly killed: number;
  readonly live: number;
  readonly invalid: number;
}

interface Acceptances {
  readonly total: number;
  readonly accepted: number;
  readonly rejected: number;
  readonly invalid: number;
}

export interface MutationSummary {
  readonly bodies: number;
  readonly untranslated: number;
  readonly mutators: Readonly<Record<string, Kills>>;
  /** The mutants of the two order mutators once more, by the kind of edge that each tests. */
  readonly edges: Readonly<Record<string, Kills>>;
  readonly permitted: Acceptances;
  /** Those of `permitted` that use a variable after the access. */
  readonly permittedUses: Acceptances & { readonly acceptedOnlyByPolonius: number };
  readonly leftOut: Readonly<Record<string, number>>;
  readonly judgedAlone: number;
  readonly overturned: number;
}

const REASONS = Object.keys(LEFT_OUT_REASONS) as LeftOutReason[];

export function summarise(
  { bodies, untranslated, counts }: Tally,
  mutators: readonly Mutator[],
): MutationSummary {
  const count = (key: string): number => counts[key] ?? 0;
  const kills = (key: string): Kills => {
    const [killed, live, invalid] = ["killed", "live", "invalid"].map((it) => count(`${key} ${it}`));
    return { total: killed + live + invalid, killed, live, invalid };
  };
  const acceptances = (key: string): Acceptances => {
    const [accepted, rejected, invalid] = ["accepted", "rejected", "invalid"].map((it) =>
      count(`${key} ${it}`),
    );
    return { total: accepted + rejected + invalid, accepted, rejected, invalid };
  };
  return {
    bodies,
    untranslated: untranslated.length,
    mutators: Object.fromEntries(mutators.map((name) => [name, kills(name)])),
    edges: Object.fromEntries(TESTED_EDGES.map((kind) => [kind, kills(`edge ${kind}`)])),
    permitted: acceptances("permitted"),
    permittedUses: { ...acceptances("use"), acceptedOnlyByPolonius: count("polonius accepted") },
    leftOut: Object.fromEntries(REASONS.map((reason) => [reason, count(`leftOut ${reason}`)])),
    judgedAlone: count("alone"),
    overturned: count("overturned"),
  };
}

export function summaryLines(summary: MutationSummary): string[] {
  const { bodies, untranslated, mutators, edges, permitted, permittedUses, leftOut } = summary;
  const total = sumOf(Object.values(mutators));
  const hasOrderMutants = sumOf(Object.values(edges)).total > 0;
  const reasons = REASONS.filter((reason) => leftOut[reason] > 0);
  return [
    ...killTable("Mutator", { ...mutators, total }),
    "",
    ...(hasOrderMutants ? [...killTable("Order mutants, by edge", edges), ""] : []),
    ...(reasons.length > 0
      ? [
          ...table([
            ["Left out, because", "Claims"],
            ...reasons.map((it) => [LEFT_OUT_REASONS[it], leftOut[it]]),
          ]),
          "",
        ]
      : []),
    `Permitted accesses: ${share(permitted.accepted, permitted.total, "accepted")}.`,
    ...(permittedUses.total > 0
      ? [
          `Those that then use a variable which does not block the place: ` +
            `${share(permittedUses.accepted, permittedUses.total, "accepted")}, ` +
            `${permittedUses.acceptedOnlyByPolonius} of them only by Polonius.`,
        ]
      : []),
    `Bodies: ${share(bodies - untranslated, bodies, "translated")}.`,
    `Judged alone: ${summary.judgedAlone}, which overturned ${summary.overturned} verdicts.`,
  ];
}

function killTable(heading: string, rows: Readonly<Record<string, Kills>>): string[] {
  return table([
    [heading, "Total", "Killed", "Live", "Invalid", "Killed"],
    ...Object.entries(rows).map(([name, { total, killed, live, invalid }]) => [
      name,
      total,
      killed,
      live,
      invalid,
      percent(killed, total),
    ]),
  ]);
}

function sumOf(rows: readonly Kills[]): Kills {
  const column = (key: keyof Kills): number => rows.reduce((sum, row) => sum + row[key], 0);
  return {
    total: column("total"),
    killed: column("killed"),
    live: column("live"),
    invalid: column("invalid"),
  };
}

function share(part: number, whole: number, what: string): string {
  return `${part} of ${whole} ${what} (${percent(part, whole)})`;
}
