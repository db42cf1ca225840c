import type { BorrowCheckerName } from "../facts/borrow-checker.js";
import type { BodyEntry } from "./dumps/body-entry.js";
import type { Crate } from "./dumps/crate.js";
import type { Rustc } from "./programs/tools.js";

export interface DumpOptions {
  /** Cargo's selectors. */
  readonly packages?: readonly string[];
  readonly features?: readonly string[];
  readonly allFeatures?: boolean;
  readonly noDefaultFeatures?: boolean;
  readonly lib?: boolean;
  readonly bins?: readonly string[];
  readonly examples?: readonly string[];
  readonly tests?: boolean;
  readonly offline?: boolean;
  /** For a lone file; 2021 by default. */
  readonly edition?: string;
  readonly rustcArgs?: readonly string[];
  readonly borrowChecker?: BorrowCheckerName;
  /** Also dump rustc's own loans in scope, as `Body.dataflow`. `Pcg.check` holds the graph against them. */
  readonly dataflow?: boolean;
  /** Cargo's parallel jobs. */
  readonly jobs?: number;
  /** With `false` the target is dumped again. Built dependencies are kept. */
  readonly cache?: boolean;
  /** Give a crate whose only errors are the borrow checker's, with its bodies' `rejections`. */
  readonly keepRejected?: boolean;
  /**
   * Called with bodies that can be parsed while rustc still runs. They have no names yet, and stand
   * only if the finished crate has the same `handle` and a body with the same `id` and `checksum`.
   */
  readonly onEarlyBodies?: (crate: Crate, bodies: readonly BodyEntry[]) => void;
  /** Stops the compiler. */
  readonly signal?: AbortSignal;
}

/** The flags that choose the borrow checker, and what it dumps beyond its usual facts. */
export function checkerFlagsOf(rustc: Rustc, { borrowChecker = "nll", dataflow }: DumpOptions): string[] {
  const dataflowFlags = dataflow ? ["-Zdump-mir=nll|borrows", "-Zdump-mir-dataflow"] : [];
  return [...rustc.checkerFlags[borrowChecker], ...dataflowFlags];
}

/** Part of every cache key: raise it when what a unit stores changes. */
export const UNIT_FORMAT = 5;
