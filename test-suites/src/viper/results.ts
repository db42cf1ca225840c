// Catches a model of std, or a fact about a loop, that rules out what really happens. Each generated function is
// run for its one result, and an assertion that it has another must then get an error.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyse } from "@pcg/pcg-core";
import { encode, type Proof, type Verifier } from "@pcg/prusti-annotations";
import { dump, readConstants } from "@pcg/rust-mir/toolchain";
import { generateBlock } from "./closed-programs.js";

export interface JudgedResult {
  readonly source: string;
  readonly outcome: "allowed" | "ruled out" | "undecided";
}

const HEAD = "#![allow(warnings)]";

/** `tamper` changes each proof, to plant a fault. */
export async function judgeResults(
  verifier: Verifier,
  folder: string,
  seeds: readonly number[],
  tamper: (proof: Proof) => Proof = (it) => it,
): Promise<JudgedResult[]> {
  const blocks = seeds.map((seed) => generateBlock(seed).join("\n"));
  const results = resultsOf(blocks, join(folder, `results_${seeds[0]}`));
  const sources = blocks.map(
    (block, i) =>
      `pub fn f${i}() { let seen = ${block};\nassert!(${results[i].map((it, field) => `seen.${field} != ${it}`).join(" || ")}); }`,
  );
  const file = join(folder, `claims_${seeds[0]}.rs`);
  writeFileSync(file, [HEAD, ...sources].join("\n"));
  const [crate] = await dump(file);
  const constants = await readConstants(crate);
  const proofs = sources.map((_, i) => {
    const [body] = crate.bodies.filter(({ name }) => name === `f${i}`).map((it) => crate.body(it));
    const proof = encode(analyse(body), [], { prove: "panics", constants: (it) => constants(body, it) });
    return tamper(withLastCheckOnly(proof));
  });
  return (await verifier.verify(proofs)).map((verdict, i) => ({
    source: sources[i],
    outcome: verdict.verified ? "ruled out" : verdict.unproved && !verdict.timedOut ? "allowed" : "undecided",
  }));
}

function resultsOf(blocks: readonly string[], program: string): string[][] {
  const functions = blocks.map((block, i) => `fn f${i}() -> impl std::fmt::Debug { ${block} }`);
  const prints = blocks.map((_, i) => `println!("{:?}", f${i}());`);
  writeFileSync(`${program}.rs`, [HEAD, ...functions, "fn main() {", ...prints, "}"].join("\n"));
  execFileSync(process.env.RUSTC ?? "rustc", [
    `${program}.rs`,
    "--edition=2021",
    "-Ccodegen-units=1",
    "-o",
    program,
  ]);
  return execFileSync(program, { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((it) => it.slice(1, -1).split(", "));
}

/** The core proof and the other checks would only cost time. What follows a check assumes it either way. */
function withLastCheckOnly(proof: Proof): Proof {
  const start = proof.lines.findIndex(({ text }) => text.startsWith(`method ${proof.method}$values`));
  if (start < 0) return proof;
  const lines = proof.lines
    .slice(start)
    .map((it) =>
      it.check && it.check.kind !== "panic" ? { ...it, text: it.text.replace("assert", "inhale") } : it,
    );
  return { ...proof, lines };
}
