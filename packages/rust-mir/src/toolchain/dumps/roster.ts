// rustc says nothing of a body that it does not dump. The items that the crate declares tell which should be there.
import { readFileSync } from "node:fs";
import type { DeclaredItem } from "../definitions/index.js";
import type { FoundBody } from "./body-entry.js";
import { ENDINGS, fitsFileName } from "./dump-files.js";
import { itemPathOf, unnumbered } from "./ids.js";

export class Roster {
  /** Two items have one path where a type or module has the name of a function or constant. */
  readonly items = new Map<string, DeclaredItem[]>();

  constructor(items: readonly DeclaredItem[]) {
    for (const item of items) this.items.set(item.id, [...(this.items.get(item.id) ?? []), item]);
  }

  /** The path of the innermost item that a body is, or is written in. Fields and variants are no items. */
  ownerOf(id: string): string | undefined {
    const own = itemPathOf(id);
    if (this.items.has(own)) return own;
    for (let path = own; path.includes("-"); ) {
      path = path.slice(0, path.lastIndexOf("-"));
      const items = this.items.get(path);
      if (items) return items.some(({ kind }) => kind === "type") ? path : undefined;
    }
    return undefined;
  }

  paths(...kinds: readonly DeclaredItem["kind"][]): string[] {
    return [...this.items].flatMap(([path, items]) =>
      items.filter(({ kind }) => kinds.includes(kind)).map(() => path),
    );
  }

  /** The functions that have no body among these. It goes by counts, so a wrong number of an impl raises no alarm. */
  missingFunctions(bodies: readonly FoundBody[]): string[] {
    const present = bodies.filter(({ kind }) => kind === "function").map(({ id }) => itemPathOf(id));
    const declared = this.paths("fn");
    const deficits = new Map<string, number>();
    const add = (path: string, count: number): number => {
      const deficit = (deficits.get(unnumbered(path)) ?? 0) + count;
      deficits.set(unnumbered(path), deficit);
      return deficit;
    };
    for (const path of declared) add(path, 1);
    for (const path of present) add(path, -1);
    const found = new Set(present);
    // Of two namesakes one may be there, so those that are absent altogether come first.
    const suspects = [
      ...declared.filter((it) => !found.has(it)),
      ...declared.filter((it) => found.has(it) && (this.items.get(it) ?? []).length > 1),
    ];
    return suspects.filter((path) => add(path, -1) >= 0);
  }

  /** Entries without a dump for all that is known to be lost. A literal constant has no body to lose. */
  lostBodies(crate: string, bodies: readonly FoundBody[]): FoundBody[] {
    const ids = new Set(bodies.map(({ id }) => id));
    const lost = (path: string, kind: FoundBody["kind"]): FoundBody => {
      let id = path;
      for (let copy = 2; ids.has(id); copy++) id = `${path}~${copy}`;
      ids.add(id);
      return { id, path: path.replaceAll("-", "::"), kind, bytes: undefined };
    };
    const constants = this.paths("const", "static").filter((path) => !fitsFileName(crate, path));
    const closures = new Set<string>();
    for (const { id, stem } of bodies) {
      if (stem === undefined || fitsFileName(crate, `${id}-{closure#9999}`)) continue;
      const text = readFileSync(stem + ENDINGS.mir, "utf8");
      for (const [, closure] of text.matchAll(/\+ def_id: DefId\(.*::(\{closure#\d+\})\)/g))
        if (!fitsFileName(crate, `${id}-${closure}`)) closures.add(`${id}-${closure}`);
    }
    return [
      ...this.missingFunctions(bodies).map((path) => lost(path, "function")),
      ...constants.map((path) => lost(path, "constant")),
      ...[...closures].map((path) => lost(path, "closure")),
    ];
  }
}
