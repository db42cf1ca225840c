const BITS = 4;
const WIDTH = 1 << BITS;

/** Slot `WIDTH` of a branch holds the token of the one trie that may change it in place. */
type Branch = unknown[];

/** A map from small integers. Copies share structure, so forking and comparing cost only what differs. */
export class Trie<T> {
  private token: object = {};

  constructor(
    private root: Branch | undefined = undefined,
    private shift = 0,
  ) {}

  fork(): Trie<T> {
    this.token = {};
    return new Trie(this.root, this.shift);
  }

  get(key: number): T | undefined {
    if (key >>> this.shift >= WIDTH) return undefined;
    let branch = this.root;
    for (let shift = this.shift; shift > 0 && branch; shift -= BITS) {
      branch = branch[(key >>> shift) & (WIDTH - 1)] as Branch | undefined;
    }
    return branch?.[key & (WIDTH - 1)] as T | undefined;
  }

  set(key: number, value: T | undefined): void {
    while (key >>> this.shift >= WIDTH) this.grow();
    let branch = this.own(this.root);
    this.root = branch;
    for (let shift = this.shift; shift > 0; shift -= BITS) {
      const slot = (key >>> shift) & (WIDTH - 1);
      const child = this.own(branch[slot] as Branch | undefined);
      branch[slot] = child;
      branch = child;
    }
    branch[key & (WIDTH - 1)] = value;
  }

  /** Visits, in order, the keys whose values are not identical. */
  compare(other: Trie<T>, visit: (key: number, mine: T | undefined, theirs: T | undefined) => void): void {
    while (this.shift < other.shift) this.grow();
    while (other.shift < this.shift) other.grow();
    const walk = (a: Branch | undefined, b: Branch | undefined, shift: number, base: number): void => {
      for (let slot = 0; slot < WIDTH; slot++) {
        const mine = a?.[slot];
        const theirs = b?.[slot];
        if (mine === theirs) continue;
        if (shift === 0) visit(base + slot, mine as T, theirs as T);
        else walk(mine as Branch, theirs as Branch, shift - BITS, base + (slot << shift));
      }
    };
    if (this.root !== other.root) walk(this.root, other.root, this.shift, 0);
  }

  forEach(visit: (key: number, value: T) => void): void {
    this.compare(new Trie(), (key, value) => visit(key, value as T));
  }

  private grow(): void {
    const root = this.own(undefined);
    root[0] = this.root;
    this.root = root;
    this.shift += BITS;
  }

  private own(branch: Branch | undefined): Branch {
    if (branch?.[WIDTH] === this.token) return branch;
    const copy = (branch ?? BLANK).slice();
    copy[WIDTH] = this.token;
    return copy;
  }
}

const BLANK: Branch = Array.from({ length: WIDTH + 1 }, () => undefined);
