// The judge's own liveness. It does not ask `BorrowFacts`, whose liveness decides what the engine expires.
import {
  type AccessKind,
  type BlockId,
  type BorrowFacts,
  endOf,
  type Local,
  type Point,
} from "@pcg/rust-mir";

/** A point that uses a variable or, failing that, overwrites all of it. */
interface Mention {
  readonly point: Point;
  readonly isUse: boolean;
}

const OVERWRITES: ReadonlySet<AccessKind> = new Set(["write", "result", "storageLive", "storageDead"]);

/** Where each variable with a lifetime in its type may still be used. Dropping it is no use. */
export class LiveVariables {
  private readonly mentions = new Map<Local, Mention[]>();
  private readonly onEntry: Set<Local>[];

  constructor(private readonly facts: Pick<BorrowFacts, "body" | "cfg" | "places">) {
    const { body, places } = facts;
    this.onEntry = body.blocks.map(() => new Set());
    places.accesses.forEach((accesses, point) => {
      for (const { kind, place } of accesses) {
        const isWhole = place.parent === undefined;
        if (body.locals[place.local].ty.regions.length === 0 || (isWhole && kind === "drop")) continue;
        const mentions = this.mentions.get(place.local) ?? [];
        this.mentions.set(place.local, mentions);
        // Operands come before the target, so in `x = copy x` the use stands.
        if (mentions.at(-1)?.point !== point)
          mentions.push({ point, isUse: !(isWhole && OVERWRITES.has(kind)) });
      }
    });
    for (const local of this.mentions.keys()) this.markBlocks(local);
  }

  onEntryTo(block: BlockId): ReadonlySet<Local> {
    return this.onEntry[block];
  }

  isLive(local: Local, point: Point): boolean {
    const { body, cfg } = this.facts;
    const block = cfg.blockOf[point];
    if (point === body.blocks[block].start) return this.onEntry[block].has(local);
    const next = this.nextMention(local, point);
    return next ? next.isUse : cfg.successors[block].some((it) => this.onEntry[it].has(local));
  }

  private markBlocks(local: Local): void {
    const { body, cfg } = this.facts;
    const pending = (this.mentions.get(local) ?? []).map(({ point }) => cfg.blockOf[point]);
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      if (this.onEntry[block].has(local)) continue;
      if (this.nextMention(local, body.blocks[block].start)?.isUse === false) continue;
      this.onEntry[block].add(local);
      for (const predecessor of cfg.predecessors[block]) pending.push(predecessor);
    }
  }

  /** The first mention from a point to the end of its block. */
  private nextMention(local: Local, point: Point): Mention | undefined {
    const { body, cfg } = this.facts;
    const mentions = this.mentions.get(local) ?? [];
    let low = 0;
    for (let high = mentions.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (mentions[middle].point < point) low = middle + 1;
      else high = middle;
    }
    const next = mentions.at(low);
    return next && next.point <= endOf(body.blocks[cfg.blockOf[point]]) ? next : undefined;
  }
}
