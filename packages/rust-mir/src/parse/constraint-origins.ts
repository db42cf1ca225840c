// Why each constraint holds, and where. Only explanations ask, so the text is kept and read on demand.
import type { Body, RegionFacts, Span } from "../model/body.js";
import type { Region } from "../model/ty.js";

export interface ConstraintOrigin {
  /** rustc's word for it, such as `Return`, `CallArgument`, `Assignment`, `Predicate` or `Boring`. */
  readonly category: string;
  readonly span: Span | undefined;
}

export interface RegionOrigins {
  /** By index in `regions.constraints`. A constraint that the dump does not list has none. */
  readonly constraints: readonly (ConstraintOrigin | undefined)[];
  /** In a closure, the free regions that belong to the function around it. */
  readonly external: ReadonlySet<Region>;
}

const TEXT = Symbol("region sections");
const CONSTRAINT = /^\| '\?\d+: '\?\d+ due to (\w+).*? at (?:All|Single)\(.*?\) \((.*)$/gm;
const SPAN = /^(.*):(\d+):(\d+): (\d+):(\d+) \(#\d+\)$/;

export function keepRegionText(facts: RegionFacts, text: string): RegionFacts {
  return Object.defineProperty(facts, TEXT, { value: text });
}

export function regionOrigins({ regions }: Body): RegionOrigins {
  const text = (regions as RegionFacts & { [TEXT]?: string })[TEXT] ?? "";
  const constraints = [...text.matchAll(CONSTRAINT)].map(([, category, place]): ConstraintOrigin => {
    const [, file, line, column, endLine, endColumn] = SPAN.exec(place) ?? [];
    const span = { file, line: +line, column: +column, endLine: +endLine, endColumn: +endColumn };
    return { category, span: file === undefined ? undefined : span };
  });
  const external = [...text.matchAll(/^\| '\?(\d+) +\| External /gm)].map(([, region]) => +region);
  return { constraints, external: new Set(external) };
}
