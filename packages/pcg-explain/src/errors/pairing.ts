// Gives each of rustc's errors the finding that caused it. A finding fits only if pcg found the same kind of
// fault at the same place by itself. An error that none fits stays unexplained.
import { comparePositions, isClosureCreation, rangeOf, type Span } from "@pcg/rust-mir";
import type { CompilerError } from "../model.js";
import type { Finding } from "./findings.js";

const CODES: Readonly<Record<Finding["cause"]["kind"], readonly (string | undefined)[]>> = {
  borrowed: ["E0499", "E0500", "E0501", "E0502", "E0503", "E0505", "E0506", "E0510", "E0524"],
  outlived: ["E0373", "E0515", "E0597", "E0626", "E0712", "E0713", "E0716", "E0521"],
  empty: ["E0381", "E0382"],
  immutable: ["E0384", "E0594", "E0596"],
  immovable: ["E0507", "E0508", "E0509"],
  lifetime: [undefined, "E0521", "E0621"],
  hidden: ["E0700"],
  parameter: ["E0309", "E0310", "E0311"],
};

/** The accesses that an error code is about, where it is about some only. */
const USES: Readonly<Record<string, readonly Finding["use"]["kind"][]>> = {
  E0384: ["write", "result"],
  E0499: ["mutable", "reserve", "activate"],
  E0502: ["mutable", "reserve", "activate", "shared"],
  E0505: ["move", "drop"],
  E0506: ["write", "result", "drop"],
  E0594: ["write", "result"],
  E0596: ["mutable", "reserve"],
};

export function pairErrors(
  errors: readonly CompilerError[],
  findings: readonly Finding[],
): Map<CompilerError, Finding> {
  const pairs = new Map<CompilerError, Finding>();
  const taken = new Set<Finding>();
  for (const error of errors) {
    let best: { finding: Finding; cost: number } | undefined;
    for (const finding of findings.filter((it) => isOfKind(it, error.code))) {
      const distances = finding.sites.map((site, rank) => distance(site, error.span) + Math.min(rank, 2) / 4);
      const cost = Math.min(...distances) + (taken.has(finding) ? 0.2 : 0) + (isDoubtful(finding) ? 4 : 0);
      if (cost < (best?.cost ?? Number.POSITIVE_INFINITY)) best = { finding, cost };
    }
    if (!best) continue;
    pairs.set(error, best.finding);
    taken.add(best.finding);
  }
  return pairs;
}

function isOfKind({ cause, use, subject, point }: Finding, code: string | undefined): boolean {
  if (!CODES[cause.kind].includes(code) || (code !== undefined && USES[code]?.includes(use.kind) === false))
    return false;
  if (cause.kind === "outlived") return (code === "E0626") === (subject.at(point).kind === "yield");
  if (cause.kind !== "borrowed") return true;
  const isGuard = cause.loan.kind === "fake" || cause.loan.kind === "fakeShallow";
  if (code === "E0499") return cause.loan.kind === "mutable";
  return code === "E0502" && use.kind !== "shared"
    ? cause.loan.kind === "shared"
    : (code === "E0510") === isGuard;
}

/** A restriction that pcg only suspects, or a constraint that merely restates the signature or a closure's needs. */
function isDoubtful({ cause, subject, point }: Finding): boolean {
  if (cause.kind === "lifetime")
    return cause.link.category === "BoringNoLocation" || isClosureCreation(subject.at(point));
  return (cause.kind === "immutable" || cause.kind === "immovable") && cause.restriction.kind === "unknown";
}

/** 0 for one span, more for spans that overlap less, and infinite for spans that do not touch. */
function distance(site: Span | undefined, reported: Span): number {
  if (site?.file !== reported.file) return Number.POSITIVE_INFINITY;
  const [ours, theirs] = [rangeOf(site), rangeOf(reported)];
  if (comparePositions(ours.end, theirs.start) < 0 || comparePositions(theirs.end, ours.start) < 0)
    return Number.POSITIVE_INFINITY;
  return (
    Math.abs(Math.sign(comparePositions(ours.start, theirs.start))) +
    Math.abs(Math.sign(comparePositions(ours.end, theirs.end)))
  );
}
