// After `use a::*; use b::*;`, only rustc can say which crate a name comes from. Its path is then
// written `_::{use a::*, b::*}::Name`, which reads as a type and is spelled out again in a probe.

const IMPORTED = /_::\{use ([^{}]*)\}::((?:r#)?[\p{XID_Continue}]+)/gu;

export function importedPath(imports: readonly string[], name: string): string {
  return `_::{use ${[...new Set(imports)].join(", ")}}::${name}`;
}

/** Rewrites each such path in a text, inner ones first. */
export function replaceImportedPaths(
  text: string,
  replace: (imports: string[], name: string) => string,
): string {
  const replaced = text.replace(IMPORTED, (_, imports: string, name: string) =>
    replace(imports.split(", "), name),
  );
  return replaced === text ? text : replaceImportedPaths(replaced, replace);
}
