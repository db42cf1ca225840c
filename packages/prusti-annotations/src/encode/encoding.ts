import type { Pcg } from "@pcg/pcg-core";
import type { Loan, Local, Point } from "@pcg/rust-mir";
import { Types } from "./types.js";

/** A body that the encoding cannot express. The message names the feature. */
export class UnsupportedError extends Error {
  override readonly name = "UnsupportedError";
}

/** What the paths of one body share. */
export class Encoding {
  readonly declarations = new Set<string>();
  readonly variables = new Set<string>();
  readonly types: Types;
  /** The loan that each point issues. */
  readonly loans: ReadonlyMap<Point, Loan>;
  /** Names ghost variables after where they are made, so that paths that do the same can be joined. */
  site = "";
  point: Point = 0;
  private readonly made = new Map<string, number>();

  /** `direct` are the `&mut` variables whose target's permission is held apart. Any other owns its target. */
  constructor(
    readonly pcg: Pcg,
    readonly direct: ReadonlySet<Local>,
  ) {
    const { body, facts } = pcg;
    const targets = body.locals.flatMap(({ ty }, local) =>
      ty.kind === "ref" && ty.mutable ? (facts.places.deref(facts.places.local(local)) ?? []) : [],
    );
    this.loans = new Map(facts.loans.map((loan) => [loan.point, loan]));
    this.types = new Types(facts, targets, (text) => this.declarations.add(text));
  }

  moveTo(point: Point, site = `${point}`): void {
    this.point = point;
    this.site = site;
    this.made.clear();
  }

  readonly ghost = (prefix: string): string => {
    const count = this.made.get(prefix) ?? 0;
    this.made.set(prefix, count + 1);
    return this.variable(`${prefix}_${this.site}${count > 0 ? `_${count}` : ""}`);
  };

  variable(name: string): string {
    this.variables.add(name);
    return name;
  }
}
