// Sections 3.2 to 3.4: unpack and deref. A place is split until the part that a statement needs is a node.
// The whole's borrows flow into each part that can hold them.
//
//     // p: &'p mut Pair<'a>
//     (*p).x = t;         before:  p↓'p,  p↓'a
//                         after:   {p, p↓'p at l} -> *p,  *p -> {(*p).x, (*p).y}
//                                  p↓'a at l -> (*p)↓'a at l -> (*p).y↓'a -> (*p)↓'a future -> p↓'a future
//
// For a read, nothing is labelled and there are no future projections: no borrow can change.
import type { Place, Region } from "@pcg/rust-mir";
import { ALWAYS, and, type Condition, NEVER, without } from "../graph/condition.js";
import { isDetachedTarget, isPointerTarget } from "../graph/edges.js";
import type { ProjectionNode } from "../graph/nodes.js";
import { holders, outerRegion, pathsWherePresent, pathsWithEdges } from "../graph/queries.js";
import type { Editor } from "./editor.js";
import { linkPartToParentFuture, suspend } from "./futures.js";

/** Unpacks and dereferences until a place is in the graph on every path. */
export function unpackTo(editor: Editor, place: Place, access: "read" | "write"): void {
  const { path, parent } = place;
  if (!parent) return;
  // A write changes what is around the place only as far out as the nearest `&` or raw pointer.
  let firstChanged = path.length;
  if (access === "write") {
    firstChanged = path.length - 1;
    while (firstChanged > 0 && !isDetachedTarget(path[firstChanged])) firstChanged--;
  }
  for (let i = 1; i < path.length; i++) {
    const when = without(ALWAYS, pathsWherePresent(editor.state, path[i]));
    if (when !== NEVER) expand(editor, path[i], when);
    if (i <= firstChanged) continue;
    suspend(editor, path[i - 1], place.ty.regions);
    suspendPointer(editor, path[i - 1]);
  }
  editor.cleanupWorklist.push(editor.nodes.place(parent));
}

/** Adds the edge from a part's parent to the part and its siblings, and the flows beside it. */
function expand(editor: Editor, part: Place, when: Condition): void {
  const { state, nodes, edges } = editor;
  const whole = part.parent as Place;
  const parts = editor.facts.places.siblings(part);
  const region = whole.ty.kind === "ref" && isPointerTarget(part) ? whole.ty.region : undefined;
  if (region === undefined) editor.add(edges.expansion(nodes.place(whole), parts), when);
  else deref(editor, whole, parts, region, when);
  for (const region of whole.ty.regions) {
    let sources: Map<ProjectionNode, Condition> | undefined;
    for (const sibling of parts) {
      if (!sibling.ty.regions.includes(region)) continue;
      sources ??= holders(state, whole, region);
      const target = nodes.current(sibling, region);
      for (const [source, on] of sources) editor.add(edges.flow(source, target, "unpack"), and(when, on));
      linkPartToParentFuture(
        editor,
        sibling,
        region,
        and(when, pathsWithEdges(state, nodes.future(whole, region))),
      );
    }
  }
}

/** The deref edge blocks the pointer and its projection. Where that is set aside, a labelled copy stands in. */
function deref(
  editor: Editor,
  pointer: Place,
  parts: readonly Place[],
  region: Region,
  when: Condition,
): void {
  const { state, nodes, edges } = editor;
  const current = nodes.current(pointer, region);
  const suspended = and(when, pathsWithEdges(state, nodes.future(pointer, region)));
  if (suspended !== NEVER) {
    const via = nodes.at(current, editor.newLabel(pointer.local));
    for (const [source, on] of holders(state, pointer, region)) {
      editor.add(edges.flow(source, via, "update"), and(suspended, on));
    }
    editor.add(edges.expansion(nodes.place(pointer), parts, via), suspended);
  }
  editor.add(edges.expansion(nodes.place(pointer), parts, current), without(when, suspended));
}

/** A `&mut` whose target is written gives up its borrow until the deref is packed. */
function suspendPointer(editor: Editor, pointer: Place): void {
  if (outerRegion(pointer) === undefined) return;
  for (const { edge, when } of editor.state.links(editor.nodes.place(pointer))) {
    if (!edge.via || edge.via.label) continue;
    editor.label(edge.via, editor.nodes.at(edge.via, editor.newLabel(pointer.local, true)), when);
  }
}
