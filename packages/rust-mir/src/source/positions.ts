import { type Body, endOf, instructionAt, type Point, type Variable } from "../model/body.js";
import { Cfg } from "../model/cfg.js";

/** The first point to run that starts on a line of the file that the body is written in. */
export function pointOfLine(body: Body, line: number, file = body.locals[0].span?.file): Point | undefined {
  let fallback: Point | undefined;
  for (const id of new Cfg(body).order) {
    const block = body.blocks[id];
    for (let point = block.start; !block.cleanup && point <= endOf(block); point++) {
      const { span, kind } = instructionAt(body, point);
      if (span?.line !== line || span.file !== file) continue;
      // A `match` jumps past an arm with the span of its pattern, before the arm can run.
      if (kind !== "falseEdge" && kind !== "unreachable" && kind !== "goto") return point;
      fallback ??= point;
    }
  }
  return fallback;
}

/** The lexical scopes around a point, outermost first. */
export function scopesAt(body: Body, point: Point): number[] {
  const scopes: number[] = [];
  let scope: number | undefined = instructionAt(body, point).scope;
  for (; scope !== undefined; scope = body.scopes[scope]) scopes.unshift(scope);
  return scopes;
}

/** The variables that can be named at a point, in the order of their declaration, without shadowed ones. */
export function variablesAt(body: Body, point: Point): Variable[] {
  const visible = new Map<string, Variable>();
  for (const scope of scopesAt(body, point)) {
    for (const variable of body.variables) {
      // A binding in a `match` with a guard is declared twice: the second is the guard's reference to it.
      if (variable.scope !== scope || visible.get(variable.name)?.scope === scope) continue;
      // A coroutine's second argument is the compiler's own.
      if (body.kind === "coroutine" && variable.place.local === 2) continue;
      visible.delete(variable.name);
      visible.set(variable.name, variable);
    }
  }
  return [...visible.values()];
}
