// The files and variables that a crate was built from.
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { digest, readIfPresent } from "../cache/entries.js";
import type { Compilation } from "../programs/compilation.js";

export interface Inputs {
  /** The digest of each file, or `""` if it changed while rustc ran. */
  readonly sources: Readonly<Record<string, string>>;
  /** The values that `env!` and `option_env!` saw. */
  readonly variables: Readonly<Record<string, string | null>>;
  /** The size and time of each library that the command line names. */
  readonly libraries: Readonly<Record<string, string>>;
}

/** The files as they were when rustc started, as far as an earlier run has told which it will read. */
export class Sources {
  private readonly contents = new Map<string, Buffer | undefined>();
  private readonly readBefore: ReadonlySet<string>;

  constructor(expected: Iterable<string>) {
    this.readBefore = new Set(expected);
    for (const file of this.readBefore) this.content(file);
  }

  content(file: string): Buffer | undefined {
    if (!this.contents.has(file)) this.contents.set(file, readSource(file));
    return this.contents.get(file);
  }

  /** `started` is the time, by the file system's clock, just before rustc started. */
  inputs(compilation: Compilation, depInfo: string, started: number): Inputs {
    const sources: Record<string, string> = {};
    const variables: Record<string, string | null> = {};
    for (const line of readFileSync(depInfo, "utf8").split("\n")) {
      const variable = /^# env-dep:([^=]*)/.exec(line)?.[1];
      if (variable !== undefined) variables[variable] = process.env[variable] ?? null;
      else if (line.endsWith(":")) {
        const file = resolve(compilation.cwd, line.slice(0, -1).replaceAll("\\ ", " "));
        const content = this.content(file);
        const changed = statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0;
        sources[file] = this.readBefore.has(file) || changed <= started ? digestOf(content) : "";
      }
    }
    return {
      sources,
      variables,
      libraries: Object.fromEntries(librariesOf(compilation).map((it) => [it, stampOf(it)])),
    };
  }
}

export function hasSameSources({ sources }: Inputs): boolean {
  return Object.entries(sources).every(([file, expected]) => digestOf(readSource(file)) === expected);
}

/** For a process in rustc's own environment. Under cargo, it is cargo that watches these. */
export function hasSameSurroundings({ variables, libraries }: Inputs): boolean {
  return (
    Object.entries(variables).every(([name, value]) => (process.env[name] ?? null) === value) &&
    Object.entries(libraries).every(([file, stamp]) => stampOf(file) === stamp)
  );
}

/** Changes whenever the file is written. */
export function stampOf(file: string): string {
  const found = statSync(file, { throwIfNoEntry: false });
  return `${found?.ino} ${found?.size} ${found?.mtimeMs} ${found?.ctimeMs}`;
}

function librariesOf({ args, cwd }: Compilation): string[] {
  return args.flatMap((arg, i) => {
    const named = args[i - 1] === "--extern" ? arg : /^--extern=(.*)/s.exec(arg)?.[1];
    return named?.includes("=") ? [resolve(cwd, named.slice(named.indexOf("=") + 1))] : [];
  });
}

/** A macro may name a folder as its input. */
function readSource(file: string): Buffer | undefined {
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? readIfPresent(file) : undefined;
}

function digestOf(content: Buffer | undefined): string {
  return digest(content ?? "\0");
}
