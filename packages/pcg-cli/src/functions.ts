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
  // `#[test]` adds a constant of the function's name, which makes the function `name#1`.
  const isNumbered = ({ kind, id }: BodyEntry): boolean => kind === "function" && id.endsWith("#1");
  const namesOf = (entry: BodyEntry): string[] =>
    isNumbered(entry) ? [entry.name, entry.name.replace(/#1$/, "")] : [entry.name];
  const exact = all.filter(({ entry }) => namesOf(entry).includes(name));
  const matches =
    exact.length > 0
      ? exact
      : all.filter(({ crate, entry }) =>
          namesOf(entry)
            .flatMap(spellings)
            .some((it) => `::${crate.name}::${it}`.endsWith(`::${name}`)),
        );
  // Of namesakes, the name means the first function.
  const functions = new Set(
    matches.filter(({ entry }) => entry.kind === "function").map(({ entry }) => entry.id),
  );
  return matches.filter(({ entry }) =>
    entry.kind === "constant"
      ? !functions.has(`${entry.id}#1`)
      : !(isNumbered(entry) && functions.has(entry.id.slice(0, -2))),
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
  // A library's function is in the crate of its tests too.
  const places = matches.map(({ crate, entry }) =>
    JSON.stringify([crate.root, crate.name, entry.name, entry.span]),
  );
  if (new Set(places).size === 1) return matches[0];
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
