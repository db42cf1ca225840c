// Beyond the paper: a store through a shared cell. No future projection waits for it, because the cell is
// not mutably borrowed. So the borrow is added at once to every variable that may share the cell.
//
//     let cell = Cell::new(&a);
//     let view = &cell;           before:  a -> cell↓'a -> view↓'a
//     cell.set(&b);               after:   a -> cell↓'a at l -> cell↓'a,  b -> .. -> cell↓'a
//                                          cell↓'a at l -> view↓'a at l -> view↓'a,  b -> .. -> view↓'a
import type { Place, Region } from "@pcg/rust-mir";
import { and, type Condition, include } from "../graph/condition.js";
import { isFuture, type Node, type ProjectionNode, placeOf } from "../graph/nodes.js";
import { holders, outerRegion, pathsWherePresent, subtree, suspendedDerefs } from "../graph/queries.js";
import { addEdgeInto, prepareForMoreBorrows } from "./assignment.js";
import { isDead } from "./cleanup.js";
import type { Editor } from "./editor.js";

/** For an assignment: what it stores in a field or behind a pointer, and what it puts beside a cell in one value. */
export function shareAssignedBorrows(editor: Editor, target: Place): void {
  const { state, facts, point, context } = editor;
  const inputs = editor.operands?.borrows ?? [];
  for (const region of context.cells.storesAt(point)) {
    const sources = target.ty.regions.includes(region) ? holders(state, target, region) : new Map();
    for (const input of inputs) {
      if (input.region === region || !facts.outlives.byPoint(input.region, point).has(region)) continue;
      for (const [holder, when] of input.holders) include(sources, holder, when);
    }
    storeInSharers(editor, region, sources, target);
  }
}

/** Adds the borrows of `sources` to whatever shares `region` at the editor's point, `except` one place. */
export function storeInSharers(
  editor: Editor,
  region: Region,
  sources: ReadonlyMap<ProjectionNode, Condition>,
  except?: Place,
): void {
  const { state, nodes, edges, facts, point, context } = editor;
  const served = futuresServedBy(editor, sources);
  for (const sharer of context.cells.sharersAt(point, region)) {
    for (const place of subtree(state, facts.places.local(sharer.local))) {
      if (!place.ty.regions.includes(sharer.region)) continue;
      const current = nodes.current(place, sharer.region);
      // A source that is current must stay so, and holds the borrow already.
      if (place === except || sources.has(current) || isLentThrough(editor, place, sharer.region)) continue;
      if (isDead(editor, current) || served.has(nodes.future(place, sharer.region))) continue;
      const exists = pathsWherePresent(state, place);
      prepareForMoreBorrows(editor, place, sharer.region, exists);
      for (const [source, when] of sources) {
        addEdgeInto(editor, place, sharer.region, and(exists, when), (to) =>
          edges.flow(source, to, "update"),
        );
      }
    }
  }
}

/** A `&mut` whose target is being written cannot be replaced meanwhile, and has no current projection. */
function isLentThrough({ state }: Editor, place: Place, region: Region): boolean {
  return region === outerRegion(place) && suspendedDerefs(state, place).length > 0;
}

/** The future projections that all the sources reach already, on every path. */
function futuresServedBy(editor: Editor, sources: ReadonlyMap<ProjectionNode, Condition>): Set<Node> {
  const [first, ...others] = [...sources.keys()].map((source) => {
    const reached = new Set<Node>([source]);
    for (const node of reached) {
      for (const { edge, when } of editor.state.links(node)) {
        if (edge.source === node && isFuture(edge.target) && when.always) reached.add(edge.target);
      }
    }
    return reached;
  });
  return new Set([...(first ?? [])].filter((node) => placeOf(node) && others.every((it) => it.has(node))));
}
