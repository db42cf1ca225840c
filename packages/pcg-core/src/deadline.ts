import { LimitError } from "@pcg/rust-mir";

/** A time limit that long computations poll. */
export class Deadline {
  private end = Number.POSITIVE_INFINITY;
  private calls = 0;

  constructor(private readonly seconds: number) {}

  /** Throws `LimitError` once the time is up. It looks at the clock only now and then. */
  readonly tick = (): void => {
    if ((this.calls++ & 1023) === 0 && Date.now() >= this.end) throw new LimitError("seconds", this.seconds);
  };

  /** Applies the limit to one piece of work. Queries made after it are not timed. */
  limit<T>(work: () => T): T {
    this.end = Date.now() + this.seconds * 1000;
    this.calls = 0;
    try {
      return work();
    } finally {
      this.end = Number.POSITIVE_INFINITY;
    }
  }
}
