// Under `assumeNoOverflow`, as in Prusti, a function must not leave a negative number in an unsigned place of its caller's.
//
//     fn take(n: &mut u8) { *n -= 1 }                   fails
//     fn keep(n: &mut u8) { *n -= 1; *n += 1 }          verifies, and so does a write to a variable of its own
import { instructionAt, type Place } from "@pcg/rust-mir";
import type { Expr } from "../viper/ast.js";
import { atMost } from "../viper/build.js";
import { integerType } from "./integers.js";
import type { Machine } from "./machine.js";

export function requireNatural(machine: Machine, place: Place, value: Expr): void {
  const { body, options, output, point } = machine;
  if (!options.assumeNoOverflow || output.isExpression || place.owned || place.unchecked) return;
  if (
    integerType(place.ty)?.signed !== false ||
    !mayBeCallers(machine, place) ||
    isOverwritten(machine, place)
  )
    return;
  const line = instructionAt(body, point).span?.line;
  const message = `line ${line} may leave a negative number in an unsigned place behind a \`&mut\``;
  machine.check(atMost(0, value), "postcondition", message, body.locals[0].span);
}

/** Whether a lifetime of the signature flows into the reference. */
function mayBeCallers({ body, pcg }: Machine, { path: [local] }: Place): boolean {
  return body.regions.free.some((_, free) =>
    local.ty.regions.some((it) => pcg.facts.outlives.anywhere(free).has(it)),
  );
}

/** Whether the same place is assigned again, before any branch, call or change of the reference. */
function isOverwritten({ body, pcg, point }: Machine, place: Place): boolean {
  if (place.path.some((it) => it.step?.kind === "index")) return false;
  const { cfg, places } = pcg.facts;
  const reached = new Set([point]);
  for (const at of reached) {
    const next = cfg.next(at).filter((it) => !body.blocks[cfg.blockOf[it]].cleanup);
    if (next.length !== 1 || instructionAt(body, next[0]).kind === "call") return false;
    const write = places.accesses[next[0]].find((it) => it.kind === "write" && place.path.includes(it.place));
    if (write) return write.place === place;
    reached.add(next[0]);
  }
  return false;
}
