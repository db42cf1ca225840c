// The form of docs/schemas/explain.v1.json.
import type { BorrowConflict, Reason, Restriction } from "@pcg/pcg-explain";
import type { Answer } from "./explain-text.js";

export function explainJson({ located, places, rejections, conflicts }: Answer): object {
  return {
    format: "pcg-explain",
    version: 1,
    function: located.map.name,
    file: located.file,
    line: located.line,
    column: located.position.column,
    exact: located.isExact,
    places: places.map(({ name, capability, can, reasons, restrictions }) => ({
      place: name,
      capability,
      can,
      reasons: reasons.map(causeJson),
      restrictions: restrictions.map(causeJson),
    })),
    rejections: rejections.map(({ code, message, span }) => ({ code: code ?? null, message, span })),
    conflict: conflicts.length > 0 ? conflictJson(conflicts[0]) : null,
    conflicts: conflicts.map(conflictJson),
  };
}

function causeJson(cause: Reason | Restriction): object {
  return { ...cause, steps: cause.steps.map((step) => ({ ...step, span: step.span ?? null })) };
}

function conflictJson(conflict: BorrowConflict): object {
  return {
    place: conflict.name,
    needs: conflict.needs,
    has: conflict.has,
    span: conflict.span,
    reasons: conflict.reasons.map(causeJson),
    code: conflict.error.code ?? null,
    kind: conflict.kind,
    message: conflict.message,
    restrictions: conflict.restrictions.map(causeJson),
    acceptedByPolonius: conflict.isAcceptedByPolonius,
    help: conflict.help,
  };
}
