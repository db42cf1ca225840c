import { analyse } from "@pcg/pcg-core";
import type { BorrowCheckerName } from "@pcg/rust-mir";
import { dump } from "@pcg/rust-mir/toolchain";

export interface FuzzResult {
  readonly tried: number;
  readonly failures: readonly string[];
}

/** Analyses and checks every body of a generated file. */
export async function checkGenerated(file: string, borrowChecker: BorrowCheckerName): Promise<FuzzResult> {
  const [crate] = await dump(file, { borrowChecker, dataflow: true });
  const failures = crate.bodies.flatMap((entry) => {
    const pcg = analyse(crate.body(entry), { borrowChecker });
    const [first] = pcg.check();
    return first
      ? [
          `${entry.name} (${borrowChecker}): ${first.check} at ${pcg.printer.names.point(first.point)}: ${first.message}`,
        ]
      : [];
  });
  crate.discard();
  return { tried: crate.bodies.length, failures };
}
