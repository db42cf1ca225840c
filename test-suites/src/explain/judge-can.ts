// rustc judges `can`: each access is written into a copy of the real source, just before the statement.
// An error in one function does not hide those of another, so each run of rustc tries one access in every function.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PERMISSIONS, type Permission } from "@pcg/pcg-explain";
import { type Diagnostic, errorsOfPackage, primarySpan } from "./diagnostics.js";
import type { Question } from "./questions.js";

export interface Trial {
  readonly question: Question;
  readonly permission: Permission;
}

export interface Verdict extends Trial {
  /** `unaskable`: the text is no access that Rust can check there, as with a private field. */
  readonly rustc: "accepts" | "rejects" | "undecided" | "unaskable";
  readonly errors: readonly Diagnostic[];
}

/** Each probe has an error of its own, which shows that rustc borrow checked its function. */
const CANARY = "let pcg_canary = 0; pcg_canary = 1;";

function probeOf({ question: { place }, permission }: Trial): string {
  const access = {
    read: `let _probe = &${place};`,
    assign: `fn any<T>() -> T { loop {} } ${place} = any();`,
    borrowMutably: `let _probe = &mut ${place};`,
    move: `let _probe = ${place};`,
  }[permission];
  return `unsafe { ${access} ${CANARY} }; `;
}

/** `folder` is a copy of the package, which is changed and put back. */
export function judgeQuestions(
  folder: string,
  questions: readonly Question[],
  features: readonly string[],
): Verdict[] {
  const trials = questions.flatMap((question) => PERMISSIONS.map((permission) => ({ question, permission })));
  const selected = features.map((it) => `--features=${it}`);
  // The other targets can only be checked while the library has no errors.
  const isInLibrary = ({ question: { file } }: Trial): boolean => /^src\/(?!bin\/|main\.rs)/.test(file);
  return [
    ...judgeInRounds(folder, trials.filter(isInLibrary), ["--lib", ...selected]),
    ...judgeInRounds(
      folder,
      trials.filter((it) => !isInLibrary(it)),
      ["--bins", "--test=*", ...selected],
    ),
  ];
}

function judgeInRounds(folder: string, trials: readonly Trial[], selectors: readonly string[]): Verdict[] {
  const queues = new Map<string, Trial[]>();
  for (const trial of trials) {
    const key = `${trial.question.file}:${trial.question.lines[0]}`;
    queues.set(key, [...(queues.get(key) ?? []), trial]);
  }
  const verdicts: Verdict[] = [];
  const unchecked: Trial[] = [];
  for (;;) {
    const round = [...queues.values()].flatMap((queue) => queue.pop() ?? []);
    if (round.length === 0) break;
    const errors = errorsWith(folder, round, selectors);
    for (const trial of round) {
      const verdict = verdictOf(trial, errors);
      if (verdict) verdicts.push(verdict);
      else unchecked.push(trial);
    }
  }
  for (const trial of unchecked) {
    const errors = errorsWith(folder, [trial], selectors);
    verdicts.push(verdictOf(trial, errors) ?? { ...trial, rustc: "unaskable", errors });
  }
  return verdicts;
}

function errorsWith(folder: string, trials: readonly Trial[], selectors: readonly string[]): Diagnostic[] {
  const originals = new Map(
    trials.map(({ question: { file } }) => [file, readFileSync(join(folder, file), "utf8")]),
  );
  try {
    for (const [file, text] of originals) {
      const lines = text.split("\n");
      for (const trial of trials.filter(({ question }) => question.file === file)) {
        const { line, column } = trial.question.position;
        lines[line - 1] = [...lines[line - 1]].toSpliced(column - 1, 0, probeOf(trial)).join("");
      }
      writeFileSync(join(folder, file), lines.join("\n"));
    }
    return errorsOfPackage(folder, selectors);
  } finally {
    for (const [file, text] of originals) writeFileSync(join(folder, file), text);
  }
}

/** Nothing if rustc did not get as far as borrow checking the function. */
function verdictOf(trial: Trial, all: readonly Diagnostic[]): Verdict | undefined {
  const { file, lines, position, isInLoop } = trial.question;
  const inFunction = all.filter((it) => {
    const { file_name: name, line_start: line } = primarySpan(it);
    return name === file && line >= lines[0] && line <= lines[1];
  });
  const errors = inFunction.filter(({ message }) => !message.includes("pcg_canary"));
  const isOnProbe = ({ spans }: Diagnostic): boolean =>
    spans.some(
      ({ is_primary, line_start: line, column_start: column }) =>
        is_primary &&
        line === position.line &&
        column >= position.column &&
        column < position.column + probeOf(trial).length,
    );
  if (errors.length === inFunction.length) {
    if (errors.length === 0) return undefined;
    // Type checking refuses an unsized value, and a closure that no longer has the trait that is asked of it.
    const isRefusal = errors.every(
      ({ code, message }) => code?.code === "E0525" || /^the size for values of type/.test(message),
    );
    return { ...trial, rustc: isRefusal ? "rejects" : "unaskable", errors };
  }
  // What later code does with a value that is now gone, or assigned already, is that code's error.
  const laterCode = { read: "", borrowMutably: "", move: "E0382", assign: "E0384" }[trial.permission];
  if (errors.some((it) => it.code?.code !== laterCode || isOnProbe(it)))
    return { ...trial, rustc: "rejects", errors };
  // rustc reports one error for each move, so a later use can hide that the next iteration moves again.
  return { ...trial, rustc: errors.length > 0 && isInLoop ? "undecided" : "accepts", errors };
}

export function disagrees({ question, permission, rustc }: Verdict): boolean {
  const answer = question.can[permission];
  return (rustc === "accepts" && answer === false) || (rustc === "rejects" && answer === true);
}
