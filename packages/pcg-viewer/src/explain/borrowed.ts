// Borrowed here, passed through this call, held by that variable, last used there, given back there.
import type { BorrowEdge, ConditionalEdge, Node, Pcg, PcgState } from "@pcg/pcg-core";
import { instructionAt, type Loan, type Place, type Point } from "@pcg/rust-mir";
import type { Reason, Step } from "./reason.js";
import { branchSteps, spanAt, stepsAt, walk } from "./story.js";

/** `edges` are those of one loan. */
export function whyBorrowed(
  pcg: Pcg,
  state: PcgState,
  point: Point,
  loan: Loan,
  edges: readonly ConditionalEdge<BorrowEdge>[],
): Reason {
  const { names } = pcg.printer;
  const lent = `\`${names.place(loan.place)}\``;
  const { mode } = edges[0].edge;
  const isGuard = loan.kind === "fake" || loan.kind === "fakeShallow";
  const how = isGuard
    ? "held still for a match guard"
    : { shared: "borrowed", mutable: "mutably borrowed", reserved: "reserved for a mutable borrow" }[mode];
  const next = instructionAt(pcg.body, loan.point + 1);
  const { holders, through } = follow(pcg, state, point, edges);
  const isCaptured =
    holders.some(({ ty }) => ty.kind === "closure") && next.kind === "assign" && through.length === 0;
  const choices = edges.length === 1 ? state.branchChoices(edges[0].condition) : [];
  const steps: Step[] = [
    ...branchSteps(pcg, choices),
    {
      kind: "borrowed",
      message: `${lent} is ${how} here${isCaptured ? ", by a closure" : ""}`,
      span: spanAt(pcg, loan.point),
    },
    ...through,
    ...holders.flatMap((holder) => held(pcg, point, holder)),
    ...givenBack(pcg, point, loan, lent),
  ];
  const isUnheld = holders.length === 0 && !isGuard && steps.some(({ kind }) => kind === "givenBack");
  const note = isUnheld
    ? ". Nothing holds the borrow any more, but the borrow checker keeps it while its lifetime is in use"
    : "";
  return { kind: "borrowed", message: `${lent} is ${how}${note}`, steps };
}

function follow(
  pcg: Pcg,
  state: PcgState,
  point: Point,
  edges: readonly ConditionalEdge<BorrowEdge>[],
): { holders: Place[]; through: Step[] } {
  const { body, facts, printer } = pcg;
  const [calls, loops] = [new Set<Point>(), new Set<Point>()];
  const holders = new Set<Place>();
  const reached = new Set<Node>();
  const take = ({ edge }: ConditionalEdge): void => {
    if (edge.kind === "abstraction") (edge.of === "call" ? calls : loops).add(edge.point);
    if (edge.kind === "borrow" && edge.loop !== undefined) loops.add(edge.loop);
    for (const target of edge.targets) reached.add(target);
  };
  edges.forEach(take);
  for (const node of reached) {
    if (node.kind === "projection" && typeof node.label !== "object" && node.base.kind === "place") {
      const root = node.base.place.path[0];
      if (
        facts.isLive(root.local, point) ||
        (facts.isDropped(root.local) && state.initialisation(root) !== "moved")
      )
        holders.add(root);
    }
    state.edgesFrom(node).forEach(take);
  }
  const named = [...holders].filter(({ local }) => body.variables.some((it) => it.place.local === local));
  const callSteps = [...calls].map((at): Step => {
    const call = instructionAt(body, at);
    const callee =
      call.kind === "call" && call.callee.kind === "constant"
        ? printer.names.constant(call.callee).replace(/^.*::/, "")
        : undefined;
    return {
      kind: "call",
      message: `the borrow passes through this call${callee ? ` to \`${callee}\`` : ""}`,
      span: spanAt(pcg, at),
    };
  });
  return {
    holders: named.length > 0 ? named : [...holders].slice(0, 1),
    through: [...callSteps, ...stepsAt(pcg, [...loops], "loop", "the borrow is carried round this loop")],
  };
}

function held(pcg: Pcg, point: Point, holder: Place): Step[] {
  const { body, facts, printer } = pcg;
  const { local } = holder;
  const variable = body.variables.find((it) => it.place.local === local);
  const name = variable ? `\`${printer.names.place(holder)}\`` : local === 0 ? "the result" : "a temporary";
  const [uses, drops]: Point[][] = [[], []];
  walk(pcg, [point], "next", (at) => {
    const kinds = facts.places.accesses[at]
      .filter(({ place }) => place.local === local)
      .map(({ kind, place }) => (place.parent ? "use" : kind));
    if (kinds.includes("drop")) drops.push(at);
    const isUse = kinds.some(
      (kind) => !["drop", "write", "result", "storageDead", "storageLive"].includes(kind),
    );
    const following = facts.cfg.next(at).filter((it) => !body.blocks[facts.cfg.blockOf[it]].cleanup);
    if (isUse) uses.push(...(following.some((it) => facts.isLive(local, it)) ? [] : [at]));
    return kinds.some((kind) => ["drop", "move", "write", "result", "storageDead"].includes(kind))
      ? "stop"
      : "go";
  });
  const needed = drops.filter((at) => holder.ty.regions.some((region) => facts.extent(region).has(at)));
  return [
    { kind: "held", message: `${name} holds the borrow`, span: variable?.span ?? body.locals[local].span },
    ...(needed.length > 0
      ? stepsAt(pcg, needed, "dropped", `the destructor of ${name} needs it here`)
      : stepsAt(pcg, uses, "lastUsed", `${name} is last used here`)),
  ];
}

function givenBack(pcg: Pcg, point: Point, loan: Loan, lent: string): Step[] {
  const ends: Point[] = [];
  const isEndOfStorage = (at: Point): boolean =>
    loan.place.owned &&
    pcg.facts.places.accesses[at].some(
      ({ kind, place }) => kind === "storageDead" && place.local === loan.place.local,
    );
  walk(pcg, [point], "next", (at) => {
    const isDeadEnd = (it: Point): boolean => {
      const block = pcg.body.blocks[pcg.facts.cfg.blockOf[it]];
      return block.cleanup || block.terminator.kind === "unreachable";
    };
    if (pcg.facts.cfg.next(at).some((it) => !loan.scope.has(it) && !isDeadEnd(it))) ends.push(at);
    return loan.scope.has(at) ? "go" : "stop";
  });
  return stepsAt(
    pcg,
    ends.filter((at) => loan.scope.has(at) && !isEndOfStorage(at)),
    "givenBack",
    `${lent} is given back after this`,
  );
}
