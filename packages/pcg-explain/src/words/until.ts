// How long a borrow lasts, as the end of a sentence.
import { encloses, type Loan, type Place, type Point, rangeOf, type SyntaxNode } from "@pcg/rust-mir";
import type { Label } from "../model.js";
import type { Subject } from "../subject.js";
import { isLoop } from "./branches.js";
import { isLoopIterator, type Lasting } from "./holders.js";
import { labelsAt } from "./phrases.js";

export interface Holder {
  readonly place: Place;
  readonly name: string;
  readonly lasting: Lasting;
  readonly repeated: readonly RepeatedUse[];
}

/** A use that a loop comes back to under the same borrow. No line within the loop is then the borrow's last. */
interface RepeatedUse {
  readonly use: Point;
  /** The outermost one. */
  readonly loop: SyntaxNode;
}

/** " until line 12". `ends` are where the lender gets the place back. */
export function untilClause(
  subject: Subject,
  point: Point,
  holder: Holder | undefined,
  ends: readonly Label[],
): string {
  if (holder && isLoopIterator(subject, holder.place)) return " until the loop ends";
  if (holder?.lasting.kind === "iteration") return ", which the next iteration uses";
  const asked = subject.spanAt(point)?.line ?? 0;
  // A call of several lines that has begun lasts to its closing bracket.
  const lines = [
    ...ends.map(({ span }) => span),
    ...(holder?.lasting.points ?? []).map((at) => subject.spanAt(at)),
  ].flatMap((span) => (span ? [span.line < asked && span.endLine >= asked ? span.endLine : span.line] : []));
  if (lines.length === 0 || holder?.name.startsWith("the call")) return "";
  const last = Math.max(...lines);
  if (holder?.lasting.kind === "destructor") return ` until its destructor runs on line ${last}`;
  const loop = holder?.repeated.find((it) => it.loop.end.line >= last)?.loop;
  return loop ? ` until the loop on line ${loop.start.line} ends` : ` until line ${last}`;
}

/** The holder's uses in such a loop, unless their lines have labels already. */
export function repeatedUseLabels(
  subject: Subject,
  { place, name, repeated }: Holder,
  held: readonly Label[],
): Label[] {
  if (!subject.variableOf(place)) return [];
  const isNew = (use: Point): boolean => !held.some(({ span }) => span?.line === subject.spanAt(use)?.line);
  const uses = repeated.map(({ use }) => use).filter(isNew);
  return labelsAt(subject, uses, "lastUsed", `${name} may be used here in each iteration`);
}

export function repeatedUses(
  subject: Subject,
  loan: Loan,
  { place, lasting }: Pick<Holder, "place" | "lasting">,
): RepeatedUse[] {
  if (lasting.kind !== "use" || isLoopIterator(subject, place)) return [];
  return lasting.uses.flatMap((use) => {
    const loop = loopRepeating(subject, loan, use);
    return loop ? [{ use, loop }] : [];
  });
}

function loopRepeating(subject: Subject, loan: Loan, use: Point): SyntaxNode | undefined {
  const borrowedAt = subject.spanAt(loan.point);
  const loop = subject.map
    .nodesAround(subject.spanAt(use))
    .findLast((node) => isLoop(node) && borrowedAt && !encloses(node, rangeOf(borrowedAt)));
  let comesBack = false;
  if (loop)
    subject.walk(subject.neighbours(use, "next"), "next", (at) => {
      comesBack ||= at === use;
      return comesBack || !loan.scope.has(at) ? "stop" : "go";
    });
  return comesBack ? loop : undefined;
}
