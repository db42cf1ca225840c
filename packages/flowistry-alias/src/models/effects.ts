// Parses the effects of a model, such as `if arg1.#: result.Some.0 = arg2(arg1.Some.0)`.

/** A model that cannot be used. The message quotes the part that is wrong. */
export class ModelError extends Error {
  override readonly name = "ModelError";
}

export interface ModelPlace {
  /** `result`, `arg1`, `new`, `panic`, `$name` or `static:NAME`. */
  readonly root: string;
  readonly steps: readonly string[];
  /** It was written with `&`. */
  readonly borrowed: boolean;
}

export type Effect = {
  readonly text: string;
  readonly conditions: readonly ModelPlace[];
} /** `a = b` or `a = &b`. With `:=` the old value of `a` is gone. */ & (
  | {
      readonly kind: "assign";
      readonly target: ModelPlace;
      readonly source: ModelPlace;
      readonly replaces: boolean;
    }
  /** `a <- b, c` */
  | { readonly kind: "depend"; readonly target: ModelPlace; readonly sources: readonly ModelPlace[] }
  /** `a = arg2(b)` calls a closure, and `a = std::clone::Clone::clone(&b)` a trait's method. */
  | {
      readonly kind: "call";
      readonly target: ModelPlace;
      readonly callee: ModelPlace | string;
      readonly args: readonly ModelPlace[];
    }
  | { readonly kind: "drop"; readonly target: ModelPlace }
);

/** The step that a transparent wrapper such as `Box` adds to a type, but not to a path. */
export const INNER = "inner";

const ROOT = /^(?:result|arg[1-9]\d*|new|panic|\$\w+|static:\w+)$/;
const STEP = /^(?:\*\*?|\[\]|#|\?|\w+)$/;

export function parseSteps(steps: readonly string[], text: string): string[] {
  return steps.map((step) => {
    if (!STEP.test(step)) throw new ModelError(`"${step}" is no part of a place, in "${text}"`);
    return /^[A-Z]/.test(step) ? `as ${step}` : step;
  });
}

export function parseEffect(text: string): Effect {
  const place = (written: string): ModelPlace => {
    const [root, ...steps] = written.trim().replace(/^&/, "").split(".");
    if (!ROOT.test(root))
      throw new ModelError(
        `"${root}" is none of result, arg1, new, panic, $name and static:NAME, in "${text}"`,
      );
    return { root, steps: parseSteps(steps, text), borrowed: written.trim().startsWith("&") };
  };
  const places = (list: string): ModelPlace[] => (list.trim() === "" ? [] : list.split(",").map(place));
  const [, guard = "", rest = text] = /^if (.+?): (.*)$/.exec(text) ?? [];
  const common = { text, conditions: places(guard) };
  if (rest.startsWith("drop ")) return { ...common, kind: "drop", target: place(rest.slice("drop ".length)) };
  const [, left, operator, right] = /^([^&\s]+) (=|:=|<-)(.*)$/.exec(rest) ?? [];
  if (!left) throw new ModelError(`expected "a = b", "a := b", "a <- b, c" or "drop a", not "${text}"`);
  const target = place(left);
  if (operator === "<-") return { ...common, kind: "depend", target, sources: places(right) };
  const [, callee, args] = /^ *([^()]+)\((.*)\)$/.exec(right) ?? [];
  if (!callee)
    return { ...common, kind: "assign", target, source: place(right), replaces: operator === ":=" };
  return {
    ...common,
    kind: "call",
    target,
    callee: callee.includes("::") ? callee : place(callee),
    args: places(args),
  };
}
