// What a crate's errors mean for its bodies.
import type { Rejection } from "../errors.js";
import type { FoundBody } from "./body-entry.js";
import { assignErrors, type Diagnostic, errorsIn, isBorrowError } from "./diagnostics.js";
import type { DumpRequest, DumpRun } from "./dump-run.js";
import { itemPathOf, lastNameOf } from "./ids.js";
import type { KeptDumps } from "./kept-dumps.js";
import { builtBodies } from "./unchecked.js";
import type { Failure } from "./unit.js";

/** The bodies of a run with errors: those that it dumped, and those that it could not check. */
export async function withUnchecked(
  request: DumpRequest,
  { finished, roster, draft }: DumpRun,
  dumped: readonly FoundBody[],
  kept: KeptDumps | undefined,
): Promise<FoundBody[]> {
  const errors = errorsIn(finished.stderr);
  const paths = new Set(dumped.map(({ id }) => itemPathOf(id)));
  const constants = errors.every(isBorrowError)
    ? []
    : roster.paths("const", "static").filter((it) => !paths.has(it));
  const names = [...new Set([...roster.missingFunctions(dumped), ...constants].map(lastNameOf))];
  const survey = {
    ...request,
    folder: draft.folder,
    state: kept?.state,
    names: kept || names.length > MOST_NAMES ? undefined : names,
  };
  const built = await builtBodies(survey, new Set(dumped.map(({ id }) => id)));
  // A body can also fail after it is built, as a `const fn` does that calls an ordinary one.
  const old = new Set(kept?.bodies.map(({ id }) => id));
  const suspects = built.filter(({ id, isStandIn }) => isStandIn || !old.has(id));
  const { assigned } = assignErrors(errors, [...dumped, ...suspects]);
  // A closure goes with its function. A literal constant is built, but never checked.
  const unchecked = suspects.filter(
    (it) => !it.id.endsWith("}") && (it.isStandIn || it.kind === "function" || assigned.has(it)),
  );
  return [...dumped, ...unchecked.map(({ isStandIn: _, ...body }) => body)];
}

/** A command line has room for only so many. */
const MOST_NAMES = 500;

/** Gives each body its errors. `kept` are the bodies among them that rustc did not look at again. */
export function placeErrors(
  stderr: string,
  bodies: readonly FoundBody[],
  kept: readonly FoundBody[],
): { bodies: FoundBody[]; failure: Failure } | "in doubt" {
  const errors = errorsIn(stderr);
  const { assigned, outside } = assignErrors(errors, bodies);
  // Such an error may have come before the borrow check, and kept rustc from it.
  if (kept.some((body) => assigned.has(body))) return "in doubt";
  // A body without an error of its own was not checked because of one in something that it uses.
  const placedOutside = outside.filter((it): it is Rejection => it.span !== undefined);
  const causes = placedOutside.length > 0 ? placedOutside : [...assigned.values()].flat();
  const onlyBorrows = errors.every(isBorrowError) && outside.length === 0;
  return {
    bodies: bodies.map((body) => {
      const rejections =
        assigned.get(body) ?? (body.unchecked && causes.length > 0 ? causes.slice(0, 3) : undefined);
      return rejections ? { ...body, rejections } : body;
    }),
    failure: {
      needs: onlyBorrows ? "borrow errors" : "any errors",
      outside,
      stderr,
      mayLackFile: errors.some(mayLackFile),
    },
  };
}

/** E0583 is a missing module. The errors of `include!` and of other macros have no code. */
function mayLackFile(error: Diagnostic): boolean {
  return error.code ? error.code.code === "E0583" : !isBorrowError(error);
}
