// The options that all commands share.
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { type BorrowCheckerName, DEFAULT_LIMITS, type Limits } from "@pcg/rust-mir";
import type { DumpOptions } from "@pcg/rust-mir/toolchain";
import { type Command, InvalidArgumentError, Option } from "commander";
import { UsageError } from "./errors.js";

/** As commander parses them. */
export interface Flags {
  readonly package?: string[];
  readonly workspace?: boolean;
  readonly exclude?: string[];
  readonly manifestPath?: string;
  readonly features?: string[];
  readonly allFeatures?: boolean;
  readonly defaultFeatures: boolean;
  readonly lib?: boolean;
  readonly bin?: string[];
  readonly example?: string[];
  readonly tests?: boolean;
  readonly benches?: boolean;
  readonly allTargets?: boolean;
  readonly target?: string;
  readonly functionsOnly?: boolean;
  readonly offline?: boolean;
  readonly edition: string;
  readonly borrowChecker: BorrowCheckerName;
  readonly jobs: number;
  readonly cache: boolean;
  readonly maxStatements: number;
  readonly maxTypeDepth: number;
  readonly maxSeconds: number;
  readonly json?: boolean;
  readonly check?: boolean;
  readonly function?: string;
  readonly list?: string;
  readonly timeout?: number;
  readonly queue?: string;
}

/** What every command needs besides its flags. */
export interface Invocation {
  /** The arguments after `--`. */
  readonly rustcArgs: readonly string[];
  /** Aborted by Ctrl-C. */
  readonly signal: AbortSignal;
}

export function count(text: string): number {
  if (!/^\d+$/.test(text) || +text === 0) throw new InvalidArgumentError("Expected a whole number above 0.");
  return +text;
}

export function whole(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return +text;
}

export function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError("Expected a number above 0.");
  return Number(text);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function addBuildOptions(command: Command): Command {
  return command
    .optionsGroup("Building:")
    .option("-p, --package <name>", "a package of the workspace (repeatable)", collect)
    .option("--workspace", "every package of the workspace")
    .option("--exclude <name>", "with --workspace, leave out this package (repeatable)", collect)
    .option("--manifest-path <path>", "the Cargo.toml to use")
    .option("-F, --features <list>", "features to turn on (repeatable)", collect)
    .option("--all-features", "turn on every feature")
    .option("--no-default-features", "turn off the default features")
    .option("--lib", "the library")
    .option("--bin <name>", "a binary (repeatable)", collect)
    .option("--example <name>", "an example (repeatable)", collect)
    .option("--tests", "the tests")
    .option("--benches", "the benchmarks")
    .option("--all-targets", "the library, binaries, tests, benchmarks and examples")
    .option("--target <triple>", "the platform to compile for")
    .option("--offline", "do not use the network")
    .addOption(
      new Option("--edition <year>", "the edition of a lone file")
        .choices(["2015", "2018", "2021", "2024"])
        .default("2021"),
    )
    .addOption(
      new Option("--borrow-checker <name>", "whose loans to follow")
        .choices(["nll", "polonius"])
        .default("nll"),
    )
    .option("-j, --jobs <n>", "parallel jobs", count, availableParallelism())
    .option("--no-cache", "dump and analyse the target again; built dependencies are kept")
    .optionsGroup("Limits for one body:")
    .option("--max-statements <n>", "statements", count, DEFAULT_LIMITS.statements)
    .option("--max-type-depth <n>", "nesting of a type", count, DEFAULT_LIMITS.typeDepth)
    .option("--max-seconds <n>", "time", positive, DEFAULT_LIMITS.seconds);
}

/** For the commands that take any number of targets. */
export function addBatchOptions(command: Command): Command {
  return command
    .argument("[targets...]", "a .rs file, a Cargo package or workspace, or name@version (default: .)")
    .option("--list <file>", "more targets, one to a line, with # comments")
    .option("--function <name>", "only this function and its closures")
    .option("--functions-only", "skip the initialisers of constants and statics, which can cost most to dump")
    .option(
      "--timeout <seconds>",
      "give up on one target after this long (default in a list: 1800)",
      positive,
    )
    .option("--queue <url>", "have `pcg worker`s do the work, through the Redis at this address")
    .option("--json", "print the result as JSON");
}

export function dumpOptions(flags: Flags, { rustcArgs, signal }: Invocation): DumpOptions {
  return {
    packages: flags.package,
    workspace: flags.workspace,
    exclude: flags.exclude,
    features: flags.features,
    allFeatures: flags.allFeatures,
    noDefaultFeatures: !flags.defaultFeatures,
    lib: flags.lib,
    bins: flags.bin,
    examples: flags.example,
    tests: flags.tests,
    benches: flags.benches,
    allTargets: flags.allTargets,
    targetTriple: flags.target,
    offline: flags.offline,
    edition: flags.edition,
    borrowChecker: flags.borrowChecker,
    functionsOnly: flags.functionsOnly,
    jobs: flags.jobs,
    cache: flags.cache,
    rustcArgs,
    signal,
    dataflow: flags.check,
    keepRejected: true,
    keepUnchecked: true,
  };
}

/** The file that `--manifest-path` names, if it was given. */
export function manifestOf({ manifestPath }: Pick<Flags, "manifestPath">): string | undefined {
  if (manifestPath === undefined) return undefined;
  if (basename(manifestPath) !== "Cargo.toml")
    throw new UsageError(`--manifest-path must name a Cargo.toml, not ${manifestPath}`);
  if (!existsSync(manifestPath)) throw new UsageError(`no such manifest: ${manifestPath}`);
  return manifestPath;
}

export function limitsOf(flags: Flags): Limits {
  return { statements: flags.maxStatements, typeDepth: flags.maxTypeDepth, seconds: flags.maxSeconds };
}

/** A command's arguments, with `--manifest-path` as its target if it takes any. */
export function withManifest(command: Command, [first, ...rest]: readonly unknown[]): unknown[] {
  const manifest = manifestOf(command.opts());
  const [argument] = command.registeredArguments;
  if (manifest === undefined || !argument?.name().startsWith("target")) return [first, ...rest];
  if (argument.variadic ? (first as string[]).length > 0 : command.args.length > 0)
    throw new UsageError("give a target or --manifest-path, not both");
  return [argument.variadic ? [manifest] : manifest, ...rest];
}
