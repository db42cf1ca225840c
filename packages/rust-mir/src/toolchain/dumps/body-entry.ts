import type { Span } from "../../model/body.js";
import type { Rejection } from "../errors.js";

export interface BodyEntry {
  readonly id: string;
  readonly name: string;
  /** The size of its dump; absent where rustc wrote none. */
  readonly bytes: number | undefined;
  readonly checksum?: number;
  /** Where it is written. */
  readonly span?: Span;
  /** The borrow checker's errors in it. See `DumpOptions.keepRejected`. */
  readonly rejections?: readonly Rejection[];
}
