import type { Callee } from "../program/dispatch.js";
import type { Item } from "../program/items.js";
import type { Program } from "../program/program.js";
import type { Type } from "../program/type.js";
import type { Site, Value } from "./code.js";
import { DEREF, within } from "./operation.js";
import type { MayLend } from "./signature.js";

export interface Call {
  readonly callee: Callee;
  readonly args: readonly Value[];
  readonly result: Value;
  readonly mayLend?: MayLend;
  /** What becomes of the result, for a function that catches panics. */
  readonly fateOfResult?: () => "unused" | "unwrapped" | "used";
}

/** What models, destructors and callbacks need of the lowering of calls, which needs them in turn. */
export interface Calls {
  readonly program: Program;
  /** Whether the workspace's functions are entered. If not, only the statics that they touch are looked up. */
  readonly entersCallees: boolean;
  /** The same lowering, but one that enters them. */
  readonly entering: Calls;
  call(site: Site, call: Call): void;
  /** Calls a closure or function, or polls a coroutine, whatever references and boxes it lies behind. */
  callValue(site: Site, callable: Value, args: readonly Value[], result: Value): void;
  /** Runs one function of the workspace. */
  enter(site: Site, item: Item, args: readonly Value[], result: Value): void;
  drop(site: Site, value: Value): void;
}

/** The value behind any number of references, boxes and pins. */
export function peel(program: Program, value: Value): Value {
  const { access, type } = value;
  if (type.kind === "reference") return peel(program, { access: within(access, DEREF), type: type.args[0] });
  const content = program.contents.unwrapped(type);
  return content ? peel(program, { access, type: content }) : value;
}

/** Whether it is a closure whose body takes its captures by value, and so drops them. */
export function consumesItself(program: Program, type: Type): boolean {
  const item = program.closureOf(type);
  return item !== undefined && program.items.body(item)?.locals[1].ty.kind !== "ref";
}
