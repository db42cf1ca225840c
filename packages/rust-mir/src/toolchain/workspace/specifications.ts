// Compiles a crate once more, with Prusti's specifications left in. Nothing else in pcg sees this build, so a
// clause that moves a value or reads a lent place changes no verdict on the program.
import { copyFileSync, existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { cacheFolder, digest, readEntry, readIfPresent, writeEntry } from "../cache/entries.js";
import type { AttributedFunction, AttributedItems } from "../definitions/tool-attributes.js";
import type { ImplOrTrait } from "../definitions/trait-bounds.js";
import {
  CONTRACTS_CRATE,
  type ContractsCrate,
  supplyContracts,
  TOOL_FEATURES,
  toolFlags,
} from "../dumps/contracts-crate.js";
import { Crate, type CrateHandle } from "../dumps/crate.js";
import { compileErrors, diagnosticsIn, errorsIn, isBorrowError, render } from "../dumps/diagnostics.js";
import { dumpAlone } from "../dumps/file.js";
import type { DumpOptions } from "../dumps/options.js";
import { crateOf } from "../dumps/request.js";
import { CACHE_FORMAT, withoutOutputs } from "../dumps/settings.js";
import type { Unit } from "../dumps/unit.js";
import { BuildError, ToolchainError } from "../errors.js";
import type { Compilation } from "../programs/compilation.js";
import { findRustc } from "../programs/tools.js";

export type { AttributedFunction };

/** The `&5` of `x === 5` then stays in its clause. A crate with a rejected clause would give no values of constants. */
const NO_PROMOTION = "-Zmir-enable-passes=-PromoteTemps";

/** A clause of a `fn() -> !` has a parameter of that type, and an `extern_spec` of `Vec<T, A>` names `Allocator`. */
const FEATURES = [...TOOL_FEATURES, "never_type", "allocator_api"];
const ALREADY_ENABLED = /the feature `(\w+)` has already been (?:enabled|declared)/g;

/** A crate as `prusti-contracts` expands it for a verifier. It is plain data. */
export interface SpecifiedCrate {
  /** Each clause is a function or closure of this crate. rustc may have rejected its borrows. */
  readonly handle: CrateHandle;
  /** The crate as cargo builds it. */
  readonly plain: CrateHandle;
  /** Other crates can call it. */
  readonly isLibrary: boolean;
  /** With their attributes `#[prusti::..]`. */
  readonly functions: readonly AttributedFunction[];
  /** Absent if pcg cannot read the header of one of them. */
  readonly implsAndTraits?: readonly ImplOrTrait[];
}

/** Nothing if the crate does not depend on `prusti-contracts`. Throws `BuildError` if a clause does not compile. */
export async function dumpSpecifications(
  crate: Crate,
  options: Pick<DumpOptions, "cache" | "offline" | "onProgress" | "signal"> & {
    readonly dependencies?: readonly SpecifiedCrate[];
  } = {},
): Promise<SpecifiedCrate | undefined> {
  const { compilation: plain, settings } = crate.unit;
  const at = plain.args.findIndex(
    (arg, i) => plain.args[i - 1] === "--extern" && basename(arg).startsWith(`lib${CONTRACTS_CRATE}-`),
  );
  if (at < 0) return undefined;
  // Its code takes a while to load, which most commands need not spend.
  const { optionValues, readToolAttributes } = await import("../definitions/index.js");
  const [name, library] = plain.args[at].split(/=(.*)/);
  const rustc = await findRustc(plain.cwd, options.signal);
  const wanted = {
    source: sourceOf(resolve(plain.cwd, library), plain),
    keepsSpecifications: true,
    targetTriple: optionValues(plain.args, "--target")[0],
  };
  const [, extern, ...search] = await supplyContracts(wanted, rustc, options);
  const args = plain.args.with(at, extern.replace(CONTRACTS_CRATE, name));
  const buildWith = async (own: readonly string[], features: readonly string[]): Promise<Unit> => {
    const flags = [...search, ...toolFlags(features), NO_PROMOTION];
    const compilation = { ...plain, args: [...withoutOutputs(own), ...flags] };
    const request = {
      target: `${crate.name} with its specifications`,
      home: join(
        cacheFolder(),
        "dumps",
        digest(JSON.stringify([CACHE_FORMAT, rustc.identity, compilation, settings])),
      ),
      compilation,
      settings: { ...settings, dataflow: false },
      incremental: false,
    };
    // A clause's borrow error lies in an attribute, outside every body, and so is kept only with all other errors.
    const unit = await dumpAlone(request, rustc, { ...options, keepRejected: true, keepUnchecked: true });
    const stderr = unit.failure?.stderr ?? "";
    if (crate.unit.failure?.needs !== "any errors" && !errorsIn(stderr).every(isBorrowError))
      throw new BuildError(
        request.target,
        stripVTControlCharacters(render(stderr)),
        compileErrors(diagnosticsIn(stderr)),
      );
    return unit;
  };
  const build = (own: readonly string[]): Promise<Unit> =>
    buildWith(own, FEATURES).catch((error: unknown) => {
      const diagnostics = error instanceof BuildError ? error.diagnostics : "";
      const enabled = [...diagnostics.matchAll(ALREADY_ENABLED)].map(([, feature]) => feature);
      if (enabled.length === 0) throw error;
      return buildWith(
        own,
        FEATURES.filter((it) => !enabled.includes(it)),
      );
    });
  const unit = await build(args).catch((error: unknown) => {
    // A clause may name a `predicate!` of a dependency, which only that one's specified build has.
    if (!(error instanceof BuildError) || !options.dependencies?.length) throw error;
    // rustc may load that build first, and must then find the `prusti-contracts` that it depends on.
    const contracts = ["-L", `dependency=${dirname(extern.split(/=(.*)/)[1])}`];
    return build([...options.dependencies.reduce(linkedTo, args), ...contracts]);
  });
  const kept = join(unit.folder, "attributed-items");
  const items =
    readEntry<AttributedItems>(kept) ??
    (await readToolAttributes(unit.compilation, "prusti", options.signal));
  writeEntry(kept, items);
  const isLibrary = optionValues(plain.args, "--crate-type").some((it) => it.endsWith("lib"));
  return { handle: crateOf(unit, rustc).handle, plain: crate.handle, isLibrary, ...items };
}

/** The arguments with a library's specified build in the place of its plain one, unless rustc rejected a clause of it. */
function linkedTo(args: readonly string[], { handle, isLibrary }: SpecifiedCrate): string[] {
  const { name, unit } = Crate.open(handle);
  if (!isLibrary || unit.failure) return [...args];
  const library = join(unit.folder, `lib${name}-specified.rmeta`);
  if (!existsSync(library)) copyFileSync(join(dirname(unit.folder), "output.rmeta"), library);
  const isPlain = (arg: string, i: number): boolean =>
    args[i - 1] === "--extern" && basename(arg).startsWith(`lib${name}-`);
  return [
    ...args.map((arg, i) => (isPlain(arg, i) ? `${arg.split("=")[0]}=${library}` : arg)),
    "-L",
    `dependency=${unit.folder}`,
  ];
}

/** The names of the crates that a crate uses directly, and that come from a path rather than a registry or git. */
export function localDependencies(crate: Crate): string[] {
  const { compilation } = crate.unit;
  const { args, cwd } = compilation;
  return args.flatMap((arg, i) => {
    const [, library, name] = (args[i - 1] === "--extern" && /=(.*[\\/]lib(\w+)-\w+\.\w+)$/.exec(arg)) || [];
    const root = library && rootFileOf(resolve(cwd, library));
    return root && !/[\\/](?:registry[\\/]src|git[\\/]checkouts)[\\/]/.test(root) ? [name] : [];
  });
}

/** The dependency file beside a crate's metadata names its root file first. */
function rootFileOf(library: string): string | undefined {
  const depInfo = join(dirname(library), basename(library).replace(/^lib(.*)\.\w+$/, "$1.d"));
  return /: ((?:\\ |\S)+)/.exec(readIfPresent(depInfo)?.toString() ?? "")?.[1].replaceAll("\\ ", " ");
}

/** The very release that the crate depends on. */
function sourceOf(library: string, { cwd }: Compilation): ContractsCrate["source"] {
  const root = rootFileOf(library);
  if (root === undefined) throw new ToolchainError(`cannot tell where ${library} is from`);
  const path = resolve(cwd, root, "../..");
  const version = /[\\/]registry[\\/].*prusti-contracts-(\d[^\\/]*)$/.exec(path)?.[1];
  return version === undefined ? { path } : { version };
}
