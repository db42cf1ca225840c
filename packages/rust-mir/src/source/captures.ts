// Ties what a closure calls `(*_1).0` to the place that its parent lends or moves into it.
import { type Body, instructionAt, type Point } from "../model/body.js";
import type { Place } from "../places/place.js";
import { placesOf } from "../places/places.js";

/** With `r: &mut u8`, the closure `|| *r = 1` captures `*r` mutably, and not `r`. */
export interface Capture {
  /** The place in the closure's body. */
  readonly inner: Place;
  /** The same memory, or the value's old home, in the parent's body. */
  readonly outer: Place;
  readonly mode: "shared" | "mutable" | "value";
  /** Where the parent borrows or moves it. */
  readonly point: Point;
}

export interface Creation {
  /** The statement of the parent that makes the closure. */
  readonly point: Point;
  readonly captures: readonly Capture[];
}

interface Parent {
  readonly body: Body;
  definitionOf(local: number): Point | undefined;
}

export function creationOf(body: Body, parent: Parent): Creation | undefined {
  const outerPlaces = placesOf(parent.body);
  for (let point = 0; point < parent.body.pointCount; point++) {
    const statement = instructionAt(parent.body, point);
    if (statement.kind !== "assign" || statement.rvalue.kind !== "aggregate") continue;
    const { aggregate, operands } = statement.rvalue;
    if (aggregate.kind !== "closure" || aggregate.body !== body.id) continue;
    const captures = body.variables.flatMap(({ place }): Capture[] => {
      const field = place.local === 1 ? place.projections.find((it) => it.kind === "field") : undefined;
      const operand = field && operands[field.index];
      if (!operand || operand.kind === "constant") return [];
      const inner = placesOf(body).of(place);
      if (inner.step?.kind !== "deref")
        return [{ inner, outer: outerPlaces.of(operand.place), mode: "value", point }];
      const lentAt = parent.definitionOf(operand.place.local);
      const lent = lentAt === undefined ? undefined : outerPlaces.accesses[lentAt].at(-2);
      if (lentAt === undefined || (lent?.kind !== "shared" && lent?.kind !== "mutable")) return [];
      return [{ inner, outer: lent.place, mode: lent.kind, point: lentAt }];
    });
    return { point, captures };
  }
  return undefined;
}
