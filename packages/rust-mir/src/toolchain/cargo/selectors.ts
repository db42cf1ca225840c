// Cargo's selectors, and which of the crates that it checks they stand for.
import type { DumpOptions } from "../dumps/options.js";
import type { Package, Project, TargetKind } from "./project.js";

/** With the selectors that only the search for a file's crate needs. */
export interface Selection extends DumpOptions {
  readonly testTargets?: readonly string[];
  readonly benchTargets?: readonly string[];
  /** The selected library or binary with its `#[cfg(test)]` code. */
  readonly withUnitTests?: boolean;
}

export function selectorsOf(selection: Selection): string[] {
  const each = (flag: string, names: readonly string[] = []): string[] =>
    names.map((name) => `--${flag}=${name}`);
  const when = (flag: string, isSet: boolean | undefined): string[] => (isSet ? [`--${flag}`] : []);
  return [
    ...each("package", selection.packages),
    ...when("workspace", selection.workspace),
    ...each("exclude", selection.exclude),
    ...each("features", selection.features),
    ...when("all-features", selection.allFeatures),
    ...when("no-default-features", selection.noDefaultFeatures),
    ...when("lib", selection.lib),
    ...each("bin", selection.bins),
    ...each("example", selection.examples),
    ...each("test", selection.testTargets),
    ...each("bench", selection.benchTargets),
    ...when("tests", selection.tests),
    ...when("benches", selection.benches),
    ...when("all-targets", selection.allTargets),
    ...when("profile=test", selection.withUnitTests),
    ...when(`target=${selection.targetTriple}`, selection.targetTriple !== undefined),
  ];
}

export function namesTargets({
  lib,
  bins,
  examples,
  tests,
  benches,
  allTargets,
  testTargets,
  benchTargets,
}: Selection): boolean {
  return Boolean(
    lib ||
      tests ||
      benches ||
      allTargets ||
      [bins, examples, testTargets, benchTargets].some((it) => it?.length),
  );
}

/** Cargo also checks a library for the sake of the selected binaries and tests. */
export function selectsTarget(selection: Selection, kind: TargetKind, isTest: boolean): boolean {
  if (isTest || selection.allTargets || !namesTargets(selection)) return true;
  if (selection.withUnitTests) return false;
  return kind === "lib" ? selection.lib === true : kind !== "bin" || (selection.bins ?? []).length > 0;
}

export function selectedPackages(
  { members, defaultMembers }: Project,
  { workspace, packages = [], exclude = [] }: Selection,
): Package[] {
  if (workspace) return members.filter((member) => !exclude.some((spec) => matches(spec, member)));
  return members.filter((member) =>
    packages.length > 0 ? packages.some((spec) => matches(spec, member)) : defaultMembers.includes(member.id),
  );
}

/** A specification is a name, perhaps with a version or wildcards, or a package's id. Cargo has checked it. */
function matches(spec: string, { id, name }: Package): boolean {
  if (spec.includes("://")) return id.split("#")[0].endsWith(spec.split("#")[0]);
  const pattern = spec
    .replace(/[@:].*/, "")
    .replace(/[^\p{L}\p{N}_*?[\]!-]/gu, "")
    .replaceAll("*", ".*")
    .replaceAll("?", ".")
    .replaceAll("[!", "[^");
  return new RegExp(`^${pattern}$`).test(name);
}
