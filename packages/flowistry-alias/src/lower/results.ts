import { type Body, type Local, operandsOf, type PlaceExpr } from "@pcg/rust-mir";

const JOINS = /JoinHandle::join$/;
const UNWRAPS = /^std::result::Result::(?:unwrap|expect)$/;

/**
 * What becomes of the result of a call that catches panics. It is `unwrapped` if all that happens to it is
 * that it is moved, joined and unwrapped, which passes the panic on.
 */
export function fateOf(body: Body, local: Local): "unused" | "unwrapped" | "used" {
  const isIt = (place: PlaceExpr): boolean => place.local === local;
  const uses = body.blocks
    .filter(({ cleanup }) => !cleanup)
    .flatMap(({ statements, terminator }) => [...statements, terminator])
    .filter(
      (it) =>
        operandsOf(it).some((operand) => operand.kind !== "constant" && isIt(operand.place)) ||
        (it.kind === "assign" && "place" in it.rvalue && isIt(it.rvalue.place)),
    );
  if (local === 0 || uses.length > 1) return "used";
  if (uses.length === 0) return "unused";
  const [use] = uses;
  const path =
    use.kind === "call" && use.callee.kind === "constant" && use.callee.ty?.kind === "fnDef"
      ? use.callee.ty.path.name
      : "";
  if (UNWRAPS.test(path)) return "unwrapped";
  if (use.kind === "call" && JOINS.test(path))
    return fateOf(body, use.target.local) === "unwrapped" ? "unwrapped" : "used";
  const isMove =
    use.kind === "assign" &&
    use.rvalue.kind === "use" &&
    use.target.projections.length === 0 &&
    use.target.local !== local;
  return isMove && use.target.local > body.argCount && !isAssignedTwice(body, use.target.local)
    ? fateOf(body, use.target.local)
    : "used";
}

function isAssignedTwice(body: Body, local: Local): boolean {
  const all = body.blocks.flatMap(({ cleanup, statements, terminator }) =>
    cleanup ? [] : [...statements, terminator],
  );
  return (
    all.filter((it) => (it.kind === "assign" || it.kind === "call") && it.target.local === local).length > 1
  );
}
