import type { Capability } from "@pcg/pcg-core";
import { type Body, Names, type Place, type Point } from "@pcg/rust-mir";

/** The paper's mutators. Each makes an access that the PCG forbids. */
export const MUTATORS = [
  "MutablyLendShared",
  "WriteToShared",
  "ReadFromWriteOnly",
  "MoveFromBorrowed",
  "BorrowExpiryOrder",
  "AbstractExpiryOrder",
] as const;

export type Mutator = (typeof MUTATORS)[number];

/** An access inserted just before a point. */
export interface Mutant {
  /** `permitted` is an access that the PCG allows, and rustc must accept. */
  readonly mutator: Mutator | "permitted";
  readonly point: Point;
  readonly access: "read" | "borrowMutably" | "write" | "move";
  readonly place: Place;
  /** What the PCG gives the place there. */
  readonly capability: Capability;
  /** For the expiry orders: the place that blocks `place`, and is used after it. */
  readonly blocker?: Place;
}

/** The errors that show a mutant to be wrong for the reason that its mutator intends. */
export const EXPECTED_CODES: Readonly<Record<Mutator, readonly string[]>> = {
  MutablyLendShared: ["E0502", "E0499", "E0596"],
  WriteToShared: ["E0506", "E0594"],
  ReadFromWriteOnly: ["E0381", "E0382", "E0502", "E0503"],
  MoveFromBorrowed: ["E0505"],
  BorrowExpiryOrder: ["E0499"],
  AbstractExpiryOrder: ["E0499"],
};

/** The mutant as a diff of the body's MIR. */
export function mutantDiff(body: Body, { point, access, place, blocker }: Mutant): string {
  const names = new Names(body);
  const text = names.place(place);
  const added = {
    read: `_new = &${text}`,
    borrowMutably: `_new = &mut ${text}`,
    write: `${text} = _new`,
    move: `_new = move ${text}`,
  }[access];
  return [
    `@@ ${body.name} ${names.point(point)} @@`,
    `+ ${added}`,
    ...(blocker ? [`+ _use = &${names.place(blocker)}`] : []),
    `  ${names.instruction(point)}`,
  ].join("\n");
}
