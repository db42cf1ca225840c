import type { Place, Point } from "@pcg/rust-mir";

/** Something that `Pcg.check` found wrong. */
export interface Violation {
  readonly check:
    | "edge signature"
    | "nodes"
    | "acyclic"
    | "precondition"
    | "back edge"
    | "compiler agreement";
  readonly point: Point;
  readonly message: string;
}

/** What is wrong with a place, as the rest of a sentence that begins with its name. */
export interface Disagreement {
  readonly place: Place;
  readonly problem: string;
}
