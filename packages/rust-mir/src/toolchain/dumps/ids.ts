// A body's id is its path as rustc spells it in a file name: `list-{impl#0}-push-{closure#1}`.
// Where two bodies have one such path, the second has `~2` after the name of its function.

/** The function or constant that a closure is written in. Any other body is its own root. */
export function rootOf(id: string): string {
  return id.replace(/(?:-\{(?:closure|synthetic)#\d+\})+$/, "");
}

/** The segments that items give, without those of closures and anonymous constants. */
export function itemPathOf(id: string): string {
  return id.replace(/-\{(?!impl)\w+#\d+\}|~\d+/g, "");
}

/** Whether it is a closure, an array's length, a `const` block or the like. */
export function isAnonymous(id: string): boolean {
  return id.endsWith("}");
}

/** Without the numbers that tell impls and namesakes apart. */
export function unnumbered(id: string): string {
  return id.replace(/#\d+/g, "");
}

/** What two names share if a file system that ignores case takes them for one. */
export function folded(id: string): string {
  return id.normalize("NFC").toUpperCase().toLowerCase();
}

/** The last segment that is a name. */
export function lastNameOf(id: string): string {
  return (
    unnumbered(itemPathOf(id))
      .split("-")
      .findLast((it) => !it.startsWith("{")) ?? ""
  );
}

/** The segments of the path in a dump's first line. That of an impl is `{impl}`. */
export function segmentsOf(path: string): string[] {
  return path
    .replace(/<impl at .*?:\d+:\d+: \d+:\d+>/g, "{impl}")
    .split("::")
    .map((it) => it.replace(/^r#/, ""));
}
