// The results that a batch keeps in the cache.
import { createHash } from "node:crypto";
import { type Crate, ResultStore, registryConfiguration } from "@pcg/rust-mir/toolchain";
import { dumpOptions, type Flags, type Invocation, limitsOf } from "../options.js";
import { codeVersion } from "./code-version.js";

interface Kept<T> {
  readonly value: T;
  /** The environment variables that the build read, and a digest of their values. */
  readonly variables: readonly string[];
  readonly values: string;
}

export class KeptResults<T> {
  private readonly scope: unknown[];
  private opened: ResultStore<Kept<T>> | undefined;
  private configuration: Promise<unknown> | undefined;

  constructor(
    commandKey: unknown,
    private readonly flags: Flags,
    invocation: Invocation,
  ) {
    const build = {
      ...dumpOptions(flags, invocation),
      jobs: 0,
      cache: true,
      offline: false,
      signal: undefined,
    };
    this.scope = [commandKey, build, limitsOf(flags), flags.function];
  }

  /** Digesting pcg's code takes a while, which `--no-cache` need not spend before rustc starts. */
  private get store(): ResultStore<Kept<T>> {
    this.opened ??= new ResultStore([codeVersion(), ...this.scope]);
    return this.opened;
  }

  /** Does the slow part of the first `set`, while the workers are still busy. */
  prepare(): void {
    void this.store;
  }

  /** A registry crate never changes, so its result stands without its dumps. */
  async keyOfRegistryCrate(target: string): Promise<unknown> {
    this.configuration ??= registryConfiguration();
    return [target, await this.configuration];
  }

  keyOfDumps(crates: readonly Crate[]): unknown {
    return crates.map((it) => it.handle);
  }

  get(key: unknown): T | undefined {
    const kept = this.flags.cache ? this.store.get(key) : undefined;
    return kept && kept.values === digestOf(kept.variables) ? kept.value : undefined;
  }

  set(key: unknown, value: T, crates: readonly Crate[]): void {
    const variables = [...new Set(crates.flatMap((it) => it.variables))];
    this.store.set(key, { value, variables, values: digestOf(variables) });
  }
}

function digestOf(variables: readonly string[]): string {
  return createHash("sha256")
    .update(JSON.stringify(variables.map((name) => process.env[name] ?? null)))
    .digest("hex");
}
