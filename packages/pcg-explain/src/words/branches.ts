// On which branch something happened, in the words of the `if` or `match` that the user wrote.
import {
  childByField,
  encloses,
  endOf,
  type Point,
  rangeOf,
  type SyntaxNode,
  shortened,
} from "@pcg/rust-mir";
import type { Label } from "../model.js";
import type { Subject } from "../subject.js";

export interface Branch {
  /** Such as "`urgent` is true". */
  readonly condition: string;
  readonly label: Label;
  /** The arm or block, if there is a source. */
  readonly code?: SyntaxNode;
}

/** The branches that an event lies in and a later point does not, outermost first. */
export function branchesAround(subject: Subject, event: Point, point: Point): Branch[] {
  const { map } = subject;
  if (!map.source) return branchWithoutSource(subject, event);
  const asked = subject.spanAt(point);
  const code = (node: SyntaxNode | undefined): string =>
    `\`${shortened((node && map.text(map.spanOf(node))) ?? "")}\``;
  const branch = (test: SyntaxNode | undefined, condition: string, message: string): Branch[] =>
    test
      ? [{ condition, label: { kind: "branch", message: `only when ${message}`, span: map.spanOf(test) } }]
      : [];
  const around = map
    .nodesAround(subject.spanAt(event))
    .filter((node) => !(asked && encloses(node, rangeOf(asked))));
  // The pattern of an `if let` binds only if it matches.
  const isBinding = (node: SyntaxNode): boolean =>
    node.type === "let_condition" && around.some((it) => it.parent === node && it.field === "pattern");
  const branchOf = (node: SyntaxNode): Branch[] => {
    const { parent, field } = node;
    if (node.type === "match_arm") {
      const pattern = childByField(node, "pattern");
      const scrutinee = parent?.parent && childByField(parent.parent, "value");
      return branch(pattern, `${code(scrutinee)} matches ${code(pattern)}`, "this arm is taken");
    }
    if (
      parent?.type !== "if_expression" ||
      !(field === "consequence" || field === "alternative" || isBinding(node))
    )
      return [];
    const test = childByField(parent, "condition");
    const holds = field !== "alternative";
    if (test?.type !== "let_condition") return branch(test, `${code(test)} is ${holds}`, `this is ${holds}`);
    const verb = holds ? "matches" : "does not match";
    return branch(
      test,
      `${code(childByField(test, "value"))} ${verb} ${code(childByField(test, "pattern"))}`,
      `this ${verb}`,
    );
  };
  return around.toReversed().flatMap((node) =>
    branchOf(node).map((it) => ({
      ...it,
      code: isBinding(node) && node.parent ? childByField(node.parent, "consequence") : node,
    })),
  );
}

/** The last test on the only way to an event. */
function branchWithoutSource(subject: Subject, event: Point): Branch[] {
  const { body, facts } = subject;
  for (let to = facts.cfg.blockOf[event]; ; ) {
    const from = facts.cfg.predecessors[to].filter((it) => facts.cfg.normalSuccessors(it).includes(to));
    if (from.length !== 1) return [];
    const { terminator } = body.blocks[from[0]];
    if (terminator.kind === "switchInt") {
      const span = subject.spanAt(endOf(body.blocks[from[0]]));
      const isBool =
        terminator.operand.kind !== "constant" &&
        facts.places.of(terminator.operand.place).ty.text === "bool";
      const outcome = isBool
        ? `is ${!terminator.successors.some(({ label, block }) => block === to && label === "0")}`
        : "leads there";
      return [
        {
          condition: `the test on line ${span?.line} ${outcome}`,
          label: { kind: "branch", message: `only when this ${outcome}`, span },
        },
      ];
    }
    to = from[0];
  }
}

/** ", when `a` is true and `b` matches `Some(_)`". */
export function whenClause(branches: readonly Branch[]): string {
  return branches.length > 0 ? `, when ${branches.map(({ condition }) => condition).join(" and ")}` : "";
}

export function isLoop({ type }: SyntaxNode): boolean {
  return /^(?:loop|while|for)_expression$/.test(type);
}

/** The innermost loop that holds both points, as a label on its first line. */
export function loopAround(subject: Subject, first: Point, second: Point, message: string): Label[] {
  const { map } = subject;
  const other = subject.spanAt(second);
  const loop = map
    .nodesAround(subject.spanAt(first))
    .find((node) => isLoop(node) && other && encloses(node, rangeOf(other)));
  const last = loop?.children.at(-2);
  return loop && last
    ? [{ kind: "loop", message, span: map.spanOf({ start: loop.start, end: last.end }) }]
    : [];
}

/** Whether control gets from one point to another only by going round a loop that holds both. */
export function isInLaterIteration(subject: Subject, from: Point, to: Point): boolean {
  const { cfg } = subject.facts;
  const rank = new Map(cfg.order.map((block, index) => [block, index]));
  const isForward = (a: Point, b: Point): boolean =>
    b === a + 1 && cfg.blockOf[a] === cfg.blockOf[b]
      ? true
      : (rank.get(cfg.blockOf[a]) ?? 0) < (rank.get(cfg.blockOf[b]) ?? 0);
  const reached = new Set([from]);
  for (const at of reached) {
    for (const next of cfg.next(at).filter((it) => isForward(at, it))) {
      if (next === to) return false;
      reached.add(next);
    }
  }
  // Code after the loop is reached through the back edge too, but does not lead back.
  let leadsBack = false;
  subject.walk(cfg.next(to), "next", (at) => {
    leadsBack ||= at === from;
    return leadsBack ? "stop" : "go";
  });
  return leadsBack;
}
