// The story of a loan: borrowed here, passed through this call, held by that variable, and why it lasts.
import { encloses, type Loan, overlap, type Place, type Point, rangeOf } from "@pcg/rust-mir";
import type { Label, Reason } from "../model.js";
import type { Link } from "../region-graph.js";
import type { Subject } from "../subject.js";
import { type Branch, branchesAround, isInLaterIteration, loopAround, whenClause } from "./branches.js";
import { calleeName } from "./calls.js";
import { byCapture, capturingClosure } from "./captures.js";
import { callsAlong, type Demand, demandOf, variablesAlong } from "./chains.js";
import { holderLabels, holderName, holdingOf, isLoopIterator, lastingOf } from "./holders.js";
import { labelsAt, listed } from "./phrases.js";
import { type Holder, repeatedUseLabels, repeatedUses, untilClause } from "./until.js";

export interface BorrowStory {
  readonly reason: Reason;
  readonly loan: Loan;
  /** The first holder, with what keeps it alive. */
  readonly holder: Holder | undefined;
  readonly demand: Demand | undefined;
  /** The borrow is that of a closure's capture. */
  readonly isCapture: boolean;
  /** The first function that the borrow is passed to. */
  readonly firstCallee: string | undefined;
}

export function whyBorrowed(subject: Subject, point: Point, loan: Loan): BorrowStory {
  const lent = subject.quote(loan.place);
  if (loan.kind === "fake" || loan.kind === "fakeShallow") {
    const steps: Label[] = [
      {
        kind: "borrowed",
        message: `${lent} is being matched, so no guard may change it`,
        span: subject.spanAt(loan.point),
      },
    ];
    const reason: Reason = { kind: "borrowed", message: `${lent} is held still for a match guard`, steps };
    return { reason, loan, holder: undefined, demand: undefined, isCapture: false, firstCallee: undefined };
  }
  const holding = holdingOf(subject, point, loan);
  const escaping = subject.regions.path([loan.region], (region) => subject.regions.isFree(region));
  const demand = escaping && demandOf(subject, escaping);
  const places =
    holding.holders.length > 0 || demand ? holding.holders : holdersByConstraints(subject, point, loan);
  const holders = places
    .map((place) => ({ place, lasting: lastingOf(subject, point, place) }))
    .filter(({ place }) => !demand || subject.variableOf(place))
    .map((it) => {
      const name = holderName(subject, it.place, it.lasting);
      // After `let buf = Cursor::new(&mut buf)`, two variables have one name.
      const shadows = it.place.local !== loan.place.local && name === subject.quote(loan.place.path[0]);
      const repeated = demand ? [] : repeatedUses(subject, loan, it);
      return { ...it, name: shadows ? `the new ${name}` : name, repeated };
    });
  const chains = [
    ...holders.map(({ place }) => chainTo(subject, loan, place)),
    ...(escaping ? [escaping] : []),
  ];
  const between = [...new Set(chains.flatMap((chain) => variablesAlong(subject, chain)))].filter(
    (it) => !places.includes(it) && it.local > subject.body.argCount,
  );
  const calls = uniqueBySpan(chains.flatMap((chain) => callsAlong(subject, chain)));
  const branches = [
    ...(holding.isConditional ? branchesAround(subject, loan.point, point) : []),
    ...(demand ? [] : branchesOnTheWay(subject, point, loan, holding.holders)),
  ];
  // After `let line = line.trim()`, the borrow has passed through another variable of the holder's name.
  const nameBetween = (place: Place): string => {
    const name = subject.quote(place);
    const isHidden = holders.some((it) => subject.variableOf(it.place) && subject.quote(it.place) === name);
    return isHidden ? `the earlier ${name}` : name;
  };
  const isEarlierIteration = isInLaterIteration(subject, loan.point, point);
  const isCapture = capturingClosure(subject, loan.point) !== undefined;
  const isReserved = loan.activation !== undefined && !loan.activation.scope.has(point);
  const how =
    loan.kind === "shared" ? "borrowed" : isReserved ? "reserved for a mutable borrow" : "mutably borrowed";
  const borrowedAt = subject.spanAt(loan.point);
  const held = holders.flatMap(({ place, name, lasting }) => holderLabels(subject, place, name, lasting));
  const isIterated = holders.some(({ place }) => isLoopIterator(subject, place));
  const ends = demand || isIterated ? [] : endLabels(subject, point, loan, held);
  const steps: Label[] = [
    ...branches.map(({ label }) => label),
    {
      kind: "borrowed",
      message: `${lent} is ${how} here${byCapture(subject, loan.point)}${isEarlierIteration ? ", in an earlier iteration" : ""}`,
      span: borrowedAt,
    },
    ...calls,
    ...between
      .map(
        (place): Label => ({
          kind: "held",
          message: `the borrow passes through ${nameBetween(place)}`,
          span: subject.map.spanOfLocal(place.local),
        }),
      )
      .filter(({ span }) => span?.line !== borrowedAt?.line),
    ...(isIterated || demand ? [] : holding.loops.flatMap((head) => loopLabel(subject, head))),
    ...held,
    ...holders.flatMap((holder) => repeatedUseLabels(subject, holder, held)),
    ...(demand ? [demand.label] : ends),
  ];
  const by =
    holders.length > 0
      ? ` by ${listed(
          holders.map(({ name }) => name),
          "and",
        )}`
      : "";
  const through = by && between.length > 0 ? ` (through ${listed(between.map(nameBetween), "and")})` : "";
  const why = demand
    ? ` for the rest of the function, since ${demand.clause}`
    : untilClause(subject, point, holders[0], ends);
  const unheld =
    holding.holders.length === 0 && holders.length > 0
      ? ". On this path it does not hold the borrow, but NLL does not tell the paths apart"
      : "";
  const message = `${lent} is ${how}${by}${through}${isEarlierIteration ? " from an earlier iteration" : ""}${why}${whenClause(branches)}${unheld}`;
  const firstCall = chains
    .flat()
    .find((link) => link.point !== undefined && subject.at(link.point).kind === "call")?.point;
  const firstCallee = firstCall === undefined ? undefined : calleeName(subject, firstCall);
  return {
    reason: { kind: "borrowed", message, steps },
    loan,
    holder: holders[0],
    demand,
    isCapture,
    firstCallee,
  };
}

/** NLL keeps a loan while any variable that it might ever flow into is live, even on a path where it does not. */
function holdersByConstraints(subject: Subject, point: Point, loan: Loan): Place[] {
  const { body, facts } = subject;
  const reached = subject.regions.shorterThan([loan.region]);
  const live = body.locals.flatMap(({ ty }, local) =>
    ty.regions.some((it) => reached.has(it)) && facts.isLive(local, point) ? [facts.places.local(local)] : [],
  );
  return [live.find((it) => subject.variableOf(it)) ?? live[0]].filter((it) => it !== undefined);
}

/** Constraints hold everywhere, but only those that arise while the loan exists can have passed it on. */
function canPassOn(loan: Loan, { point }: Link): boolean {
  return point === undefined || point === loan.point || loan.scope.has(point);
}

function chainTo({ regions }: Subject, loan: Loan, holder: Place): Link[] {
  const isHolder = (region: number): boolean => holder.ty.regions.includes(region);
  return (
    regions.path([loan.region], isHolder, (link) => canPassOn(loan, link)) ??
    regions.path([loan.region], isHolder) ??
    []
  );
}

/**
 * The branches after the borrow without which no holder would have it. In `let t = &mut x; if b { r = t }`, that is
 * `b`. A branch that every way from the borrow takes, as when the other one returns, is not worth naming.
 */
function branchesOnTheWay(subject: Subject, point: Point, loan: Loan, holders: readonly Place[]): Branch[] {
  if (holders.length === 0) return [];
  const isIn = ({ code }: Branch, at: Point | undefined): boolean => {
    const span = at === undefined ? undefined : subject.spanAt(at);
    return code !== undefined && span !== undefined && encloses(code, rangeOf(span));
  };
  const isHolder = (region: number): boolean => holders.some(({ ty }) => ty.regions.includes(region));
  const isNeeded = (branch: Branch): boolean =>
    !subject.regions.path([loan.region], isHolder, (it) => canPassOn(loan, it) && !isIn(branch, it.point));
  const canBeAvoided = (passing: Point): boolean => {
    let arrives = false;
    subject.walk([loan.point], "next", (at) => {
      arrives ||= at === point;
      return arrives || at === passing ? "stop" : "go";
    });
    return arrives;
  };
  const passed = chainTo(subject, loan, holders[0]).flatMap(({ point: at }) => {
    if (at === undefined) return [];
    const branches = branchesAround(subject, at, point).filter((it) => it.code && !isIn(it, loan.point));
    return branches.length > 0 && canBeAvoided(at) ? branches : [];
  });
  return [...new Map(passed.map((it) => [it.code, it])).values()].filter(isNeeded);
}

function uniqueBySpan(labels: readonly Label[]): Label[] {
  return [...new Map(labels.map((label) => [JSON.stringify(label.span), label])).values()];
}

function loopLabel(subject: Subject, head: Point): Label[] {
  const message = "the borrow is carried round this loop";
  const written = loopAround(subject, head, head, message);
  return written.length > 0 ? written : labelsAt(subject, [head], "loop", message);
}

/** Where the lender gets the place back. An assignment that the loan forbids ends it too, but gives nothing back. */
function endLabels(subject: Subject, point: Point, loan: Loan, held: readonly Label[]): Label[] {
  const { body, facts } = subject;
  const endsIn = (at: Point, kind: string): boolean =>
    facts.places.accesses[at].some(
      (access) =>
        access.kind === kind &&
        overlap(access.place, loan.place) !== "disjoint" &&
        (loan.place.owned || !access.place.owned),
    );
  const ends: Point[] = [];
  let isOverwritten = false;
  subject.walk([point], "next", (at) => {
    if (!loan.scope.has(at) || endsIn(at, "storageDead")) return "stop";
    isOverwritten ||= endsIn(at, "write");
    const isDeadEnd = (it: Point): boolean =>
      body.blocks[facts.cfg.blockOf[it]].terminator.kind === "unreachable";
    if (subject.neighbours(at, "next").some((it) => !loan.scope.has(it) && !isDeadEnd(it))) ends.push(at);
    return "go";
  });
  const message = `${subject.quote(loan.place)} is given back after this`;
  const uses = held.filter(({ kind }) => kind === "lastUsed" || kind === "dropped");
  if (isOverwritten) return uses.map(({ span }) => ({ kind: "givenBack", message, span }));
  const endsWithUse = ({ span }: Label): Label | undefined =>
    uses.find((use) => span && use.span && use.span.line >= span.line && use.span.line <= span.endLine);
  return labelsAt(subject, ends, "givenBack", message).map((label, _, all) => ({
    ...label,
    message: all.length > 1 ? `${message}, on one path` : message,
    span: (endsWithUse(label) ?? label).span,
  }));
}
