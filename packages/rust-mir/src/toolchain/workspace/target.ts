import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { ToolchainError } from "../errors.js";

export type Target =
  | { readonly kind: "file" | "project"; readonly folder: string }
  | { readonly kind: "registry"; readonly name: string; readonly version: string };

/** What a target names. Throws `ToolchainError` if it names nothing. */
export function parseTarget(target: string): Target {
  const found = statSync(target, { throwIfNoEntry: false });
  const path = resolve(target);
  if (found?.isDirectory()) return { kind: "project", folder: path };
  if (found) return { kind: basename(path) === "Cargo.toml" ? "project" : "file", folder: dirname(path) };
  const [, name, version] = /^([\w-]+)@(\d+\.\d+\.\d+(?:[-+][\w.+-]+)?)$/.exec(target) ?? [];
  if (name) return { kind: "registry", name, version };
  const hint = /^[\w-]+(@.*)?$/.test(target)
    ? ". A registry crate needs a full version, as in either@1.15.0"
    : "";
  throw new ToolchainError(`no such file or folder: ${target}${hint}`);
}
