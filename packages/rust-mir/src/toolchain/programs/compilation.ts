/** One run of rustc on one crate, with all that is needed to run it again in the same configuration. */
export interface Compilation {
  /** The rustc, or the user's workspace wrapper with the rustc as the first of `args`. */
  readonly program: string;
  /** As cargo or the user gave them, with `--emit` and `--out-dir` but without the flags that dump. */
  readonly args: readonly string[];
  readonly cwd: string;
  /** What is set on top of pcg's own environment. It allows `-Z` flags for this crate. */
  readonly env: Readonly<Record<string, string>>;
  /** The compiler itself, without a wrapper. */
  readonly rustc: string;
  readonly crate: string;
  /** The crate's root file, which `args` includes. */
  readonly source: string;
}
