// Catches a core proof that accepts what the borrow checker refuses, or that refuses everything. Each function of
// the file is compiled twice, and `either!` makes it differ in one spot.
import type { Verifier } from "@pcg/prusti-annotations";
import { type BodyEntry, type Crate, dump } from "@pcg/rust-mir/toolchain";
import { isRejected, type Standing, standingsOf } from "./functions.js";

export interface Twins {
  readonly name: string;
  readonly accepted: Standing;
  readonly rejected: Standing;
  /** Those of `mod undumped` break a rule that the dump does not state. */
  readonly expected: "refused" | "unsupported";
}

/** Throws if rustc does not accept the one and reject the other. `takes` chooses a sample by position. */
export async function judgeTwins(
  verifier: Verifier,
  file: string,
  takes: (index: number) => boolean = () => true,
): Promise<Twins[]> {
  const [good] = await dump(file);
  const [bad] = await dump(file, { rustcArgs: ["--cfg=rejected"], keepUnchecked: true });
  const casesOf = ({ bodies }: Crate): BodyEntry[] =>
    bodies.filter(({ name }) => /^(?:cases|undumped)::\w+$/.test(name));
  const tolerated = casesOf(bad).filter((it) => !isRejected(bad, it));
  if (tolerated.length > 0)
    throw new Error(`rustc does not reject ${tolerated.map((it) => it.name).join(", ")}`);
  const sample = (crate: Crate): BodyEntry[] => casesOf(crate).filter((_, i) => takes(i));
  const accepted = await standingsOf(verifier, good, sample(good));
  const rejected = await standingsOf(verifier, bad, sample(bad));
  return sample(good).map(({ name }, i) => ({
    name,
    accepted: accepted[i],
    rejected: rejected[i],
    expected: name.startsWith("cases") ? "refused" : "unsupported",
  }));
}
