// What the page carries. Each function is compressed by itself, and opened when it is chosen.
import type { CompilerError } from "@pcg/pcg-explain";
import type { BorrowCheckerName, Layout, Limits } from "@pcg/rust-mir";
import type { PackedSource } from "./packed-source.js";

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
  readonly rejections: readonly (CompilerError & { readonly rendered: string })[];
  /** The indices of the bodies of the same function, itself included, outer ones first. */
  readonly relatives: readonly number[];
  /** Only the first of the relatives carries it. */
  readonly source?: PackedSource;
  readonly file: string;
  readonly firstLine: number;
  /** Each line as pieces of text with their class of token. */
  readonly lines: readonly (readonly (readonly [text: string, kind: string])[])[];
}
