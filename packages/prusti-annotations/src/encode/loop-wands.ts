// The wands of a loop's invariant, in terms of the cells of one path.
import type { BorrowEdge, Node, PcgState } from "@pcg/pcg-core";
import type { Local, Place } from "@pcg/rust-mir";
import type { PackageStep } from "../annotations/steps.js";
import { directPlaceOf } from "./calls.js";
import { UnsupportedError } from "./encoding.js";
import type { Frame } from "./frame.js";
import type { Cell } from "./heap.js";
import { isTracked } from "./types.js";

/** One or more of the PCG's wands. Viper's cannot share a cursor, so those that would are merged. */
export interface Group {
  /** The direct references among the holders that the loop redirects, and those that it does not. */
  readonly cursors: readonly Local[];
  readonly bystanders: readonly Local[];
  /** Something other than a direct reference holds the borrows. */
  readonly isStored: boolean;
  readonly nodes: readonly Node[];
  readonly roots: readonly Cell[];
}

/** Starts the borrows that only a later iteration makes, but that the invariant already has. */
export function startCarried(frame: Frame, invariant: PcgState, cursors: ReadonlySet<Local>): void {
  for (const { edge } of invariant.edges()) {
    if (edge.kind !== "borrow" || !edge.loan || edge.loan.kind.startsWith("fake")) continue;
    const [source] = edge.sources;
    if (source.kind !== "place" || source.label || !isTracked(source.place)) continue;
    const { place } = source;
    if (cursors.has(place.local))
      throw new UnsupportedError(
        "a borrow through a reference that the loop redirects, which lasts into the next iteration",
      );
    const [root] = place.path;
    // What an iteration borrows through a variable that has no value yet comes from another root.
    const isEmpty = frame.isDirect(root)
      ? !frame.targets.has(root.local)
      : invariant.initialisation(root) === "moved";
    if (isEmpty || frame.borrows.find(edge)) continue;
    const known = beforeUntestedVariant(frame, place);
    if (edge.mode === "shared") frame.borrows.start(edge.loan, frame.contents(known), true);
    else if (known === place) frame.borrows.start(edge.loan, [frame.cell(place)], false);
    else
      throw new UnsupportedError(
        "a mutable borrow in an enum's variant that starts in a loop and lasts into the next iteration",
      );
  }
}

function beforeUntestedVariant(frame: Frame, place: Place): Place {
  frame.expansions.reach(frame.cell(place), false);
  return (
    place.path.find((it) => it.step?.kind === "downcast" && !frame.heap.knows(frame.cell(it)))?.parent ??
    place
  );
}

export function groupsOf(
  frame: Frame,
  invariant: PcgState,
  packages: readonly PackageStep[],
  cursors: ReadonlySet<Local>,
): Group[] {
  const lentBy = (node: Node): Cell[] =>
    invariant
      .edgesFrom(node)
      .map(({ edge }) => edge)
      .filter((edge): edge is BorrowEdge => edge.kind === "borrow" && edge.mode === "mutable")
      .flatMap((edge) => frame.borrows.find(edge)?.cells ?? []);
  let groups: Group[] = [];
  for (const { wand } of packages) {
    const locals = wand.from.map((node) => {
      const local = directPlaceOf(frame, node)?.local;
      const isCurrent = local !== undefined && !(cursors.has(local) && "label" in node && node.label);
      return isCurrent && frame.targets.has(local) ? local : undefined;
    });
    const direct = locals.filter((it) => it !== undefined);
    const group: Group = {
      cursors: direct.filter((it) => cursors.has(it)),
      bystanders: direct.filter((it) => !cursors.has(it)),
      isStored: direct.length < locals.length,
      nodes: wand.to,
      roots: wand.to.flatMap(lentBy),
    };
    if (group.roots.length === 0) continue;
    const overlaps = (other: Group): boolean =>
      other.cursors.some((it) => group.cursors.includes(it)) ||
      other.nodes.some((it) => group.nodes.includes(it));
    groups = [...groups.filter((it) => !overlaps(it)), merge([...groups.filter(overlaps), group])];
  }
  return groups;
}

function merge(groups: readonly Group[]): Group {
  const all = <T>(of: (group: Group) => readonly T[]): T[] => [...new Set(groups.flatMap(of))];
  return {
    cursors: all((it) => it.cursors),
    bystanders: all((it) => it.bystanders),
    isStored: groups.some((it) => it.isStored),
    nodes: all((it) => it.nodes),
    roots: [...new Map(all((it) => it.roots).map((cell) => [cell.permission, cell])).values()],
  };
}
