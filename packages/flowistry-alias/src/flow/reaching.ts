import type { Pcg } from "@pcg/pcg-core";
import { type BlockId, endOf, type Point } from "@pcg/rust-mir";
import type { Effect } from "./effects.js";
import { type Location, type Path, startsWith } from "./memory.js";

export interface Write {
  readonly effect: Effect;
  readonly target: Location;
}

export interface Reaching {
  /** Each write, with the path within its target that is read. */
  readonly writes: readonly { readonly effect: Effect; readonly within: Path }[];
  /** Some of the value may be the one that it had on entry. */
  readonly fromEntry: boolean;
}

/** Finds the writes that a read may see, by walking back until each path meets one that replaces it all. */
export class ReachingWrites {
  private readonly byRoot = new Map<Location["root"], Write[]>();

  constructor(private readonly pcg: Pcg) {}

  add(effect: Effect): void {
    for (const target of effect.targets) {
      const writes = this.byRoot.get(target.root);
      if (writes) writes.push({ effect, target });
      else this.byRoot.set(target.root, [{ effect, target }]);
    }
  }

  /** The writes to memory that outlives the call. */
  outside(): Write[] {
    return [...this.byRoot].flatMap(([root, writes]) => (typeof root === "string" ? writes : []));
  }

  before(point: Point, { root, path }: Location): Reaching {
    const { body, facts } = this.pcg;
    const candidates = (this.byRoot.get(root) ?? []).filter(
      ({ target }) => startsWith(path, target.path) || startsWith(target.path, path),
    );
    const seen = ({ effect, target }: Write): Reaching["writes"][number] => ({
      effect,
      within: effect.divisible && target.exact ? path.slice(target.path.length) : [],
    });
    const isInput = typeof root === "string" || (root > 0 && root <= body.argCount);
    // A local must be written before it is read, so its only write needs no search.
    if (candidates.length <= (isInput ? 0 : 1)) return { writes: candidates.map(seen), fromEntry: isInput };
    const byBlock = new Map<BlockId, Write[]>();
    for (const write of candidates) {
      const block = facts.cfg.blockOf[write.effect.point];
      const list = byBlock.get(block);
      if (list) list.push(write);
      else byBlock.set(block, [write]);
    }
    const found = new Set<Write>();
    const entered = new Set<BlockId>();
    let fromEntry = false;
    const pending: [BlockId, Point][] = [[facts.cfg.blockOf[point], point]];
    for (const [block, end] of pending) {
      const isReplaced = (byBlock.get(block) ?? []).findLast((write) => {
        if (write.effect.point >= end) return false;
        found.add(write);
        return write.effect.strong && write.target.path.length <= path.length;
      });
      if (isReplaced) continue;
      if (block === 0) fromEntry = isInput;
      for (const previous of facts.cfg.predecessors[block]) {
        if (!entered.has(previous)) pending.push([previous, endOf(body.blocks[previous]) + 1]);
        entered.add(previous);
      }
    }
    return { writes: [...found].map(seen), fromEntry };
  }
}
