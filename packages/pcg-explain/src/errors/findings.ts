// Goes through a body for everything that the borrow checker could object to. A finding is only a candidate:
// rustc decides what is an error, and `pairing.ts` gives each of its errors the finding that caused it.
import { childByField, type Loan, type Place, type Point, type Span } from "@pcg/rust-mir";
import type { Restriction } from "../model.js";
import { isCaptured, whyTraitForbids } from "../rules/closures.js";
import { earlierAssignments, emptyPlacesAgainst } from "../rules/initialisation.js";
import { loansAgainst, type Use, usesAt } from "../rules/loans.js";
import { whyImmovable } from "../rules/moving-out.js";
import { declaringBody, whyImmutable } from "../rules/mutability.js";
import type { Subject } from "../subject.js";
import { type LifetimeCause, lifetimeFindings } from "./lifetimes.js";

export type Cause =
  /** The access meets a loan. */
  | { readonly kind: "borrowed"; readonly loan: Loan }
  /** The lent place dies, or its coroutine is suspended, while the loan lasts. */
  | { readonly kind: "outlived"; readonly loan: Loan }
  | { readonly kind: "empty"; readonly places: readonly Place[] }
  | { readonly kind: "immutable" | "immovable"; readonly restriction: Restriction }
  | LifetimeCause;

export interface Finding {
  readonly subject: Subject;
  readonly point: Point;
  readonly use: Use;
  readonly cause: Cause;
  /** Where rustc might report it, the likeliest first. */
  readonly sites: readonly (Span | undefined)[];
}

export function findingsOf(subject: Subject): Finding[] {
  const { body, facts } = subject;
  const findings: Finding[] = [];
  const blocks = facts.cfg.order.toSorted(
    (a, b) => Number(body.blocks[a].cleanup) - Number(body.blocks[b].cleanup),
  );
  for (const block of blocks) {
    const { start, statements } = body.blocks[block];
    const paths = facts.movedPaths(block);
    for (let point = start; point <= start + statements.length; point++) {
      if (point > start) paths.step();
      const movedHere: Place[] = [];
      for (const use of usesAt(subject, point)) {
        const empty = [
          ...paths.moved(use.place.local),
          ...movedHere.filter((it) => it.local === use.place.local),
        ];
        findings.push(
          ...findingsOfUse(subject, point, use, use.kind === "write" ? paths.moved(use.place.local) : empty),
        );
        if (use.kind === "move") movedHere.push(use.place);
      }
      findings.push(...findingsAtExit(subject, point));
    }
  }
  return [...findings, ...lifetimeFindings(subject)];
}

function findingsOfUse(subject: Subject, point: Point, use: Use, empty: readonly Place[]): Finding[] {
  const site = subject.spanAt(point);
  const finding = (cause: Cause, ...sites: (Span | undefined)[]): Finding => ({
    subject,
    point,
    use,
    cause,
    sites,
  });
  const findings = loansAgainst(subject, point, use).flatMap((loan) => {
    const met = finding(
      { kind: "borrowed", loan },
      site,
      use.activates && subject.spanAt(use.activates.point),
    );
    const outlived = finding({ kind: "outlived", loan }, ...sitesOfLoan(subject, loan));
    // An assignment drops the old value first, so a drop may be either.
    return use.kind === "storageDead" ? [outlived] : use.kind === "drop" ? [met, outlived] : [met];
  });
  const places = emptyPlacesAgainst(subject, empty, use);
  if (places.length > 0) findings.push(finding({ kind: "empty", places }, site));
  const restriction = subject.isCleanup(point) ? undefined : restrictionOn(subject, point, use);
  if (restriction && use.kind === "move")
    findings.push(finding({ kind: "immovable", restriction }, site, matchedValue(subject, site)));
  else if (restriction)
    findings.push(finding({ kind: "immutable", restriction }, site, subject.variableOf(use.place)?.span));
  return findings;
}

function restrictionOn(subject: Subject, point: Point, { kind, place }: Use): Restriction | undefined {
  const isChange = kind === "mutable" || kind === "reserve" || kind === "write" || kind === "result";
  if (!isChange && kind !== "move") return undefined;
  const declared = declaringBody(subject, subject.written(place));
  const restriction = (isChange ? whyImmutable : whyImmovable)(declared.subject, declared.written);
  const byTrait =
    isCaptured(subject, place) && place.parent
      ? whyTraitForbids(subject, isChange ? "FnMut" : "FnOnce", true)
      : undefined;
  if ((kind !== "write" && kind !== "result") || place.parent || !restriction)
    return restriction?.kind === "unknown" ? (byTrait ?? restriction) : (restriction ?? byTrait);
  const earlier = earlierAssignments(subject, point, place);
  if (earlier.length === 0 && place.local > subject.body.argCount) return undefined;
  const declaredAt = subject.map.spanOfLocal(place.local);
  const first = earlier.map((at) => subject.spanAt(at)).filter((span) => span?.line !== declaredAt?.line);
  return {
    ...restriction,
    steps: [
      ...restriction.steps,
      ...first
        .slice(0, 1)
        .map((span) => ({ kind: "assigned", message: "it gets its one value here", span }) as const),
    ],
  };
}

/** Parameters and thread-locals die when the function ends, and a movable coroutine may move at each `yield`. */
function findingsAtExit(subject: Subject, point: Point): Finding[] {
  if (!["return", "resume", "yield", "tailCall"].includes(subject.at(point).kind)) return [];
  const isThreadLocal = ({ place }: Loan): boolean => {
    const definition = subject.map.definitionOf(place.local);
    const statement = definition === undefined ? undefined : subject.at(definition);
    return statement?.kind === "assign" && statement.rvalue.kind === "threadLocal";
  };
  return subject.facts
    .loansInScope(point)
    .filter((loan) => loan.place.owned || isThreadLocal(loan))
    .map((loan) => ({
      subject,
      point,
      use: { kind: "exit", place: loan.place.owned ? loan.place.path[0] : loan.place },
      cause: { kind: "outlived", loan },
      sites: sitesOfLoan(subject, loan),
    }));
}

/** rustc reports a borrow that lasts too long at the borrow, or else where it is returned. */
function sitesOfLoan(subject: Subject, loan: Loan): (Span | undefined)[] {
  const { regions } = subject;
  const reached = regions.shorterThan([loan.region]);
  const returns = regions.links.filter(
    ({ longer, category }) => reached.has(longer) && ["Return", "OpaqueType", "Yield"].includes(category),
  );
  const temporary = subject.variableOf(loan.place) ? undefined : subject.map.spanOfLocal(loan.place.local);
  return [
    subject.spanAt(loan.point),
    temporary,
    ...returns.map(({ point, span }) => (point === undefined ? span : subject.spanAt(point))),
  ];
}

/** A pattern moves at its bindings, but rustc reports that at the value that is matched. */
function matchedValue({ map }: Subject, binding: Span | undefined): Span | undefined {
  const owner = map
    .nodesAround(binding)
    .find(({ type }) => /^(?:let_declaration|let_condition|match_expression|for_expression)$/.test(type));
  const value = owner && childByField(owner, "value");
  return value && map.spanOf(value);
}
