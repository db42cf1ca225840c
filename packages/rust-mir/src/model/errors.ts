/** A dump that cannot be read. It costs that one body. */
export class DumpError extends Error {
  override readonly name = "DumpError";
}

export interface Limits {
  /** Statements and terminators in one body. */
  readonly statements: number;
  /** Nesting of one type. */
  readonly typeDepth: number;
  /** Time for the analysis of one body. */
  readonly seconds: number;
}

export const DEFAULT_LIMITS: Limits = { statements: 1_000_000, typeDepth: 512, seconds: 60 };

/** A body was refused for exceeding one of the `Limits`. */
export class LimitError extends Error {
  override readonly name = "LimitError";

  constructor(
    readonly limit: keyof Limits,
    value: number,
  ) {
    const unit = { statements: "statements", typeDepth: "levels in a type", seconds: "seconds" };
    super(`over the limit of ${value} ${unit[limit]}`);
  }
}
