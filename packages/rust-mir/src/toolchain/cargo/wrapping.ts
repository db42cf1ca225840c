// How pcg gets between cargo and rustc, and hears back from there.

import { appendFileSync, closeSync, fstatSync, openSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, join } from "node:path";
import { cacheFolder, digest, readIfPresent, writeAtomically } from "../cache/entries.js";
import type { BodyEntry } from "../dumps/body-entry.js";
import type { DumpSettings, Tolerance } from "../dumps/settings.js";
import { runSync } from "../programs/run.js";

/** The user's own. Cargo runs `OUTER INNER rustc` for a member of the workspace, and `OUTER rustc` for the rest. */
export interface Wrappers {
  readonly outer: string | undefined;
  readonly inner: string | undefined;
}

/** Passed to the wrapper in `PCG_DUMP`. */
export interface WrapperOrders {
  readonly dumps: string;
  /** The compiler's. */
  readonly identity: string;
  readonly settings: DumpSettings;
  readonly tolerance: Tolerance;
  readonly incremental: boolean;
  readonly rustcArgs: readonly string[];
  readonly wrappers: Wrappers;
  /** The file to which it adds its `Report`s. */
  readonly journal: string;
  readonly reportsEarlyBodies: boolean;
  /** The digests of the variables that come from the user, and so stay out of the cache. */
  readonly inherited: readonly string[];
}

export type Report =
  | { readonly kind: "early"; readonly folder: string; readonly bodies: readonly BodyEntry[] }
  /** A selected package's crate has errors. It has no `home` if they leave nothing of use. */
  | { readonly kind: "failed"; readonly home: string | undefined };

export function digestOfVariable(name: string, value: string | undefined): string {
  return digest(`${name}=${value}`).slice(0, 12);
}

/**
 * The wrapper takes the place of the user's outermost one, and runs it in turn. An outer one such as
 * sccache would otherwise take pcg's for a compiler.
 */
export function wrapperVariables(orders: WrapperOrders): Record<string, string> {
  return {
    PCG_DUMP: JSON.stringify(orders),
    PCG_CERTIFICATES: process.env.NODE_EXTRA_CA_CERTS ?? "",
    [orders.wrappers.outer ? "RUSTC_WRAPPER" : "RUSTC_WORKSPACE_WRAPPER"]: installWrapper(orders.wrappers),
    PATH: `${process.env.PATH}${delimiter}${dirname(process.execPath)}`,
  };
}

const ENV = "/usr/bin/env";
/** Loading extra certificates can take Node three times as long as the rest of its start, and the wrapper needs none. */
const ENV_OPTIONS = "-S -u NODE_EXTRA_CA_CERTS";
/** What the wrapper allocates lives to its end, so a small young generation would only copy it. */
const NODE_OPTIONS = "--min-semi-space-size=16";

/** Cargo needs an executable, and installed packages need not keep their modes. */
function installWrapper(wrappers: Wrappers): string {
  const wrapper = createRequire(import.meta.url).resolve("#wrapper");
  const [tuned, plain] = [`${ENV_OPTIONS} node ${NODE_OPTIONS}`, "node"].map((interpreter) => {
    const script = `#!${ENV} ${interpreter}\nrequire(${JSON.stringify(wrapper)});\n`;
    // Cargo remembers by a wrapper's path what it has built and what the compiler has answered.
    const path = join(cacheFolder(), "bin", `${digest(script + JSON.stringify(wrappers))}.cjs`);
    return { script, path, isInstalled: readIfPresent(path)?.toString() === script };
  });
  // Not every `env` takes options.
  const takesOptions = tuned.isInstalled || runSync(ENV, [`${ENV_OPTIONS} true`]).ok;
  const { script, path, isInstalled } = takesOptions ? tuned : plain;
  if (!isInstalled) writeAtomically(path, script, 0o755);
  return path;
}

export function report({ journal }: WrapperOrders, news: Report): void {
  appendFileSync(journal, `${JSON.stringify(news)}\n`);
}

export class JournalReader {
  private position = 0;

  constructor(private readonly journal: string) {}

  /** The reports that have been completed since the last call. */
  next(): Report[] {
    const file = openSync(this.journal, "r");
    try {
      const buffer = Buffer.alloc(fstatSync(file).size - this.position);
      const whole =
        buffer.subarray(0, readSync(file, buffer, { position: this.position })).lastIndexOf("\n") + 1;
      this.position += whole;
      return buffer
        .toString("utf8", 0, whole)
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line) as Report);
    } finally {
      closeSync(file);
    }
  }
}
