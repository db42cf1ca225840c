/** Why rustc cannot judge a claim of the PCG. docs/mutation.md explains each. */
export type LeftOutReason =
  | "asyncDrop"
  | "controlRejected"
  | "earlierCopy"
  | "expiredVariable"
  | "matchGuard"
  | "movedOnSomePath"
  | "overlap"
  | "pointerOverwritten"
  | "rawPointer"
  | "reservation"
  | "threadLocal";

/** Each reason in words, to follow "left out, because". */
export const LEFT_OUT_REASONS: Readonly<Record<LeftOutReason, string>> = {
  asyncDrop: "rustc does not check the block: only an asynchronous drop leads there",
  controlRejected: "rustc also rejects the control",
  earlierCopy: "rustc lets a copy hold what its original is given later",
  expiredVariable: "a new use of the variable would extend a borrow",
  matchGuard: "it lies in a match guard",
  movedOnSomePath: "the borrowed place is moved on another path",
  overlap: "it rests on the overlap of union fields or of slice patterns",
  pointerOverwritten: "it overwrites a pointer whose target is borrowed",
  rawPointer: "the place lies behind a raw pointer",
  reservation: "it rests on a two-phase borrow that is only reserved",
  threadLocal: "it rests on a loan of a thread-local behind `&`",
};

/** How many claims were left out for each reason. */
export type LeftOutCounts = Readonly<Partial<Record<LeftOutReason, number>>>;

/** Adds some reasons to earlier counts. */
export function countLeftOut(reasons: Iterable<LeftOutReason>, earlier: LeftOutCounts = {}): LeftOutCounts {
  const counts = { ...earlier };
  for (const reason of reasons) counts[reason] = (counts[reason] ?? 0) + 1;
  return counts;
}
