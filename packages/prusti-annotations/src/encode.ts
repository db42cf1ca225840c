// A body's proof has two parts. The first shows that its permissions allow each access on every path of
// the CFG. The second, above the core level, follows its values, and relies on the first for the absence of aliases.
import type { Pcg } from "@pcg/pcg-core";
import { UnsupportedError } from "./check.js";
import { provePermissions } from "./permissions/methods.js";
import type { Proof } from "./program.js";
import { SourceLines } from "./source-lines.js";
import { proveValues } from "./values/method.js";
import type { ValueOptions } from "./values/specification.js";
import { identifier } from "./viper/names.js";
import { Printer } from "./viper/print.js";

export interface EncodeOptions extends ValueOptions {
  /** Each level includes those before it. `core` by default, or `contracts` if there is a `specification`. */
  readonly prove?: "core" | "panics" | "contracts";
}

/**
 * Writes a body's proof. `source` is its file, for comments. Throws `UnsupportedError`.
 *
 * @example
 * const [verdict] = await verifier.verify([encode(analyse(body), lines, { prove: "panics" })]);
 */
export function encode(pcg: Pcg, source: readonly string[] = [], options: EncodeOptions = {}): Proof {
  const { body } = pcg;
  const { prove = options.specification ? "contracts" : "core", probeReachability = false } = options;
  if (prove === "core" && options.specification)
    throw new RangeError("a specification needs values, which the core proof does not have");
  // No statement could stand for such a rule, so Viper would accept the body.
  const [omission] = body.omissions ?? [];
  if (omission)
    throw new UnsupportedError(`a rule that rustc's dump does not state: ${omission.message}`, {
      span: omission.span,
    });
  const method = identifier(body.name.replaceAll("::", "_"), `${body.id} ${body.name}`);
  const lines = new SourceLines(body, source);
  const methods = provePermissions(pcg, method, lines, probeReachability);
  const values = prove === "core" ? undefined : proveValues(pcg, `${method}$values`, lines, options);
  if (values?.method) methods.push(values.method);
  const { file, line = 0 } = body.locals[0].span ?? {};
  const printer = new Printer(line);
  return {
    name: body.name,
    method,
    file,
    lines: methods.flatMap((it) => printer.print(it)),
    declarations: printer.dependencies(),
    isUnchecked: isUnchecked(pcg),
    ...(values && { unmodelled: values.unmodelled }),
  };
}

export function isUnchecked({ body, facts }: Pcg): boolean {
  const hasAssembly = body.blocks.some(({ terminator }) => terminator.kind === "inlineAsm");
  return (
    hasAssembly || facts.places.accesses.some((accesses) => accesses.some(({ place }) => place.unchecked))
  );
}
