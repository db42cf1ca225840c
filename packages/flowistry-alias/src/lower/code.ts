// Collects the operations of one body, and the calls whose summaries are put in later.
import type { Point } from "@pcg/rust-mir";
import type { Item } from "../program/items.js";
import type { Bindings, Type } from "../program/type.js";
import { type Access, type Approximation, at, type Operation, SINK, Timing } from "./operation.js";

export interface Value {
  readonly access: Access;
  readonly type: Type;
}

/** The circumstances of an operation. A call hands them on to all that it is lowered to. */
export interface Site {
  readonly code: Code;
  readonly point: Point;
  readonly selectors: readonly Access[];
  readonly conditions: readonly Access[];
  /** What decides whether a panic cuts it short. Sinks do not depend on that. */
  readonly interruptions: readonly Access[];
  readonly timing: Timing;
  /** It happens exactly once whenever the point is reached, so its writes can replace values. */
  readonly isCertain: boolean;
  /** Where to write what a panic depends on. Absent where a panic ends the program. */
  readonly panic: Access | undefined;
  readonly approximation: Approximation | undefined;
  /** How many models and destructors it is nested in. */
  readonly depth: number;
}

/** A use of a function of the workspace. */
export interface Application {
  readonly site: Site;
  readonly item: Item;
  readonly bindings: Bindings;
  readonly args: readonly Access[];
  readonly result: Access;
  /** For a sanitizer: only the sinks inside it count. */
  readonly onlySinks: boolean;
  /** For a coroutine: where to write what decides whether it is suspended. */
  readonly pending?: Access;
}

export function siteAt(code: Code, point: Point, panic: Access | undefined): Site {
  return {
    code,
    point,
    selectors: [],
    conditions: [],
    interruptions: [],
    timing: Timing.before,
    isCertain: true,
    panic,
    approximation: undefined,
    depth: 0,
  };
}

/** The site of something that happens only if `conditions` allow it. */
export function onlyIf(site: Site, ...conditions: readonly Access[]): Site {
  return { ...site, conditions: [...site.conditions, ...conditions], isCertain: false };
}

export function timed(site: Site, timing: Timing): Site {
  return timing > site.timing
    ? { ...site, timing, isCertain: site.isCertain && timing <= Timing.call }
    : site;
}

export class Code {
  readonly operations: Operation[] = [];
  readonly applications: Application[] = [];
  /**
   * Calls that unseen code may make, with what feeds them. That code's signature already covers all
   * that they can reach from their arguments, so they count only if they touch a static, a source or a sink.
   */
  readonly callbacks: Code[] = [];

  constructor(private readonly counter: { next: number }) {}

  temporary(): Access {
    return at(this.counter.next++);
  }

  allocation(): Access {
    return at(`new ${this.counter.next++}`);
  }

  addCallbacks(): Code {
    const code = new Code(this.counter);
    this.callbacks.push(code);
    return code;
  }
}

type Details = Partial<Pick<Operation, "carries" | "replaces" | "frozen" | "called" | "passage">>;

export function operationAt(
  site: Site,
  kind: Operation["kind"],
  target: Access | undefined,
  sources: readonly Access[],
  details: Details = {},
): Operation {
  const isSink = target?.root === SINK;
  return {
    kind,
    point: site.point,
    target,
    sources,
    selectors: site.selectors,
    conditions:
      isSink || site.interruptions.length === 0
        ? site.conditions
        : [...site.conditions, ...site.interruptions],
    carries: details.carries ?? (kind === "copy" || kind === "address" ? "both" : "data"),
    replaces: site.isCertain && details.replaces === true,
    frozen: details.frozen === true,
    timing: site.timing,
    approximation: site.approximation,
    passage: details.passage,
    called: details.called,
  };
}

export function emit(...operation: Parameters<typeof operationAt>): void {
  operation[0].code.operations.push(operationAt(...operation));
}

/** A temporary that points to `target`. */
export function addressOf(site: Site, target: Access): Access {
  const pointer = site.code.temporary();
  emit(site, "address", pointer, [target]);
  return pointer;
}
