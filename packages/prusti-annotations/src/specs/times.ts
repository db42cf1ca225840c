// A clause reads its variables at one of three times. A `&mut` holds both its present and its last target, so each
// time is a view of the same snapshots:
//
//                      x: &mut T             result: &mut T
//     old(..)          current(x)            current(result)
//     ensures          final(x)              current(result)
//     a pledge         final(x)              final(result)

import type { Cfg } from "@pcg/rust-mir";
import { type Body, endOf, type Point } from "@pcg/rust-mir";
import { calleePath } from "../values/models/index.js";
import { elementType, length, subslice } from "../values/sequences.js";
import { final, MUT, snapshotOf } from "../values/snapshots.js";
import type { Expr } from "../viper/ast.js";
import { apply, conditional, uninterpreted } from "../viper/build.js";
import { identifier } from "../viper/names.js";
import { fieldTypes, type Type, textOf, typeIn } from "./instances.js";

export type Time = "now" | "old" | "expiry";

const TIME_OF_CALLEE: Readonly<Record<string, Time>> = { old: "old", before_expiry: "expiry" };
/** Nothing is known of what a `&mut` that lies deeper in a value will point to. */
const MAX_DEPTH = 3;
/** A definition may hold itself with ever larger arguments. */
const MAX_TYPES = 100;

/** The name of a function of `prusti-contracts`. */
export function intrinsicName(path: { readonly name: string } | undefined): string | undefined {
  return /^prusti_contracts::(?:private::)?(.*)/.exec(path?.name ?? "")?.[1];
}

/** The time of each point that computes an argument of `old` or `before_expiry`. */
export function timesOfPoints(body: Body, cfg: Cfg): Map<Point, Time> {
  const regions = body.blocks.flatMap((block) => {
    const { terminator } = block;
    if (terminator.kind !== "call" || terminator.callee.kind !== "constant") return [];
    const name = intrinsicName(calleePath(terminator.callee.ty)) ?? "";
    const [argument] = terminator.args;
    if (!Object.hasOwn(TIME_OF_CALLEE, name) || argument.kind === "constant") return [];
    // The argument is a temporary, and all that computes it comes after its `StorageLive`.
    const points = new Set([endOf(block)]);
    for (const point of points) {
      const { statements, start } = body.blocks[cfg.blockOf[point]];
      const statement = statements[point - start];
      if (statement?.kind !== "storageLive" || statement.local !== argument.place.local)
        for (const before of cfg.previous(point)) points.add(before);
    }
    return [{ time: TIME_OF_CALLEE[name], points }];
  });
  const outerFirst = regions.sort((a, b) => b.points.size - a.points.size);
  return new Map(
    outerFirst.flatMap(({ time, points }) => [...points].map((point) => [point, time] as const)),
  );
}

/** A value in which each `&mut` points to what it will when its borrow ends. */
export function atExpiry(value: Expr, type: Type, depth = 0): Expr {
  if (type.head === "&mut") return MUT.construct(0, final(value), final(value));
  if (type.head === "std::boxed::Box") return atExpiry(value, type.args[0], depth);
  if (!type.ty || !holdsMutableBorrow(type)) return value;
  const unknown = apply(uninterpreted(identifier("at expiry", textOf(type)), ["Value"], "Value"), value);
  if (elementType(type.ty)) return subslice(unknown, 0, length(value));
  if (depth >= MAX_DEPTH) return unknown;
  const snapshot = snapshotOf(type.scope.body, type.ty);
  const types = snapshot && fieldTypes(type);
  if (!snapshot || !types?.length) return value;
  const variants = types.map((fieldsTypes, variant) => {
    const fields = snapshot.fields(value, variant);
    const ended = fields.map((it, i) => atExpiry(it, fieldsTypes[i], depth + 1));
    return ended.every((it, i) => it === fields[i]) ? value : snapshot.construct(variant, ...ended);
  });
  return variants.reduceRight((others, it, i) => conditional(snapshot.is(value, i), it, others));
}

/** Whether a clause can reach a `&mut` in a value, other than through a `&`. */
export function holdsMutableBorrow(type: Type, seen = new Set<string>()): boolean {
  const { head, args, ty, scope } = type;
  if (head === "&mut") return true;
  if (!ty || head === "&" || !mayHoldReference(type) || seen.has(textOf(type))) return false;
  if (seen.size > MAX_TYPES) return true;
  seen.add(textOf(type));
  const element = elementType(ty);
  const parts =
    head === "std::boxed::Box" ? [args[0]] : element ? [typeIn(scope, element)] : fieldTypes(type)?.flat();
  return parts?.some((it) => holdsMutableBorrow(it, seen)) ?? false;
}

function mayHoldReference({ ty, args }: Type): boolean {
  return (ty?.regions.length ?? 0) > 0 || args.some(mayHoldReference);
}
