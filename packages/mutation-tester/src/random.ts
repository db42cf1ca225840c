import { createHash } from "node:crypto";
import { unsafeUniformIntDistribution, xoroshiro128plus } from "pure-rand";

/** Draws a whole number from 0 up to, but not including, a limit. */
export type RandomBelow = (limit: number) => number;

/** The same seed and name give the same sequence, so a body's sample does not depend on other bodies. */
export function randomFor(seed: number, name: string): RandomBelow {
  const generator = xoroshiro128plus(createHash("md5").update(`${seed} ${name}`).digest().readInt32LE());
  return (limit) => unsafeUniformIntDistribution(0, limit - 1, generator);
}

/** Shuffles in place. */
export function shuffle<T>(items: T[], randomBelow: RandomBelow): T[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = randomBelow(i + 1);
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}
