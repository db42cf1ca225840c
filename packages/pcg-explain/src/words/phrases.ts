// Small pieces of English that several explanations share.
import type { Capability } from "@pcg/pcg-core";
import type { Point, Span } from "@pcg/rust-mir";
import type { Label } from "../model.js";
import type { UseKind } from "../rules/loans.js";
import type { Subject } from "../subject.js";

/** "a", "a or b", "a, b or c". */
export function listed(items: readonly string[], conjunction: "and" | "or"): string {
  return items.length < 2
    ? items.join("")
    : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

/** "line 7", "lines 7 and 9". */
export function linesOf(spans: readonly (Span | undefined)[]): string | undefined {
  const lines = [...new Set(spans.flatMap((it) => it?.line ?? []))].sort((a, b) => a - b);
  return lines.length === 0
    ? undefined
    : `line${lines.length > 1 ? "s" : ""} ${listed(lines.map(String), "and")}`;
}

const MOST_LABELS = 3;

/** One label for each line among the points, and only the first few. */
export function labelsAt(
  subject: Subject,
  points: readonly Point[],
  kind: Label["kind"],
  message: string,
): Label[] {
  const byLine = new Map(points.map((point) => subject.spanAt(point)).map((span) => [span?.line ?? 0, span]));
  return [...byLine]
    .sort(([a], [b]) => a - b)
    .slice(0, MOST_LABELS)
    .map(([, span]) => ({ kind, message, span }));
}

/** Completes "`x` is ..." and "`x` cannot be ...". */
export function participleOf(kind: UseKind): string {
  switch (kind) {
    case "copy":
    case "discriminant":
    case "length":
      return "read";
    case "fakeRead":
    case "fakeBorrow":
    case "mention":
    case "storageLive":
      return "used";
    case "move":
      return "moved";
    case "shared":
      return "borrowed";
    case "mutable":
    case "reserve":
    case "activate":
      return "borrowed mutably";
    case "write":
    case "result":
      return "assigned";
    case "drop":
    case "storageDead":
    case "exit":
      return "dropped";
  }
}

/** "mutably borrowing `row` needs E, but it has R". `name` is in backticks. */
export function capabilityShortfall(
  access: UseKind,
  name: string,
  needs: Capability,
  has: Capability,
): string {
  const participle = participleOf(access);
  const action =
    participle === "borrowed mutably" ? "mutably borrowing" : participle.replace(/(?:ed)?$/, "ing");
  return `${action} ${name} needs ${needs}, but it has ${has}`;
}

/** "`x` cannot be moved here: `x` is borrowed" reads better with "it". */
export function withPronoun(name: string, sentence: string): string {
  return sentence.startsWith(`${name} `) ? `it${sentence.slice(name.length)}` : sentence;
}

/** "a `String`", "an `Option<u8>`", "an `Rc<str>`". */
export function withArticle(type: string): string {
  return `${/^(?:[AEIOaeio]|Un|Rc\b|[FHLMNRSX]\b|f\d)/.test(type) ? "an" : "a"} \`${type}\``;
}
