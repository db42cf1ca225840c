// The closure or `async` block that takes a borrow or a value, and what to call it.
import { isClosureCreation, isCoroutine, type Point } from "@pcg/rust-mir";
import type { Subject } from "../subject.js";

/** The statement that makes the closure which the borrow at a point is captured for. */
export function capturingClosure(subject: Subject, borrow: Point): Point | undefined {
  const { cfg, places } = subject.facts;
  const reference = places.accesses[borrow].at(-1)?.place;
  if (!reference || subject.variableOf(reference)) return undefined;
  for (let at = borrow + 1; cfg.blockOf[at] === cfg.blockOf[borrow]; at++) {
    if (isClosureCreation(subject.at(at)) && places.accesses[at].some(({ place }) => place === reference))
      return at;
  }
  return undefined;
}

/** Whether a statement that makes a closure makes `async { .. }`. `async || ..` is a closure like any other. */
export function makesAsyncBlock(subject: Subject, creation: Point): boolean {
  const made = subject.facts.places.accesses[creation].at(-1)?.place;
  return made !== undefined && isCoroutine(made.ty);
}

export function closureNoun(subject: Subject, creation: Point): string {
  return makesAsyncBlock(subject, creation) ? "an `async` block" : "a closure";
}

/** ", by a closure" if the borrow at a point is a capture. */
export function byCapture(subject: Subject, borrow: Point): string {
  const creation = capturingClosure(subject, borrow);
  return creation === undefined ? "" : `, by ${closureNoun(subject, creation)}`;
}
