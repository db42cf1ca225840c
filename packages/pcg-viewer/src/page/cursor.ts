// A position in a function, and the four sizes of step from it.
import { type BranchChoice, type Pcg, type PcgState, PHASES } from "@pcg/pcg-core";
import { endOf, locate, type Point, pointOfLine, type SourceMap } from "@pcg/rust-mir";

export interface Cursor {
  readonly point: Point;
  /** How many of the point's annotations have been applied. */
  readonly applied: number;
}

export type Stride = "line" | "statement" | "phase" | "annotation";

export class Route {
  /** The points that can run after the chosen branches, in the order of the source. */
  readonly points: Point[] = [];

  /** `last` is where a rejected function's graphs end. */
  constructor(
    readonly pcg: Pcg,
    readonly map: SourceMap,
    readonly choices: readonly BranchChoice[],
    last: Point | undefined,
  ) {
    const { body, facts } = pcg;
    const reached = new Set([0]);
    for (const id of reached) {
      const chosen = choices.find(({ from }) => from === id);
      for (const { label, block } of body.blocks[id].terminator.successors) {
        if (label !== "imaginary" && !body.blocks[block].cleanup && (!chosen || chosen.to === block))
          reached.add(block);
      }
    }
    for (const block of facts.cfg.order.filter((id) => reached.has(id)).map((id) => body.blocks[id])) {
      for (let point = block.start; point <= endOf(block); point++) this.points.push(point);
    }
    if (last !== undefined && this.points.includes(last)) this.points.length = this.points.indexOf(last) + 1;
  }

  /** Just before a point, once all that ends there has expired. */
  before(point: Point): Cursor {
    const annotations = this.pcg.annotationsAt(point);
    const first = annotations.findIndex(({ reason }) => reason !== "unused" && reason !== "join");
    return { point, applied: first < 0 ? annotations.length : first };
  }

  state({ point, applied }: Cursor): PcgState {
    const state = this.pcg.stateWithin(point, applied);
    return this.choices.length > 0 ? state.onPath(this.choices) : state;
  }

  lineOf(point: Point): number | undefined {
    return this.map.spanAt(point)?.line;
  }

  /** The moment that `pcg explain` takes for a line, if the line has code of this body. */
  startOf(line: number): Point | undefined {
    if (!this.map.source) return pointOfLine(this.pcg.body, line);
    const location = locate([this.map], { line });
    return location?.isExact ? location.point : undefined;
  }

  step(cursor: Cursor, stride: Stride, direction: 1 | -1): Cursor {
    const { point, applied } = cursor;
    const stops = stride === "phase" || stride === "annotation" ? this.stops(point, stride) : [];
    const within = direction > 0 ? stops.find((it) => it > applied) : stops.findLast((it) => it < applied);
    if (within !== undefined) return { point, applied: within };
    let at = this.points.indexOf(point) + direction;
    if (stride === "line") {
      const isOnLine = (index: number, line: number | undefined): boolean =>
        index in this.points && (this.lineOf(this.points[index]) ?? line) === line;
      while (isOnLine(at, this.lineOf(point))) at += direction;
      while (direction < 0 && at in this.points && isOnLine(at - 1, this.lineOf(this.points[at]))) at--;
    }
    const next = this.points[at];
    if (next === undefined) return cursor;
    if (stops.length === 0) return this.before(next);
    return { point: next, applied: direction > 0 ? 0 : this.pcg.annotationsAt(next).length };
  }

  private stops(point: Point, stride: "phase" | "annotation"): number[] {
    if (stride === "annotation")
      return Array.from({ length: this.pcg.annotationsAt(point).length + 1 }, (_, i) => i);
    const stops = [0];
    for (const phase of PHASES)
      stops.push(stops[stops.length - 1] + this.pcg.annotationsAt(point, phase).length);
    return stops;
  }
}
