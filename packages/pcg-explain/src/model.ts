// What pcg-explain gives. Messages are plain text with code in backticks, and spans are in the user's source.
import type { Capability } from "@pcg/pcg-core";
import type { Place, Point, SourceMap, Span } from "@pcg/rust-mir";

export const PERMISSIONS = ["read", "assign", "borrowMutably", "move"] as const;

/** `&place`, `place = value`, `&mut place`, and `let value = place`, which copies if the type is `Copy`. */
export type Permission = (typeof PERMISSIONS)[number];

/** Whether rustc would accept each access if it were written there. `null` where pcg cannot tell. */
export type Can = Readonly<Record<Permission, boolean | null>>;

/** One event in the story of a place, to be shown under its span. */
export interface Label {
  readonly kind:
    | "moved"
    | "declared"
    | "borrowed"
    /** A call whose signature passes the borrow on. */
    | "call"
    | "loop"
    /** A variable or value that has the borrow. */
    | "held"
    | "lastUsed"
    | "dropped"
    | "givenBack"
    | "branch"
    | "assigned"
    /** What makes a borrow outlive the function: a `return`, a bound or a type annotation. */
    | "required"
    /** An access that a longer borrow would not allow. */
    | "conflicting";
  readonly message: string;
  readonly span: Span | undefined;
  /** A longer remark that does not fit under the code, such as the signature of a call. */
  readonly note?: string;
}

/** Why a place has its capability. */
export interface Reason {
  /** `expired`: it is no longer used, so its own borrow has ended. Nothing has borrowed or moved it. */
  readonly kind: "free" | "moved" | "unassigned" | "expired" | "borrowed" | "behindShared" | "unchecked";
  readonly message: string;
  readonly steps: readonly Label[];
}

/** A rule of Rust's that capabilities do not express. */
export interface Restriction {
  readonly kind: /** No `mut`, no `DerefMut` or `IndexMut`, or behind `&`. */
    | "immutable"
    /** Nothing can be moved out of there. */
    | "immovable"
    | "unsized"
    /** The loop around would do it a second time. */
    | "repeated"
    /** The closure cannot capture the place in that way. */
    | "captured"
    /** A lifetime is shorter than the signature or a bound demands. */
    | "lifetime"
    /** Why a permission is `null`. */
    | "unknown";
  readonly message: string;
  readonly steps: readonly Label[];
  readonly help?: string;
}

export interface PlaceExplanation {
  /** The place in Rust's words. */
  readonly name: string;
  /** The place in the graph. A smart pointer or a collection stands for its content. */
  readonly place: Place;
  readonly capability: Capability;
  readonly can: Can;
  /** `can` in words, to follow the name: "can be read, but cannot be assigned, borrowed mutably or moved". */
  readonly summary: string;
  /** Whether a borrow or a move takes away a permission here. */
  readonly isBlocked: boolean;
  readonly reasons: readonly Reason[];
  readonly restrictions: readonly Restriction[];
}

/** What pcg needs of one of rustc's errors. A `Rejection` of `@pcg/rust-mir/toolchain` is one. */
export interface CompilerError {
  readonly code: string | undefined;
  readonly span: Span;
}

/** One error of the borrow checker, with its cause. */
export interface BorrowConflict {
  readonly kind: "borrowed" | "outlived" | "moved" | "unassigned" | "immutable" | "immovable" | "lifetime";
  /** The error of rustc's that this explains. */
  readonly error: CompilerError;
  /** Where rustc reports it. */
  readonly span: Span;
  readonly map: SourceMap;
  readonly point: Point;
  /** The place that is accessed, in Rust's words. */
  readonly name: string;
  readonly needs: Capability;
  readonly has: Capability;
  /** One sentence: what cannot be done, and why. */
  readonly message: string;
  /** The same in the paper's terms, if it is a matter of capabilities: "borrowing `x` needs R, but it has none". */
  readonly shortfall: string | undefined;
  /** What happens at `span`. Empty if one of the steps says so. */
  readonly label: string;
  readonly reasons: readonly Reason[];
  readonly restrictions: readonly Restriction[];
  /** Only NLL rejects this: under Polonius the borrow has ended by then. */
  readonly isAcceptedByPolonius: boolean;
  /** Changes that would remove the error, the likeliest first. */
  readonly help: readonly string[];
}
