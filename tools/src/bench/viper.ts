// The time to write proofs, beside that to verify them.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { analyse } from "@pcg/pcg-core";
import {
  type EncodeOptions,
  encode,
  installVerifier,
  prepareVerifier,
  Verifier,
} from "@pcg/prusti-annotations";
import { dump } from "@pcg/rust-mir/toolchain";
import { header, row, timedPcg } from "./measure.js";

const LIST = fileURLToPath(new URL("../../../examples/contracts/linked_list.rs", import.meta.url));

export async function benchViper(scratch: string): Promise<void> {
  await installVerifier();
  await prepareVerifier();
  await benchProofs(scratch);
  benchContracts(scratch);
}

/** With the JVM up, and no verdict kept. */
async function benchProofs(scratch: string): Promise<void> {
  header("Target", "Proves", "Bodies", "Verified", "Generating s", "Verifying s");
  const ifs = join(scratch, "sixteen-ifs.rs");
  const branches = Array.from({ length: 16 }, (_, i) => `if c == ${i} { x = ${3 * i}; }`);
  writeFileSync(ifs, `pub fn remap(c: u32, mut x: u32) -> u32 {\n${branches.join("\n")}\nx\n}\n`);
  const verifier = await Verifier.start({ jobs: 2 });
  const measure = async (target: string, prove: EncodeOptions["prove"]): Promise<(string | number)[]> => {
    const [crate] = await dump(target);
    const start = performance.now();
    const proofs = crate.bodies.map((entry) => encode(analyse(crate.body(entry)), [], { prove }));
    const generated = performance.now();
    const verified = (await verifier.verify(proofs)).filter((it) => it.verified).length;
    return [proofs.length, verified, (generated - start) / 1000, (performance.now() - generated) / 1000];
  };
  try {
    const first = join(scratch, "first.rs");
    writeFileSync(first, "pub fn first() {}");
    await measure(first, "core");
    for (const prove of ["core", "panics"] as const)
      row("sixteen `if`s", prove, ...(await measure(ifs, prove)));
    for (const target of ["heck@0.5.0", "either@1.15.0"])
      row(target, "core", ...(await measure(target, "core")));
  } finally {
    verifier.close();
  }
}

/** The whole command, with rustc's runs and the start of Java. `prusti-contracts` is built before. */
function benchContracts(scratch: string): void {
  header("The linked list's contracts", "Bodies", "Verified", "Wall s");
  const file = join(scratch, "linked_list.rs");
  const measure = (name: string, ...flags: string[]): void => {
    const { stdout, seconds } = timedPcg([
      "viper",
      file,
      "--verify",
      "--prove",
      "contracts",
      "--json",
      ...flags,
    ]);
    const { bodies, verified } = JSON.parse(stdout) as { bodies: number; verified: number };
    if (name) row(name, bodies, verified, seconds);
  };
  copyFileSync(LIST, file);
  measure("");
  measure("With no dump or verdict kept", "--no-cache");
  // A new constant makes a proof that no earlier run has seen.
  const edited = readFileSync(file, "utf8").replace(
    /fn push\b[^{]*\{/,
    `$& assert!((std::process::id() as u64) < ${Date.now()});`,
  );
  writeFileSync(file, edited);
  measure("After an edit to `push`");
}
