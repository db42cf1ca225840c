// rustc prints one operand of a closure for each variable that it mentions, so a closure that
// captures `pair.x` and `pair.y` loses its last operand. The closure's own dump lists them all.
import {
  type Body,
  blockAt,
  isClosureCreation,
  type Operand,
  type Point,
  type Statement,
  type Variable,
} from "../model/body.js";
import { DumpError } from "../model/errors.js";
import { operandsOf } from "../model/operands.js";
import type { Ty } from "../model/ty.js";
import type { ClosureSite } from "./blocks.js";
import { operandByValue } from "./captures-by-value.js";
import type { Declarations } from "./declarations.js";
import { declaredType } from "./declared-type.js";

/** The statements that create a body's closures, complete, by their points. */
export type ClosureStatements = readonly (readonly [Point, Statement])[];

export function closureStatementsOf(body: Body): ClosureStatements {
  return body.blocks.flatMap(({ start, statements }) =>
    statements.flatMap((statement, index) =>
      isClosureCreation(statement) ? [[start + index, statement] as const] : [],
    ),
  );
}

function withStatements(body: Body, known: ClosureStatements): Body {
  for (const [point, statement] of known) {
    const block = body.blocks[blockAt(body, point)];
    (block.statements as Statement[])[point - block.start] = statement;
  }
  return body;
}

/** Names each closure's body and completes its operands. */
export function recoverCaptures(
  body: Body,
  sites: readonly ClosureSite[],
  known: ClosureStatements | undefined,
  declarationsOf: (id: string) => Declarations,
): Body {
  if (known) return withStatements(body, known);
  let changed = false;
  for (const site of [
    ...sites,
    ...asyncClosureSites(body, sites, (id) => declarationsOf(id).locals[1]?.ty),
  ]) {
    const block = body.blocks[blockAt(body, site.point)];
    const statements = block.statements as Statement[];
    const index = site.point - block.start;
    const statement = statements[index];
    if (statement?.kind !== "assign" || statement.rvalue.kind !== "aggregate") {
      throw new DumpError(`the closure ${site.body} has no statement`);
    }
    const operands = [...statement.rvalue.operands];
    if (operands.length < site.captureCount) {
      const captures = declarationsOf(site.body).variables.filter((variable) => variable.place.local === 1);
      const hidden = captures.slice(operands.length);
      if (captures.length !== site.captureCount) throw unrecoverable(site, "its captures");
      const references = unusedReferences(statements, index, hidden.filter(isByReference).length);
      const closure = declaredType(body, statement.target);
      for (const capture of hidden) {
        const ty = closure?.kind === "closure" ? closure.captures[operands.length] : undefined;
        const operand = isByReference(capture)
          ? references.shift()
          : operandByValue(body, site.point, capture, ty);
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
function asyncClosureSites(
  body: Body,
  commented: readonly ClosureSite[],
  typeOf: (id: string) => Ty | undefined,
): ClosureSite[] {
  const sites: ClosureSite[] = [];
  const opaque: Point[] = [];
  for (const block of body.blocks) {
    block.statements.forEach((statement, index) => {
      if (statement.kind !== "assign" || statement.rvalue.kind !== "aggregate") return;
      const point = block.start + index;
      if (statement.rvalue.aggregate.kind !== "closure" || commented.some((site) => site.point === point))
        return;
      const ty = declaredType(body, statement.target);
      if (ty?.kind !== "closure") {
        opaque.push(point);
        return;
      }
      const own = ty.path.name.slice(ty.path.name.lastIndexOf("::") + 2);
      sites.push({ point, body: `${body.id}-${own}`, captureCount: ty.captures.length });
    });
  }
  if (opaque.length !== 1) return sites;
  // One that is returned as an `impl AsyncFn` is the closure that no other statement creates.
  const created = new Set([...commented, ...sites].map((site) => site.body));
  let number = 0;
  while (created.has(`${body.id}-{closure#${number}}`)) number++;
  const id = `${body.id}-{closure#${number}}`;
  const self = typeOf(id);
  const ty = self?.kind === "ref" ? self.target : self;
  const isAsyncClosure = ty?.kind === "closure" && ty.text.includes(" signature_parts_ty=");
  return isAsyncClosure
    ? [...sites, { point: opaque[0], body: id, captureCount: ty.captures.length }]
    : sites;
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
