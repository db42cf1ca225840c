// Section 3.3: the end of a borrow. A variable whose borrows have ended drops to W, its projections become
// dead leaves, and cleaning those up gives the borrowed places back.
//
//     let r = &mut pos.x;
//     *r = 0;               before:  pos -> {pos.x, pos.y},  pos.x -> r↓'r     r: E, pos.x: none
//     eat(pos);             after:   no edges                                  r: W, pos: E
import { edgesOfLoan } from "../graph/queries.js";
import { removeDeadLeaves, removeEdge, scheduleCleanup } from "./cleanup.js";
import type { Editor } from "./editor.js";
import { labelTargetsThatOutlive } from "./pack.js";

/** Brings the state up to date with what has ended on entry to the editor's point. */
export function expire(editor: Editor): void {
  const { facts, state, point } = editor;
  editor.reason = "unused";
  for (const local of facts.localsExpiringAt(point)) {
    const { empty, expired } = state.initialisation(local);
    if (!empty && !expired) editor.weaken(facts.places.local(local), true);
    labelTargetsThatOutlive(editor, facts.places.local(local));
    scheduleCleanup(editor, local);
  }
  const ending = facts.loansEndingAt(point);
  for (const loan of ending) {
    for (const edge of edgesOfLoan(state, loan)) editor.cleanupWorklist.push(edge.target);
  }
  removeDeadLeaves(editor);
  // Users need the compiler's answer, so a loan goes even where the graph still has a holder for it.
  for (const loan of ending) {
    for (const edge of edgesOfLoan(state, loan)) {
      editor.noteOverride("ended", loan);
      removeEdge(editor, edge);
    }
  }
  removeDeadLeaves(editor);
  editor.deferredRestores = undefined;
}
