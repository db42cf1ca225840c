// The flags that dump also change the words of errors: `&'{erased} str`, or `ValTree(Leaf(0x2))` for 2.
// So a crate with errors is checked once more, as cargo would check it.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { type Finished, run } from "../programs/run.js";
import { errorsIn, haveSamePlaces } from "./diagnostics.js";
import type { DumpRequest } from "./dump-run.js";
import { sessionsIn } from "./kept-dumps.js";
import { writingTo } from "./settings.js";

export class PlainCheck {
  private running: Promise<Finished> | undefined;
  private readonly stopping = new AbortController();
  /** These runs cannot share the incremental state of those that dump. */
  private readonly state: string;

  constructor(private readonly request: DumpRequest) {
    this.state = join(request.home, "plain");
  }

  /** For when errors are likely. */
  start(): Promise<Finished> {
    this.running ??= this.check(false);
    // A failure surfaces where the result is needed.
    this.running.catch(() => undefined);
    return this.running;
  }

  /** What rustc prints of the errors that a run with dumps has met. */
  async stderrFor(dumping: Finished): Promise<string> {
    // A crash or a kill has nothing to say in other words.
    if (dumping.status !== 1) return dumping.stderr;
    const stable = await this.start();
    if (haveSamePlaces(errorsIn(stable.stderr), errorsIn(dumping.stderr))) return stable.stderr;
    // The crate or its flags use unstable features, which the run with dumps allowed.
    const unstable = await this.check(true);
    return errorsIn(unstable.stderr).length > 0 ? unstable.stderr : dumping.stderr;
  }

  /** rustc saves its state only if there is no error. One such run makes the checks of later errors fast. */
  async saveState(): Promise<void> {
    if (this.request.incremental && sessionsIn(this.state) === "") await this.running;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.allSettled([this.running]);
  }

  private check(allowsUnstable: boolean): Promise<Finished> {
    const { home, compilation, incremental, signal } = this.request;
    const scratch = join(home, "plain-output");
    mkdirSync(scratch, { recursive: true });
    // With unstable features allowed, rustc would suggest them.
    const { RUSTC_BOOTSTRAP: _, ...stable } = compilation.env;
    const args = [
      ...writingTo(scratch, compilation),
      ...(incremental ? [`-Cincremental=${this.state}`] : []),
    ];
    return run(compilation.program, args, {
      cwd: compilation.cwd,
      env: allowsUnstable ? compilation.env : stable,
      signal: AbortSignal.any([this.stopping.signal, ...(signal ? [signal] : [])]),
    });
  }
}
