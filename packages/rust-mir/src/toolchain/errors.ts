import type { Span } from "../model/body.js";
import { DumpError } from "../model/errors.js";

/** An error of the compiler's in a body. */
export interface Rejection {
  /** Such as `E0499`. "Lifetime may not live long enough" has none. */
  readonly code: string | undefined;
  readonly message: string;
  /** As rustc would print it. */
  readonly rendered: string;
  readonly span: Span;
}

/** An error that lies in no body, such as a missing item of a trait. */
export interface CrateError extends Omit<Rejection, "span"> {
  readonly span: Span | undefined;
}

export interface CompileError extends Omit<Rejection, "rendered"> {
  readonly isBorrowError: boolean;
}

/** A dump in the cache has changed or gone since rustc wrote it. Dumping with `cache: false` mends it. */
export class DamagedCacheError extends DumpError {
  constructor() {
    super("a dump in the cache is damaged, or another run has replaced it");
  }
}

/** An earlier error kept rustc from checking this body. See `DumpOptions.keepUnchecked`. */
export class UncheckedBodyError extends DumpError {
  constructor(
    body: string,
    /** What rustc printed of the cause. */
    readonly diagnostics: string,
  ) {
    super(`rustc could not check \`${body}\``);
  }
}

/** The tools or the target cannot be used at all. */
export class ToolchainError extends Error {
  override readonly name = "ToolchainError";
}

/** The target does not compile, or cannot be fetched. */
export class BuildError extends Error {
  override readonly name = "BuildError";

  constructor(
    readonly target: string,
    /** What rustc or cargo printed. */
    readonly diagnostics: string,
    /** The compiler's errors that have a place in the source. */
    readonly errors: readonly CompileError[] = [],
  ) {
    super(
      /^error.*/m.exec(diagnostics)?.[0] ?? (diagnostics.trim().split("\n").at(-1) || "the build failed"),
    );
  }
}
