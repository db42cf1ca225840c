// One run of Silicon on a batch. Silicon's own time limit is for a whole file, so the clock is kept here: it
// starts anew as each proof is done. A slow proof then costs its limit once, and those before it keep their verdicts.
import { layOut, type Proof } from "../program.js";
import { VerifierError } from "./install.js";
import {
  counterexampleOf,
  isUnprovedStep,
  lineOf,
  type Member,
  type Message,
  ranOutOfTime,
  reasonOf,
  type ViperError,
} from "./messages.js";
import type { Server } from "./server.js";
import { decided, undecided, type Verdict } from "./verdict.js";

/** Beyond the limit, for what is no method's fault: a cold JVM, parsing, and starting the solvers. */
const SETUP_SECONDS = 120;
/** One hard step, as of non-linear arithmetic, then leaves time to find the other errors of its body. */
const SHARE_OF_ONE_STEP = 1 / 3;
const LONGEST_TIMER = 2 ** 31 - 1;
const VERIFIED_MEMBERS = ["method", "function", "predicate"];

export class BatchRun {
  private readonly text: string;
  private readonly starts: readonly number[];
  /** The members that Silicon has yet to report on. Unknown until it has parsed the program. */
  private pending: Map<string, Member> | undefined;
  private readonly errors: ViperError[] = [];
  private hasSolver = false;
  private hasEnded = false;
  private timedOut = false;
  private crash: string | undefined;

  constructor(
    private readonly proofs: readonly Proof[],
    private readonly seconds: number,
    private readonly flags: readonly string[],
  ) {
    ({ text: this.text, starts: this.starts } = layOut(proofs));
  }

  /** The verdicts that the run gives. A batch of one always gets its verdict. */
  async on(server: Server, signal: AbortSignal | undefined): Promise<Map<Proof, Verdict>> {
    const clock = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const allow = (seconds: number): void => {
      clearTimeout(timer);
      timer = setTimeout(() => clock.abort(), Math.min(seconds * 1000, LONGEST_TIMER));
    };
    allow(this.seconds + SETUP_SECONDS);
    try {
      const stop = signal ? AbortSignal.any([signal, clock.signal]) : clock.signal;
      const stepLimit = Math.ceil(Math.min(this.seconds * 1000 * SHARE_OF_ONE_STEP, LONGEST_TIMER));
      let timed: Proof | undefined;
      for await (const message of server.verify(this.text, stop, [
        ...this.flags,
        `--assertTimeout ${stepLimit}`,
      ])) {
        this.read(message);
        if (this.running() === timed) continue;
        timed = this.running();
        allow(this.seconds + (timed ? 0 : SETUP_SECONDS));
      }
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof VerifierError) throw error;
      this.timedOut = clock.signal.aborted;
      this.crash = `Viper stopped answering: ${(error as Error).message}`;
      if (!this.timedOut) server.stop();
    } finally {
      clearTimeout(timer);
    }
    return this.verdicts();
  }

  private read({ msg_type, msg_body: { kind, status, message, members, details } }: Message): void {
    const errors = details?.result?.errors ?? [];
    this.errors.push(...errors);
    if (msg_type === "exception_report") this.crash ??= `Viper crashed: ${message}`;
    if (msg_type === "statistics") this.hasSolver = true;
    if (members) {
      const verified = members.filter(({ type }) => VERIFIED_MEMBERS.includes(type));
      this.pending = new Map(verified.map((member) => [member.name, member]));
    }
    // A failure that names no error must not pass for a success.
    const isExplained = status === "success" || errors.length > 0;
    if (kind === "for_entity" && details?.entity && isExplained) this.pending?.delete(details.entity.name);
    if (kind === "overall") this.hasEnded = isExplained && errors.every(isUnprovedStep);
  }

  /** The proof that Silicon is at, if it is past the declarations. */
  private running(): Proof | undefined {
    const owners = this.pendingOwners();
    return owners?.includes(undefined) ? undefined : owners?.[0];
  }

  /** Whether Silicon is through with all of a proof's methods, and with the declarations. */
  private isFinished(proof: Proof): boolean {
    return this.hasEnded || this.pendingOwners()?.every((it) => it && it !== proof) === true;
  }

  private pendingOwners(): (Proof | undefined)[] | undefined {
    return this.hasSolver && this.pending
      ? [...this.pending.values()].map((it) => this.ownerOf(it))
      : undefined;
  }

  private ownerOf(located: ViperError | Member): Proof | undefined {
    const line = lineOf(located);
    const at = this.starts.findLastIndex((start) => start <= line);
    return at >= 0 && line < this.starts[at] + this.proofs[at].lines.length ? this.proofs[at] : undefined;
  }

  private verdicts(): Map<Proof, Verdict> {
    const verdicts = new Map<Proof, Verdict>();
    // No verdict stands on a declaration that is not well-formed.
    const faultyDeclaration = this.errors.find((it) => isUnprovedStep(it) && !this.ownerOf(it));
    this.proofs.forEach((proof, at) => {
      const own = this.errors.filter((error) => this.ownerOf(error) === proof);
      const malformed = own.find((error) => !isUnprovedStep(error));
      if (malformed) verdicts.set(proof, undecided(`Viper cannot read the proof: ${reasonOf(malformed)}`));
      else if (!faultyDeclaration && this.isFinished(proof)) {
        const steps = own.map((error) => ({
          index: lineOf(error) - this.starts[at],
          reason: reasonOf(error),
          ...(ranOutOfTime(error) && { timedOut: true }),
          ...(counterexampleOf(error) && { counterexample: counterexampleOf(error) }),
        }));
        verdicts.set(proof, decided(proof, steps));
      }
    });
    const interrupted = this.crash && !faultyDeclaration ? this.running() : undefined;
    const suspect = this.proofs.length === 1 ? this.proofs[0] : interrupted;
    if (suspect && !verdicts.has(suspect)) verdicts.set(suspect, this.failure(faultyDeclaration));
    return verdicts;
  }

  private failure(faultyDeclaration: ViperError | undefined): Verdict {
    if (faultyDeclaration) return undecided(`Viper refuses a declaration: ${reasonOf(faultyDeclaration)}`);
    if (this.timedOut) return undecided(`over the limit of ${this.seconds} seconds`, true);
    const error = this.errors.find((it) => !isUnprovedStep(it));
    return undecided(
      this.crash ?? (error ? `Viper cannot read the proof: ${reasonOf(error)}` : "Viper gave no verdict"),
    );
  }
}
