// Marks the calls of sources, sinks and sanitizers.
import { type Callee, parentOf } from "../program/dispatch.js";
import type { Item } from "../program/items.js";
import type { Program } from "../program/program.js";
import { isStandard, lastSegment } from "../program/type.js";
import type { Call } from "./call.js";
import { emit, type Site } from "./code.js";
import { at, BEYOND, DEREF, SINK, SOURCE, within } from "./operation.js";
import { deepReads, writableThrough } from "./signature.js";

/** `io::Write::write_all` on a `File` also goes by `fs::File::write_all` and `<File as Write>::write_all`. */
export function namesOfCallee(program: Program, { path, self, from }: Callee): string[] {
  const crate = program.items.crates[from]?.name;
  const names = crate === undefined || isStandard(path) ? [path] : [path, `${crate}::${path}`];
  const type = self?.kind === "reference" ? self.args[0] : self;
  if (type?.kind !== "named" && type?.kind !== "scalar") return names;
  const method = lastSegment(path);
  return [
    ...names,
    `${type.name}::${method}`,
    `<${lastSegment(type.name)} as ${lastSegment(parentOf(path))}>::${method}`,
  ];
}

export function namesOfItem(program: Program, { crate, path, name, impl }: Item): string[] {
  const names = [path, `${program.items.crates[crate].name}::${path}`];
  if (!impl?.trait) return names;
  const module = names[1].slice(0, names[1].indexOf("<"));
  return [...names, `${module}${impl.self}::${name}`, `${impl.trait}::${name}`];
}

/** Lowers a call with `body`, and adds what the policy makes of it. */
export function withRoles(
  program: Program,
  site: Site,
  names: readonly string[],
  { args, result }: Call,
  body: (site: Site, isSanitizer: boolean) => void,
): void {
  const roles = names.length > 0 ? program.settings.policy?.rolesOf(names) : undefined;
  const called = names[0];
  if (roles?.isSink) {
    emit(
      site,
      "compute",
      at(SINK),
      args.flatMap((arg) => deepReads(program, arg)),
      { called },
    );
  }
  body(site, roles?.isSanitizer === true);
  if (roles?.isSanitizer) {
    // What it returns, and what it is lent mutably, is clean.
    if (program.contents.hasPointers(result.type))
      emit(site, "address", result.access, [within(site.code.allocation(), BEYOND)], { carries: "pointers" });
    for (const { access, type } of args)
      if (type.kind === "reference" && type.mutable)
        emit(site, "compute", within(access, DEREF), [], { replaces: true });
  }
  if (roles?.isSource) {
    const value = site.code.temporary();
    emit(site, "compute", value, [at(SOURCE)], { called });
    for (const target of [result.access, ...args.flatMap((arg) => writableThrough(program, arg))])
      emit(site, "compute", target, [value]);
  }
}
