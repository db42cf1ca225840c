// A loop's invariant is what its body needs of all that the path holds, once the PCG's wands have
// replaced what the loop changes. Viper keeps the rest for after the loop.
import type { LoopInvariant } from "@pcg/pcg-core";
import { endOf, type Local } from "@pcg/rust-mir";
import { type StepOrLabel, stepsOfScript } from "../annotations/steps.js";
import type { Statement } from "../viper/ast.js";
import { requireLoans } from "./accesses.js";
import type { Frame } from "./frame.js";
import { type Cell, type Heap, type HeldWand, token, wandText } from "./heap.js";
import { type Group, groupsOf, startCarried } from "./loop-wands.js";
import { applySteps } from "./steps.js";

export class LoopCut {
  /** The permissions that the loop's body has needed so far. */
  readonly needs = new Set<string>();
  /** The direct references that the loop redirects, each with the cell that stands for its target. */
  private readonly cursors = new Map<Local, Cell>();
  private readonly wands = new Map<Group, HeldWand>();
  private readonly shape: Heap;
  private readonly pointers: string[];

  /** Brings a path that enters the loop to its invariant, by the steps of its edge. */
  constructor(
    frame: Frame,
    private readonly loop: LoopInvariant,
    steps: readonly StepOrLabel[],
  ) {
    const { heap, encoding, borrows } = frame;
    const { body, facts } = encoding.pcg;
    const invariant = loop.invariant.onPath(frame.path);
    const isLabel = ({ kind, reason }: StepOrLabel): boolean => kind === "label" && reason === "loop";
    applySteps(
      frame,
      steps.filter((it) => !isLabel(it)),
    );
    encoding.moveTo(encoding.point, `bb${loop.head}`);
    requireLoans(frame, encoding.point, () => true);
    const unused = this.findCursors(frame);
    const cursors = new Set(this.cursors.keys());
    startCarried(frame, invariant, cursors);
    const lasting = borrows.all().filter(({ label }) => !label);
    const packages = steps.filter((it) => it.kind === "package");
    const actual = this.actualTargets(frame);
    for (const group of groupsOf(frame, invariant, packages, cursors))
      this.enter(frame, group, steps, actual);
    // A root's borrow ends within the script, and goes on outside it.
    for (const { of, cells, isShared } of lasting) {
      const isRoot = [...this.wands.values()].some(({ to }) =>
        to.some((it) => it.permission === cells[0].permission),
      );
      if (isRoot && !isShared && !borrows.all().some((it) => it.of === of && !it.label))
        borrows.start(of, cells, false);
    }
    this.rename(frame, actual);
    applySteps(frame, steps.filter(isLabel));
    const kept = invariant
      .edges()
      .flatMap(({ edge }) => (edge.kind === "borrow" && borrows.find(edge)) || []);
    for (const borrow of borrows.all()) if (!kept.includes(borrow)) borrows.forget(borrow);
    for (const local of unused) {
      if (encoding.variables.has(`_${local}`)) frame.discard(frame.cell(facts.places.local(local)), "none");
      frame.targets.delete(local);
    }
    const locals = body.locals.flatMap((_, local) =>
      encoding.variables.has(`_${local}`) ? [frame.cell(facts.places.local(local))] : [],
    );
    heap.forgetAllBut([...locals, ...frame.targets.values(), ...kept.flatMap((it) => it.cells)]);
    frame.expansions.forgetDiscarded();
    this.renewProofs(frame);
    this.shape = heap.copy();
    this.pointers = [...this.cursors].map(([local, { term }]) => `${frame.pointerOf(local)} == ${term}`);
  }

  readonly invariants = (): string[] => [
    ...[...this.shape.conjuncts()].flatMap(([permission, conjunct]) =>
      this.needs.has(permission) ? [conjunct] : [],
    ),
    ...this.pointers,
  ];

  /** Brings a path that ends an iteration back to the invariant. */
  close(frame: Frame, steps: readonly StepOrLabel[]): void {
    const { heap, encoding } = frame;
    applySteps(frame, steps);
    requireLoans(frame, encoding.point, () => true);
    const actual = this.actualTargets(frame);
    for (const [group, wand] of this.wands) {
      // A wand that the iteration has not applied still stands, unless its cursors have moved.
      if (group.cursors.length === 0 && heap.wands.some((it) => wandText(it) === wandText(wand))) continue;
      for (const old of wand.from.filter(({ type }) => !type)) {
        actual.set(old, token(encoding.ghost("token")));
        heap.allocate(actual.get(old) as Cell);
      }
      const from = wand.from.map((cell) => actual.get(cell) ?? cell);
      heap.package({ from, to: wand.to }, prove(frame, group, steps, from).script, wand);
      this.needs.add(wandText(wand));
    }
    this.rename(frame, actual);
    for (const { permission } of actual.keys()) this.needs.add(permission);
    this.restoreShape(frame);
  }

  /** Gives the locals that hold nothing at the head. */
  private findCursors(frame: Frame): Local[] {
    const { body, facts } = frame.encoding.pcg;
    const { blocks, invariant } = this.loop;
    const written = new Set<Local>();
    for (const block of blocks.map((id) => body.blocks[id])) {
      for (const { kind, place } of facts.places.accesses.slice(block.start, endOf(block) + 1).flat()) {
        if ((kind === "write" || kind === "result") && !place.parent) written.add(place.local);
      }
    }
    const unused: Local[] = [];
    for (let local = 0; local < body.locals.length; local++) {
      const place = facts.places.local(local);
      const initialisation = invariant.initialisation(place);
      if (initialisation !== "moved" && initialisation !== "expired") {
        if (written.has(local) && frame.targets.has(local)) this.cursors.set(local, frame.newTarget(place));
      } else if (invariant.blockers(place).length === 0) unused.push(local);
    }
    return unused;
  }

  /** What each of the invariant's names for a cursor's target stands for on this path. */
  private actualTargets(frame: Frame): Map<Cell, Cell> {
    const actual = new Map(
      [...this.cursors].map(([local, cell]) => [cell, frame.targets.get(local) ?? cell]),
    );
    for (const cell of actual.values()) frame.expansions.obtain(cell);
    return actual;
  }

  /** The left side has the cursors, the bystanders that the script uses, and a token for any other holder. */
  private enter(
    frame: Frame,
    group: Group,
    steps: readonly StepOrLabel[],
    actual: ReadonlyMap<Cell, Cell>,
  ): void {
    const { heap, encoding } = frame;
    const cursors = group.cursors.map((local) => this.cursors.get(local) as Cell);
    const now = cursors.map((cell) => actual.get(cell) as Cell);
    const bystanders = group.bystanders.map((local) => frame.targets.get(local) as Cell);
    const { script, used } = prove(frame, group, steps, [...now, ...bystanders]);
    const others = bystanders.filter((it) => used.includes(it));
    if (group.isStored || cursors.length === 0 || others.length < bystanders.length) {
      others.push(token(encoding.ghost("token")));
      heap.allocate(others[others.length - 1]);
    }
    const wand = { from: [...cursors, ...others], to: group.roots };
    heap.package({ ...wand, from: [...now, ...others] }, script, wand);
    this.wands.set(group, wand);
  }

  private rename(frame: Frame, actual: ReadonlyMap<Cell, Cell>): void {
    for (const [local, cursor] of this.cursors) {
      frame.emit({ kind: "assign", variable: cursor.term, value: frame.pointerOf(local) });
      frame.targets.set(local, cursor);
    }
    for (const [cell, { type, term }] of actual)
      if (!type) frame.emit({ kind: "assign", variable: cell.term, value: term });
    frame.heap.rename(actual);
  }

  /** The loans of a wand's roots now stand or fall with its token. */
  private renewProofs({ heap, borrows }: Frame): void {
    const held = heap.conjuncts();
    for (const [loan, proofs] of borrows.proofs)
      if (!proofs.every((it) => held.has(it))) borrows.proofs.delete(loan);
    for (const { from, to } of this.wands.values())
      for (const { type, permission } of from) if (!type) borrows.standFor(to, permission);
  }

  /** Steps that waited at the head may have been made since, and shared borrows may have new wrappers. */
  private restoreShape({ heap }: Frame): void {
    const promised = this.shape.conjuncts();
    for (const wrapper of heap.wrappers())
      if (wrapper.mode === "Shared" && !promised.has(wrapper.permission)) heap.unwrap(wrapper);
    const restore = (cell: Cell): void => {
      const unfolded = heap.unfolding(cell);
      unfolded?.parts.forEach(restore);
      if (unfolded) heap.fold(unfolded);
    };
    const reach = (cell: Cell): void => {
      if (!cell.parent || heap.knows(cell) || !this.shape.unfolding(cell.parent)) return;
      reach(cell.parent);
      if (heap.has(cell.parent)) heap.unfoldTo(cell);
    };
    const missing = this.shape
      .wrappers()
      .filter(({ cell, permission }) => heap.wrapper(cell)?.permission !== permission);
    for (const cell of [...this.shape.cells(), ...missing.map((it) => it.cell)]) {
      reach(cell);
      restore(cell);
    }
    for (const wrapper of missing) heap.wrap(wrapper);
  }
}

function prove(
  frame: Frame,
  { nodes, roots }: Group,
  steps: readonly StepOrLabel[],
  offered: readonly Cell[],
): { script: Statement[]; used: Cell[] } {
  return frame.heap.script(offered, roots, () => {
    for (const step of steps) {
      if (step.kind === "package" && step.wand.to.some((it) => nodes.includes(it)))
        applySteps(frame, stepsOfScript(step));
    }
    for (const cell of roots) {
      frame.borrows.release(cell);
      frame.expansions.obtain(cell);
    }
  });
}
