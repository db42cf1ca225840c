import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";

/** `PCG_CACHE`, or `pcg` in the user's cache folder. */
export function cacheFolder(): string {
  const { PCG_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(PCG_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "pcg"));
}

export function digest(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex").slice(0, 24);
}

/** @internal Users of the types need not have those of Node. */
export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

export function writeAtomically(path: string, data: string | Uint8Array, mode?: number): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${randomUUID()}`;
  writeFileSync(draft, data, { mode });
  renameSync(draft, path);
}

/** Stores JSON behind its digest, so that a damaged entry reads as an absent one. */
export function writeEntry(path: string, value: unknown): void {
  const text = JSON.stringify(value);
  writeAtomically(path, `${digest(text)}\n${text}`);
}

export function readEntry<T>(path: string): T | undefined {
  const content = readIfPresent(path)?.toString();
  const text = content?.slice(content.indexOf("\n") + 1);
  return text !== undefined && content?.startsWith(`${digest(text)}\n`) ? (JSON.parse(text) as T) : undefined;
}
