// Answers questions about foreign types from the cache, and puts the new ones to rustc in batches.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { type Answers, type ForeignTypes, PENDING, type Question } from "../../definitions/foreign-types.js";
import { cacheFolder, digest, readEntry, writeEntry } from "../cache/entries.js";
import { ToolchainError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import { type Finished, runSync } from "../programs/run.js";
import { ExternCrates } from "./extern-crates.js";
import { inquire } from "./inquiries.js";
import { type Outcome, type ProbeCompiler, runProbe } from "./probe.js";

type Answer = Answers[keyof Answers] | null;

/** Changes with the meaning of a stored answer. */
const ANSWER_FORMAT = 2;

export class ProbedTypes implements ForeignTypes {
  private readonly crates: ExternCrates;
  private readonly compiler: ProbeCompiler;
  private readonly spellings = new Map<string, string | undefined>();
  private readonly answers = new Map<string, Answer>();
  private readonly pending = new Map<string, Question>();
  private readonly entriesRead = new Set<string>();
  private folder: string | undefined;

  constructor(
    private readonly compilation: Compilation,
    externCrateItems: readonly (readonly [string, string])[],
  ) {
    this.crates = new ExternCrates(compilation, externCrateItems);
    this.compiler = {
      linksStd: externCrateItems.some(([, crate]) => crate === "std"),
      run: (source, args) => this.rustc([...args, ...this.crates.flagsFor(source)]),
    };
  }

  spell(path: string): string | undefined {
    if (!this.spellings.has(path)) this.spellings.set(path, this.crates.spell(path));
    return this.spellings.get(path);
  }

  answer<Asked extends keyof Answers>(
    question: Question<Asked>,
  ): Answers[Asked] | undefined | typeof PENDING {
    if (this.folder === undefined) this.readStoredAnswers();
    const key = JSON.stringify([question.asked, question.type, question.placeholders]);
    if (this.answers.has(key)) return (this.answers.get(key) ?? undefined) as Answers[Asked] | undefined;
    this.pending.set(key, question);
    return PENDING;
  }

  hasPending(): boolean {
    return this.pending.size > 0;
  }

  settle(): void {
    // Another thread may have asked meanwhile.
    const folder = this.readStoredAnswers();
    const questions = [...this.pending].filter(([key]) => !this.answers.has(key));
    this.pending.clear();
    const found: [string, Answer][] = [];
    let open = questions.map(([key, question]) => {
      const inquiry = inquire(question);
      return { key, inquiry, state: inquiry.next() };
    });
    while (open.length > 0) {
      for (const wants of ["diagnostics", "thir"]) {
        const batch = open.flatMap((it) =>
          !it.state.done && it.state.value.wants === wants ? [{ it, request: it.state.value }] : [],
        );
        const outcomes =
          batch.length > 0
            ? runProbe(
                this.compiler,
                batch.map(({ request }) => request),
              )
            : [];
        batch.forEach(({ it }, index) => {
          const outcome: Outcome | undefined = outcomes[index];
          it.state = outcome ? it.inquiry.next(outcome) : it.inquiry.return(undefined);
        });
      }
      for (const { key, state } of open) if (state.done) found.push([key, state.value ?? null]);
      open = open.filter(({ state }) => !state.done);
    }
    for (const [key, answer] of found) this.answers.set(key, answer);
    if (found.length === 0) return;
    const name = digest(JSON.stringify(found));
    writeEntry(join(folder, name), found);
    this.entriesRead.add(name);
  }

  /** Crates with the same compiler and dependencies share a folder of answers. */
  private readStoredAnswers(): string {
    if (this.folder === undefined) {
      const key = [
        ANSWER_FORMAT,
        this.compilation.identity ?? this.rustc(["-vV"]).stdout,
        this.compiler.linksStd,
        this.crates.fingerprint(),
      ];
      this.folder = join(cacheFolder(), "results", `types-${digest(JSON.stringify(key))}`);
    }
    for (const name of existsSync(this.folder) ? readdirSync(this.folder) : []) {
      if (this.entriesRead.has(name)) continue;
      this.entriesRead.add(name);
      for (const [key, answer] of readEntry<[string, Answer][]>(join(this.folder, name)) ?? []) {
        this.answers.set(key, answer);
      }
    }
    return this.folder;
  }

  private rustc(args: readonly string[]): Finished {
    const { rustc, cwd, env } = this.compilation;
    const finished = runSync(rustc, args, {
      cwd,
      env: { ...env, RUSTC_BOOTSTRAP: "pcg_probe", RUSTC_ICE: "0", CARGO_MAKEFLAGS: "" },
    });
    // A run that was killed says nothing of its types, and must not be remembered as "unknown".
    if (finished.status === null)
      throw new ToolchainError(`rustc did not finish a probe: ${finished.stderr.slice(-200)}`);
    return finished;
  }
}
