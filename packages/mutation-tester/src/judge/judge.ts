import type { BorrowFacts } from "@pcg/rust-mir";
import { EXPECTED_CODES, type Mutant } from "../mutant.js";
import { randomFor } from "../sample.js";
import { Items } from "../skeleton/items.js";
import { type Line, render } from "../skeleton/render.js";
import { Skeleton } from "../skeleton/skeleton.js";
import { planCopies } from "./batching.js";
import { type CompileError, compile, sourceOf } from "./compile.js";

/** A body, by its facts, and the mutants to judge in it. */
export interface Case {
  readonly facts: BorrowFacts;
  readonly mutants: readonly Mutant[];
}

export interface Judgement {
  readonly mutant: Mutant;
  /** A mutant is `killed` or `live`, a permitted access `accepted` or `rejected`. Either can be `invalid`. */
  readonly verdict: "killed" | "live" | "accepted" | "rejected" | "invalid";
  /** What rustc said, if anything. */
  readonly error: string | undefined;
  /** Whether it was judged in a copy of the body that held nothing else. */
  readonly alone: boolean;
  /** Whether that changed the verdict. */
  readonly overturned: boolean;
  /** Where rustc and the PCG disagree: a file that shows it. */
  readonly reproduction?: string;
}

export interface Judged {
  /** Why the body's skeleton does not compile without mutants. There are no judgements then. */
  readonly untranslated: string | undefined;
  readonly judgements: readonly Judgement[];
}

export interface JudgeOptions {
  /** Chooses the one kill in 200 that is judged again alone. */
  readonly seed?: number;
  /** With `false` every mutant gets a copy of its body to itself. */
  readonly batch?: boolean;
}

const RECHECK_ONE_IN = 200;
/** rustc slows down on larger files. */
const LINES_PER_RUN = 60_000;

interface Copy {
  readonly of: Trial;
  readonly mutants: readonly Mutant[];
}

interface Trial {
  readonly skeleton: Skeleton;
  readonly deadEnds: ReadonlySet<Mutant>;
  readonly judgements: Map<Mutant, Judgement>;
  untranslated: string | undefined;
}

/** Has rustc judge mutants, many bodies to a run. */
export async function judge(cases: readonly Case[], options: JudgeOptions = {}): Promise<Judged[]> {
  const items = new Items();
  const first: Copy[] = [];
  const trials = cases.map(({ facts, mutants }): Trial => {
    const skeleton = new Skeleton(
      facts,
      items,
      mutants.flatMap(({ place, blocker }) => [place.local, (blocker ?? place).local]),
    );
    const { copies, deadEnds } = planCopies(facts, mutants);
    const trial = { skeleton, deadEnds, judgements: new Map(), untranslated: undefined };
    const groups = options.batch === false ? mutants.map((it) => [it]) : copies;
    for (const group of [[], ...groups]) first.push({ of: trial, mutants: group });
    return trial;
  });
  await judgeCopies(items, first);
  const again = trials.flatMap((trial) => {
    const below = randomFor(options.seed ?? 0, trial.skeleton.facts.body.id);
    const doubted = [...trial.judgements.values()].filter(
      ({ verdict, alone }) =>
        !alone && verdict !== "accepted" && (verdict !== "killed" || below(RECHECK_ONE_IN) === 0),
    );
    return trial.untranslated ? [] : doubted.map(({ mutant }) => ({ of: trial, mutants: [mutant] }));
  });
  await judgeCopies(items, again);
  return trials.map(({ untranslated, judgements }, i) => ({
    untranslated,
    judgements: untranslated ? [] : cases[i].mutants.map((mutant) => judgements.get(mutant) as Judgement),
  }));
}

async function judgeCopies(items: Items, copies: readonly Copy[]): Promise<void> {
  for (let next = 0; next < copies.length; ) {
    const run: { copy: Copy; lines: Line[] }[] = [];
    for (let size = 0; next < copies.length && size < LINES_PER_RUN; next++) {
      const { of, mutants } = copies[next];
      if (of.untranslated) continue;
      const lines = render(of.skeleton, `f${next}`, mutants, of.deadEnds);
      run.push({ copy: copies[next], lines });
      size += lines.length;
    }
    const errors = await compile(
      items,
      run.map(({ lines }) => lines),
    );
    run.forEach(({ copy, lines }, i) => void record(copy, errors[i], () => reproduction(items, lines)));
  }
}

function record({ of, mutants }: Copy, errors: readonly CompileError[], reproduce: () => string): void {
  const describe = (error: CompileError | undefined): string | undefined =>
    error && `${error.code}: ${error.message}`;
  if (mutants.length === 0) of.untranslated = describe(errors[0]);
  const alone = mutants.length === 1;
  const own = new Map<Mutant | undefined, CompileError[]>();
  for (const error of errors) {
    if (!error.line?.isAftermath)
      own.set(error.line?.mutant, [...(own.get(error.line?.mutant) ?? []), error]);
  }
  const elsewhere = own.get(undefined) ?? [];
  for (const mutant of mutants) {
    const here = own.get(mutant) ?? [];
    const verdict = verdictOn(mutant, here, elsewhere);
    const earlier = of.judgements.get(mutant)?.verdict;
    const disagrees = alone && verdict !== "killed" && verdict !== "accepted";
    of.judgements.set(mutant, {
      ...{ mutant, verdict, alone, error: describe(here[0] ?? elsewhere[0]) },
      overturned: earlier !== undefined && earlier !== verdict,
      ...(disagrees && { reproduction: reproduce() }),
    });
  }
}

function verdictOn(
  { mutator }: Mutant,
  here: readonly CompileError[],
  elsewhere: readonly CompileError[],
): Judgement["verdict"] {
  const isBorrowError = ({ code }: CompileError): boolean => /^E0(38\d|499|5[09]\d|71[36])$/.test(code);
  if (![...here, ...elsewhere].every(isBorrowError)) return "invalid";
  if (mutator === "permitted") return here.length + elsewhere.length === 0 ? "accepted" : "rejected";
  if (here.some(({ code }) => EXPECTED_CODES[mutator].includes(code))) return "killed";
  return here.length + elsewhere.length === 0 ? "live" : "invalid";
}

function reproduction(items: Items, lines: readonly Line[]): string {
  const command = "// RUSTC_BOOTSTRAP=1 rustc --edition=2021 --crate-type=lib --emit=metadata FILE";
  return `${[command, ...sourceOf(items, [lines])].join("\n")}\n`;
}
