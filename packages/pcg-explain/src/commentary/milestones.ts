// The moments that the source does not show: a value is moved, or the last borrow of a variable ends.
//
//   let first = &names[0];
//   println!("{first}");      `names` is free again
//   consume(names);           moved
import {
  encloses,
  isClosureCreation,
  type Loan,
  overlap,
  type Place,
  type Point,
  type Position,
  rangeOf,
} from "@pcg/rust-mir";
import type { Subject } from "../subject.js";
import { holdingOf, isLoopIterator } from "../words/holders.js";
import { effectOf } from "./effects.js";
import { isReturned, pointWhenKept } from "./keepers.js";

export interface Milestone {
  readonly kind: "moved" | "free";
  /** The place, without backticks. */
  readonly name: string;
  /** The end of the code that does it. For a closure, the end of its head. */
  readonly position: Position;
  /** What is written just before `position`: the place itself, a pattern's binding that takes it, or other code. */
  readonly follows: "place" | "binding" | "code";
  readonly message: string;
}

/** Without those that say nothing: of a reference, of a result on its way out, and of a macro's own making. */
export function movesIn(subject: Subject): Milestone[] {
  const { facts, map } = subject;
  return facts.cfg.points({ cleanup: false }).flatMap((point) =>
    facts.places.accesses[point].flatMap((access): Milestone[] => {
      const { kind, place } = access;
      const variable = kind === "move" && place.ty.kind !== "ref" ? subject.variableOf(place) : undefined;
      const { span } = subject.at(point);
      const range = variable && map.own(span);
      const name = range && map.placeName(place);
      if (!range || !name || isReturned(subject, point)) return [];
      // An `async fn` moves each parameter into its state machine, and there into a variable.
      if (variable.span && encloses(range, rangeOf(variable.span))) return [];
      // In `Err(e) => log(e)`, nobody looks for `e` afterwards.
      const isArmBinding = map.nodesAround(variable.span).some(({ type }) => type === "match_pattern");
      if (isArmBinding && variable.span?.line === range.start.line) return [];
      const followsName = map.text(span)?.replace(/\s/g, "") === name;
      const [node] = map.nodesAround(span);
      const head = isClosureCreation(subject.at(point))
        ? node?.children.findLast(({ type }) => /^(?:closure_parameters|move|async)$/.test(type))
        : undefined;
      // Without `move`, a closure takes only what it moves on, and that is marked inside it.
      if (head && !node.children.some(({ type }) => type === "move")) return [];
      if (!followsName && !head && range.start.line !== range.end.line) return [];
      const { message } = effectOf(subject, point, access);
      const isBinding = map.nodesAround(span).some(({ field }) => field === "pattern");
      const follows = followsName ? "place" : isBinding ? "binding" : "code";
      return [{ kind: "moved", name, position: (head ?? range).end, follows, message }];
    }),
  );
}

/** Only for borrows that a variable or a loop has kept, and only where no other borrow of the place goes on. */
export function releasesIn(subject: Subject): Milestone[] {
  const { facts, map } = subject;
  return facts.loans.flatMap((loan): Milestone[] => {
    const name = subject.variableOf(loan.place) && map.placeName(loan.place);
    const isReal = (loan.kind === "shared" || loan.kind === "mutable") && !subject.isCleanup(loan.point);
    const kept = name && isReal ? pointWhenKept(subject, loan) : undefined;
    if (!name || kept === undefined) return [];
    const borrowedOn = subject.spanAt(loan.point)?.line;
    const isIterated = holdingOf(subject, kept, loan).holders.some((it) => isLoopIterator(subject, it));
    const loop = isIterated
      ? map.nodesAround(subject.spanAt(kept)).find(({ type }) => type === "for_expression")
      : undefined;
    const message = `the borrow of \`${name}\` from line ${borrowedOn} ends here`;
    return endsOf(subject, loan, kept).flatMap(({ point, isBranch }): Milestone[] => {
      // Where one arm of a branch no longer needs the borrow, no line is the place to say so.
      const span = isBranch ? loop && map.spanOf(loop) : loop ? undefined : map.placedSpanAt(point);
      const position = span && rangeOf(span).end;
      const lastLine = (map.closure ?? map.item)?.end.line;
      if (!position || position.line === borrowedOn || position.line === lastLine) return [];
      return [{ kind: "free", name, position, follows: "code", message }];
    });
  });
}

/** The last points of a loan, after which its place is there and nothing else borrows it. */
function endsOf(subject: Subject, loan: Loan, from: Point): { point: Point; isBranch: boolean }[] {
  const { facts, body } = subject;
  const rivals = facts.loans.filter((it) => overlap(it.place, loan.place) !== "disjoint");
  const ends: { point: Point; isBranch: boolean }[] = [];
  subject.walk([from], "next", (point) => {
    if (!loan.scope.has(point) || endsPlace(subject, point, loan.place)) return "stop";
    const next = subject
      .neighbours(point, "next")
      .filter((it) => body.blocks[facts.cfg.blockOf[it]].terminator.kind !== "unreachable");
    const isFree = (at: Point): boolean =>
      !rivals.some(({ scope }) => scope.has(at)) &&
      // What lies behind a local reference is of interest only while that reference is.
      (loan.place.owned ||
        loan.place.local <= body.argCount ||
        body.kind === "coroutine" ||
        facts.isLive(loan.place.local, at));
    if (next.some(isFree)) ends.push({ point, isBranch: next.length > 1 });
    return "go";
  });
  return ends;
}

/** Such a point ends the loan too, but gives nothing back. */
function endsPlace({ facts }: Subject, point: Point, lent: Place): boolean {
  return facts.places.accesses[point].some(
    ({ kind, place }) => (kind === "storageDead" || kind === "write") && lent.path.includes(place),
  );
}
