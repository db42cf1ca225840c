/** Work that several callers wait for. It starts for the first, and stops when the last has given up. */
export class SharedWork<T> {
  private readonly stopping = new AbortController();
  private readonly result: Promise<T>;
  private waiting = 0;
  private state: "running" | "done" | "failed" = "running";

  constructor(work: (signal: AbortSignal) => Promise<T>) {
    this.result = work(this.stopping.signal);
    // Those who wait hear of a failure.
    this.result.then(
      () => {
        this.state = "done";
      },
      () => {
        this.state = "failed";
      },
    );
  }

  /** Whether it has failed, or is about to because it was stopped. */
  get hasFailed(): boolean {
    return this.state === "failed" || this.stopping.signal.aborted;
  }

  /** Rejects as soon as `signal` aborts. */
  wait(signal: AbortSignal | undefined): Promise<T> {
    this.waiting++;
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        if (--this.waiting === 0) this.stop(signal?.reason);
        reject(signal?.reason);
      };
      if (signal?.aborted) return giveUp();
      signal?.addEventListener("abort", giveUp, { once: true });
      this.result.finally(() => signal?.removeEventListener("abort", giveUp)).then(resolve, reject);
    });
  }

  stop(reason: unknown): void {
    if (this.state === "running") this.stopping.abort(reason);
  }

  async ended(): Promise<void> {
    await Promise.allSettled([this.result]);
  }
}
