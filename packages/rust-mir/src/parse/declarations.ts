import type { Body, Local, LocalDecl, Variable } from "../model/body.js";
import { DumpError } from "../model/errors.js";
import { isMutableArgument, isMutableCapture } from "./mutable-bindings.js";
import { parseLocal, parsePlace } from "./operands.js";
import type { Scanner } from "./scanner.js";
import type { SourceAt, SpanReader } from "./source-info.js";
import { parseType } from "./types.js";

export interface Declarations {
  readonly kind: Body["kind"];
  readonly argCount: number;
  readonly locals: LocalDecl[];
  readonly variables: Variable[];
  readonly scopes: (number | undefined)[];
}

/** Parses from the signature to the first block. `path` is the body's path in the dump's first line. */
export function parseDeclarations(
  scanner: Scanner,
  spans: SpanReader,
  path: string,
  sourceAt?: SourceAt,
): Declarations {
  const locals: LocalDecl[] = [];
  const kind = parseSignature(scanner, path, locals);
  const argCount = Math.max(0, locals.length - 1);
  const variables: Variable[] = [];
  const scopes: (number | undefined)[] = [undefined];
  const open = [0];
  const declaredMutable = new Set<Local>();
  while (!scanner.eat("\n")) {
    scanner.skipSpaces();
    const scope = open[open.length - 1];
    if (scanner.eat("let ")) {
      const mutable = scanner.eat("mut ");
      const local = parseLocal(scanner);
      if (mutable) declaredMutable.add(local);
      if (locals[local] || local > scanner.text.length) scanner.fail("a new local");
      scanner.expect(": ");
      const ty = parseType(scanner);
      while (scanner.eat(" as UserTypeProjection ")) scanner.skipGroup();
      skipToSpan(scanner);
      locals[local] = { ty, span: spans.read() };
    } else if (scanner.eat("debug ")) {
      const name = scanner.word();
      scanner.expect(" => ");
      const place = parsePlace(scanner);
      skipToSpan(scanner);
      const span = spans.read();
      variables.push({ name, place, span, scope });
      if (place.local > 0 && place.local <= argCount && place.projections.length === 0) {
        locals[place.local] = { ty: locals[place.local].ty, span };
      }
    } else if (scanner.eat("scope ")) {
      const child = scanner.integer();
      if (child > scanner.text.length) scanner.fail("a new scope");
      scanner.expect(" {\n");
      scopes[child] = scope;
      open.push(child);
    } else if (open.length > 1 && scanner.eat("}\n")) {
      open.pop();
    } else {
      scanner.fail("a declaration");
    }
  }
  for (let local = 0; local < Math.max(1, locals.length); local++) {
    if (!locals[local]) throw new DumpError(`the dump does not declare _${local}`);
  }
  const withMutability = variables.map((variable): Variable => {
    const { local, projections } = variable.place;
    let mutable: boolean | undefined = declaredMutable.has(local);
    if (projections.length > 0) mutable = isMutableCapture(variable, sourceAt);
    else if (local > 0 && local <= argCount)
      mutable = isMutableArgument(variable, locals[local].ty, sourceAt);
    return mutable === undefined ? variable : { ...variable, mutable };
  });
  return { kind, argCount, locals, variables: withMutability, scopes };
}

function skipToSpan(scanner: Scanner): void {
  if (!scanner.skip(/; +\/\/ (?:return place )?in scope \d+ at /y)) scanner.fail('";" and a span');
}

function parseSignature(scanner: Scanner, path: string, locals: LocalDecl[]): Body["kind"] {
  if (!scanner.eat("fn ")) {
    const isStatic = scanner.skip(/static (?:mut )?/y);
    if (!isStatic) scanner.eat("const ");
    scanner.expect(`${path}: `);
    parseType(scanner);
    scanner.expect(" = {\n");
    return isStatic ? "static" : "constant";
  }
  scanner.expect(`${path}(`);
  let count = 0;
  scanner.list(")", () => {
    if (parseLocal(scanner) !== ++count) scanner.fail(`argument _${count}`);
    scanner.expect(": ");
    locals[count] = { ty: parseType(scanner), span: undefined };
  });
  scanner.expect(" -> ");
  parseType(scanner);
  const yields = scanner.eat("\nyields ");
  if (yields) {
    parseType(scanner);
    scanner.expect("\n");
  }
  scanner.expect(" {\n");
  if (yields) return "coroutine";
  return /\{closure#\d+\}$/.test(path) ? "closure" : "function";
}
