// The dump has no `let mut` line for an argument. But the span of its name covers its whole pattern:
// `x` in `fn f(x: u8)`, and `mut x` in `fn f(mut x: u8)`.
import type { Variable } from "../model/body.js";
import type { Ty } from "../model/ty.js";
import type { SourceAt } from "./source-info.js";

const MUTABLE_PATTERN = /^mut\b/;
/** `x`, `r#type`, a macro's `$x`, or a `self` that is borrowed. */
const IMMUTABLE_PATTERN = /^(?:(?:\$|r#)?[\p{XID_Continue}]+$|&)/u;

/** In `ref mut x`, `&mut x` and `&'a mut self`, it is not the binding that is mutable. */
const MUTABLE_REFERENCE = /(?:\bref|&\s*(?:'\S+)?)\s*mut\s+$/;

/** Whether an argument is declared `mut`, or `undefined` where neither the span nor the source shows it. */
export function isMutableArgument(
  { name, span }: Variable,
  ty: Ty,
  sourceAt: SourceAt | undefined,
): boolean | undefined {
  if (!span) return undefined;
  const width = span.line === span.endLine ? span.endColumn - span.column : Number.POSITIVE_INFINITY;
  const extra = width - [...name].length;
  const source = sourceAt?.(span);
  if (source !== undefined) {
    if (MUTABLE_PATTERN.test(source)) return true;
    // A procedural macro may give its own arguments the span of any word, such as the name of a derive.
    const isOwnPattern = source.startsWith("$") || source.endsWith(name);
    return isOwnPattern && IMMUTABLE_PATTERN.test(source) ? false : undefined;
  }
  if (extra === 0) return false;
  if (name !== "self" || ty.kind !== "ref") return extra === "mut ".length ? true : undefined;
  // `&'a self` is as wide as `mut self`, which is a reference in an `impl Trait for &T`.
  return extra === "mut ".length ? undefined : false;
}

/** The span of a captured variable is the name in its binding, so `mut` would stand just before it. */
export function isMutableCapture(
  { name, span }: Variable,
  sourceAt: SourceAt | undefined,
): boolean | undefined {
  const line = span && sourceAt?.({ ...span, column: 1 });
  const [, before, written] = /^(.*?)(?:r#)?(\p{XID_Continue}+)$/su.exec(line ?? "") ?? [];
  // A closure that captures only `pair.x` calls it `pair__x`.
  if (written === undefined || !`${name}__`.startsWith(`${written}__`)) return undefined;
  return /\bmut\s+$/.test(before) && !MUTABLE_REFERENCE.test(before);
}
