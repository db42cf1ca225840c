// What the page carries. Each function is compressed by itself, and opened when it is chosen.
import type { BorrowCheckerName, Layout, Limits } from "@pcg/rust-mir";

export interface PageData {
  readonly title: string;
  readonly borrowChecker: BorrowCheckerName;
  readonly limits: Limits;
  readonly layouts: readonly (readonly [string, Layout][])[];
  readonly functions: readonly {
    readonly name: string;
    readonly isRejected: boolean;
    readonly crate: number;
  }[];
}

export interface FunctionData {
  /** For `importBody`; absent where `problem` says why. */
  readonly body?: string;
  readonly problem?: string;
  readonly rejections: readonly string[];
  readonly file: string;
  readonly firstLine: number;
  /** Each line as pieces of text with their class of token. */
  readonly lines: readonly (readonly (readonly [text: string, kind: string])[])[];
}
