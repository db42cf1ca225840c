// Encodes the bodies of one crate, in a worker.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Pcg } from "@pcg/pcg-core";
import {
  type ContractOptions,
  Contracts,
  encode,
  isUnchecked,
  type Proof,
  type Reliance,
  type SpecifiedBody,
  UnsupportedError,
} from "@pcg/prusti-annotations";
import type { Limits, Point, Span } from "@pcg/rust-mir";
import { type Crate, readConstants, readLines, type SpecifiedCrate } from "@pcg/rust-mir/toolchain";

export interface ProofSettings {
  readonly prove: "core" | "panics" | "contracts";
  readonly assumeNoOverflow: boolean;
  readonly limits: Limits;
  readonly specified?: readonly SpecifiedCrate[];
  readonly unproved?: ContractOptions["unproved"];
}

export type Encoded = { readonly reliances?: readonly Reliance[] } & (
  | { readonly kind: "trusted" }
  | { readonly kind: "proof"; readonly proof: Proof; readonly refutations?: readonly Span[] }
  | {
      readonly kind: "unsupported";
      readonly reason: string;
      readonly isUnchecked: boolean;
      readonly point?: Point;
      readonly span?: Span;
    }
);

export async function encoderOf(
  crate: Crate,
  { prove, assumeNoOverflow, specified = [], unproved, limits }: ProofSettings,
): Promise<(pcg: Pcg) => Encoded> {
  const constants = prove === "core" ? undefined : await readConstants(crate);
  const contracts = specified.length > 0 ? await Contracts.open(crate, specified, limits) : undefined;
  const sources = new Map<string, string[]>();
  return (pcg) => {
    const { body } = pcg;
    const path = resolve(crate.root, body.locals[0].span?.file ?? "?");
    if (!sources.has(path)) sources.set(path, existsSync(path) ? readLines(path) : []);
    let own: SpecifiedBody | undefined;
    try {
      own = contracts?.of(pcg, {
        assumeNoOverflow,
        unproved,
        probePreconditions: true,
        probeRefutations: true,
      });
      if (own?.isTrusted) return { kind: "trusted" };
      const proof = encode(pcg, sources.get(path), {
        prove,
        assumeNoOverflow,
        specification: own?.specification,
        constants: (it) => constants?.(body, it),
      });
      return { kind: "proof", proof, refutations: own?.refutations, reliances: own?.reliances() };
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      const { message: reason, point, span } = error;
      return {
        kind: "unsupported",
        reason,
        isUnchecked: isUnchecked(pcg),
        point,
        span,
        reliances: own?.reliances(),
      };
    }
  };
}
