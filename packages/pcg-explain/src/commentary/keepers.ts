// Who gets a new borrow. In `let n = first(&words)` a temporary has it at first, and `n` only after the call.
import { childByField, isClosureCreation, type Loan, type Place, type Point } from "@pcg/rust-mir";
import { regionOfBorrow } from "../rules/loans.js";
import type { Subject } from "../subject.js";
import { calleeName, implicitCall } from "../words/calls.js";
import { holdingOf, isLoopIterator } from "../words/holders.js";

/** Each try replays a block of the graph. A borrow that a variable gets at all, it gets within a few steps. */
const MOST_TRIES = 12;

/** The first point at which a variable or a `for` loop holds a loan. Nothing if only temporaries ever do. */
export function pointWhenKept(subject: Subject, loan: Loan): Point | undefined {
  const { facts, map, body } = subject;
  const reached = subject.regions.shorterThan([loan.region]);
  const keepers = body.variables
    .map(({ place }) => facts.places.local(place.local))
    .filter((it) => it.local !== loan.place.local && it.ty.regions.some((region) => reached.has(region)))
    .filter(
      (it) => map.variables.some(({ place }) => place.local === it.local) || isLoopIterator(subject, it),
    );
  if (keepers.length === 0) return undefined;
  const tries: Point[] = [];
  subject.walk(subject.neighbours(loan.point, "next"), "next", (at) => {
    if (!loan.scope.has(at) || tries.length >= MOST_TRIES) return "stop";
    // A variable gets a borrow by an assignment, or by a call as in `list.push(&x)`.
    const mayHaveGot = subject.neighbours(at, "previous").some((before) => {
      const written = facts.places.accesses[before].at(-1);
      return (
        subject.at(before).kind === "call" ||
        (written?.kind === "write" && keepers.includes(written.place.path[0]))
      );
    });
    if (mayHaveGot) tries.push(at);
    return "go";
  });
  return tries.find((at) => holdingOf(subject, at, loan).holders.some((it) => keepers.includes(it)));
}

/** What the temporary that a point makes is for: "the call to `push`", "`println!`" or "indexing". */
export function purposeOf(subject: Subject, point: Point): string | undefined {
  const { accesses } = subject.facts.places;
  const carriers = new Set([accesses[point].at(-1)?.place.local]);
  let purpose: string | undefined;
  let isSettled = false;
  subject.walk(subject.neighbours(point, "next"), "next", (at) => {
    const { kind } = subject.at(at);
    const used = accesses[at].filter(({ place }) => carriers.has(place.local));
    if (isSettled || (kind === "storageDead" && used.length > 0 && carriers.size === 1)) return "stop";
    const target = accesses[at].at(-1)?.place;
    if (used.length === 0 || !target || (kind !== "assign" && kind !== "call")) return "go";
    if (kind === "call") {
      const [implicit, callee] = [implicitCall(subject, at), calleeName(subject, at)];
      purpose = implicit ?? syntaxMaking(subject, at, callee) ?? (callee && `the call to \`${callee}\``);
      // `text.trim()` first dereferences the `String`.
      isSettled = implicit !== "dereferencing";
    } else if (purpose === "dereferencing" && used[0].place.path.length > 2)
      purpose = `access to ${subject.quote(used[0].place)}`;
    isSettled ||= subject.variableOf(target) !== undefined;
    carriers.add(target.local);
    return "go";
  });
  return purpose ?? (carriers.has(0) ? "the result" : undefined);
}

/** `a > b` calls `gt`, and `println!` gives its own calls the span of the `{}` that they are for. */
function syntaxMaking({ map }: Subject, point: Point, callee: string | undefined): string | undefined {
  const span = map.spanAt(point);
  const around = map.nodesAround(span);
  const operator = around[0] && childByField(around[0], "operator");
  if (operator) return `the operator \`${map.text(map.spanOf(operator))}\``;
  const call = around.find(({ type }) => type === "macro_invocation");
  const isWritten = callee !== undefined && map.text(span)?.includes(callee.replace(/.*::/, ""));
  return call && !isWritten ? `\`${map.text(map.spanOf(call.children[0]))}!\`` : undefined;
}

/**
 * rustc keeps no loan for a borrow behind `&`, as in `let guard = self.lock.lock()`, since nothing could
 * conflict with it. Its lifetime still tells which variable gets it.
 */
export function keeperBehindShared(
  subject: Subject,
  point: Point,
): { place: Place; lastLine: number | undefined } | undefined {
  const region = regionOfBorrow(subject, point);
  if (region === undefined) return undefined;
  const reached = subject.regions.shorterThan([region]);
  const extent = subject.facts.extent(region);
  const keepers = new Set<Place>();
  const lines: number[] = [];
  subject.walk([point], "next", (at) => {
    if (at !== point && !extent.has(at)) return "stop";
    for (const { kind, place } of subject.facts.places.accesses[at]) {
      const [root] = place.path;
      if (
        !subject.variableOf(root) ||
        !root.ty.regions.some((it) => reached.has(it)) ||
        kind.startsWith("storage")
      )
        continue;
      if (place === root && (kind === "write" || kind === "result")) keepers.add(root);
      else if (keepers.has(root)) lines.push(subject.spanAt(at)?.line ?? 0);
    }
    return "go";
  });
  const [place] = keepers;
  const escapes = [...reached].some((it) => subject.regions.isFree(it));
  return place && { place, lastLine: escapes || lines.length === 0 ? undefined : Math.max(...lines) };
}

/** Whether a value goes into the result with no call on the way, as in `Ok(Reply { body })`. */
export function isReturned(subject: Subject, point: Point): boolean {
  const { accesses } = subject.facts.places;
  const target = subject.at(point).kind === "assign" ? accesses[point].at(-1)?.place : undefined;
  if (!target || subject.variableOf(target) || isClosureCreation(subject.at(point))) return false;
  if (target.local === 0) return true;
  const next = accesses.findIndex(
    (list, at) => at > point && list.some(({ kind, place }) => kind === "move" && place === target),
  );
  return next >= 0 && isReturned(subject, next);
}
