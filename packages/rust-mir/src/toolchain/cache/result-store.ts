import { join } from "node:path";
import { cacheFolder, digest, readEntry, writeEntry } from "./entries.js";

/** Keeps a client's JSON results in the cache. A damaged entry reads as an absent one. */
export class ResultStore<T> {
  /** `scope` holds all that the results depend on besides their key, such as the client's version. */
  constructor(private readonly scope: unknown) {}

  get(key: unknown): T | undefined {
    return readEntry<T>(this.path(key));
  }

  set(key: unknown, value: T): void {
    writeEntry(this.path(key), value);
  }

  private path(key: unknown): string {
    return join(cacheFolder(), "results", digest(JSON.stringify([this.scope, key])));
  }
}
