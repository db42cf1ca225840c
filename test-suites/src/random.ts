import { createHash } from "node:crypto";

/** The same choices for the same seed, on every platform. */
export class Random {
  private drawn = 0;

  constructor(private readonly seed: string | number) {}

  below(limit: number): number {
    return (
      createHash("md5")
        .update(`${this.seed} ${this.drawn++}`)
        .digest()
        .readUInt32LE() % limit
    );
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
