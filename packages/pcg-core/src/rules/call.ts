// Section 3.6: calls. A callee is known by its signature alone, so borrows may pass wherever the call's
// constraints let them: into the result, and into what lies behind an argument.
//
//     let res = max(rx, ry);    RES:   rx↓'x at l -> res↓'r,  ry↓'y at l -> res↓'r
//
//     r.push(x);                POST:  r↓'a at l -> r↓'a at l.1,  x↓'x at l -> r↓'a at l.1
//                                      r↓'a at l.1 -> v↓'a future, where r = &mut v
import type { Place, Point } from "@pcg/rust-mir";
import { ALWAYS, and } from "../graph/condition.js";
import { placeOf } from "../graph/nodes.js";
import { pathsWithEdges } from "../graph/queries.js";
import { flowInto, initialise, overwrite, regionsOutlivedBy } from "./assignment.js";
import type { Editor } from "./editor.js";
import { storeInSharers } from "./shared-cells.js";

/** The paper's POST edges: what the callee may store behind its arguments, whether or not it returns. */
export function addPostStates(editor: Editor): void {
  const { state, nodes, edges, point, context } = editor;
  const inputs = editor.operands?.borrows ?? [];
  const changeable = inputs.filter(
    ({ region, futures }) => futures.size > 0 || context.cells.sharersAt(point, region).length > 0,
  );
  if (changeable.length === 0) return;
  const regions = changeable.map(({ region }) => region);
  const outlived = inputs.map(({ region }) => regionsOutlivedBy(editor, region, regions));
  const postStates = changeable.flatMap(({ region, holders, futures }) => {
    const argument = placeOf([...holders.keys()][0]);
    if (!argument) return [];
    const postState = nodes.at(nodes.current(argument, region), editor.newLabel(argument.local));
    inputs.forEach((input, i) => {
      if (!outlived[i].includes(region)) return;
      for (const [source, when] of input.holders) {
        editor.add(edges.abstraction(source, postState, "call", point), when);
      }
    });
    for (const [future, when] of futures) {
      editor.add(edges.flow(postState, future, "update"), and(when, pathsWithEdges(state, future)));
    }
    editor.cleanupWorklist.push(postState);
    return [postState];
  });
  for (const postState of postStates)
    storeInSharers(editor, postState.region, new Map([[postState, ALWAYS]]));
}

/** The paper's RES edges. A result exists only on the CFG edge to `next`, and not while unwinding. */
export function storeResult(editor: Editor, target: Place, next: Point): void {
  overwrite(editor, target, next);
  initialise(editor, target);
  flowInto(editor, target, target.ty.regions, (source, to) =>
    editor.edges.abstraction(source, to, "call", editor.point),
  );
}
