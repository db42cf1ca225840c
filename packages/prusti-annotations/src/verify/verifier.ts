import type { Proof } from "../program.js";
import { BatchRun } from "./batch-run.js";
import { batchesOf } from "./batches.js";
import { findVerifier, type Tools, VerifierError, type VerifierPaths } from "./install.js";
import { KeptVerdicts } from "./kept-verdicts.js";
import { Server } from "./server.js";
import type { Verdict } from "./verdict.js";

export type { Verdict };

export interface VerifierOptions extends VerifierPaths {
  /** Programs verified at once; 1 by default. */
  readonly jobs?: number;
  /** The time limit for each proof; 30 by default. */
  readonly seconds?: number;
  /** Keeps verdicts in pcg's cache, and starts Java only for a proof that has none there. Off by default. */
  readonly cache?: boolean;
  /** Told how many proofs of a call have their verdicts, whenever Silicon starts on a file. */
  readonly onProgress?: (done: number, all: number) => void;
}

/** Silicon gives models only with another, slower way of handling permissions. */
const COUNTEREXAMPLE_FLAGS = ["--counterexample variables", "--exhaleMode 1"];

/**
 * Silicon, in one JVM. Call `close` to end it.
 *
 * @example
 * const verifier = await Verifier.start(); // after `installVerifier()`
 * const [{ verified }] = await verifier.verify([encode(pcg)]);
 * verifier.close();
 */
export class Verifier {
  private last: Promise<unknown> = Promise.resolve();
  private server: Server | undefined;
  private starting: Promise<Server> | undefined;
  private isClosed = false;

  private constructor(
    private readonly tools: Tools,
    private readonly options: VerifierOptions,
  ) {}

  /** Throws `VerifierError` if Java, Viper or Z3 is missing. With `cache`, it is `verify` that misses Java. */
  static async start(options: VerifierOptions = {}): Promise<Verifier> {
    const verifier = new Verifier(findVerifier(options), options);
    if (!options.cache) await verifier.runningServer();
    return verifier;
  }

  verify(proofs: readonly Proof[], signal?: AbortSignal): Promise<Verdict[]> {
    return this.inTurn(() => this.verifyAll(proofs, [], signal));
  }

  /** Like `verify`, with a `counterexample` for each unproved step that has one. It suits methods without permissions. */
  refute(proofs: readonly Proof[], signal?: AbortSignal): Promise<Verdict[]> {
    return this.inTurn(() => this.verifyAll(proofs, COUNTEREXAMPLE_FLAGS, signal));
  }

  close(): void {
    this.isClosed = true;
    this.server?.stop();
  }

  /** Calls take turns, so that none spends its time limit waiting for a core. */
  private inTurn(work: () => Promise<Verdict[]>): Promise<Verdict[]> {
    const verdicts = this.last.then(work);
    this.last = Promise.allSettled([verdicts]);
    return verdicts;
  }

  private async verifyAll(
    proofs: readonly Proof[],
    flags: readonly string[],
    signal: AbortSignal | undefined,
  ): Promise<Verdict[]> {
    const { jobs = 1, seconds = 30, cache } = this.options;
    const kept = cache ? new KeptVerdicts(this.tools, flags) : undefined;
    const verdicts = new Map(proofs.map((proof) => [proof, kept?.get(proof)]));
    const isOpen = (proof: Proof): boolean => verdicts.get(proof) === undefined;
    const batches = batchesOf([...verdicts.keys()].filter(isOpen), jobs);
    const lane = async (): Promise<void> => {
      for (let batch = batches.shift(); batch; batch = batches.shift()) {
        signal?.throwIfAborted();
        this.options.onProgress?.(proofs.filter((it) => !isOpen(it)).length, proofs.length);
        const given = await new BatchRun(batch, seconds, flags).on(await this.runningServer(), signal);
        for (const [proof, verdict] of given) {
          verdicts.set(proof, verdict);
          kept?.set(proof, verdict);
        }
        const left = batch.filter(isOpen);
        // A fault that no proof answers for is found by halving.
        const half = left.length === batch.length ? Math.ceil(left.length / 2) : left.length;
        batches.unshift(...[left.slice(0, half), left.slice(half)].filter((it) => it.length > 0));
      }
    };
    await Promise.all(Array.from({ length: jobs }, lane));
    return proofs.map((proof) => verdicts.get(proof) as Verdict);
  }

  /** Starts Java, or starts it again if it has died. */
  private async runningServer(): Promise<Server> {
    if (!this.isClosed && !this.server?.isRunning) {
      this.server?.stop();
      this.starting ??= Server.start(this.tools).finally(() => {
        this.starting = undefined;
      });
      this.server = await this.starting;
    }
    if (this.server && !this.isClosed) return this.server;
    this.server?.stop();
    throw new VerifierError("the verifier is closed");
  }
}
