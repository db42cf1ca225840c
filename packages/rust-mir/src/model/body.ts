import type { Layouts, TypeScope } from "./layouts.js";
import type { Point, PointSet } from "./point-set.js";
import type { Path, Region, Ty } from "./ty.js";

/** `_3` is 3; 0 is the return place and the arguments follow it. */
export type Local = number;
export type BlockId = number;
export type { Point };

/** Lines and columns count from 1, in characters; the end is exclusive. */
export interface Span {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export type Projection =
  | { readonly kind: "deref" }
  | { readonly kind: "field"; readonly index: number; readonly ty: Ty }
  | { readonly kind: "downcast"; readonly variant: string }
  | { readonly kind: "index"; readonly local: Local }
  | {
      readonly kind: "constantIndex";
      readonly offset: number;
      readonly minLength: number;
      readonly fromEnd: boolean;
    }
  | {
      readonly kind: "subslice";
      readonly from: number;
      readonly to: number;
      readonly fromEnd: boolean;
    }
  | { readonly kind: "opaqueCast"; readonly ty: Ty };

/** A place as one statement spells it. `Places.of` gives its identity and type. */
export interface PlaceExpr {
  readonly local: Local;
  readonly projections: readonly Projection[];
}

export interface Constant {
  readonly kind: "constant";
  /** The value or path, as rustc printed it. */
  readonly text: string;
  /** Absent only for a named constant of a plain type, for which rustc prints none. */
  readonly ty: Ty | undefined;
}

export type Operand = { readonly kind: "copy" | "move"; readonly place: PlaceExpr } | Constant;

export type Aggregate =
  | { readonly kind: "tuple" | "array" }
  | { readonly kind: "adt"; readonly path: Path; readonly fieldNames: readonly string[] }
  /** `body` is the id of the closure's or coroutine's own body. */
  | { readonly kind: "closure"; readonly body: string | undefined }
  | { readonly kind: "rawPtr"; readonly ty: Ty };

export type Rvalue =
  | { readonly kind: "use"; readonly operand: Operand }
  | { readonly kind: "repeat"; readonly operand: Operand; readonly count: string }
  | {
      readonly kind: "ref";
      readonly region: Region;
      readonly borrow: "shared" | "mutable" | "fake" | "fakeShallow";
      /** Whether a mutable borrow only reserves its place until it is used. Absent where that is not known. */
      readonly twoPhase?: boolean;
      readonly place: PlaceExpr;
    }
  | {
      readonly kind: "rawPtr";
      /** `metadata` takes the pointer only to read a slice's length. */
      readonly access: "const" | "mutable" | "metadata";
      readonly place: PlaceExpr;
    }
  | { readonly kind: "threadLocal"; readonly path: Path }
  | { readonly kind: "cast"; readonly operand: Operand; readonly ty: Ty; readonly cast: string }
  /** A unary or binary operator, or a query such as `SizeOf`. */
  | { readonly kind: "operator"; readonly name: string; readonly operands: readonly Operand[] }
  | { readonly kind: "discriminant" | "length"; readonly place: PlaceExpr }
  | {
      readonly kind: "aggregate";
      readonly aggregate: Aggregate;
      readonly operands: readonly Operand[];
    }
  | { readonly kind: "shallowInitBox"; readonly operand: Operand; readonly ty: Ty };

export interface SourceInfo {
  readonly span: Span | undefined;
  readonly scope: number;
}

export type StatementKind =
  | { readonly kind: "assign"; readonly target: PlaceExpr; readonly rvalue: Rvalue }
  | { readonly kind: "storageLive" | "storageDead"; readonly local: Local }
  | { readonly kind: "fakeRead"; readonly cause: string; readonly place: PlaceExpr }
  | { readonly kind: "placeMention" | "ascribeUserType"; readonly place: PlaceExpr }
  | { readonly kind: "intrinsic"; readonly name: string; readonly operands: readonly Operand[] }
  /** Counters and lint hints, which the borrow checker ignores. */
  | { readonly kind: "nop"; readonly name: string };

export type Statement = StatementKind & SourceInfo;

export type TerminatorKind =
  | {
      readonly kind:
        | "goto"
        | "return"
        | "unreachable"
        | "resume"
        | "terminate"
        | "coroutineDrop"
        | "falseEdge"
        | "falseUnwind";
    }
  | { readonly kind: "switchInt"; readonly operand: Operand }
  | { readonly kind: "drop"; readonly place: PlaceExpr }
  | {
      readonly kind: "call";
      readonly callee: Operand;
      readonly args: readonly Operand[];
      readonly target: PlaceExpr;
    }
  | { readonly kind: "tailCall"; readonly callee: Operand; readonly args: readonly Operand[] }
  | {
      readonly kind: "assert";
      readonly condition: Operand;
      readonly expected: boolean;
      readonly message: string;
      readonly args: readonly Operand[];
    }
  | { readonly kind: "yield"; readonly value: Operand; readonly target: PlaceExpr }
  | {
      readonly kind: "inlineAsm";
      readonly template: string;
      readonly inputs: readonly Operand[];
      readonly outputs: readonly PlaceExpr[];
    };

export interface Successor {
  /** rustc's label: `return`, `unwind`, `real`, `imaginary`, `otherwise`, a value; `goto` for none. */
  readonly label: string;
  readonly block: BlockId;
}

export type Terminator = TerminatorKind & SourceInfo & { readonly successors: readonly Successor[] };

export interface Block {
  /** The point of its first statement. */
  readonly start: Point;
  readonly cleanup: boolean;
  readonly statements: readonly Statement[];
  readonly terminator: Terminator;
}

export interface LocalDecl {
  readonly ty: Ty;
  readonly span: Span | undefined;
}

/** A source variable. A closure's captured variable is a projection of its first argument. */
export interface Variable extends SourceInfo {
  readonly name: string;
  readonly place: PlaceExpr;
  /**
   * Whether the binding is declared `mut`. That of an argument or of a captured variable is read from
   * the source, and is absent where a macro hides it.
   */
  readonly mutable?: boolean;
}

/** `longer` outlives `shorter`, at one point or, without one, everywhere. */
export interface Constraint {
  readonly longer: Region;
  readonly shorter: Region;
  readonly point: Point | undefined;
}

export interface FreeRegion {
  /** The free regions that it is known to outlive, itself included. */
  readonly outlives: readonly Region[];
  /** Its name in the source, such as `'a`. */
  readonly name: string | undefined;
  /** In a closure: it is a lifetime of the function that makes the closure. */
  readonly external?: boolean;
}

/** What region inference recorded. `borrowFacts` answers questions from it. */
export interface RegionFacts {
  /** The free regions, which rustc numbers first. */
  readonly free: readonly FreeRegion[];
  /** Each region's inferred points. */
  readonly values: readonly PointSet[];
  /** Where each region is live. NLL omits regions that outlive a free region. */
  readonly live: readonly (PointSet | undefined)[];
  readonly constraints: readonly Constraint[];
  /** The points of the borrows that rustc tracks as loans. */
  readonly borrows: readonly Point[];
}

/** The loans that one point brings into scope and takes out of it. A loan is named by the point that issues it. */
export interface LoanChange {
  readonly added: readonly Point[];
  /** Those that ended on entry to the point, and those that its assignment kills: rustc prints them alike. */
  readonly removed: readonly Point[];
}

/** rustc's own account of the loans in scope. No analysis reads it: it is there to judge them. */
export interface LoanDataflow {
  /** Whether these are Polonius's scopes. rustc 1.85 has only NLL's, whichever checker gives its verdict. */
  readonly byLocation: boolean;
  /** The loans that reach each block, before those that end there go. Absent for an unreachable block. */
  readonly entries: readonly (readonly Point[] | undefined)[];
  readonly changes: ReadonlyMap<Point, LoanChange>;
}

/** A rule that a body breaks, and of which its dump has no trace, such as a callee's `T: 'static`. */
export interface Omission {
  /** In rustc's words. */
  readonly message: string;
  readonly span: Span;
}

export interface Body {
  /** Unique in its crate, such as `{impl#0}-push-{closure#0}`. */
  readonly id: string;
  /** For people, such as `List::push::{closure#0}`. */
  readonly name: string;
  readonly kind: "function" | "closure" | "coroutine" | "constant" | "static";
  readonly argCount: number;
  readonly locals: readonly LocalDecl[];
  readonly variables: readonly Variable[];
  /** The parent of each lexical scope; scope 0 has none. */
  readonly scopes: readonly (number | undefined)[];
  readonly blocks: readonly Block[];
  readonly pointCount: number;
  readonly regions: RegionFacts;
  /** Present if the body was dumped with `DumpOptions.dataflow`. */
  readonly dataflow?: LoanDataflow;
  /** Present if the dump is not all that decides this body. The errors that do follow from the dump are not among them. */
  readonly omissions?: readonly Omission[];
  /** The names of the statics that constants point to, by allocation (`alloc1`). */
  readonly statics: ReadonlyMap<string, string>;
  /** The types of the body's crate. `definitionsOf` knows those of other crates too. */
  readonly layouts: Layouts;
  /** @internal */
  readonly typeScope?: TypeScope;
}

/** The point of a block's terminator. */
export function endOf(block: Block): Point {
  return block.start + block.statements.length;
}

export function blockAt(body: Body, point: Point): BlockId {
  if (!Number.isInteger(point) || point < 0 || point >= body.pointCount) {
    throw new RangeError(`${body.name} has no point ${point}`);
  }
  let low = 0;
  let high = body.blocks.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (body.blocks[middle].start <= point) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function instructionAt(body: Body, point: Point): Statement | Terminator {
  const block = body.blocks[blockAt(body, point)];
  return block.statements[point - block.start] ?? block.terminator;
}

/** Whether it makes a closure or an `async` block, and so takes its captures. */
export function isClosureCreation(instruction: Statement | Terminator): boolean {
  return (
    instruction.kind === "assign" &&
    instruction.rvalue.kind === "aggregate" &&
    instruction.rvalue.aggregate.kind === "closure"
  );
}
