// What the parts of the translation hand each other.
import type { Body, Point } from "@pcg/rust-mir";
import type { Call, Clause, ValueOptions } from "../values/specification.js";
import type { Expr } from "../viper/ast.js";
import type { Cycles } from "./cycles.js";
import type { Code, Sink } from "./evaluation.js";
import type { Item, SpecifiedItems } from "./items.js";
import type { Structure } from "./structural.js";
import type { Target, Workspace } from "./workspace.js";

/** What the translation of one body shares. */
export interface Session {
  readonly workspace: Workspace;
  readonly cycles: Cycles;
  readonly structure: Structure;
  readonly assumeNoOverflow: boolean;
  /** What is known of each instance of a pure function, for any arguments. */
  readonly facts: Map<string, (args: readonly Expr[]) => Expr>;
  /** The types that the proof has quantified over, other than numbers and Booleans. */
  readonly quantified: Set<string>;
  /** What an `.await` learns of its result, by the call in front of it. */
  readonly awaited: Map<Point, (result: Expr) => readonly Clause[]>;
  /** Of a pure function that is not verified, nothing may be assumed, or its definition alone. */
  standingOf(item: Item): "verified" | "definition only" | "unknown";
  /** Told of each function whose specification the proof uses. */
  use(target: Target): void;
  constants(crate: SpecifiedItems, body: Body): ValueOptions["constants"];
  parameter: Call["parameter"];
  /** The value of a clause or a pure function. Nothing if it always panics. */
  evaluate(code: Code, context: Context, sink: Sink): Expr | undefined;
}

/** Where a call stands. */
export interface Context {
  /** A specification, in which arithmetic is unbounded and quantifiers are allowed. */
  readonly isGhost: boolean;
  /** The pure functions whose facts are being gathered, each once for each level. */
  readonly unfolding: readonly Item[];
  readonly quantifiers: number;
  /** The functions that are verified along with the body, and of which only so much may be assumed here. */
  readonly cycle: {
    readonly items: readonly Item[];
    readonly allows: "nothing" | "definitions" | "everything";
  };
  /** Told of each call of a pure function in the evaluated body itself. */
  readonly onPureCall?: (target: Target, args: readonly Expr[], call: Call, point: Point) => void;
}

/** The context of a body, or of a clause of its own. */
export function outermost(
  isGhost: boolean,
  items: readonly Item[],
  allows: Context["cycle"]["allows"],
): Context {
  return { isGhost, unfolding: [], quantifiers: 0, cycle: { items, allows } };
}
