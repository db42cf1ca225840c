// A callee is known by its signature: borrows may pass wherever the call's constraints let them.
import type { Place, Point } from "@pcg/rust-mir";
import { and } from "../graph/condition.js";
import { placeOf } from "../graph/nodes.js";
import { linked } from "../graph/queries.js";
import { flowInto, initialise, outlived, overwrite } from "./assignment.js";
import type { Editor } from "./editor.js";

/** Adds what the callee may store behind its arguments' mutable references, whether or not it returns. */
export function addPostStates(editor: Editor): void {
  const { state, nodes, edges, point } = editor;
  const held = editor.value?.held ?? [];
  const nested = held.filter(({ lenders }) => lenders.size > 0);
  if (nested.length === 0) return;
  const regions = nested.map(({ region }) => region);
  const reached = held.map(({ region }) => editor.facts.outlives.byPoint(region, point));
  const elsewhere = held.map(({ region }) => outlived(editor, region, regions));
  for (const { region, holders, lenders } of nested) {
    const argument = placeOf([...holders.keys()][0]) as Place;
    const after = nodes.at(nodes.current(argument, region), editor.newLabel(argument.local));
    held.forEach((input, i) => {
      if (!reached[i].has(region) && !elsewhere[i].includes(region)) return;
      for (const [source, when] of input.holders)
        editor.add(edges.abstraction(source, after, "call", point), when);
    });
    for (const [lender, when] of lenders) {
      editor.add(edges.flow(after, lender, "update"), and(when, linked(state, lender)));
    }
    editor.untidy.push(after);
  }
}

/** Writes a terminator's result, on the edge to `next`. */
export function storeResult(editor: Editor, target: Place, next: Point): void {
  overwrite(editor, target, next);
  initialise(editor, target);
  flowInto(editor, target, target.ty.regions, (source, to) =>
    editor.edges.abstraction(source, to, "call", editor.point),
  );
}
