// What a batch command does with one target, and what comes of it.
import type { Found } from "../functions.js";
import type { Pool } from "./pool.js";

export interface Done<R> {
  readonly kind: "done";
  readonly result: R;
  /** How many bodies `--functions-only` left out. */
  readonly skipped: number;
  /** The compiler's errors that lie in no body. */
  readonly errors: readonly string[];
}

export type Outcome<R> = { readonly target: string } & (
  | Done<R>
  | { readonly kind: "unbuildable"; readonly reason: string; readonly diagnostics: string }
  /** A crash or a time-out, which costs only this target. */
  | { readonly kind: "abandoned"; readonly reason: string }
);

export interface Work {
  readonly target: string;
  readonly bodies: readonly Found[];
  readonly pool: Pool;
  readonly signal: AbortSignal;
  /** Names what the user is waiting for. */
  readonly onProgress?: (activity: string) => void;
}

export interface Batch<R> {
  readonly command: "analyze" | "mutate" | "viper";
  /** All that results depend on besides the shared flags. */
  readonly cacheKey: unknown;
  /** Starts on bodies that rustc has dumped while it is still running. */
  readonly early?: (bodies: readonly Found[], pool: Pool, signal: AbortSignal) => void;
  readonly work: (work: Work) => Promise<R>;
  /** Whether a result would be the same on another run: one with a time-out would not. */
  isFinal(result: R): boolean;
  readonly close?: () => Promise<void>;
}
