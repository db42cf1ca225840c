// Has rustc borrow-check a file of functions, and hands each its own errors.
import type { BorrowCheckerName } from "@pcg/rust-mir";
import { checkSource } from "@pcg/rust-mir/toolchain";
import { type Items, PRELUDE } from "../skeleton/items.js";
import type { Line, Role } from "../skeleton/writer.js";

export interface SkeletonError {
  /** Such as `E0502`, or `crash`. */
  readonly code: string;
  readonly message: string;
  /** That of the error's line. */
  readonly role: Role | undefined;
}

/** Its error shows that rustc got as far as borrow checking, so that silence means acceptance. */
const CANARY = "fn canary(mut x: u8) { let r = &mut x; x = 0; *r = 0; }";
const CANARY_CODE = "E0506";

/** `-Zpolonius=next` would not do: it lets a loan flow back in time through an invariant lifetime. */
const CHECKER_FLAGS: Readonly<Record<BorrowCheckerName, readonly string[]>> = {
  nll: [],
  polonius: ["-Zpolonius=legacy"],
};

const SHORT_ERROR = /^<anon>:(\d+):\d+: error(?:\[(E\d+)\])?: (.*)/gm;

/** The errors of each function. If rustc crashes, the file is halved until the culprit is alone. */
export async function compile(
  items: Items,
  functions: readonly (readonly Line[])[],
  checker: BorrowCheckerName,
): Promise<SkeletonError[][]> {
  if (functions.length === 0) return [];
  const source = [...sourceOf(items, functions), CANARY];
  const owners = functions.flatMap((lines, owner) => lines.map(({ role }) => ({ owner, role })));
  const firstFunctionLine = source.length - owners.length;
  const { stderr, crashed } = await checkSource(source.join("\n"), [
    "--error-format=short",
    "-Zeagerly-emit-delayed-bugs",
    ...CHECKER_FLAGS[checker],
  ]);
  const errors: SkeletonError[][] = functions.map(() => []);
  let canaryFailed = false;
  let errorInItems = "";
  for (const [text, line, code = "other", message] of stderr.matchAll(SHORT_ERROR)) {
    const at = owners[Number(line) - firstFunctionLine];
    if (at) errors[at.owner].push({ code, message, role: at.role });
    else if (Number(line) === source.length && code === CANARY_CODE) canaryFailed = true;
    else errorInItems ||= text;
  }
  if (canaryFailed && !errorInItems && !crashed) return errors;
  if (functions.length === 1) {
    const message = errorInItems || errors[0][0]?.message || stderr.trim().split("\n").slice(0, 2).join(" ");
    return [[{ code: "crash", message, role: undefined }]];
  }
  const half = functions.length >> 1;
  return [
    ...(await compile(items, functions.slice(0, half), checker)),
    ...(await compile(items, functions.slice(half), checker)),
  ];
}

/** A file that shows rustc's verdict on one function, and says how to compile it. */
export function reproductionOf(items: Items, lines: readonly Line[], checker: BorrowCheckerName): string {
  const flags = ["--edition=2021", "--crate-type=lib", "--emit=metadata", ...CHECKER_FLAGS[checker]];
  return `${[`// RUSTC_BOOTSTRAP=1 rustc ${flags.join(" ")} FILE`, ...sourceOf(items, [lines])].join("\n")}\n`;
}

/** Only the items that the functions need, since rustc checks every one. */
function sourceOf(items: Items, functions: readonly (readonly Line[])[]): string[] {
  const code = functions.flatMap((lines) => lines.map(({ text }) => text));
  return [...PRELUDE, ...items.neededBy(code), ...code];
}
