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
  /** `Rustc.identity`. The units that version 0.2.0 stored lack it. */
  readonly identity?: string;
  readonly crate: string;
  /** The crate's root file, which `args` includes. */
  readonly source: string;
}

/** The variables that allow `-Z` flags for one crate, and keep a crash's report out of the user's folder. */
export function allowingUnstable(crate: string): Record<string, string> {
  return { RUSTC_BOOTSTRAP: process.env.RUSTC_BOOTSTRAP === "1" ? "1" : crate, RUSTC_ICE: "0" };
}
