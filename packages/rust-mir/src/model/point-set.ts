/** A statement or terminator, numbered through the whole body in block order. */
export type Point = number;

/** A set of points, as sorted runs. */
export class PointSet {
  /** @internal First and last point of each run; runs neither touch nor overlap. */
  readonly runs: readonly Point[];

  /** @internal */
  constructor(runs: readonly Point[]) {
    this.runs = runs;
  }

  /** @internal From first and last points of runs in any order. */
  static of(bounds: readonly Point[]): PointSet {
    if (bounds.length <= 2) return new PointSet(bounds);
    const order: number[] = [];
    for (let i = 0; i < bounds.length; i += 2) order.push(i);
    order.sort((a, b) => bounds[a] - bounds[b]);
    const runs: Point[] = [];
    for (const i of order) appendRun(runs, bounds[i], bounds[i + 1]);
    return new PointSet(runs);
  }

  has(point: Point): boolean {
    return this.runEnd(point) >= point;
  }

  /** @internal The last point of the run that holds `point`, or the point before it. */
  runEnd(point: Point): Point {
    const runs = this.runs;
    let low = 0;
    let high = runs.length >> 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (runs[2 * middle + 1] < point) low = middle + 1;
      else high = middle;
    }
    return 2 * low < runs.length && runs[2 * low] <= point ? runs[2 * low + 1] : point - 1;
  }
}

export const NO_POINTS: PointSet = new PointSet([]);

/** Adds a run that starts no earlier than the last one did. */
export function appendRun(runs: Point[], first: Point, last: Point): void {
  const end = runs.length - 1;
  if (end > 0 && first <= runs[end] + 1) runs[end] = Math.max(runs[end], last);
  else runs.push(first, last);
}
