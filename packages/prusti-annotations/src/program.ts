import type { Pcg } from "@pcg/pcg-core";
import { encodeMethod } from "./encode/method.js";
import { comment, PRELUDE, printMethod } from "./viper/ast.js";

/** The proof of one body. It is plain data. */
export interface Proof {
  /** The Rust function. */
  readonly name: string;
  readonly method: string;
  readonly file: string | undefined;
  /** The predicates and the callees' contracts that it needs. */
  readonly declarations: readonly string[];
  /** The method's text, each line with its line in `file`. */
  readonly lines: readonly { readonly text: string; readonly line: number }[];
  /** It dereferences a raw pointer or holds assembly, of which the proof says nothing. */
  readonly isUnchecked: boolean;
}

/** Writes a body's core proof. `source` is its file, for comments. Throws `UnsupportedError`. */
export function encode(pcg: Pcg, source: readonly string[] = []): Proof {
  const { body } = pcg;
  const { method, declarations } = encodeMethod(pcg, source);
  const { file, line = 0 } = body.locals[0].span ?? {};
  const lines = [{ text: comment(body.name), line }, ...printMethod(method, line)];
  return {
    name: body.name,
    method: method.name,
    file,
    declarations: [...declarations],
    lines,
    isUnchecked: isUnchecked(pcg),
  };
}

export function isUnchecked({ body, facts }: Pcg): boolean {
  const hasAssembly = body.blocks.some(({ terminator }) => terminator.kind === "inlineAsm");
  return (
    hasAssembly || facts.places.accesses.some((accesses) => accesses.some(({ place }) => place.unchecked))
  );
}

/** A complete Viper program. */
export function printProgram(proofs: readonly Proof[]): string {
  return layOut(proofs).text;
}

/** A program, and the line on which each proof's method starts. */
export function layOut(proofs: readonly Proof[]): { text: string; starts: number[] } {
  const parts = [PRELUDE, ...[...new Set(proofs.flatMap((it) => it.declarations))].map((it) => `${it}\n`)];
  let line = parts.join("\n").split("\n").length + 1;
  const starts: number[] = [];
  for (const { lines } of proofs) {
    starts.push(line);
    parts.push(`${lines.map(({ text }) => text).join("\n")}\n`);
    line += lines.length + 1;
  }
  return { text: parts.join("\n"), starts };
}
