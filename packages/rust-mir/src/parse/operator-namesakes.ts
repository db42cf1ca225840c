// `_0 = Offset(move _1, move _2)` is an operator, unless the crate's root defines `struct Offset(u32, u32)`.
// No operator gives a value of a type with its own name.
import type { Body, Statement } from "../model/body.js";
import { declaredType } from "./declared-type.js";

/** Turns each operator that is really a tuple struct's constructor into that. */
export function restoreStructs(body: Body): void {
  for (const { statements } of body.blocks) {
    statements.forEach((statement, index) => {
      if (statement.kind !== "assign" || statement.rvalue.kind !== "operator") return;
      const { name, operands } = statement.rvalue;
      const ty = declaredType(body, statement.target);
      if (ty?.kind !== "named" || ty.path.name !== name) return;
      const aggregate = { kind: "adt", path: ty.path, fieldNames: [] } as const;
      (statements as Statement[])[index] = {
        ...statement,
        rvalue: { kind: "aggregate", aggregate, operands },
      };
    });
  }
}
