import type { Span } from "../../model/body.js";
import type { Rejection } from "../errors.js";

/** A `closure` may be an `async` block or the state machine of an `async fn`. A `constant` may be a static. */
export type BodyKind = "function" | "closure" | "constant";

export interface BodyEntry {
  readonly id: string;
  readonly name: string;
  /** Present in every entry that pcg gives. */
  readonly kind?: BodyKind;
  /** The size of its dump; absent where rustc wrote none. */
  readonly bytes: number | undefined;
  readonly checksum?: number;
  /** Where it is written. */
  readonly span?: Span;
  /** @internal The code that a macro put into it, where that is written beyond `span`. */
  readonly passedCode?: Span;
  /** The compiler's errors in it, or those that left it `unchecked`. See `DumpOptions.keepRejected`. */
  readonly rejections?: readonly Rejection[];
  /** An earlier error kept rustc from checking its borrows, so it has no dump. See `DumpOptions.keepUnchecked`. */
  readonly unchecked?: true;
}

/** @internal A body before it has its name. */
export interface FoundBody extends Omit<BodyEntry, "name"> {
  readonly kind: BodyKind;
  /** As in the first line of its dump. */
  readonly path: string;
  /** Its files without their endings, if it has any. */
  readonly stem?: string;
}
