// A loop's invariant is all that the path holds, once the PCG's wands have replaced what the loop changes.
import type { LoopInvariant, Node } from "@pcg/pcg-core";
import { endOf, type Local, type Place } from "@pcg/rust-mir";
import { invariantAt } from "../annotations.js";
import { directPlaceOf } from "./calls.js";
import { type Frame, UnsupportedError } from "./frame.js";
import type { Cell, Heap, HeldWand } from "./heap.js";
import { isKnownVariant } from "./statements.js";
import { isTracked } from "./types.js";

interface Group {
  readonly cursors: Set<Local>;
  readonly roots: Map<string, Cell>;
  /** Something other than a direct reference blocks the roots. */
  isStored: boolean;
}

export class LoopCut {
  readonly invariants: string[];
  /** The direct references that the loop redirects, each with the cell that stands for its target. */
  private readonly cursors = new Map<Local, Cell>();
  private readonly wands: HeldWand[] = [];
  private readonly shape: Heap;

  /** Brings a path that enters the loop to its invariant. */
  constructor(frame: Frame, loop: LoopInvariant) {
    const { heap, encoding } = frame;
    const { body, facts } = encoding.pcg;
    const state = loop.invariant;
    const written = new Set<Local>();
    for (const block of loop.blocks.map((id) => body.blocks[id])) {
      for (const { kind, place } of facts.places.accesses.slice(block.start, endOf(block) + 1).flat()) {
        if ((kind === "write" || kind === "result") && !place.parent) written.add(place.local);
      }
    }
    for (let local = 0; local < body.locals.length; local++) {
      const place = facts.places.local(local);
      const initialisation = state.initialisation(place);
      if (initialisation !== "moved" && initialisation !== "expired") {
        if (written.has(local) && frame.targets.has(local)) this.cursors.set(local, frame.newTarget(place));
      } else if (state.blockers(place).length === 0) {
        if (encoding.variables.has(`_${local}`)) heap.discard(frame.cell(place), false);
        frame.targets.delete(local);
      }
    }
    for (const { cursors, roots, isStored } of this.groups(frame, loop)) {
      const from = [...cursors].map((local) => this.cursors.get(local) as Cell);
      if (isStored || from.length === 0) {
        from.push(frame.newToken([...roots.values()]));
        heap.inhale(from[from.length - 1]);
      }
      this.wands.push({ from, to: [...roots.values()] });
    }
    this.establish(frame);
    frame.tokens.clear();
    const locals = body.locals.flatMap((_, local) =>
      encoding.variables.has(`_${local}`) ? [frame.cell(facts.places.local(local))] : [],
    );
    heap.forgetAllBut([...locals, ...frame.targets.values(), ...frame.lent.values()]);
    this.shape = heap.copy();
    const pointers = [...this.cursors].map(([local, { term }]) => `${frame.pointerOf(local)} == ${term}`);
    this.invariants = [...heap.assertions(), ...pointers];
  }

  /** Brings a path that ends an iteration back to the invariant. */
  close(frame: Frame): void {
    this.establish(frame);
    frame.heap.matchShape(this.shape);
  }

  private establish(frame: Frame): void {
    const { heap, encoding } = frame;
    const actual = new Map(
      [...this.cursors].map(([local, cursor]) => [cursor, frame.targets.get(local) ?? cursor]),
    );
    for (const cell of actual.values()) heap.recover(cell);
    for (const { from, to } of this.wands) {
      // An iteration that ended the borrow has spent the token. The borrow that it made instead gets a new one.
      for (const cell of from) if (!cell.type && !heap.has(cell)) heap.inhale(cell);
      heap.package({ from: from.map((cell) => actual.get(cell) ?? cell), to });
    }
    for (const [local, cursor] of this.cursors) {
      frame.emit({ kind: "assign", variable: cursor.term, value: frame.pointerOf(local) });
      frame.targets.set(local, cursor);
    }
    heap.rename(actual);
    encoding.moveTo(`${encoding.site}_head`);
  }

  /** Wands cannot share a cursor, so those that would are merged. */
  private groups(frame: Frame, loop: LoopInvariant): Group[] {
    let groups: Group[] = [];
    const state = loop.invariant.onPath(frame.path);
    const rootOf = (node: Node): Cell | undefined => {
      const loans = state
        .edgesFrom(node)
        .flatMap(({ edge }) =>
          edge.kind === "borrow" && edge.mode === "mutable" && edge.loop !== undefined ? [edge.loan] : [],
        );
      if (loans.length === 0 || node.kind === "remote")
        return node.kind === "remote" ? frame.lent.get(node.argument) : undefined;
      if (node.kind !== "place" || !isTracked(node.place)) return undefined;
      if (this.cursors.has(node.place.local))
        throw new UnsupportedError(
          "a borrow through a reference that the loop redirects, which lasts into the next iteration",
        );
      if (
        !node.place.path.every(
          (it: Place) => isKnownVariant(frame, it) || loans.some((loan) => loan && frame.lent.has(loan)),
        )
      ) {
        throw new UnsupportedError(
          "a borrow in an enum's variant that starts in a loop and lasts into the next iteration",
        );
      }
      const cell = loans.flatMap((loan) => (loan && frame.lent.get(loan)) ?? [])[0] ?? frame.cell(node.place);
      for (const loan of loans) if (loan) frame.lent.set(loan, cell);
      return cell;
    };
    for (const { from, to } of invariantAt(frame.encoding.pcg, loop.head, frame.path).wands) {
      const roots = new Map(to.flatMap((node) => rootOf(node) ?? []).map((cell) => [cell.permission, cell]));
      if (roots.size === 0) continue;
      const locals = from
        .map((node) => directPlaceOf(frame, node)?.local)
        .map((it) => (it !== undefined && this.cursors.has(it) ? it : undefined));
      const group: Group = {
        cursors: new Set(locals.filter((it) => it !== undefined)),
        roots,
        isStored: locals.includes(undefined),
      };
      const overlapping = groups.filter(({ cursors }) => [...cursors].some((it) => group.cursors.has(it)));
      for (const other of overlapping) {
        for (const cursor of other.cursors) group.cursors.add(cursor);
        for (const [key, root] of other.roots) group.roots.set(key, root);
        group.isStored ||= other.isStored;
      }
      groups = [...groups.filter((it) => !overlapping.includes(it)), group];
    }
    return groups;
  }
}
