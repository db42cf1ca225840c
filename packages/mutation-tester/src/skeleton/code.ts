// The pieces of custom MIR that a skeleton is made of.

export type Code =
  | { readonly kind: "statement"; readonly text: string }
  /** A call or drop, which ends its block. The writer chooses the name of the block that follows. */
  | { readonly kind: "terminator"; readonly textFor: (nextBlock: string) => string };

export function statement(text: string): Code {
  return { kind: "statement", text };
}

/** `target = callee(move argument, ..)`. The body's own unwind edges are branches after the call. */
export function call(target: string, callee: string, args: readonly string[]): Code {
  const operands = args.map((name) => `Move(${name})`).join(", ");
  return {
    kind: "terminator",
    textFor: (next) => `Call(${target} = ${callee}(${operands}), ReturnTo(${next}), UnwindUnreachable())`,
  };
}

export function drop(place: string): Code {
  return { kind: "terminator", textFor: (next) => `Drop(${place}, ReturnTo(${next}), UnwindUnreachable())` };
}

/** A terminator that may go to any of some blocks. With none, the path ends. */
export function branchTo(blocks: readonly string[]): string {
  if (blocks.length === 0) return "Unreachable()";
  if (blocks.length === 1) return `Goto(${blocks[0]})`;
  const arms = blocks.map((block, i) => `${i === blocks.length - 1 ? "_" : i} => ${block}`);
  return `match 0u32 { ${arms.join(", ")} }`;
}
