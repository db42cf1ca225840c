import { createHash } from "node:crypto";
import { unsafeUniformIntDistribution, xoroshiro128plus } from "pure-rand";
import { MUTATORS, type Mutant, type Mutator } from "./mutant.js";
import { type Claims, mutantsAt } from "./mutators.js";

export interface SampleOptions {
  readonly seed?: number;
  /** At most this many forbidden accesses, shared among the mutators, and a quarter as many permitted ones. */
  readonly maxPerFunction?: number;
  readonly mutators?: readonly Mutator[];
}

export const DEFAULT_MAX_PER_FUNCTION = 200;

/** A function from a limit to a whole number below it. The same seed and name give the same sequence. */
export function randomFor(seed: number, name: string): (limit: number) => number {
  const generator = xoroshiro128plus(createHash("md5").update(`${seed} ${name}`).digest().readInt32LE());
  return (limit) => unsafeUniformIntDistribution(0, limit - 1, generator);
}

export function shuffle<T>(items: T[], below: (limit: number) => number): T[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = below(i + 1);
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

/** A seeded sample of the mutants and permitted accesses of a body, in the order of their points. */
export function generateMutants(pcg: Claims, options: SampleOptions = {}): Mutant[] {
  const { seed = 0, maxPerFunction = DEFAULT_MAX_PER_FUNCTION, mutators = MUTATORS } = options;
  const { body, facts } = pcg;
  const below = randomFor(seed, body.id);
  const points = facts.cfg.points({ cleanup: true });
  const byMutator = new Map<Mutant["mutator"], Mutant[]>(
    [...mutators, "permitted" as const].map((it) => [it, []]),
  );
  const chosenPoints = shuffle(points, below).slice(0, 4 * maxPerFunction);
  for (const point of chosenPoints.sort((a, b) => a - b)) {
    for (const mutant of mutantsAt(pcg, point)) byMutator.get(mutant.mutator)?.push(mutant);
  }
  for (const mutants of byMutator.values()) shuffle(mutants, below);
  const queues = mutators.map((it) => firstMovedOfEachLocal(pcg, byMutator.get(it) ?? []));
  const chosen: Mutant[] = [];
  for (let i = 0; chosen.length < maxPerFunction && queues.some((it) => i < it.length); i++) {
    for (const queue of queues) if (i < queue.length && chosen.length < maxPerFunction) chosen.push(queue[i]);
  }
  const permitted = interleave(byMutator.get("permitted") ?? []).slice(0, Math.ceil(maxPerFunction / 4));
  return [...chosen, ...permitted].sort((a, b) => a.point - b.point);
}

/** rustc reports a moved local once, so a second such read would need another copy of the body. */
function firstMovedOfEachLocal(pcg: Claims, mutants: readonly Mutant[]): Mutant[] {
  const seen = new Set<number>();
  return mutants.filter(({ mutator, place, point }) => {
    if (mutator !== "ReadFromWriteOnly") return true;
    const isLent = pcg.facts.loansInScope(point).some((loan) => loan.place.local === place.local);
    if (isLent && pcg.stateAt(point).initialisation(place.path[0]) !== "moved") return true;
    return !seen.has(place.local) && seen.add(place.local);
  });
}

/** Takes each kind of access in turn, and parts of locals before the far more numerous temporaries. */
function interleave(mutants: readonly Mutant[]): Mutant[] {
  const counts = new Map<string, number>();
  const ranked = mutants.map((mutant) => {
    const kind = `${mutant.access} ${mutant.place.parent !== undefined}`;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return { mutant, rank: counts.get(kind) as number };
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ mutant }) => mutant);
}
