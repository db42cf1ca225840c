import { layOut, type Proof } from "../program.js";
import type { VerifierPaths } from "./install.js";
import { Server, type ViperError } from "./server.js";

export type Verdict =
  | { readonly verified: true }
  | {
      readonly verified: false;
      readonly reason: string;
      readonly line: number | undefined;
      readonly timedOut: boolean;
    };

export interface VerifierOptions extends VerifierPaths {
  /** Programs verified at once; 1 by default. */
  readonly jobs?: number;
  /** The time limit for each method; 30 by default. */
  readonly seconds?: number;
}

/** Small methods share a file, since each file starts a solver. */
const LINES_PER_FILE = 1500;

/** Silicon, in one JVM. Call `close` to end it. */
export class Verifier {
  private last: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly server: Server,
    private readonly options: VerifierOptions,
  ) {}

  /** Throws `VerifierError` if Java, Viper or Z3 is missing. */
  static async start(options: VerifierOptions = {}): Promise<Verifier> {
    return new Verifier(await Server.start(options), options);
  }

  /** Calls take turns, so that none spends its time limit waiting for a core. */
  verify(proofs: readonly Proof[], signal?: AbortSignal): Promise<Verdict[]> {
    const verdicts = this.last.then(() => this.verifyAll(proofs, signal));
    this.last = Promise.allSettled([verdicts]);
    return verdicts;
  }

  private async verifyAll(proofs: readonly Proof[], signal: AbortSignal | undefined): Promise<Verdict[]> {
    const files: Proof[][] = [];
    let size = Number.POSITIVE_INFINITY;
    for (const proof of proofs) {
      size += proof.lines.length;
      if (size > LINES_PER_FILE || files.at(-1)?.some(({ method }) => method === proof.method)) {
        files.push([]);
        size = proof.lines.length;
      }
      files[files.length - 1].push(proof);
    }
    const verdicts = new Map<Proof, Verdict>();
    const lane = async (): Promise<void> => {
      for (let file = files.shift(); file; file = files.shift()) {
        const left = await this.verifyFile(file, verdicts, signal);
        // The limit holds for a whole file, so each method that it cut off gets a file to itself.
        files.unshift(...left.map((proof) => [proof]));
      }
    };
    await Promise.all(Array.from({ length: this.options.jobs ?? 1 }, lane));
    return proofs.map((proof) => verdicts.get(proof) as Verdict);
  }

  close(): void {
    this.server.stop();
  }

  /** Gives the proofs that are still without a verdict. */
  private async verifyFile(
    proofs: readonly Proof[],
    verdicts: Map<Proof, Verdict>,
    signal: AbortSignal | undefined,
  ): Promise<Proof[]> {
    const { seconds = 30 } = this.options;
    const { text, starts } = layOut(proofs);
    const messages = await this.server.verify(text, seconds, signal);
    const overall = messages.find(({ msg_body }) => msg_body.kind === "overall")?.msg_body;
    const errors = overall?.details?.result?.errors ?? [];
    const lineOf = ({ position }: ViperError): number =>
      Number.parseInt(typeof position === "object" ? (position.start ?? "") : "", 10);
    const ownerOf = (error: ViperError): number => starts.findLastIndex((start) => start <= lineOf(error));
    const isProofFailure = (error: ViperError): boolean =>
      ownerOf(error) >= 0 &&
      !/^(?:parser|typechecker|consistency|internal|exception|timeout)/.test(error.tag);
    if (overall && (overall.status === "success" || errors.length > 0) && errors.every(isProofFailure)) {
      proofs.forEach((proof, i) => {
        const error = errors.find((it) => ownerOf(it) === i);
        const line = error && proof.lines[lineOf(error) - starts[i]]?.line;
        verdicts.set(
          proof,
          error
            ? { verified: false, reason: error.text.replace(/ \(\S+\.vpr@.*/s, ""), line, timedOut: false }
            : { verified: true },
        );
      });
      return [];
    }
    if (proofs.length > 1) return [...proofs];
    const timedOut = errors.some(({ tag }) => tag.includes("timeout"));
    const problem =
      errors[0]?.text ??
      messages.find((it) => it.msg_body.message)?.msg_body.message ??
      "Viper gave no verdict";
    verdicts.set(proofs[0], {
      verified: false,
      reason: timedOut ? `over the limit of ${seconds} seconds` : problem,
      line: undefined,
      timedOut,
    });
    return [];
  }
}
