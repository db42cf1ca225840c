// Finds bodies by the names that people type.
import type { BodyEntry, Crate } from "@pcg/rust-mir/toolchain";
import { distance } from "fastest-levenshtein";
import { UsageError } from "./errors.js";

export interface Found {
  readonly crate: Crate;
  readonly entry: BodyEntry;
}

/** `<List as Drop>::drop` also answers to `List::drop` and `Drop::drop`. */
function spellings(name: string): string[] {
  const qualified = /<(.*) as (.*)>(?=::)/;
  return qualified.test(name) ? [name, name.replace(qualified, "$1"), name.replace(qualified, "$2")] : [name];
}

function everyBody(crates: readonly Crate[]): Found[] {
  return crates.flatMap((crate) => crate.bodies.map((entry) => ({ crate, entry })));
}

/** The bodies with exactly this name or, if there are none, those whose path ends in it. */
function matchFunctions(crates: readonly Crate[], name: string): Found[] {
  const all = everyBody(crates);
  const exact = all.filter(({ entry }) => entry.name === name);
  if (exact.length > 0) return exact;
  return all.filter(({ crate, entry }) =>
    spellings(entry.name).some((it) => `::${crate.name}::${it}`.endsWith(`::${name}`)),
  );
}

/** The matching functions and the closures in them. */
export function selectBodies(crates: readonly Crate[], name: string | undefined): Found[] {
  if (name === undefined) return everyBody(crates);
  const matches = matchFunctions(crates, name);
  if (matches.length === 0) throw unknownFunction(crates, name);
  return everyBody(crates).filter(({ crate, entry }) =>
    matches.some(
      (it) => it.crate === crate && (it.entry === entry || entry.id.startsWith(`${it.entry.id}-{closure`)),
    ),
  );
}

export function findFunction(crates: readonly Crate[], name: string): Found {
  const matches = matchFunctions(crates, name);
  if (matches.length === 0) throw unknownFunction(crates, name);
  if (matches.length === 1) return matches[0];
  const names = matches.map(({ crate, entry }) =>
    crates.length > 1 ? `${crate.name}::${entry.name}` : entry.name,
  );
  const hint = new Set(names).size === 1 ? " (choose a crate with --lib or --bin)" : "";
  throw new UsageError(`several functions are called \`${name}\`${hint}:${listed(names.slice(0, 20))}`);
}

export class UnknownFunctionError extends UsageError {}

function unknownFunction(crates: readonly Crate[], name: string): UnknownFunctionError {
  const depth = name.split("::").length;
  const cost = (full: string): number =>
    Math.min(
      ...spellings(full).map((it) =>
        distance(it.split("::").slice(-depth).join("::").toLowerCase(), name.toLowerCase()),
      ),
    );
  const near = everyBody(crates)
    .map(({ entry }) => ({ name: entry.name, cost: cost(entry.name) }))
    .sort((a, b) => a.cost - b.cost)
    .slice(0, 5);
  const close = near.filter((it) => it.cost <= Math.max(2, name.length / 2));
  const hint =
    close.length > 0
      ? "Did you mean:"
      : near.length > 0
        ? "The nearest are:"
        : "The target has no functions.";
  const names = (close.length > 0 ? close : near).map((it) => it.name);
  return new UnknownFunctionError(`no function is called \`${name}\`. ${hint}${listed(names)}`);
}

function listed(names: readonly string[]): string {
  return names.map((name) => `\n  ${name}`).join("");
}
