import { analyse, type Pcg } from "@pcg/pcg-core";
import { type Crate, dump } from "@pcg/rust-mir/toolchain";
import type { Found } from "./functions.js";
import { dumpOptions, type Flags, type Invocation, limitsOf } from "./options.js";

export async function loadCrates(target: string, flags: Flags, invocation: Invocation): Promise<Crate[]> {
  const crates = await dump(target, dumpOptions(flags, invocation));
  for (const warning of crates.flatMap((it) => it.warnings)) process.stderr.write(`warning: ${warning}\n`);
  return crates;
}

export function loadPcg({ crate, entry }: Found, flags: Flags): Pcg {
  const limits = limitsOf(flags);
  return analyse(crate.body(entry, limits), { borrowChecker: flags.borrowChecker, seconds: limits.seconds });
}
