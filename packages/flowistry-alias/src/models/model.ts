// Models say what a function or type does without its body. docs/flows.md describes the format.
import { append } from "../program/items.js";
import { lastSegment, normalPath } from "../program/type.js";
import { type Effect, ModelError, parseEffect, parseSteps } from "./effects.js";

/** The content of a file for `--models`. Its schema is docs/schemas/models.v1.json. */
export interface Models {
  readonly functions?: readonly FunctionModel[];
  readonly types?: readonly TypeModel[];
}

export interface FunctionModel {
  /** Such as `std::vec::Vec::{push,insert}` or `<std::rc::Rc as std::clone::Clone>::clone`. */
  readonly paths: readonly string[];
  /** Such as `arg1.*.[] = arg2`. They all read the state before the call. */
  readonly effects: readonly string[];
  /** `repeated` effects see each other's writes. `concurrent` ones go on after the call has returned. */
  readonly timing?: "repeated" | "concurrent";
  /** It stops the panics of what it calls: always, or only if its result is used, as a scoped thread's is. */
  readonly catches?: "always" | "ifResultUsed";
  /** It calls trait methods of its type arguments, as a map calls `Hash` and `Eq`. */
  readonly callsTraits?: boolean;
  /** It holds only where these have these types, as in `{ arg2: "usize" }`, or the same as another: `{ result: "arg1" }`. */
  readonly where?: Readonly<Record<string, string>>;
}

export interface TypeModel {
  /** A path that ends in `::*` stands for all types below it. */
  readonly paths: readonly string[];
  /**
   * Its parts, each with the position of the type argument that it holds, or `null` for plain data. With
   * `"arguments"` it holds its type arguments and what it borrows, in unknown places, and no cell of its own.
   */
  readonly holds: Readonly<Record<string, number | null>> | "arguments";
  /** Nothing is written through the pointers that it holds, but for cells in its type arguments. */
  readonly readOnly?: boolean;
  /** Its cells can be shared between threads. */
  readonly threads?: boolean;
  /** What its destructor does to `arg1`, beside dropping the parts that lie behind no pointer. */
  readonly drop?: readonly string[];
}

export interface CompiledFunction extends Omit<FunctionModel, "effects" | "where"> {
  readonly where: readonly { readonly root: string; readonly types: readonly string[] }[];
  readonly effects: readonly Effect[];
}

export interface CompiledType extends Pick<TypeModel, "readOnly" | "threads"> {
  readonly parts:
    | readonly { readonly steps: readonly string[]; readonly argument: number | null }[]
    | undefined;
  readonly drop: readonly Effect[];
}

/** Models by path. Of two for one path, the later counts. */
export class ModelTable {
  /** Some effect names a static. */
  readonly hasStatics: boolean;
  private readonly functions = new Map<string, CompiledFunction[]>();
  private readonly types = new Map<string, CompiledType>();

  constructor(all: readonly Models[]) {
    for (const models of all) checkShape(models);
    const functions = all.flatMap((it) => it.functions ?? []);
    this.hasStatics = functions.some(({ effects }) => effects.some((it) => /\bstatic:/.test(it)));
    for (const model of functions) {
      const where = Object.entries(model.where ?? {}).map(([root, type]) => ({
        root,
        types: expand(type).map(normalPath),
      }));
      const compiled = { ...model, where, effects: model.effects.map(parseEffect) };
      for (const path of model.paths.flatMap(expand)) append(this.functions, keyOf(path), compiled);
    }
    for (const { paths, holds, readOnly, threads, drop = [] } of all.flatMap((it) => it.types ?? [])) {
      const parts =
        holds === "arguments"
          ? undefined
          : Object.entries(holds).map(([path, argument]) => ({
              steps: parseSteps(path.split("."), path),
              argument,
            }));
      const compiled = { parts, readOnly, threads, drop: drop.map(parseEffect) };
      for (const path of paths.flatMap(expand)) this.types.set(normalPath(path), compiled);
    }
  }

  /** The models of a function, best first. `selves` are the ways to name the type whose trait method it is. */
  ofFunction(path: string, selves: readonly string[]): CompiledFunction[] {
    return [...selves.map((self) => `${self} ${path}`), path].flatMap(
      (key) => this.functions.get(key)?.toReversed() ?? [],
    );
  }

  ofType(path: string): CompiledType | undefined {
    let found = this.types.get(path);
    for (let rest = path; !found && rest.includes("::"); ) {
      rest = rest.slice(0, -lastSegment(rest).length - 2);
      found = this.types.get(`${rest}::*`);
    }
    return found;
  }
}

/** Gives back what `JSON.parse` made of a file of models, or throws `ModelError`. */
export function checkModels(value: unknown): Models {
  new ModelTable([value as Models]);
  return value as Models;
}

function keyOf(path: string): string {
  const [, self, trait, method] = /^<(.+) as (.+)>::(.+)$/.exec(path) ?? [];
  return self ? `${normalPath(self)} ${normalPath(trait)}::${method}` : normalPath(path);
}

/** `a::{b,c}` is `a::b` and `a::c`. */
function expand(path: string): string[] {
  const [, before, choices, after] = /^(.*)\{([^{}]*)\}(.*)$/.exec(path) ?? [];
  return choices === undefined
    ? [path]
    : [...new Set(choices.split(",").flatMap((it) => expand(before + it.trim() + after)))];
}

type Check = (value: unknown) => boolean;
const isStrings: Check = (value) => Array.isArray(value) && value.every((it) => typeof it === "string");
const isBoolean: Check = (value) => typeof value === "boolean";
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const FUNCTION_FIELDS: Readonly<Record<string, Check>> = {
  paths: isStrings,
  effects: isStrings,
  timing: (value) => value === "repeated" || value === "concurrent",
  catches: (value) => value === "always" || value === "ifResultUsed",
  callsTraits: isBoolean,
  where: (value) =>
    isRecord(value) &&
    Object.entries(value).every(
      ([root, type]) => /^(?:result|arg[1-9]\d*)$/.test(root) && typeof type === "string",
    ),
};

const TYPE_FIELDS: Readonly<Record<string, Check>> = {
  paths: isStrings,
  holds: (value) =>
    value === "arguments" ||
    (isRecord(value) &&
      Object.values(value).every((it) => it === null || (Number.isInteger(it) && (it as number) >= 0))),
  readOnly: isBoolean,
  threads: isBoolean,
  drop: isStrings,
};

/** A misspelt field would silently change which flows are found, so nothing unknown is let through. */
function checkShape(models: Models): void {
  const check = (
    value: unknown,
    where: string,
    fields: Readonly<Record<string, Check>>,
    required: readonly string[],
  ): void => {
    if (!isRecord(value)) throw new ModelError(`${where} must be an object`);
    for (const name of new Set([...required, ...Object.keys(value)])) {
      if (!Object.hasOwn(fields, name))
        throw new ModelError(`${where} has no field "${name}". There are: ${Object.keys(fields).join(", ")}`);
      if (!fields[name](value[name]))
        throw new ModelError(`"${name}" of ${where} is missing or of the wrong form`);
    }
  };
  check(
    models,
    "a file of models",
    { $schema: () => true, functions: Array.isArray, types: Array.isArray },
    [],
  );
  models.functions?.forEach(
    (it, i) => void check(it, `functions[${i}]`, FUNCTION_FIELDS, ["paths", "effects"]),
  );
  models.types?.forEach((it, i) => void check(it, `types[${i}]`, TYPE_FIELDS, ["paths", "holds"]));
}
