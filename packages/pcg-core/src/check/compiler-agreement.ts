// Catches: `x` is E while a loan of `x.f` is in scope, or none after its last loan has left scope.
// The expected side is computed in rustc's terms, from a dataflow over moves and from the loans in scope,
// which `loan-scopes.ts` holds against rustc's own.
import {
  type BorrowFacts,
  initialisedBy,
  isPrefix,
  type Loan,
  type Local,
  type MovedPaths,
  overlap,
  type Place,
  type Point,
} from "@pcg/rust-mir";
import {
  capabilityOf,
  EXCLUSIVE,
  loansOf,
  type Permissions,
  permissions,
  READ,
  WRITE,
} from "../graph/capability.js";
import type { State } from "../graph/state.js";
import type { Disagreement } from "./violation.js";

export class CompilerAgreement {
  private readonly loans = new Map<Local, Loan[]>();

  constructor(private readonly facts: BorrowFacts) {
    for (const loan of facts.loans) {
      const list = this.loans.get(loan.place.local);
      if (list) list.push(loan);
      else this.loans.set(loan.place.local, [loan]);
    }
  }

  /** Compares every place of a local at which either side's answer can change. */
  check(state: State, point: Point, local: Local, paths: MovedPaths): Disagreement | undefined {
    const root = this.facts.places.local(local);
    const inGraph = state.links(state.nodes.place(root)).length > 0 ? loansOf(state, root) : [];
    const inScope = this.loans.get(local)?.filter((loan) => loan.scope.has(point)) ?? [];
    const moved = paths.moved(local);
    const { empty, expired, moved: parts } = state.initialisation(local);
    // Nearly all locals are unborrowed, and on both sides wholly there or wholly gone.
    if (inGraph.length + inScope.length + parts.length === 0) {
      if (empty ? moved[0] === root : moved.length === 0 && expired === paths.expired(local))
        return undefined;
    }
    const places = new Set([root]);
    const add = (place: Place): void => {
      for (const around of place.path) places.add(around);
    };
    for (const { edge } of inGraph) add(edge.loan.place);
    for (const loan of inScope) add(loan.place);
    moved.forEach(add);
    parts.forEach(add);
    // `row[_]` changes with any of the elements that a pattern names.
    for (const { parent } of moved) {
      const element = parent && this.facts.places.element(parent);
      if (element) add(element);
    }
    for (const place of places) {
      const actual = permissions(state, place, inGraph);
      const expected = accepted(place, point, inScope, moved, paths.expired(local));
      if (actual === expected) continue;
      return { place, problem: `is ${spell(actual)} in the graph, but ${spell(expected)} for the compiler` };
    }
    return undefined;
  }
}

function spell(allowed: Permissions): string {
  return allowed === (READ | WRITE) ? "R and W" : capabilityOf(allowed);
}

/** Which of `&place`, `place = ..` and `&mut place` rustc would accept. */
function accepted(
  place: Place,
  point: Point,
  loans: readonly Loan[],
  moved: readonly Place[],
  expired: boolean,
): Permissions {
  const whole = initialisedBy(place);
  // Indexing uses the whole array. A pattern uses the elements that it names.
  const indexed = place.path.find(({ step }) => step?.kind === "index")?.parent;
  const missing = moved.filter((it) => overlap(it, indexed ?? place) !== "disjoint");
  const holdsValue = !expired && missing.length === 0;
  const assignable = missing.every((it) => isPrefix(whole, it)) && (!expired || place.owned);
  const deep = loans.filter((loan) => conflicts(loan, place, "deep"));
  const isActive = ({ kind, activation }: Loan): boolean =>
    kind === "mutable" && (!activation || activation.scope.has(point));
  const read = holdsValue && !deep.some(isActive);
  const write = assignable && !place.readOnly && !loans.some((loan) => conflicts(loan, place, "shallow"));
  const exclusive = holdsValue && !place.readOnly && deep.length === 0;
  return (read ? READ : 0) | (write ? WRITE : 0) | (exclusive ? EXCLUSIVE : 0);
}

function conflicts(loan: Loan, place: Place, depth: "deep" | "shallow"): boolean {
  const relation = overlap(loan.place, place);
  if (relation === "contains") return loan.kind !== "fakeShallow";
  if (relation !== "within" || depth === "deep") return relation !== "disjoint";
  // An assignment first drops the old value, and with it the content of a `Box`.
  const rest = loan.place.path.slice(place.path.length);
  return rest.every(({ step }) => step?.kind !== "deref" || step.pointer === "box");
}
