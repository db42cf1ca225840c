import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { UsageError } from "../errors.js";

/** The targets on the command line and in a list, each once. */
export function targetsOf(given: readonly string[], list: string | undefined): string[] {
  if (list === undefined) return given.length > 0 ? [...new Set(given)] : ["."];
  const targets = [...given];
  for (const line of readList(list).split(/\r\n?|\n/)) {
    const target = line.replace(/(^|\s)#.*/, "").trim();
    // A path is read from the current folder if it is there, otherwise from the list's.
    const beside = resolve(dirname(list), target);
    if (target) targets.push(!existsSync(target) && existsSync(beside) ? beside : target);
  }
  if (targets.length === 0) throw new UsageError(`the list ${list} names no target`);
  return [...new Set(targets)];
}

function readList(path: string): string {
  if (!existsSync(path)) throw new UsageError(`no such list: ${path}`);
  const bytes = readFileSync(path);
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? "utf-16le"
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? "utf-16be"
        : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0"))
    throw new UsageError(`the list ${path} is not text in UTF-8, or in UTF-16 with a byte-order mark`);
  return text;
}
