// docs/schemas/viper.v1.json describes it.
import type { Excerpt, Totals } from "../viper/summary.js";
import { shortName } from "./file-names.js";

export function viperJson({
  bodies,
  verified,
  unchecked,
  failed,
  unsupported,
  assumptions,
  warnings,
}: Totals): object {
  return {
    format: "pcg-viper",
    version: 1,
    bodies,
    verified,
    unchecked,
    failed: failed.map((it) => ({
      ...it,
      errors: it.errors.map(({ kind, message, note, at, beside }) => ({
        kind,
        message,
        note,
        ...positionOf(at),
        beside: beside && { label: beside.label, ...positionOf(beside) },
      })),
    })),
    warnings: warnings.map(({ at, ...it }) => ({ ...it, ...positionOf(at) })),
    assumptions: assumptions.map(({ at, ...it }) => ({ ...it, ...positionOf(at) })),
    unsupported: unsupported.map(({ at, ...it }) => ({ ...it, ...positionOf(at) })),
  };
}

function positionOf(at: Excerpt | undefined): object {
  return {
    file: at ? shortName(at.span.file) : null,
    line: at?.span.line ?? null,
    column: at?.span.column ?? null,
  };
}
