// rustc prints one operand of a closure for each variable that it mentions, so a closure that
// captures `pair.x` and `pair.y` loses its last operand. The closure's own dump lists them all.
import {
  type Body,
  blockAt,
  type Operand,
  type PlaceExpr,
  type Point,
  type Statement,
  type Variable,
} from "../model/body.js";
import { Cfg } from "../model/cfg.js";
import { DumpError } from "../model/errors.js";
import { operandsOf } from "../model/operands.js";
import { erased, type Ty } from "../model/ty.js";
import { overlap } from "../places/overlap.js";
import type { Place } from "../places/place.js";
import { placesOf } from "../places/places.js";
import type { ClosureSite } from "./blocks.js";

/** Names each closure's body and completes its operands. */
export function recoverCaptures(
  body: Body,
  sites: readonly ClosureSite[],
  variablesOf: (id: string) => readonly Variable[],
): Body {
  let changed = false;
  for (const site of [...sites, ...asyncClosureSites(body, sites)]) {
    const block = body.blocks[blockAt(body, site.point)];
    const statements = block.statements as Statement[];
    const index = site.point - block.start;
    const statement = statements[index];
    if (statement?.kind !== "assign" || statement.rvalue.kind !== "aggregate") {
      throw new DumpError(`the closure ${site.body} has no statement`);
    }
    const operands = [...statement.rvalue.operands];
    if (operands.length < site.captureCount) {
      const captures = variablesOf(site.body).filter((variable) => variable.place.local === 1);
      const hidden = captures.slice(operands.length);
      if (captures.length !== site.captureCount) throw unrecoverable(site, "its captures");
      const references = unusedReferences(statements, index, hidden.filter(isByReference).length);
      for (const capture of hidden) {
        const operand = isByReference(capture) ? references.shift() : byValue(body, site, capture);
        if (!operand) throw unrecoverable(site, `\`${capture.name.replaceAll("__", ".")}\``);
        operands.push(operand);
      }
      changed = true;
    }
    const aggregate = { kind: "closure", body: site.body } as const;
    statements[index] = { ...statement, rvalue: { kind: "aggregate", aggregate, operands } };
  }
  // A new identity, since what was derived from the incomplete body is kept by identity.
  return changed ? { ...body } : body;
}

function unrecoverable(site: ClosureSite, what: string): DumpError {
  return new DumpError(`rustc omits an operand of ${site.body}, and ${what} cannot be located`);
}

/** Async closures get no comment, so their type has to describe them. */
function asyncClosureSites(body: Body, known: readonly ClosureSite[]): ClosureSite[] {
  const sites: ClosureSite[] = [];
  for (const block of body.blocks) {
    block.statements.forEach((statement, index) => {
      if (statement.kind !== "assign" || statement.rvalue.kind !== "aggregate") return;
      if (statement.rvalue.aggregate.kind !== "closure") return;
      const point = block.start + index;
      const ty = body.locals[statement.target.local]?.ty;
      if (ty?.kind !== "closure" || known.some((site) => site.point === point)) return;
      const own = ty.path.name.slice(ty.path.name.lastIndexOf("::") + 2);
      sites.push({ point, body: `${body.id}-${own}`, captureCount: ty.captures.length });
    });
  }
  return sites;
}

function isByReference(capture: Variable): boolean {
  return capture.place.projections.at(-1)?.kind === "deref";
}

/** Captures by reference are borrowed into temporaries just before, in order. */
function unusedReferences(statements: Statement[], closure: number, count: number): Operand[] {
  const found: Operand[] = [];
  const printed = operandsOf(statements[closure]);
  for (let index = closure - 1; index >= 0 && found.length < count; index--) {
    const statement = statements[index];
    if (statement.kind !== "assign" || statement.rvalue.kind !== "ref") continue;
    const { local } = statement.target;
    if (printed.some((it) => it.kind !== "constant" && it.place.local === local)) break;
    found.unshift({ kind: "move", place: statement.target });
  }
  return found;
}

/** A capture by value is named `variable__field__field`, and has the variable's span. */
function byValue(body: Body, site: ClosureSite, capture: Variable): Operand | undefined {
  const last = capture.place.projections.at(-1);
  if (last?.kind !== "field") return undefined;
  const places = placesOf(body);
  // The start differs where the binding has `mut`.
  const end = ({ span }: Variable): string => `${span?.file}:${span?.endLine}:${span?.endColumn}`;
  for (const variable of body.variables) {
    if (end(variable) !== end(capture)) continue;
    if (!`${capture.name}__`.startsWith(`${variable.name}__`)) continue;
    const root = places.of(variable.place);
    const place = descend(body, root, capture.name.slice(variable.name.length), last.ty);
    if (!place) continue;
    const moves = !isPlainlyCopy(place.ty) && !isReadLater(body, place, site.point);
    return { kind: moves ? "move" : "copy", place: spell(variable.place, root, place) };
  }
  return undefined;
}

function descend(body: Body, place: Place, rest: string, ty: Ty): Place | undefined {
  if (rest === "") return place;
  const places = placesOf(body);
  const fields = places.fields(place);
  for (const field of fields) {
    const prefix = `__${field.step?.kind === "field" ? field.step.name : "?"}`;
    if (!`${rest}__`.startsWith(`${prefix}__`)) continue;
    const found = descend(body, field, rest.slice(prefix.length), ty);
    if (found) return found;
  }
  // Without a definition of the type, a field that only one mention can be will do.
  if (!fields.some((field) => field.step?.kind === "rest") || rest.includes("__", 2)) return undefined;
  const index = places.fieldIndex(place, rest.slice(2));
  if (index !== undefined) return places.assumeField(place, index, ty);
  const alike = fields.filter((it) => it.step?.kind === "field" && erased(it.ty) === erased(ty));
  return alike.length === 1 ? alike[0] : undefined;
}

function spell(base: PlaceExpr, root: Place, place: Place): PlaceExpr {
  const projections = [...base.projections];
  for (const { step, ty } of place.path.slice(root.path.length)) {
    if (step?.kind === "field") projections.push({ kind: "field", index: step.index, ty });
  }
  return { local: base.local, projections };
}

function isPlainlyCopy(ty: Ty): boolean {
  if (ty.kind === "ref") return !ty.mutable;
  if (ty.kind === "tuple") return ty.fields.every(isPlainlyCopy);
  if (ty.kind === "array") return isPlainlyCopy(ty.element);
  return ["primitive", "rawPtr", "fnPtr", "fnDef"].includes(ty.kind);
}

/** The dump does not say which types are `Copy`, but a place that is used again was not moved. */
function isReadLater(body: Body, place: Place, from: Point): boolean {
  const cfg = new Cfg(body);
  const { accesses } = placesOf(body);
  const seen = new Set<Point>();
  const pending = cfg.next(from);
  for (let point = pending.pop(); point !== undefined; point = pending.pop()) {
    if (point === from) return true;
    if (seen.has(point)) continue;
    seen.add(point);
    const touching = accesses[point].filter((it) => overlap(it.place, place) !== "disjoint");
    const replaces = ["write", "result", "drop", "storageDead", "storageLive"];
    if (touching.some((it) => it.kind !== "mention" && !replaces.includes(it.kind))) return true;
    if (!touching.some((it) => replaces.includes(it.kind))) pending.push(...cfg.next(point));
  }
  return false;
}
