// From cargo's messages, and the wrapper's reports, to the units of the selected crates.
import { basename, dirname, join, resolve } from "node:path";
import { readEntry, readIfPresent } from "../cache/entries.js";
import { compileErrors, type Diagnostic } from "../dumps/diagnostics.js";
import { hasSameSources, stampOf } from "../dumps/inputs.js";
import { readCurrentUnit, type Unit, unitEntry } from "../dumps/unit.js";
import { BuildError, DamagedCacheError, ToolchainError } from "../errors.js";
import type { Finished } from "../programs/run.js";
import { type CargoTarget, kindOfTarget, type Package, type Project } from "./project.js";
import { namesTargets, type Selection, selectedPackages, selectsTarget } from "./selectors.js";
import type { Report } from "./wrapping.js";

interface Message {
  readonly reason: string;
  readonly manifest_path?: string;
  readonly filenames?: readonly string[];
  readonly target?: CargoTarget;
  readonly profile?: { readonly test: boolean };
  readonly message?: Diagnostic;
  readonly out_dir?: string;
}

export interface Outcome {
  readonly units: Unit[];
  /** The outputs that cargo takes for current, although their dumps are not. */
  readonly outdated: readonly string[];
}

export function unitsOf(
  {
    target,
    project,
    selection,
    dumps,
  }: { target: string; project: Project; selection: Selection; dumps: string },
  { ok, stdout, stderr }: Finished,
  reports: readonly Report[],
): Outcome {
  const messages = stdout
    .split("\n")
    .filter((line) => line.startsWith('{"reason":') && line.endsWith("}"))
    .map((line) => JSON.parse(line) as Message);
  const packages = selectedPackages(project, selection);
  const units: Unit[] = [];
  const outdated: string[] = [];

  if (!ok) {
    const failed = reports
      .flatMap((it) => (it.kind === "failed" && it.home !== undefined ? [it.home] : []))
      .map((home) => {
        const unit = readEntry<Unit>(unitEntry(home));
        if (!unit) throw new DamagedCacheError();
        return unit;
      });
    for (const unit of failed) {
      const { cwd, source, args } = unit.compilation;
      const own = messages.find((it) => it.target?.src_path === resolve(cwd, source))?.target;
      const kind = own ? kindOfTarget(own) : "lib";
      const isTest = args.some((arg, i) => arg === "--test" || (arg === "test" && args[i - 1] === "--cfg"));
      if (!hasSameSources(unit.inputs)) outdated.push(unit.depInfo?.path ?? "");
      const isNeeded = kind === "lib" && !isTest && mayHaveDependents(packages, selection);
      const warnings = isNeeded
        ? [...unit.warnings, `${unit.compilation.crate} has errors: crates that need it are left out`]
        : unit.warnings;
      if (selectsTarget(selection, kind, isTest)) units.push({ ...unit, warnings });
    }
    // Each line of cargo's that starts so stands for a crate or build script that failed.
    const failures = stderr.match(/^error: (?:could not compile|failed to run custom build command)/gm) ?? [];
    if (units.length === 0 || failures.length > failed.length) throw buildError(target, messages, stderr);
  }

  for (const { reason, manifest_path, target: own, profile, filenames = [] } of messages) {
    const [output] = filenames;
    // What is built for a build script or a macro has more outputs than its metadata.
    const isChecked = reason === "compiler-artifact" && filenames.length === 1 && output.endsWith(".rmeta");
    if (!isChecked || !own || !packages.some((it) => it.manifest_path === manifest_path)) continue;
    if (!selectsTarget(selection, kindOfTarget(own), profile?.test === true)) continue;
    const unit = readCurrentUnit(join(dumps, basename(output, ".rmeta").replace(/^lib/, "")));
    if (unit?.depInfo && !unit.failure && stampOf(unit.depInfo.path) === unit.depInfo.stamp) units.push(unit);
    else outdated.push(output);
  }
  if (units.length + outdated.length === 0) throw new ToolchainError(`cargo checked no crate of ${target}`);
  const variables = variablesOfBuildScripts(messages);
  const order = ({ compilation: { crate, source, args } }: Unit): string =>
    `${crate} ${source} ${args.includes("--test")}`;
  return {
    units: units
      .map((unit) => ({
        ...unit,
        inputs: { ...unit.inputs, variables: { ...variables, ...unit.inputs.variables } },
      }))
      .sort((a, b) => order(a).localeCompare(order(b))),
    outdated,
  };
}

function mayHaveDependents(packages: readonly Package[], selection: Selection): boolean {
  if (packages.length > 1) return true;
  if (namesTargets(selection)) return namesTargets({ ...selection, lib: false });
  return packages.some(({ targets }) => targets.some((it) => kindOfTarget(it) === "bin"));
}

function buildError(target: string, messages: readonly Message[], stderr: string): BuildError {
  const diagnostics = messages.flatMap(({ message }) => message ?? []);
  // A library and its tests have the same errors.
  const errors = new Set(
    diagnostics.flatMap(({ level, rendered }) => (level.startsWith("error") ? [rendered] : [])),
  );
  return new BuildError(
    target,
    [...errors].join("") + stderr.slice(Math.max(0, stderr.search(/^error/m))),
    compileErrors(diagnostics),
  );
}

function variablesOfBuildScripts(messages: readonly Message[]): Record<string, null> {
  const variables: Record<string, null> = {};
  for (const { out_dir } of messages) {
    const printed =
      out_dir === undefined ? "" : (readIfPresent(join(dirname(out_dir), "output"))?.toString() ?? "");
    for (const [, name] of printed.matchAll(/^cargo::?rerun-if-env-changed=(.*)$/gm)) variables[name] = null;
  }
  return variables;
}
