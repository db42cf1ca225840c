import type { Capability } from "@pcg/pcg-core";
import { type Body, type BorrowFacts, Names, type Place, type Point } from "@pcg/rust-mir";
import type { LeftOutCounts } from "./left-out.js";

/** The mutators of the paper's section 4.5. Each makes an access that the PCG forbids. */
export const MUTATORS = [
  "MutablyLendShared",
  "WriteToShared",
  "ReadFromWriteOnly",
  "MoveFromBorrowed",
  "BorrowExpiryOrder",
  "AbstractExpiryOrder",
] as const;

export type Mutator = (typeof MUTATORS)[number];

/**
 * The kinds of edge that can lead from a borrowed place `p` to a variable `v` that blocks it.
 *
 * - `borrow`: `v = &mut p`, and reborrows such as `v = &mut *r`.
 * - `flow`: a move, copy, cast or aggregate, as in `v = Some(r)`.
 * - `call`: `v = f(r)`.
 * - `loop`: an edge of a loop's invariant.
 * - `future`: a store into `v` while it is borrowed or unpacked, as in `v.push(r)` or `v.0 = r`.
 */
export const TESTED_EDGES = ["borrow", "flow", "call", "loop", "future"] as const;

export type TestedEdge = (typeof TESTED_EDGES)[number];

/** An access inserted just before a point. */
export interface Mutant {
  /** `permitted` is an access that the PCG allows, and rustc must accept. */
  readonly mutator: Mutator | "permitted";
  readonly point: Point;
  readonly access: "read" | "borrowMutably" | "write" | "move";
  readonly place: Place;
  /** What the PCG gives the place there. */
  readonly capability: Capability;
  /** For the expiry orders: the variable that blocks `place`, and is used after the access. */
  readonly blocker?: Place;
  /** With `blocker`: the last kind in `TESTED_EDGES` that is needed to reach it from `place`. */
  readonly edge?: TestedEdge;
  /** For a permitted use: a live variable that does not block `place`, and is used after the access. */
  readonly bystander?: Place;
}

/** A body, by its facts, and the mutants to judge in it. */
export interface Case {
  readonly facts: BorrowFacts;
  readonly mutants: readonly Mutant[];
  /** The claims of which no mutant could be made. `judge` passes them on. */
  readonly leftOut?: LeftOutCounts;
}

/** The variable that is used after the access. Just the mutants that test the order of expiry have one. */
export function usedAfter({ blocker, bystander }: Mutant): Place | undefined {
  return blocker ?? bystander;
}

/** The errors that show a mutant to be wrong for the reason that its mutator intends. */
export const EXPECTED_CODES: Readonly<Record<Mutator, readonly string[]>> = {
  MutablyLendShared: ["E0502", "E0499", "E0596"],
  WriteToShared: ["E0506", "E0594"],
  ReadFromWriteOnly: ["E0381", "E0382", "E0502", "E0503"],
  MoveFromBorrowed: ["E0505"],
  BorrowExpiryOrder: ["E0499", "E0502"],
  AbstractExpiryOrder: ["E0499", "E0502"],
};

/**
 * The mutant as a diff of the body's MIR.
 *
 * @example
 * console.log(mutantDiff(body, generateMutants(pcg)[0]));
 */
export function mutantDiff(body: Body, mutant: Mutant): string {
  const names = new Names(body);
  const place = names.place(mutant.place);
  const access = {
    read: `_new = &${place}`,
    borrowMutably: `_new = &mut ${place}`,
    write: `${place} = _new`,
    move: `_new = move ${place}`,
  }[mutant.access];
  const used = usedAfter(mutant);
  return [
    `@@ ${body.name} ${names.point(mutant.point)} @@`,
    `+ ${access}`,
    ...(used ? [`+ _use = &${names.place(used)}`, "+ unreachable"] : []),
    `  ${names.instruction(mutant.point)}`,
  ].join("\n");
}
