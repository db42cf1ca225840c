// A closure's dump calls a capture `job__input__text`, and gives it the span of `job`. The definitions
// of the types on the way turn that into a place of the body that creates the closure.
import { definitionsOf } from "../definitions/definitions.js";
import {
  type Body,
  instructionAt,
  type Operand,
  type PlaceExpr,
  type Point,
  type Variable,
} from "../model/body.js";
import { Cfg } from "../model/cfg.js";
import type { Ty } from "../model/ty.js";
import { overlap } from "../places/overlap.js";
import { placesOf } from "../places/places.js";

const REPLACING_ACCESSES = new Set(["write", "result", "drop", "storageDead", "storageLive"]);

/** A place and its type. */
interface Route {
  readonly place: PlaceExpr;
  readonly ty: Ty;
}

/**
 * `printed` is the capture's type in the closure's type, which a closure that is returned as an
 * `impl Fn` does not show. Gives nothing if the place cannot be located.
 */
export function operandByValue(
  body: Body,
  point: Point,
  capture: Variable,
  printed: Ty | undefined,
): Operand | undefined {
  const root = capturedVariable(body, point, capture);
  if (!root) return undefined;
  // The regions in the closure's own dump mean nothing here.
  const last = capture.place.projections.at(-1);
  const capturedType =
    printed ?? (last?.kind === "field" && last.ty.regions.length === 0 ? last.ty : undefined);
  const start = { place: root.place, ty: placesOf(body).of(root.place).ty };
  const routes = routesTo(body, start, capture.name.slice(root.name.length), capturedType);
  if (routes.length !== 1) return undefined;
  const [{ place, ty }] = routes;
  const isCopy = definitionsOf(body).implements(ty, "Copy") ?? isReadLater(body, place, point);
  return { kind: isCopy ? "copy" : "move", place };
}

/** A macro that is called twice binds two variables with one span, so the innermost in scope is meant. */
function capturedVariable(body: Body, point: Point, capture: Variable): Variable | undefined {
  // The start differs where the binding has `mut`.
  const end = ({ span }: Variable): string => `${span?.file}:${span?.endLine}:${span?.endColumn}`;
  const namesakes = body.variables.filter((it) => `${capture.name}__`.startsWith(`${it.name}__`));
  const alike = namesakes.filter((it) => end(it) === end(capture));
  // Where a macro's definition names the binding, its span and that of its name lie apart.
  const candidates = alike.length > 0 ? alike : namesakes;
  for (
    let scope: number | undefined = instructionAt(body, point).scope;
    scope !== undefined;
    scope = body.scopes[scope]
  ) {
    const found = candidates.find((it) => it.scope === scope);
    if (found) return found;
  }
  return undefined;
}

/** Every place that `rest` can mean: `__a__b` is `.a.b`, or else a field called `a__b`. */
function routesTo(body: Body, from: Route, rest: string, capturedType: Ty | undefined): Route[] {
  if (rest === "") return [from];
  return fieldsOf(body, from, rest, capturedType).flatMap((field) => {
    if (!`${rest}__`.startsWith(`__${field.name}__`)) return [];
    const remaining = rest.slice(field.name.length + 2);
    const ty = (remaining === "" ? capturedType : undefined) ?? field.ty;
    const projections = [...from.place.projections, { kind: "field", index: field.index, ty } as const];
    return routesTo(body, { place: { ...from.place, projections }, ty }, remaining, capturedType);
  });
}

function fieldsOf(
  body: Body,
  { place, ty }: Route,
  rest: string,
  capturedType: Ty | undefined,
): { name: string; index: number; ty: Ty }[] {
  if (ty.kind === "tuple") return ty.fields.map((field, index) => ({ name: `${index}`, index, ty: field }));
  const variants = definitionsOf(body).of(ty)?.variants;
  if (variants?.length === 1) return variants[0].fields.map((field, index) => ({ ...field, index }));
  // Without a definition, a last field is still known by its number, or from a literal of the struct.
  const name = rest.slice(2);
  const index = placesOf(body).fieldIndex(placesOf(body).of(place), name);
  return index === undefined || !capturedType ? [] : [{ name, index, ty: capturedType }];
}

/** For a type such as `T::Item`, which may be `Copy`: a place that is used again was not moved. */
function isReadLater(body: Body, expr: PlaceExpr, from: Point): boolean {
  const cfg = new Cfg(body);
  const places = placesOf(body);
  const place = places.of(expr);
  const seen = new Set<Point>();
  const pending = cfg.next(from);
  for (let point = pending.pop(); point !== undefined; point = pending.pop()) {
    if (point === from) return true;
    if (seen.has(point)) continue;
    seen.add(point);
    const touching = places.accesses[point].filter((it) => overlap(it.place, place) !== "disjoint");
    if (touching.some((it) => it.kind !== "mention" && !REPLACING_ACCESSES.has(it.kind))) return true;
    if (!touching.some((it) => REPLACING_ACCESSES.has(it.kind))) pending.push(...cfg.next(point));
  }
  return false;
}
