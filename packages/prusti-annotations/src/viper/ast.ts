// The little of Viper that the proofs use. Assertions are text, written in one place each, since Silicon
// matches wands by their syntax.
import { createHash } from "node:crypto";

export type Statement =
  | { readonly kind: "comment"; readonly text: string; readonly line?: number }
  | {
      readonly kind: "inhale" | "assume" | "exhale" | "assert" | "fold" | "unfold" | "apply";
      readonly assertion: string;
    }
  | { readonly kind: "package"; readonly wand: string; readonly script: readonly Statement[] }
  | { readonly kind: "assign"; readonly variable: string; readonly value: string }
  | { readonly kind: "newToken"; readonly variable: string }
  | {
      readonly kind: "call";
      readonly results: readonly string[];
      readonly method: string;
      readonly args: readonly string[];
    }
  /** What a loop needs is known only once its body is written. */
  | { readonly kind: "label"; readonly name: string; readonly invariants?: () => readonly string[] }
  /** With several targets, any of them. */
  | { readonly kind: "goto"; readonly targets: readonly string[] };

export interface Contract {
  readonly parameters: readonly string[];
  readonly results: readonly string[];
  readonly requires: readonly string[];
  readonly ensures: readonly string[];
}

export interface Method extends Contract {
  readonly name: string;
  readonly variables: readonly string[];
  readonly body: readonly Statement[];
}

export const PRELUDE = `field discriminant: Int
field pointer: Ref

// The address of a field, an element, or the content of a Box.
domain Addresses {
  function part(whole: Ref, index: Int): Ref
}

// The field of a token: a fresh object, held for as long as the borrows that a wand abstracts may be used.
field borrows: Int

method any() returns (choice: Int)

// A panic, or a call that does not return, is a legal exit.
method diverge()
  ensures false
`;

export function wand(from: readonly string[], to: readonly string[]): string {
  return `${from.join(" && ")} --* ${to.join(" && ")}`;
}

/** A Viper name that reads like `text`, and differs wherever `identity` does. */
export function identifier(text: string, identity: string): string {
  const readable = text
    .replace(/'_,? ?|\b(?:\w+::)+(?=[A-Z])/g, "")
    .replace(/&/g, "ref ")
    .replace(/[^A-Za-z0-9]+/g, "_")
    .replace(/^_|_$/g, "");
  return `${readable.replace(/^(?![A-Za-z])/, "T").slice(0, 48)}$${createHash("sha256").update(identity).digest("hex").slice(0, 8)}`;
}

/** Whatever could end a comment early, or upset the parser, is spelled out. */
export function comment(text: string): string {
  return `// ${text.replace(/[^ -~]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)}`;
}

export function printContract(name: string, { parameters, results, requires, ensures }: Contract): string[] {
  const list = (names: readonly string[]): string => names.map((it) => `${it}: Ref`).join(", ");
  return [
    `method ${name}(${list(parameters)})${results.length > 0 ? ` returns (${list(results)})` : ""}`,
    ...requires.map((it) => `  requires ${it}`),
    ...ensures.map((it) => `  ensures ${it}`),
  ];
}

/** Each line of a method, with the Rust line that it belongs to. */
export function printMethod(method: Method, firstLine: number): { text: string; line: number }[] {
  let line = firstLine;
  const head = [
    ...printContract(method.name, method),
    "{",
    "  var choice: Int",
    ...method.variables.map((it) => `  var ${it}: Ref`),
  ];
  const lines = head.map((text) => ({ text, line }));
  for (const statement of method.body) {
    if (statement.kind === "comment") line = statement.line ?? line;
    for (const text of printStatement(statement)) lines.push({ text: `  ${text}`, line });
  }
  return [...lines, { text: "}", line }];
}

function printStatement(statement: Statement): string[] {
  switch (statement.kind) {
    case "comment":
      return [comment(statement.text)];
    case "package":
      return [
        `package ${statement.wand} {`,
        ...statement.script.flatMap(printStatement).map((it) => `  ${it}`),
        "}",
      ];
    case "assign":
      return [`${statement.variable} := ${statement.value}`];
    case "newToken":
      return [`${statement.variable} := new(borrows)`];
    case "call":
      return [
        `${statement.results.length > 0 ? `${statement.results.join(", ")} := ` : ""}${statement.method}(${statement.args.join(", ")})`,
      ];
    case "label":
      return [
        `label ${statement.name}`,
        ...(statement.invariants?.() ?? []).map((it) => `  invariant ${it}`),
      ];
    case "goto": {
      const tests = statement.targets
        .slice(0, -1)
        .map((target, i) => `if (choice == ${i}) { goto ${target} }`);
      return [...(tests.length > 0 ? ["choice := any()"] : []), ...tests, `goto ${statement.targets.at(-1)}`];
    }
    case "inhale":
    case "assume":
    case "exhale":
    case "assert":
    case "fold":
    case "unfold":
    case "apply":
      return [`${statement.kind} ${statement.assertion}`];
  }
}
