import type { Capability } from "@pcg/pcg-core";
import type { Place, Span } from "@pcg/rust-mir";

/** One event in the story of a place. */
export interface Step {
  readonly kind:
    | "moved"
    | "declared"
    | "borrowed"
    | "call"
    | "loop"
    | "held"
    | "lastUsed"
    | "dropped"
    | "givenBack"
    | "branch";
  readonly message: string;
  readonly span: Span | undefined;
}

export interface Reason {
  /** `expired`: it is no longer used, so its own borrow has ended. Nothing has borrowed or moved it. */
  readonly kind: "free" | "moved" | "unassigned" | "expired" | "borrowed" | "behindShared" | "unchecked";
  readonly message: string;
  readonly steps: readonly Step[];
}

export interface Explanation {
  readonly place: Place;
  readonly capability: Capability;
  /** The capability in words. */
  readonly summary: string;
  readonly reasons: readonly Reason[];
}
