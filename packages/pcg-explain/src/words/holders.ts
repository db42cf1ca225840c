// Who holds a loan at a point, according to the graph, and what keeps each holder alive.
import type { ConditionalEdge, Node, PcgState } from "@pcg/pcg-core";
import { encloses, isCoroutine, type Loan, type Place, type Point, rangeOf } from "@pcg/rust-mir";
import type { Label } from "../model.js";
import { historyOf } from "../rules/initialisation.js";
import type { Subject } from "../subject.js";
import { isInLaterIteration } from "./branches.js";
import { calleeName, callSpan, implicitCall } from "./calls.js";
import { labelsAt } from "./phrases.js";

export interface Holding {
  /** The variables that hold the loan or, if there are none, one temporary. */
  readonly holders: readonly Place[];
  /** No live variable has it, and nothing that the caller can reach. */
  readonly isUnheld: boolean;
  /** The heads of the loops whose invariants carry it. */
  readonly loops: readonly Point[];
  /** The loan exists only on some of the paths to the point. */
  readonly isConditional: boolean;
}

const MOST_HOLDERS = 3;

export function holdingOf(subject: Subject, point: Point, loan: Loan): Holding {
  const { facts } = subject;
  const state = subject.pcg.stateAt(point);
  const edges = state.blockers(loan.place).filter(({ edge }) => edge.loan === loan);
  const loops = new Set<Point>();
  // A node can be on several paths, so follow each of the loan's edges only along the paths on which it exists.
  const reached = new Set(
    edges.flatMap((edge) => nodesAfter(state.onPath(state.branchChoices(edge.condition)), edge, loops)),
  );
  const holders = new Set<Place>();
  for (const node of reached) {
    if (node.kind !== "projection" || typeof node.label === "object" || node.base.kind !== "place") continue;
    const [root] = node.base.place.path;
    const awaitsDrop =
      facts.isDropped(root.local) &&
      neededDrops(subject, point, root).length > 0 &&
      historyOf(subject, point, root).isSometimesFull;
    if (facts.isLive(root.local, point) || awaitsDrop) holders.add(root);
  }
  const iterators = [...holders].filter((it) => isLoopIterator(subject, it));
  const named = iterators.length > 0 ? iterators : [...holders].filter((it) => subject.variableOf(it));
  const reachesCaller = [...reached].some(
    (node) =>
      node.kind === "projection" &&
      (node.base.kind !== "place" ||
        (node.base.place.local > 0 && node.base.place.local <= subject.body.argCount)),
  );
  return {
    holders: named.length > 0 ? named.slice(0, MOST_HOLDERS) : [...holders].slice(0, 1),
    isUnheld: holders.size === 0 && !reachesCaller,
    loops: [...loops],
    isConditional:
      edges.length > 0 && edges.every(({ condition }) => state.branchChoices(condition).length > 0),
  };
}

/** The nodes that block an edge, directly or not. Notes the loops on the way. */
function nodesAfter(state: PcgState, first: ConditionalEdge, loops: Set<Point>): Node[] {
  const reached = new Set<Node>();
  const take = ({ edge }: ConditionalEdge): void => {
    if (edge.kind === "abstraction" && edge.of === "loop") loops.add(edge.point);
    if (edge.kind === "borrow" && edge.loop !== undefined) loops.add(edge.loop);
    for (const target of edge.targets) reached.add(target);
  };
  take(first);
  for (const node of reached) state.edgesFrom(node).forEach(take);
  return [...reached];
}

/** Visits the points from `point` on at which a variable still has its present value. */
function whileHeld(
  subject: Subject,
  point: Point,
  holder: Place,
  visit: (at: Point, kinds: string[]) => void,
): void {
  subject.walk([point], "next", (at) => {
    const kinds = subject.facts.places.accesses[at]
      .filter(({ place }) => place.local === holder.local)
      .map(({ kind, place }) => (place.parent ? "use" : kind));
    visit(at, kinds);
    return kinds.some((kind) => ["drop", "move", "write", "result", "storageDead"].includes(kind))
      ? "stop"
      : "go";
  });
}

/** A `Vec<&T>` may be dropped after its borrows have ended. A type with a destructor of its own may not. */
function neededDrops(subject: Subject, point: Point, holder: Place): Point[] {
  const drops: Point[] = [];
  whileHeld(subject, point, holder, (at, kinds) => {
    if (kinds.includes("drop") && holder.ty.regions.some((region) => subject.facts.extent(region).has(at)))
      drops.push(at);
  });
  return drops;
}

export interface Lasting {
  readonly kind: "use" | "iteration" | "destructor";
  readonly points: readonly Point[];
  /** All the uses to come, of which `points` are the last. */
  readonly uses: readonly Point[];
}

export function lastingOf(subject: Subject, point: Point, holder: Place): Lasting {
  const uses: Point[] = [];
  whileHeld(subject, point, holder, (at, kinds) => {
    if (kinds.some((kind) => !["drop", "write", "result", "storageDead", "storageLive"].includes(kind)))
      uses.push(at);
  });
  const drops = neededDrops(subject, point, holder);
  const isRegionFree = holder.ty.regions.every((it) => subject.facts.outlives.freeRegion(it) !== undefined);
  if (drops.length > 0 && !(isRegionFree && uses.length > 0))
    return { kind: "destructor", points: drops, uses };
  const ahead = uses.filter((at) => at === point || !isInLaterIteration(subject, point, at));
  if (ahead.length === 0 && uses.length > 0) return { kind: "iteration", points: uses.slice(0, 1), uses };
  const last = ahead.filter(
    (at) => !subject.neighbours(at, "next").some((it) => subject.facts.isLive(holder.local, it)),
  );
  return { kind: "use", points: last.length > 0 ? last : ahead.slice(-1), uses };
}

/** The `for` loop whose iterator a hidden variable is. */
export function isLoopIterator(subject: Subject, holder: Place): boolean {
  const span = subject.body.locals[holder.local].span;
  const isHidden =
    !subject.variableOf(holder) &&
    subject.body.variables.some(({ name, place }) => name === "iter" && place.local === holder.local);
  return (
    isHidden &&
    subject.map
      .nodesAround(span)
      .some(({ field, parent }) => field === "value" && parent?.type === "for_expression")
  );
}

/** The call that a temporary is waiting to be an argument of. */
export function pendingCall(subject: Subject, holder: Place, { points }: Lasting): Point | undefined {
  if (subject.variableOf(holder) || isLoopIterator(subject, holder)) return undefined;
  return points.find((at) => subject.at(at).kind === "call");
}

export function holderName(subject: Subject, holder: Place, lasting: Lasting): string {
  if (subject.variableOf(holder)) return subject.quote(holder);
  if (holder.local === 0) return "the result";
  if (isLoopIterator(subject, holder)) return "the `for` loop";
  if (holder.ty.kind === "closure") return isCoroutine(holder.ty) ? "the `async` block" : "the closure";
  const call = pendingCall(subject, holder, lasting);
  const callee = call === undefined ? undefined : calleeName(subject, call);
  if (call !== undefined && callee) return implicitCall(subject, call) ?? `the call to \`${callee}\``;
  const name = subject.map.placeName(holder);
  return name === undefined ? "a temporary value" : `the value of \`${name}\``;
}

export function holderLabels(subject: Subject, holder: Place, name: string, lasting: Lasting): Label[] {
  const span = subject.variableOf(holder)?.span ?? subject.map.spanOfLocal(holder.local);
  const held: Label = { kind: "held", message: `${name} holds the borrow`, span };
  if (isLoopIterator(subject, holder))
    return [{ ...held, message: "the `for` loop keeps the borrow for its next iteration" }];
  const call = pendingCall(subject, holder, lasting);
  if (call !== undefined)
    return [
      {
        kind: "lastUsed",
        message: "this call uses the borrow, once all its arguments are evaluated",
        span: callSpan(subject, call),
      },
    ];
  switch (lasting.kind) {
    case "destructor":
      return [
        held,
        ...labelsAt(
          subject,
          lasting.points,
          "dropped",
          `${name} is dropped here, and its destructor may use the borrow`,
        ),
      ];
    case "iteration":
      return [
        held,
        ...labelsAt(subject, lasting.points, "lastUsed", `${name} is used here again, in the next iteration`),
      ];
    case "use": {
      const isLast = lasting.points.every(
        (at) => !subject.neighbours(at, "next").some((it) => subject.facts.isLive(holder.local, it)),
      );
      const labels = labelsAt(
        subject,
        lasting.points,
        "lastUsed",
        `${name} is ${isLast ? "last used" : "used again"} here`,
      );
      const isOwnDeclaration = (label: Label): boolean =>
        !!span && !!label.span && encloses(rangeOf(span), rangeOf(label.span));
      return holder.local === 0 ? [] : [held, ...labels.filter((it) => !isOwnDeclaration(it))];
    }
  }
}
