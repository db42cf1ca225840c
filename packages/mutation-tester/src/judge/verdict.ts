// What rustc's errors mean for a mutant.
import { EXPECTED_CODES, type Mutant } from "../mutant.js";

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
  /** Set for a permitted use that NLL rejected. The verdict is then that of rustc's Polonius. */
  readonly byPolonius?: boolean;
  /** Where rustc and the PCG disagree: a file that shows it. */
  readonly reproduction?: string;
}

export type Verdict = Judgement["verdict"];

export function agreesWithPcg(verdict: Verdict): boolean {
  return verdict === "killed" || verdict === "accepted";
}

/** The codes of moves, conflicting borrows, missing mutability and values that die while borrowed. */
const BORROW_ERROR = /^E0(38\d|499|5[09]\d|71[36])$/;

export function areBorrowErrors(codes: readonly string[]): boolean {
  return codes.every((code) => BORROW_ERROR.test(code));
}

/** From the codes of the errors on the mutant's own line, and of those on lines of the body itself. */
export function verdictOn({ mutator }: Mutant, own: readonly string[], inBody: readonly string[]): Verdict {
  const all = [...own, ...inBody];
  if (!areBorrowErrors(all)) return "invalid";
  if (mutator === "permitted") return all.length === 0 ? "accepted" : "rejected";
  if (own.some((code) => EXPECTED_CODES[mutator].includes(code))) return "killed";
  return all.length === 0 ? "live" : "invalid";
}
