// Section 3.7, Algorithms 1 to 3. The blockers are the projections that the loop may change. Each is connected
// straight to every root whose borrows the loop's constraints let reach it, and what lay between is cut.
//
//     let mut current = &mut *list;      before:     *list -> current↓'a
//     let mut prev = None;
//     while let Some(node) = current {   invariant:  *list -> current↓'a,  *list -> prev↓'b
//         prev = Some(&mut node.value);
//         current = &mut node.next;
//     }
import type { Access, Loan, Place, Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, include, NEVER, without } from "../graph/condition.js";
import type { BorrowEdge, StoredEdge } from "../graph/edges.js";
import type { Node, ProjectionNode } from "../graph/nodes.js";
import {
  downstream,
  holdersWithin,
  outerRegion,
  pathsWherePresent,
  pathsWithEdges,
  subtree,
} from "../graph/queries.js";
import { isDead, isHeld, removeDeadLeaves, scheduleCleanup } from "../rules/cleanup.js";
import type { Editor } from "../rules/editor.js";
import { futuresReachedFrom } from "../rules/evaluated.js";
import { expire } from "../rules/expiry.js";
import { linkToFutureProjections, moveFutureEdges, resumePointer, suspend } from "../rules/futures.js";
import { weakenPart } from "../rules/join.js";
import { hasLoanInScope, labelTarget } from "../rules/pack.js";
import { unpackTo } from "../rules/unpack.js";
import { type Root, rootsOf } from "./roots.js";
import type { Loop } from "./structure.js";
import type { Usage } from "./usage.js";

/** What is held for one region before an iteration, or lent for it during one. */
interface BorrowSource {
  readonly region: Region;
  readonly roots: () => readonly Root[];
  /** The future projections that see what is stored through it. */
  readonly futures: ReadonlyMap<Node, Condition>;
}

/** Turns the state before a loop into its invariant. */
export function establishInvariant(editor: Editor, loop: Loop, usage: Usage): void {
  expire(editor);
  editor.reason = "loop";
  weakenMoved(editor, loop, usage);
  removeDeadLeaves(editor);
  labelOldTargets(editor, usage);
  for (const loan of usage.carried) unpackToCarriedLoan(editor, loan);
  const sources = borrowSourcesOf(editor, usage);
  // Roots are read off the state before the loop, so no edge is added until all are found.
  const connections: (() => void)[] = [];
  for (const [local, regions] of usage.changed) {
    for (const region of regions) {
      const places = subtree(editor.state, editor.facts.places.local(local)).filter((it) =>
        it.ty.regions.includes(region),
      );
      const blockers = places.filter((it) => !isDead(editor, editor.nodes.current(it, region)));
      const pointers = places.filter((it) => editor.state.links(editor.nodes.place(it)).length > 0);
      if (blockers.length === 0 && pointers.length === 0) continue;
      const reaching = sources.filter((it) => usage.flows.reachesHead(it.region, region));
      const roots = reaching.flatMap((it) => it.roots());
      const futures = new Map<Node, Condition>();
      for (const source of sources) {
        if (source.futures.size === 0 || !usage.flows.isTiedTo(region, source.region)) continue;
        for (const [waiting, when] of source.futures) include(futures, waiting, when);
      }
      for (const place of places)
        if (region === outerRegion(place)) connections.unshift(() => resumePointer(editor, place, ALWAYS));
      connections.push(() => {
        for (const place of blockers) connectBlocker(editor, place, region, roots, futures);
        for (const place of pointers) connectPointer(editor, place, region, roots);
        for (const waiting of futures.keys()) {
          connect(editor, roots, waiting, pathsWithEdges(editor.state, waiting));
        }
      });
    }
  }
  for (const connectRegion of connections) connectRegion();
  for (const loan of usage.carried) keepInScope(editor, loan);
  for (const local of usage.changed.keys()) scheduleCleanup(editor, local);
  removeDeadLeaves(editor);
}

/** What some iteration leaves moved or expired is given up before the first. */
function weakenMoved(editor: Editor, loop: Loop, usage: Usage): void {
  const paths = editor.facts.movedPaths(loop.head);
  for (const local of usage.locals) {
    const before = editor.state.initialisation(local);
    if (before.empty) continue;
    for (const place of paths.moved(local)) weakenPart(editor, place);
    const { empty, expired } = editor.state.initialisation(local);
    if (paths.expired(local) && !empty && !expired) editor.weaken(editor.facts.places.local(local), true);
    if (editor.state.initialisation(local) !== before) scheduleCleanup(editor, local);
  }
}

/** What was borrowed through a reference that the loop may change is its target no longer. */
function labelOldTargets(editor: Editor, usage: Usage): void {
  const { state, nodes, facts } = editor;
  for (const [local, regions] of usage.changed) {
    for (const pointer of subtree(state, facts.places.local(local))) {
      const deref = state
        .links(nodes.place(pointer))
        .find(({ edge }) => edge.via && regions.has(edge.via.region));
      const target = deref?.edge.parts[0];
      if (target && !hasLoanInScope(editor, target, editor.point)) labelTarget(editor, target);
    }
  }
}

function modeAtHead(editor: Editor, { kind, activation }: Loan): BorrowEdge["mode"] {
  if (kind !== "mutable") return "shared";
  return activation && !activation.scope.has(editor.point) ? "reserved" : "mutable";
}

/** A place that one iteration lends to the next is borrowed at the head already. */
function unpackToCarriedLoan(editor: Editor, loan: Loan): void {
  const mutable = modeAtHead(editor, loan) === "mutable";
  unpackTo(editor, loan.place, mutable ? "write" : "read");
  if (mutable) suspend(editor, loan.place, loan.place.ty.regions);
}

function borrowSourcesOf(editor: Editor, usage: Usage): BorrowSource[] {
  const { state, nodes, facts } = editor;
  const sources: BorrowSource[] = [];
  const none = new Map<Node, Condition>();
  for (const local of usage.locals) {
    const root = facts.places.local(local);
    const ownNodes = [nodes.place(root), ...root.ty.regions.map((region) => nodes.current(root, region))];
    if (state.initialisation(local).empty && ownNodes.every((it) => state.links(it).length === 0)) continue;
    for (const region of root.ty.regions) {
      let roots: Root[] | undefined;
      const futures = new Map<Node, Condition>();
      for (const place of subtree(state, root)) {
        for (const [waiting, when] of futuresReachedFrom(state, place, region))
          include(futures, waiting, when);
      }
      const find = (): Root[] => {
        roots ??= rootsOf(state, usage, holdersWithin(state, root, region));
        return roots;
      };
      sources.push({ region, roots: find, futures });
    }
  }
  for (const loan of usage.carried) {
    const borrow = { mode: modeAtHead(editor, loan), loan };
    const roots = [{ node: nodes.place(loan.place), when: ALWAYS, borrow }];
    sources.push({ region: loan.region, roots: () => roots, futures: none });
    for (const region of borrow.mode === "mutable" ? loan.place.ty.regions : []) {
      sources.push({
        region,
        roots: () => [],
        futures: new Map([[nodes.future(loan.place, region), ALWAYS]]),
      });
    }
  }
  for (const constant of usage.constants) {
    for (const region of constant.ty?.regions ?? []) {
      const roots = (): Root[] => {
        const root = nodes.static(editor.context.names().constant(constant));
        return [{ node: nodes.projection(root, region, undefined), when: ALWAYS }];
      };
      sources.push({ region, roots, futures: none });
    }
  }
  return sources;
}

/** The paper's Connect for one blocker. Its old edges pass to a label, and go with that dead leaf. */
function connectBlocker(
  editor: Editor,
  place: Place,
  region: Region,
  roots: readonly Root[],
  futures: ReadonlyMap<Node, Condition>,
): void {
  const { state, nodes } = editor;
  const current = nodes.current(place, region);
  const future = nodes.future(place, region);
  const suspended = pathsWithEdges(state, future);
  const exists = pathsWherePresent(state, place);
  if (state.links(current).length > 0) {
    const before = nodes.at(current, editor.newLabel(place.local));
    editor.label(current, before);
    moveFutureEdges(editor, before, current);
  }
  connect(editor, roots, current, without(exists, suspended));
  connect(editor, roots, future, suspended);
  const open = new Map([...futures].filter(([waiting]) => waiting !== future));
  for (const [waiting, when] of open) open.set(waiting, and(when, exists));
  linkToFutureProjections(editor, place, region, open);
}

/** A target that stays borrowed across iterations may be that of any value its pointer takes. */
function connectPointer(editor: Editor, pointer: Place, region: Region, roots: readonly Root[]): void {
  const { state, nodes } = editor;
  for (const { edge, when } of state.links(nodes.place(pointer))) {
    if (edge.via?.region !== region) continue;
    const blockers = downstream(state, edge.via);
    connect(
      editor,
      roots.filter(({ node }) => !blockers.has(node)),
      edge.via as ProjectionNode,
      when,
    );
  }
}

/** Algorithm 3's edges: a borrow edge from a place, an abstraction edge from a projection. */
function connect(editor: Editor, roots: readonly Root[], target: Node, within: Condition): void {
  if (within === NEVER) return;
  const { edges, point } = editor;
  for (const { node, when, borrow } of roots) {
    const edge: StoredEdge = borrow
      ? edges.borrow(node, target, borrow.mode, borrow.loan, point)
      : edges.abstraction(node, target, "loop", point);
    editor.add(edge, and(within, when));
  }
}

/** Under NLL a loan can be in scope where nothing holds it. It then leads to the reference it once made. */
function keepInScope(editor: Editor, loan: Loan): void {
  const { state, nodes, edges, facts, point } = editor;
  const lent = nodes.place(loan.place);
  let unheld = ALWAYS;
  for (const { edge, when } of state.links(lent)) {
    if (edge.kind === "borrow" && edge.loan === loan) unheld = without(unheld, when);
  }
  if (unheld === NEVER) return;
  if (!isHeld(editor, loan)) editor.noteOverride("kept", loan);
  const reference = (facts.places.accesses[loan.point].at(-1) as Access).place;
  const holder = nodes.at(
    nodes.current(reference, reference.ty.regions[0]),
    editor.newLabel(reference.local),
  );
  editor.add(edges.borrow(lent, holder, modeAtHead(editor, loan), loan, point), unheld);
}
