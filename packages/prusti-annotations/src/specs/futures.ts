// The contract of an `async fn`. Its call only packs the arguments into a future, so the precondition is checked
// there and assumed by the coroutine. The coroutine proves the postcondition, which an `.await` of the call then learns.
import type { Pcg } from "@pcg/pcg-core";
import { type Body, endOf, instructionAt, type Local, type Operand, type Point } from "@pcg/rust-mir";
import { UnsupportedError } from "../check.js";
import { calleePath, standardFunction } from "../values/models/index.js";
import { tupleSnapshot } from "../values/snapshots.js";
import type { Expr } from "../viper/ast.js";
import { clausesOf, type Target } from "./workspace.js";

/** What `.await` passes a future through before it polls. */
const PLUMBING = ["future::IntoFuture::into_future", "pin::Pin::new_unchecked"];

/** The arguments of an `async fn`, from the snapshot of its coroutine. */
export function argumentsOfCoroutine({ blocks, argCount }: Body, coroutine: Expr): Expr[] {
  const [made] = blocks[0].statements.flatMap((it) =>
    it.kind === "assign" && it.rvalue.kind === "aggregate" ? [it.rvalue.operands] : [],
  );
  const isArgument = (it: Operand, i: number): boolean =>
    it.kind !== "constant" && it.place.local === i + 1 && it.place.projections.length === 0;
  if (made?.length !== argCount || !made.every(isArgument))
    throw new UnsupportedError("an `async fn` whose arguments pcg cannot find in its future");
  return tupleSnapshot(argCount).fields(coroutine);
}

/** The call in `call(..).await`, from the point of its `poll`. Nothing for a future that was kept in a variable. */
export function awaitedCall({ body }: Pcg, poll: Point): Point | undefined {
  const source = (operand: Operand | undefined): Local | undefined =>
    operand?.kind === "constant" ? undefined : operand?.place.local;
  const polled = instructionAt(body, poll);
  const seen = new Set<Local>();
  for (
    let local = polled.kind === "call" ? source(polled.args[0]) : undefined;
    local !== undefined && !seen.has(local);
  ) {
    seen.add(local);
    if (body.variables.some(({ name, place }) => place.local === local && name !== "__awaitee"))
      return undefined;
    const [point, ...others] = definitionsOfLocal(body, local);
    const it = point !== undefined && others.length === 0 ? instructionAt(body, point) : undefined;
    if (it?.kind === "call") {
      const callee = it.callee.kind === "constant" ? standardFunction(calleePath(it.callee.ty)) : undefined;
      if (!PLUMBING.includes(callee ?? "")) return point;
      local = source(it.args[0]);
    } else if (it?.kind === "assign" && it.rvalue.kind === "ref") local = it.rvalue.place.local;
    else local = it?.kind === "assign" && it.rvalue.kind === "use" ? source(it.rvalue.operand) : undefined;
  }
  return undefined;
}

function definitionsOfLocal({ blocks }: Body, local: Local): Point[] {
  return blocks.flatMap((block) => [
    ...block.statements.flatMap((it, i) =>
      it.kind === "assign" && it.target.local === local ? [block.start + i] : [],
    ),
    ...(block.terminator.kind === "call" && block.terminator.target.local === local ? [endOf(block)] : []),
  ]);
}

export function refuseAsyncPledges(target: Target): void {
  const [pledge] = [...clausesOf(target, "afterExpiry"), ...clausesOf(target, "demandedOnExpiry")];
  if (pledge) throw new UnsupportedError("a pledge of an `async fn`", { span: pledge.span });
}
