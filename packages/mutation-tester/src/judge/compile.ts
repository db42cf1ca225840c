// Has rustc borrow-check a file of functions, and hands each its own errors.
import { checkSource } from "@pcg/rust-mir/toolchain";
import { type Items, PRELUDE } from "../skeleton/items.js";
import type { Line } from "../skeleton/render.js";

export interface CompileError {
  /** Such as `E0502`, or `crash`. */
  readonly code: string;
  readonly message: string;
  readonly line: Line | undefined;
}

/** Its error shows that rustc got as far as borrow checking, so that silence means acceptance. */
const CANARY = "fn canary(mut x: u8) { let r = &mut x; x = 0; *r = 0; }";

/** Only the items that the functions need, since rustc checks every one. */
export function sourceOf(items: Items, functions: readonly (readonly Line[])[]): string[] {
  const mentions = (text: string): string[] => text.match(/\b[Ts]\d+\b/g) ?? [];
  const code = functions.flatMap((lines) => lines.map(({ text }) => text));
  const needed = new Set(code.flatMap(mentions).map((name) => +name.slice(1)));
  for (const index of needed) for (const name of mentions(items.lines[index])) needed.add(+name.slice(1));
  return [...PRELUDE, ...[...needed].sort((a, b) => a - b).map((index) => items.lines[index]), ...code];
}

export async function compile(
  items: Items,
  functions: readonly (readonly Line[])[],
): Promise<CompileError[][]> {
  if (functions.length === 0) return [];
  const source = [...sourceOf(items, functions), CANARY];
  const owners = functions.flatMap((lines, owner) => lines.map((line) => ({ owner, line })));
  const firstLine = source.length - owners.length;
  const { stderr, crashed } = await checkSource(source.join("\n"), [
    "--error-format=short",
    "-Zeagerly-emit-delayed-bugs",
  ]);
  const errors: CompileError[][] = functions.map(() => []);
  let [sang, stray] = [false, ""];
  for (const [text, number, code = "other", message] of stderr.matchAll(
    /^<anon>:(\d+):\d+: error(?:\[(E\d+)\])?: (.*)/gm,
  )) {
    const at = owners[+number - firstLine];
    if (at) errors[at.owner].push({ code, message, line: at.line });
    else if (+number === source.length && code === "E0506") sang = true;
    else stray ||= text;
  }
  if (sang && !stray && !crashed) return errors;
  if (functions.length === 1) {
    const message = stray || errors[0][0]?.message || stderr.trim().split("\n").slice(0, 2).join(" ");
    return [[{ code: "crash", message, line: undefined }]];
  }
  const half = functions.length >> 1;
  return [
    ...(await compile(items, functions.slice(0, half))),
    ...(await compile(items, functions.slice(half))),
  ];
}
