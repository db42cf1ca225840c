// The other crates that a probe can name, and the flags that let rustc find them.
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { replaceImportedPaths } from "../../definitions/imported-path.js";
import { plainPath } from "../../model/layouts.js";
import type { Compilation } from "../programs/compilation.js";
import { optionValues } from "./expand.js";

export const SYSROOT_CRATES: readonly string[] = ["std", "core", "alloc", "proc_macro"];

const LIBRARY_FILE = /^lib(\w+?)(?:-\w+)?\.(?:rmeta|rlib)$/;

/** Each `--extern`, by the name that the source uses. */
export function directDependencies({ args, cwd }: Compilation): Map<string, string | undefined> {
  return new Map(
    optionValues(args, "--extern").map((value) => {
      const [, name, file] = /^(?:[\w,]+:)?([^=]*)(?:=(.*))?$/s.exec(value) as string[];
      return [name, file === undefined ? undefined : resolve(cwd, file)];
    }),
  );
}

export class ExternCrates {
  /** A name that two libraries have, as two versions of one crate do, identifies neither. */
  private readonly direct = new Map<string, Set<string>>();
  private indirect: Map<string, Set<string>> | undefined;

  /** `declared` are the `extern crate` items, by their own paths. rustc prints foreign paths through them. */
  constructor(
    private readonly compilation: Compilation,
    private readonly declared: readonly (readonly [string, string])[],
  ) {
    for (const [name, file] of directDependencies(compilation)) {
      const ownName = file === undefined ? undefined : LIBRARY_FILE.exec(basename(file))?.[1];
      if (file === undefined || ownName === undefined) continue;
      // The source uses the name from Cargo.toml, and the dump the crate's own.
      for (const it of [name, ownName]) this.direct.set(it, (this.direct.get(it) ?? new Set()).add(file));
    }
  }

  spell(printed: string): string | undefined {
    if (printed.startsWith("_::{use ")) return printed;
    const plain = plainPath(printed);
    const [prefix, crate] = this.declared.find(([path]) => plain.startsWith(`${path}::`)) ?? ["", ""];
    const path = prefix === "" ? printed : crate + plain.slice(prefix.length);
    if (!/^(?:r#)?\w+(?:::(?:r#)?[\p{XID_Continue}]+)+$/u.test(path)) return undefined;
    const first = path.slice(0, path.indexOf("::"));
    return SYSROOT_CRATES.includes(first) || this.libraryOf(first) !== undefined ? path : undefined;
  }

  /** The flags for a probe with this source. */
  flagsFor(source: string): string[] {
    const text = replaceImportedPaths(source, (imports) => imports.join(" "));
    const names = new Set([
      ...this.direct.keys(),
      ...[...text.matchAll(/(?<![:\w])(\w+)::/g)].map((it) => it[1]),
    ]);
    const externs = [...names].flatMap((name) => {
      const file = SYSROOT_CRATES.includes(name) ? undefined : this.libraryOf(name);
      return file === undefined ? [] : [`--extern=${name}=${file}`];
    });
    return [...this.sharedFlags(), ...externs];
  }

  /** Changes whenever an answer about a foreign type could. A library changes with those that it uses. */
  fingerprint(): string {
    const files = [...new Set([...this.direct.values()].flatMap((it) => [...it]))].sort();
    const stamps = files
      .map((file) => statSync(file, { throwIfNoEntry: false }))
      .map((it) => [it?.size, it?.mtimeMs]);
    const flags = this.sharedFlags().filter((flag) => files.length > 0 || !flag.startsWith("-Ldependency="));
    return JSON.stringify([flags, [...this.direct.keys()], files, stamps]);
  }

  private sharedFlags(): string[] {
    const { args } = this.compilation;
    return [
      ...optionValues(args, "-L").map((value) => `-L${value}`),
      ...["--target", "--sysroot"].flatMap((option) =>
        optionValues(args, option).map((value) => `${option}=${value}`),
      ),
    ];
  }

  private libraryOf(name: string): string | undefined {
    const files = this.direct.get(name) ?? this.indirectLibraries().get(name);
    return files?.size === 1 ? [...files][0] : undefined;
  }

  private indirectLibraries(): Map<string, Set<string>> {
    if (this.indirect) return this.indirect;
    this.indirect = new Map();
    for (const value of optionValues(this.compilation.args, "-L")) {
      const folder = resolve(this.compilation.cwd, value.replace(/^\w+=/, ""));
      for (const file of existsSync(folder) ? readdirSync(folder) : []) {
        const name = file.endsWith(".rmeta") ? LIBRARY_FILE.exec(file)?.[1] : undefined;
        // One that also has code was built for a build script or a macro.
        if (name === undefined || name === this.compilation.crate) continue;
        if (existsSync(join(folder, file.replace(/rmeta$/, "rlib")))) continue;
        this.indirect.set(name, (this.indirect.get(name) ?? new Set()).add(join(folder, file)));
      }
    }
    return this.indirect;
  }
}
